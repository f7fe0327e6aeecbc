// A straight line with two ends to drag, whose slope is a speed. Its ends keep their places in the data.

class Ruler {
  constructor(slot) {
    this.slot = slot
    this.ends = null
    this.line = make("div", {className: "rule"})
    this.text = make("div", {className: "slope"})
    this.handles = ["first", "second"].map((name, end) =>
      make("button", {className: "handle", ariaLabel: `The ruler's ${name} end; the arrow keys move it`, onkeydown: (event) => this.press(event, end)}))
    this.element = make("div", {className: "ruler", hidden: true}, this.line, ...this.handles, this.text)
    this.element.onpointerdown = (event) => this.grab(event)
  }

  toggle() {
    const {figure} = this.slot, frame = figure.frame()
    const at = (across, down) => figure.toData(frame.left + across * frame.width, frame.top + down * frame.height)
    this.ends = this.ends ? null : [at(0.55, 0.6), at(0.8, 0.45)]
    this.update()
  }

  // A press on an end moves it, and a press anywhere else draws the ruler anew.
  grab(event) {
    const {left, top} = this.element.getBoundingClientRect(), held = this.handles.indexOf(event.target)
    const follow = (end, {clientX, clientY}) => this.put(end, [clientX - left, clientY - top])
    if (held < 0) [0, 1].forEach((end) => follow(end, event))
    event.preventDefault()
    this.element.setPointerCapture(event.pointerId)
    this.element.onpointermove = (moved) => follow(held < 0 ? 1 : held, moved)
    this.element.onlostpointercapture = () => { this.element.onpointermove = null }
  }

  press(event, end) {
    const arrow = ARROWS[event.key]
    if (!arrow) return
    event.preventDefault()
    event.stopPropagation()
    this.put(end, this.slot.figure.toScreen(...this.ends[end]).map((each, i) => each + (event.shiftKey ? 1 : 5) * arrow[i]))
    this.slot.announce(this.text.textContent)
  }

  put(end, place) {
    const {figure} = this.slot
    this.ends[end] = figure.toData(...figure.frame().clamp(place))
    this.update()
  }

  update() {
    const {figure} = this.slot
    if (!figure?.drawing?.timeAxis) this.ends = null
    this.element.hidden = !this.ends
    this.slot.measurer.ariaPressed = Boolean(this.ends)
    if (!this.ends) return
    const places = this.ends.map((end) => figure.toScreen(...end)), [[x0, y0], [x1, y1]] = places
    places.forEach(([left, top], end) => Object.assign(this.handles[end].style, {left: `${left}px`, top: `${top}px`}))
    Object.assign(this.line.style, {left: `${x0}px`, top: `${y0}px`, width: `${Math.hypot(x1 - x0, y1 - y0)}px`, rotate: `${Math.atan2(y1 - y0, x1 - x0)}rad`})
    const changes = [0, 1].map((axis) => this.ends[1][axis] - this.ends[0][axis])
    const [time, distance] = figure.drawing.timeAxis === "x" ? changes : changes.reverse()
    const [dx, dt] = [distance, time].map((each) => numberText(each * Math.sign(time), 3))
    this.text.textContent = time ? `Δx/Δt = ${dx}/${dt} = ${numberText(distance / time, 3)}` : "Drag along the front"
    this.text.style.left = `${figure.frame().left + 4}px`
  }
}

// Paints on a map with mouse, pen, finger or keyboard. A stroke goes to the server in pieces, in the map's own units.

const PIECE_EVERY_MS = 40
const MOST_POINTS = 200

function svgElement(tag, attributes = {}) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  return element
}

class Painter {
  constructor(slot, send) {
    Object.assign(this, {slot, send, points: null, unsent: 0, timer: null, pointer: null})
    this.outline = svgElement("circle")
    this.sheet = svgElement("svg", {"aria-hidden": true})
    this.sheet.append(this.outline)
    this.element = make("div", {className: "painter", hidden: true}, this.sheet)
    this.element.onpointerdown = (event) => {
      if (event.button !== 0 || !event.isPrimary || !slot.figure?.drawing) return
      this.element.setPointerCapture(this.pointer = event.pointerId)
      this.begin(this.placeOf(event))
    }
    this.element.onpointermove = (event) => {
      if (slot.figure?.drawing) this.showOutline(this.placeOf(event))
      if (event.pointerId === this.pointer) this.extend(this.placeOf(event))
    }
    this.element.onlostpointercapture = () => this.end()
    this.element.onpointerleave = () => this.outline.setAttribute("r", 0)
    slot.holder.addEventListener("keydown", (event) => this.press(event))
    slot.holder.addEventListener("blur", () => this.pointer === null && this.end())
  }

  get brush() {
    const {brush} = this.slot.model
    return brush.slots?.includes(this.slot.name) ? brush : null
  }

  // In pixels.
  get width() {
    const {figure} = this.slot
    return Math.max(2, figure.toScreen(this.brush?.width ?? 0, 0)[0] - figure.toScreen(0, 0)[0])
  }

  placeOf({clientX, clientY}) {
    const {left, top} = this.element.getBoundingClientRect()
    return [clientX - left, clientY - top]
  }

  showOutline([cx, cy]) {
    for (const [name, value] of Object.entries({cx, cy, r: this.width / 2})) this.outline.setAttribute(name, value)
  }

  // The readout has already moved its cursor for an arrow key. Enter puts the brush down there, or lifts it.
  press(event) {
    const {readout, figure} = this.slot
    if (!this.brush || !figure?.drawing || !(event.key === "Enter" || event.key in ARROWS)) return
    if (!readout.place) readout.moveTo(figure.frame().centre)
    this.showOutline(readout.place)
    if (event.key !== "Enter") return this.extend(readout.place)
    event.stopPropagation()
    this.points ? this.end() : this.begin(readout.place)
    this.slot.announce(this.points ? "Brush down: the arrow keys paint, and Enter lifts it." : "Brush lifted.")
  }

  begin(place) {
    this.end(this.pointer)
    Object.assign(this, {points: [], continues: false, last: place})
    this.extend(place)
  }

  extend(place) {
    if (!this.points) return
    const {figure} = this.slot
    this.points.push(figure.toData(...figure.frame().clamp(place)))
    this.unsent++
    // Wet paint, which the server's next frame replaces.
    const trail = svgElement("polyline", {points: `${this.last} ${place}`, stroke: this.brush?.colour, "stroke-width": this.width})
    this.sheet.prepend(trail)
    setTimeout(() => trail.remove(), 500)
    this.last = place
    if (!this.timer || this.points.length === MOST_POINTS) this.flush()
  }

  // Each piece begins where the last one ended.
  flush() {
    clearTimeout(this.timer)
    this.timer = this.unsent ? setTimeout(() => this.flush(), PIECE_EVERY_MS) : null
    if (!this.unsent) return
    this.send({points: this.points, continues: this.continues})
    Object.assign(this, {points: this.points.slice(-1), unsent: 0, continues: true})
  }

  end(pointer = null) {
    this.flush()
    clearTimeout(this.timer)
    Object.assign(this, {points: null, timer: null, pointer})
  }
}

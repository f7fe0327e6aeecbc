// The ruler: a straight line with two ends to drag, whose slope is a speed. Its ends keep their places in the data.

import {ARROWS, make} from "rcefront/dom.js"
import {numberText} from "rcefront/readout.js"
/** @import {Slot} from "rcefront/slot.js" */
/** @import {Pair} from "./types.js" */

export class Ruler {
  /** @param {Slot} slot */
  constructor(slot) {
    this.slot = slot
    /** @type {Pair[] | null} */
    this.ends = null
    this.line = make("div", {className: "rule"})
    this.text = make("div", {className: "slope"})
    this.handles = ["first", "second"].map((name, end) =>
      make("button", {className: "handle", ariaLabel: `The ruler's ${name} end; the arrow keys move it`, onkeydown: (event) => this.onKey(event, end)}))
    this.element = make("div", {className: "ruler", hidden: true}, this.line, ...this.handles, this.text)
    this.element.onpointerdown = (event) => this.grab(event)
  }

  toggle() {
    const {figure} = this.slot
    if (!figure) return
    const frame = figure.frame()
    /** @type {(across: number, down: number) => Pair} */
    const at = (across, down) => figure.toData(frame.left + across * frame.width, frame.top + down * frame.height)
    this.ends = this.ends ? null : [at(0.55, 0.6), at(0.8, 0.45)]
    this.update()
  }

  /**
   * Starts a drag. A press on an end moves it, and a press anywhere else draws the ruler anew.
   * @param {PointerEvent} event
   */
  grab(event) {
    const {left, top} = this.element.getBoundingClientRect(), held = this.handles.findIndex((handle) => handle === event.target)
    /** @type {(end: number, event: PointerEvent) => void} */
    const follow = (end, {clientX, clientY}) => this.put(end, [clientX - left, clientY - top])
    if (held < 0) [0, 1].forEach((end) => follow(end, event))
    event.preventDefault()
    this.element.setPointerCapture(event.pointerId)
    this.element.onpointermove = (moved) => follow(held < 0 ? 1 : held, moved)
    this.element.onlostpointercapture = () => { this.element.onpointermove = null }
  }

  /**
   * @param {KeyboardEvent} event
   * @param {number} end
   */
  onKey(event, end) {
    const arrow = ARROWS[event.key], {figure} = this.slot
    if (!arrow || !figure || !this.ends) return
    event.preventDefault()
    event.stopPropagation()
    const [left, top] = figure.toScreen(...this.ends[end]), step = event.shiftKey ? 1 : 5
    this.put(end, [left + step * arrow[0], top + step * arrow[1]])
    this.slot.announce(this.text.textContent)
  }

  /**
   * Moves one end to these pixels.
   * @param {number} end
   * @param {Pair} place
   */
  put(end, place) {
    const {figure} = this.slot
    if (figure && this.ends) this.ends[end] = figure.toData(...figure.frame().clamp(place))
    this.update()
  }

  update() {
    const {figure} = this.slot
    if (!figure?.drawing?.timeAxis) this.ends = null
    this.element.hidden = !this.ends
    this.slot.rulerButton.ariaPressed = String(Boolean(this.ends))
    const {ends} = this
    if (!ends || !figure?.drawing) return
    const places = ends.map((end) => figure.toScreen(...end)), [[x0, y0], [x1, y1]] = places
    places.forEach(([left, top], end) => Object.assign(this.handles[end].style, {left: `${left}px`, top: `${top}px`}))
    Object.assign(this.line.style, {left: `${x0}px`, top: `${y0}px`, width: `${Math.hypot(x1 - x0, y1 - y0)}px`, rotate: `${Math.atan2(y1 - y0, x1 - x0)}rad`})
    const changes = [0, 1].map((axis) => ends[1][axis] - ends[0][axis])
    const [time, distance] = figure.drawing.timeAxis === "x" ? changes : changes.reverse()
    const [dx, dt] = [distance, time].map((each) => numberText(each * Math.sign(time), 3))
    this.text.textContent = time ? `Δx/Δt = ${dx}/${dt} = ${numberText(distance / time, 3)}` : "Drag along the front"
    this.text.style.left = `${figure.frame().left + 4}px`
  }
}

// The timeline: a slider over the time that a run has shown so far, with a line on how far along it is.

import {ARROWS, make, scrollSafe, throttled} from "rcefront/dom.js"
import {numberText} from "rcefront/readout.js"
/** @import {Progress} from "./types.js" */

const TIMELINE_STEPS = 1000
const SEEK_EVERY_MS = 60
const SEEK_QUIET_MS = 500

export class Timeline {
  /** @param {(time: number) => void} seek */
  constructor(seek) {
    this.end = 0
    this.movedAt = -Infinity
    this.slider = make("input", {type: "range", min: "0", max: String(TIMELINE_STEPS), value: "0", ariaLabel: "Timeline"})
    this.label = make("span")
    // A round time reads better in the address, but the end must be reached exactly.
    const time = () => this.slider.valueAsNumber === TIMELINE_STEPS ? this.end : Number((this.end * this.slider.valueAsNumber / TIMELINE_STEPS).toPrecision(4))
    const send = throttled(time, seek, SEEK_EVERY_MS)
    const onInput = this.slider.oninput = () => {
      this.movedAt = performance.now()
      send()
    }
    this.slider.onkeydown = (event) => {
      const [direction] = ARROWS[event.key] ?? []
      if (!direction) return
      event.preventDefault()
      this.slider.stepUp(direction * TIMELINE_STEPS / 50)
      onInput()
    }
    this.element = make("div", {className: "timeline", hidden: true}, scrollSafe(this.slider, onInput), this.label)
  }

  /** @param {Progress} progress */
  show({time, end, label}) {
    this.element.hidden = false
    this.element.classList.remove("cleared")
    this.end = end
    if (this.label.textContent !== label) this.label.textContent = label
    this.slider.ariaValueText = `t = ${numberText(time)}`
    if (performance.now() - this.movedAt > SEEK_QUIET_MS) this.slider.value = String(end ? TIMELINE_STEPS * time / end : 0)
  }
}

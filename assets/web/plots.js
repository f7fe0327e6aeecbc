function legendEntry({label, kind, colour, dash, width, alpha, marker}) {
  const dashes = {dashed: "5 3", dotted: "1.5 3"}[dash] ?? "none"
  const outlines = {square: "M7 2h8v8H7z", triangle: "M6 10h10l-5-9z", diamond: "M11 1l4 5-4 5-4-5z", x: "M7 2l8 8M15 2l-8 8"}
  const shapes = {
    line: `<path d="M0 6h22" stroke-width="${Math.max(width, 1.5)}" stroke-dasharray="${dashes}" opacity="${alpha}"/>`,
    band: '<rect width="22" height="12" opacity="0.25" stroke="none"/>',
    points: marker in outlines ? `<path d="${outlines[marker]}"/>` : '<circle cx="11" cy="6" r="3.5"/>',
  }
  const shape = shapes[{segments: "line", area: "band", targets: "points"}[kind] ?? kind]
  const entry = make("li", {innerHTML: `<svg viewBox="0 0 22 12" fill="${colour}" stroke="${colour}" aria-hidden="true">${shape}</svg>`})
  entry.append(label)
  return entry
}

const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 4)))

class Slot {
  constructor(name, model) {
    this.name = name
    this.model = model
    this.title = make("h2", {}, "Drawing…")
    this.note = make("span", {className: "note"})
    this.legend = make("ul", {className: "legend"})
    this.unzoom = make("button", {hidden: true, onclick: () => this.figure.setZoomed(false)}, "Reset zoom")
    this.holder = make("div", {className: "holder", role: "img", ariaLabel: "A plot, still empty"})
    this.saver = make("button", {className: "save", innerHTML: icon("download"), title: "Save this plot", ariaLabel: "Save this plot"})
    const menu = makeMenu(this.saver, [["svg", "SVG"], ["png", "PNG"]], (kind) =>
      model.send_msg({name: "save", value: {slot: name, kind, limits: this.figure?.limits() ?? null}}))
    const caption = make("figcaption", {}, this.title, this.note, this.legend, make("div", {className: "actions"}, this.unzoom, menu))
    this.element = make("figure", {}, caption, this.holder)
    this.element.dataset.slot = name
  }

  async show(drawing, item, live) {
    if (drawing.figure !== this.key) {
      this.figure?.remove()
      const onTap = (mark, point) => this.model.send_msg({name: "tap", value: [this.name, mark, point]})
      const layer = make("div", {ariaHidden: true})
      this.holder.replaceChildren(layer)
      this.figure = await Figure.embed(item, layer, (zoomed) => { this.unzoom.hidden = !zoomed }, onTap)
      this.key = drawing.figure
    }
    this.figure.show(drawing, live)
    if (this.title.textContent !== drawing.title) this.saver.ariaLabel = `Save ${this.title.textContent = drawing.title}`
    this.note.textContent = drawing.note
    this.holder.ariaLabel = drawing.summary || drawing.title
    if (this.legendText !== (this.legendText = JSON.stringify(drawing.legend))) this.legend.replaceChildren(...drawing.legend.map(legendEntry))
  }
}

export function render({model, el}) {
  const slots = Object.fromEntries(model.slots.map((name) => [name, new Slot(name, model)]))
  el.append(...Object.values(slots).map((slot) => slot.element))

  const figures = {}
  async function show(text) {
    const packet = JSON.parse(text)
    const drawings = Object.entries(packet.slots)
    if (packet.alone) for (const slot of Object.values(slots)) slot.element.hidden = !(slot.name in packet.slots)
    for (const [index, [name, drawing]] of drawings.entries()) {
      // When everything changes at once, the main plot is painted without waiting for the others.
      if (index === 1 && packet.number && drawings.length > 2) await painted()
      await slots[name].show(drawing, figures[drawing.figure], Boolean(packet.number))
    }
    // A hidden tab gets no animation frames, so its run waits for it.
    if (packet.number) requestAnimationFrame(() => model.send_msg({name: "drawn", value: packet.number}))
  }

  const unzoom = () => Object.values(slots).forEach((slot) => slot.figure?.setZoomed(false))

  let queue = painted()
  model.on("msg:custom", (message) => {
    Object.assign(figures, message.figures)
    queue = queue.then(() => message.unzoom ? unzoom() : show(message.packet)).catch(console.error)
  })
  const restyle = () => Object.values(slots).forEach((slot) => slot.figure?.restyle())
  document.addEventListener("rcefront:restyle", restyle)
  model.on("remove", () => {
    document.removeEventListener("rcefront:restyle", restyle)
    Object.values(slots).forEach((slot) => slot.figure?.remove())
  })
  model.send_msg({name: "ready", value: matchMedia("(prefers-reduced-motion: reduce)").matches ? "reduced-motion" : ""})
}

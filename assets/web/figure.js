// One HoloViews figure in the browser: filled from packets, styled from the page, zoomed by the visitor.

function fromBase64(encoded) {
  const text = atob(encoded), bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  return bytes
}

function decodeColumn(column) {
  if (Array.isArray(column)) return column
  return column.f4 ? new Float32Array(fromBase64(column.f4).buffer) : new Float64Array(fromBase64(column.f8).buffer)
}

async function inflateImage({deflated, bits, shape}) {
  const stream = new Response(fromBase64(deflated)).body.pipeThrough(new DecompressionStream("deflate"))
  const packed = new Uint8Array(await new Response(stream).arrayBuffer()), levels = new Uint8Array(packed.length * 8 / bits)
  for (let i = 0, mask = (1 << bits) - 1; i < levels.length; i++) levels[i] = (packed[(i * bits) >> 3] >> ((i * bits) & 7)) & mask
  return [byteImage(levels, shape)]
}

// Bokeh would typeset text between $$, \( or \[; a label may be a user's column name.
const plainLabel = (text) => text.replace(/[$\\]/g, "$&\u200b")

const NARROWEST_FRAME = 30

// With a pixel to spare on each side, for the map's rim.
function widenedToEqualScales(limits, {width, height}) {
  const pixels = [width || 1, height || 1]
  const scale = Math.max(...limits.map(([start, end], i) => (end - start) / Math.max(1, pixels[i] - 2)))
  return limits.map(([start, end], i) => [-1, 1].map((side) => (start + end + side * scale * pixels[i]) / 2))
}

class Figure {
  static async embed(item, holder, listeners) {
    for (;;) {
      try {
        const views = await Bokeh.embed.embed_item(JSON.parse(item), holder)
        return new Figure([...views][0], listeners)
      } catch (error) {
        // Pages are taken off the document for a moment when another is added.
        if (!String(error).includes("must be under")) throw error
        await new Promise((resolve) => setTimeout(resolve, 100))
      }
    }
  }

  constructor(view, {onZoom, onTap, onPaint}) {
    this.view = view
    this.plot = view.model
    adoptView(view, () => {
      if (this.drawing?.equalScales) this.fitFrameToMap()
      if (this.drawing?.equalScales && !this.zoomed) this.setZoomed(false)
      onPaint()
    })
    this.marks = []
    for (const renderer of this.plot.renderers) this.marks[Number(renderer.name.slice("mark".length))] = renderer
    this.sizes = this.marks.map(({glyph}) => ({line_width: glyph.line_width?.value, size: glyph.size?.value}))
    for (const {ticker} of [...this.plot.below, ...this.plot.left]) if (ticker.type === "LogTicker") tickAtOneTwoFive(ticker)
    this.pictures = []
    this.zoomed = false
    this.onZoom = onZoom
    this.plot.on_event("rangesupdate", () => this.setZoomed(true))
    this.plot.on_event("doubletap", () => this.setZoomed(false))
    this.marks.forEach(({data_source: {selected}}, mark) => {
      selected.properties.indices.change.connect(() => {
        const [point] = selected.indices
        if (point === undefined) return
        onTap(mark, point)
        selected.indices = []
      })
    })
    // On a touch screen, dragging has to scroll the page.
    if (matchMedia("(pointer: coarse)").matches) this.plot.toolbar.tools.forEach((tool) => { tool.active = tool.active && !tool.type.includes("Zoom") })
    this.restyle()
  }

  // Inflates the drawing's pictures. One that has not changed, such as a map's walls, becomes null and is left alone.
  prepare({marks}) {
    return Promise.all(marks.map(async (columns, i) => {
      const before = this.pictures[i], text = this.pictures[i] = columns.image && JSON.stringify(columns)
      if (text) marks[i] = text === before ? null : {...columns, image: await inflateImage(columns.image)}
    }))
  }

  // In a live plot an empty zoom stays, since the front may be on its way there.
  show(drawing, live) {
    const relabelled = this.drawing?.x.label !== drawing.x.label
    this.drawing = drawing
    drawing.marks.forEach((columns, i) => {
      const source = this.marks[i].data_source
      // An empty mark comes as 0, and mostly was empty before.
      if (columns === null || (!columns && !source.get_length())) return
      const entries = columns ? Object.entries(columns) : Object.keys(source.data).map((name) => [name, []])
      source.data = Object.fromEntries(entries.map(([name, column]) => [name, decodeColumn(column)]))
    })
    this.plot.below[0].axis_label = plainLabel(drawing.x.label)
    this.plot.left[0].axis_label = plainLabel(drawing.y.label)
    if (drawing.equalScales) this.fitFrameToMap()
    this.setZoomed(this.zoomed && !relabelled && (live || this.hasDataInView()))
  }

  // The borders take up the room that the map leaves, so that the axes lie along its sides.
  fitFrameToMap() {
    const {width, height} = sizeOf(this.view), {x, y} = this.drawing
    const [left, right, top, bottom] = [3.9 * this.type, 14, 8, 3.1 * this.type]
    const room = [width - left - right, height - top - bottom], sides = [x, y].map(({limits: [start, end]}) => end - start)
    const scale = Math.min(room[0] / sides[0], room[1] / sides[1])
    const [across, down] = room.map((pixels, i) => Math.max(0, pixels - Math.max(scale * sides[i], NARROWEST_FRAME)) / 2 || 0)
    const borders = {left: left + across, right: right + across, top: top + down, bottom: bottom + down}
    this.plot.setv(Object.fromEntries(Object.entries(borders).map(([side, size]) => [`min_border_${side}`, Math.floor(size)])))
    for (const grid of this.plot.center) if (grid.type === "Grid") grid.visible = false
  }

  hasDataInView() {
    const [left, right, bottom, top] = this.limits()
    const meets = (a, b, low, high) => Math.max(a, b) >= low && Math.min(a, b) <= high
    return this.marks.some(({glyph, data_source: {data: {x, y}}}) => y && x?.some((_, i) => {
      const previous = glyph.type === "Line" && i ? i - 1 : i
      return meets(x[previous], x[i], left, right) && meets(y[previous], y[i], bottom, top)
    }))
  }

  setZoomed(zoomed) {
    this.zoomed = zoomed
    this.onZoom(zoomed)
    if (zoomed) return
    const wanted = [this.drawing.x.limits, this.drawing.y.limits]
    const limits = this.drawing.equalScales ? widenedToEqualScales(wanted, frameOf(this.view)) : wanted
    limits.forEach(([start, end], i) => [this.plot.x_range, this.plot.y_range][i].setv({start, end}))
  }

  toScreen(x, y) {
    const [across, down] = scalesOf(this.view)
    return [across.compute(x), down.compute(y)]
  }

  toData(left, top) {
    const [across, down] = scalesOf(this.view)
    return [across.invert(left), down.invert(top)]
  }

  // The drawing area, in pixels from the figure's top left corner.
  frame() {
    const {left, top, width, height} = frameOf(this.view)
    const clamp = ([x, y]) => [Math.min(Math.max(x, left), left + width), Math.min(Math.max(y, top), top + height)]
    const holds = (place) => String(clamp(place)) === String(place)
    return {left, top, width, height, clamp, holds, centre: [left + width / 2, top + height / 2]}
  }

  limits() {
    const {x_range, y_range} = this.plot
    return [x_range.start, x_range.end, y_range.start, y_range.end]
  }

  restyle() {
    const page = getComputedStyle(document.documentElement)
    const colour = (name) => page.getPropertyValue(`--${name}`).trim()
    // Axes grow less than the rest on a projector, where their room is the data's.
    const rem = parseFloat(page.fontSize), type = this.type = 14 * (rem / 14) ** 0.7
    for (const axis of [...this.plot.below, ...this.plot.left]) {
      axis.setv({
        axis_label_text_color: colour("muted"), major_label_text_color: colour("muted"),
        axis_label_text_font: colour("font"), major_label_text_font: colour("font"),
        axis_label_text_font_size: `${0.88 * type}px`, major_label_text_font_size: `${0.82 * type}px`,
        axis_line_color: colour("rim"), major_tick_line_color: colour("rim"), major_tick_in: 0, major_tick_out: 4,
      })
      axis.ticker.desired_num_ticks = 5
    }
    for (const grid of this.plot.center) if (grid.type === "Grid") grid.grid_line_color = colour("grid")
    this.marks.forEach(({glyph}, i) => {
      for (const [name, size] of Object.entries(this.sizes[i])) if (size) glyph[name] = size * (rem / 14) ** 1.5
    })
  }

  remove() {
    removeView(this.view)
  }
}

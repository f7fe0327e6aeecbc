// A growth law's births and deaths against density. Moving a point sends the table of all points.
const RATES_BOX = {width: 240, height: 96, left: 26, right: 9, top: 9, bottom: 17}
const RATES_KEY_STEP = 0.05
const RATE_NAMES = ["births", "deaths"]

function svgElement(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  element.append(...children)
  return element
}

function buildRates(control, send) {
  const {width, height, left, right, top, bottom} = RATES_BOX
  const floor = height - bottom
  let points = {births: [], deaths: []}, ceiling = 1, held = null, latest = null
  const x = (density) => left + (width - left - right) * density
  const y = (rate) => floor - (floor - top) * rate / ceiling
  const text = (content, at, level, anchor) => svgElement("text", {x: at, y: level, "text-anchor": anchor}, content)
  const scale = text("", left - 5, top + 4, "end")
  const curves = Object.fromEntries(RATE_NAMES.map((name) => [name, svgElement("polyline", {class: name})]))
  const knobs = svgElement("g")
  const plot = svgElement(
    "svg", {viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": control.label},
    svgElement("path", {class: "axes", d: `M${left} ${top}V${floor}H${x(1)}`}),
    scale, text("0", left - 5, height - 5, "end"), text("1", x(1), height - 3, "middle"),
    text("density n", x(0.5), height - 3, "middle"), ...Object.values(curves), knobs,
  )

  function draw(lines) {
    for (const name of RATE_NAMES) {
      const rates = lines[name]
      curves[name].setAttribute("points", rates.map((rate, i) => `${x(i / (rates.length - 1))},${y(rate)}`).join(" "))
    }
    for (const knob of knobs.children) {
      const rate = points[knob.rates][knob.place]
      knob.setAttribute("cy", y(rate))
      knob.setAttribute("aria-valuenow", rate)
      knob.setAttribute("aria-valuemax", ceiling)
    }
  }

  function move({rates, place}, rate) {
    // At n = 1 births and deaths balance, so there the two points are one.
    const moved = place === points.births.length - 1 ? RATE_NAMES : [rates]
    for (const name of moved) points[name][place] = Number((Math.round(100 * Math.min(Math.max(rate / ceiling, 0), 1)) * ceiling / 100).toPrecision(4))
    draw(points)
  }

  const submit = () => send(RATE_NAMES.map((name) => points[name].join(",")).join(";"))

  function makeKnob(rates, place, count) {
    const density = place / (count - 1), both = place === count - 1
    const knob = svgElement("circle", {
      class: both ? "both" : rates, cx: x(density), r: 4, tabindex: 0, role: "slider", "aria-valuemin": 0,
      "aria-orientation": "vertical", "aria-label": `${both ? "births and deaths" : rates} at n = ${Number(density.toFixed(2))}`,
    })
    Object.assign(knob, {rates, place})
    knob.onpointerdown = (event) => {
      held = {knob, from: event.clientY, moved: false}
      knob.setPointerCapture(event.pointerId)
    }
    knob.onpointermove = (event) => {
      if (held?.knob !== knob || !(held.moved ||= Math.abs(event.clientY - held.from) > 2)) return
      const level = new DOMPoint(0, event.clientY).matrixTransform(plot.getScreenCTM().inverse()).y
      move(knob, ceiling * (floor - level) / (floor - top))
    }
    knob.onpointerup = knob.onpointercancel = ({type}) => {
      const finished = held?.moved && type === "pointerup"
      held = null
      finished ? submit() : show(latest)
    }
    knob.onkeydown = (event) => {
      const direction = {ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1}[event.key]
      if (!direction) return
      event.preventDefault()
      event.stopPropagation()
      move(knob, points[rates][place] + direction * RATES_KEY_STEP * ceiling)
      submit()
    }
    return knob
  }

  function show(state) {
    latest = state
    if (held || !state.points) return
    const count = state.points.births.length
    if (count !== points.births.length) {
      const places = [...Array(count).keys()]
      knobs.replaceChildren(...RATE_NAMES.flatMap((name, i) => places.slice(0, count - i).map((place) => makeKnob(name, place, count))))
    }
    points = structuredClone(state.points)
    scale.textContent = ceiling = state.ceiling
    draw(state.curves)
  }

  const key = RATE_NAMES.map((name) => make("b", {className: name}, name))
  return [[make("div", {className: "key"}, "Drag ", key[0], " and ", key[1], " (in units of r)"), plot], show]
}

// Each builder returns the control's elements and a function that shows a state from the server.
const SLIDER_STEPS = 200
const SLIDER_SEND_MS = 70
const SLIDER_QUIET_MS = 600

function labelFor(control) {
  const symbol = control.symbol ? [" ", make("i", {}, control.symbol)] : []
  return make("label", {htmlFor: control.name}, control.label, ...symbol)
}

function buildSlider(control, send, entry) {
  const [low, high] = control.slider
  const [to, from] = high / low >= 50 ? [Math.log, Math.exp] : [Number, Number]
  const slider = make("input", {type: "range", min: 0, max: SLIDER_STEPS, ariaLabel: `${control.label} slider`})
  const value = () => Number(from(to(low) + (to(high) - to(low)) * slider.value / SLIDER_STEPS).toPrecision(2))
  const text = () => (value() >= 1e5 || (value() > 0 && value() < 1e-3) ? value().toExponential().replace("+", "") : String(value()))
  const sendSoon = throttled(text, send, SLIDER_SEND_MS)
  let movedAt = -Infinity
  slider.oninput = () => {
    movedAt = performance.now()
    entry.value = slider.ariaValueText = text()
    sendSoon()
  }
  // Neighbouring steps can round to the same number; a key press should still change it.
  slider.onkeydown = (event) => {
    const direction = {ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1}[event.key]
    if (!direction) return
    event.preventDefault()
    const before = value()
    for (let i = 0; i < 20 && value() === before; i++) slider.stepUp(direction)
    slider.oninput()
  }
  return {
    slider,
    isMoving: () => performance.now() - movedAt < SLIDER_QUIET_MS,
    show(number) {
      const isOn = number > 0 || low < 0
      if (number !== value()) slider.value = isOn ? SLIDER_STEPS * (to(number) - to(low)) / (to(high) - to(low)) : 0
      slider.ariaValueText = isOn ? String(number) : "off"
    },
  }
}

function buildEntry(control, send) {
  const entry = make("input", {id: control.name, type: "text", autocomplete: "off"})
  Object.assign(entry, {spellcheck: false, maxLength: 20_000, placeholder: control.placeholder ?? ""})
  let retry = null
  // An attribute, so that the shell leaves the keys for undoing to an entry that is being typed in.
  const isTyping = () => entry.hasAttribute("data-typing"), setTyping = (typing) => entry.toggleAttribute("data-typing", typing)
  entry.oninput = () => setTyping(true)
  const submit = () => {
    setTyping(false)
    send(entry.value)
  }
  entry.onchange = submit
  // A refused entry goes back to its old value, and typing that again is no change to the browser.
  const confirm = () => entry.ariaInvalid === "true" ? submit() : setTyping(false)
  entry.onblur = () => isTyping() && confirm()
  entry.onkeyup = ({key}) => key === "Enter" && isTyping() && confirm()
  const chips = (control.words ?? []).map((word) =>
    make("button", {className: "chip", ariaLabel: `${control.label} ${word}`, onclick: () => send(word)}, word))
  const knob = control.slider && buildSlider(control, send, entry)
  function show(state) {
    clearTimeout(retry)
    entry.ariaInvalid = Boolean(state.error)
    for (const chip of chips) chip.ariaPressed = chip.textContent === state.value
    // An answer to an earlier position must not pull the slider from under the hand.
    if (knob?.isMoving()) return void (retry = setTimeout(show, SLIDER_QUIET_MS, state))
    const isWord = control.words?.includes(state.value)
    const text = isWord ? state.effective || state.value : state.value ?? ""
    if (!isTyping() && !(state.error && control.kind !== "number")) entry.value = text
    entry.classList.toggle("derived", Boolean(isWord))
    knob?.show(Number(text))
  }
  return [[make("div", {className: "row"}, labelFor(control), ...chips, entry), ...(knob ? [scrollSafe(knob.slider)] : [])], show]
}

function buildSelect(control, send) {
  const select = make("select", {id: control.name, onchange: () => send(select.value)})
  let shown = null
  function show(state) {
    const options = state.options ?? control.options
    if (JSON.stringify(options) !== shown) select.replaceChildren(...options.map(([value, text]) => new Option(text, value)))
    shown = JSON.stringify(options)
    select.value = state.value ?? options[0]?.[0]
  }
  return [[make("div", {className: "row"}, labelFor(control), select)], show]
}

function buildSegments(control, send) {
  const buttons = control.options.map(([value, text]) => make("button", {value, onclick: () => send(value)}, text))
  const group = make("div", {className: "segmented", role: "group", ariaLabel: control.label}, ...buttons)
  return [[group], (state) => buttons.forEach((button) => { button.ariaPressed = button.value === state.value })]
}

function buildButton(control, send) {
  const button = make("button", {className: control.primary ? "primary" : "", onclick: () => send(null)})
  let shown = null
  function show(state) {
    const {label, icon: name, tip} = {...control, ...state}
    button.title = tip ?? (control.bare ? label : "")
    // Replacing the content between press and release would lose the click.
    if (shown === (shown = `${label} ${name}`)) return
    button.innerHTML = icon(name)
    button.append(make("span", {className: control.bare ? "unseen" : ""}, label))
  }
  return [[button], show]
}

function buildMenu(control, send) {
  const [[button], show] = buildButton(control, send)
  return [[makeMenu(button, control.options, send)], show]
}

// Its value lists the options that are off, with commas between them. It sends the one that was switched.
function buildSwitches(control, send) {
  const [[button], showButton] = buildButton(control, send)
  const toggle = ([value, text]) => make("button", {value, role: "switch", onclick: (event) => { event.stopPropagation(); send(value) }}, text)
  const groups = control.groups.map(([name, options]) => make("fieldset", {}, make("legend", {}, name), ...options.map(toggle)))
  const list = make("div", {className: "choices board"}, ...groups)
  function show(state) {
    showButton(state)
    for (const each of list.querySelectorAll("button")) each.ariaChecked = !(state.value ?? "").split(",").includes(each.value)
  }
  return [[makeDropdown(button, list)[0]], show]
}

// On a phone it unfolds the rest of its toolbar. The server need not know.
function buildMore(control) {
  const [[button], show] = buildButton(control, () => { button.ariaExpanded = button.closest(".form").classList.toggle("unfolded") })
  button.ariaExpanded = false
  return [[button], show]
}

function buildFile(control, send) {
  const input = make("input", {type: "file", accept: control.accept, hidden: true}), uploader = new Uploader(control.limit, send)
  input.onchange = () => {
    const [file] = input.files
    // At once: while the input holds a file, choosing it again is no change, and nothing would happen.
    input.value = ""
    if (file) uploader.upload(file)
  }
  const [[button], show] = buildButton({icon: "upload", ...control}, () => input.click())
  return [[button, input, uploader.element], (state) => { show(state); uploader.show(state) }]
}

function buildPaste(control, send) {
  const area = make("textarea", {id: control.name, rows: 3, spellcheck: false, wrap: "off", placeholder: control.placeholder})
  const uploader = new Uploader(control.limit, send)
  let timer = null
  area.oninput = () => {
    clearTimeout(timer)
    if (area.value.trim()) timer = setTimeout(() => uploader.upload(new File([area.value], "Pasted table")), 400)
  }
  return [[make("div", {className: "row"}, labelFor(control), area), uploader.element], (state) => uploader.show(state)]
}

// Its value is the chosen options, one to a line.
function buildChecks(control, send) {
  const list = make("div")
  const boxes = () => [...list.querySelectorAll("input")]
  list.onchange = () => send(boxes().filter((box) => box.checked).map((box) => box.value).join("\n"))
  let shown = null
  function show({options = [], value = ""}) {
    if (shown !== (shown = JSON.stringify(options))) {
      list.replaceChildren(...options.map(([each, text]) => make("label", {}, make("input", {type: "checkbox", value: each}), text)))
    }
    for (const box of boxes()) box.checked = value.split("\n").includes(box.value)
  }
  return [[make("fieldset", {}, make("legend", {}, control.label), list)], show]
}

const BUILDERS = {
  number: buildEntry, text: buildEntry, paste: buildPaste, checks: buildChecks, rates: buildRates,
  select: buildSelect, segments: buildSegments, button: buildButton, menu: buildMenu, switches: buildSwitches, more: buildMore, file: buildFile,
}

export function render({model, el}) {
  const groups = {"": el}
  const updates = model.fields.map((control) => {
    const send = (value) => model.send_msg({name: control.name, value})
    const [parts, show] = BUILDERS[control.kind](control, send)
    const help = make("p", {className: "help", id: `${control.name}-help`})
    const error = make("p", {className: "fault", role: "alert"})
    const field = make("div", {className: `field ${control.kind} ${control.stacked ? "stacked" : ""} ${control.half ? "half" : ""}`}, ...parts, help, error)
    field.dataset.name = control.name
    const group = control.group ?? ""
    groups[group] ??= el.appendChild(make("details", {}, make("summary", {}, group)))
    groups[group].append(field)
    const inputs = field.querySelectorAll("input, select, textarea, button")
    for (const input of inputs) input.setAttribute("aria-describedby", help.id)
    return () => {
      const state = model.states[control.name] ?? {}
      show(state)
      help.textContent = state.help ?? control.help ?? ""
      if (error.textContent !== (state.error ?? "")) error.textContent = state.error ?? ""
      if (state.error && group) groups[group].open = true
      field.hidden = Boolean(state.hidden)
      field.classList.toggle("disabled", Boolean(state.disabled))
      for (const input of inputs) input.disabled = Boolean(state.disabled)
    }
  })
  const update = () => updates.forEach((each) => each())
  model.on("states", update)
  update()
}

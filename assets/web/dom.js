const ICONS = {
  play: '<path d="M7 4.5v15l12-7.5z" fill="currentColor"/>',
  pause: '<path d="M8 5v14M16 5v14" stroke-width="3.5"/>',
  step: '<path d="M6 5v14l9-7zM19 5v14"/>',
  back: '<path d="M18 5v14l-9-7zM5 5v14"/>',
  eye: '<path d="M2 12c5-9 15-9 20 0-5 9-15 9-20 0z"/><circle cx="12" cy="12" r="3"/>',
  enlarge: '<path d="M14 4h6v6M20 4l-6 6M10 20H4v-6M4 20l6-6"/>',
  ruler: '<path d="M3 16L16 3l5 5L8 21zM8 11l2 2M12 7l2 2"/>',
  restart: '<path d="M4 4v6h6M4.5 10a8 8 0 1 1 .5 6"/>',
  undo: '<path d="M9 14L4 9l5-5M4 9h10a6 6 0 0 1 0 12h-3"/>',
  redo: '<path d="M15 14l5-5-5-5M20 9H10a6 6 0 0 0 0 12h3"/>',
  archive: '<path d="M3 5h18v4H3zM5 9v10h14V9M10 13h4"/>',
  download: '<path d="M12 4v11M7 11l5 5 5-5M5 20h14"/>',
  upload: '<path d="M12 16V5M7 9l5-5 5 5M5 20h14"/>',
  pin: '<path d="M9 4h6l-1 6 3 4H7l3-4zM12 14v6"/>',
  link: '<path d="M10 14a4 4 0 0 0 5.7 0l3-3a4 4 0 0 0-5.7-5.7l-1 1M14 10a4 4 0 0 0-5.7 0l-3 3a4 4 0 0 0 5.7 5.7l1-1"/>',
  screen: '<rect x="3" y="4" width="18" height="12" rx="1.5"/><path d="M12 16v4M8 20h8"/>',
  moon: '<path d="M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5z"/>',
  sliders: '<path d="M4 7h16M4 17h16M9 4v6M15 14v6"/>',
  dice: '<rect x="4" y="4" width="16" height="16" rx="3"/><path d="M9 9h0M15 15h0M15 9h0M9 15h0" stroke-width="2.5"/>',
}

function icon(name) {
  return name ? `<svg viewBox="0 0 24 24" aria-hidden="true">${ICONS[name]}</svg>` : ""
}

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

// Sends the latest value at once, then at most once in a while for as long as it changes.
function throttled(read, send, milliseconds) {
  let timer = null, sent
  const flush = () => {
    timer = read() === sent ? null : setTimeout(flush, milliseconds)
    if (timer) send(sent = read())
    else sent = undefined
  }
  return () => timer || flush()
}

const SWIPE_PIXELS = 8

// A native slider jumps to any finger that lands on it, also one that is about to scroll the page. So on a touch
// screen the slider ignores pointers (see common.css), and this wrapper moves it on a tap or a sideways drag.
function scrollSafe(slider) {
  const wrapper = make("div", {className: "scroll-safe"}, slider)
  let start = null, dragging = false
  const moveTo = ({clientX}) => {
    const {left, width} = slider.getBoundingClientRect()
    slider.value = slider.max * (clientX - left) / width
    slider.oninput()
  }
  wrapper.onpointerdown = (event) => {
    start = event.target === wrapper && !slider.disabled ? event : null
    dragging = false
    if (start) wrapper.setPointerCapture(event.pointerId)
  }
  wrapper.onpointermove = (event) => {
    if (!start) return
    const [across, down] = [Math.abs(event.clientX - start.clientX), Math.abs(event.clientY - start.clientY)]
    dragging ||= across > Math.max(SWIPE_PIXELS, 2 * down)
    if (dragging) moveTo(event)
    else if (down > SWIPE_PIXELS) start = null
  }
  wrapper.onpointerup = (event) => {
    if (start) moveTo(event)
    start = null
  }
  wrapper.onpointercancel = () => { start = null }
  return wrapper
}

// A button that opens a list of choices, and closes it on a choice.
function makeMenu(opener, options, choose) {
  const list = make("div", {className: "choices"})
  const [menu, close] = makeDropdown(opener, list)
  for (const [value, label] of options) list.append(make("button", {onclick: () => { close(); opener.focus(); choose(value) }}, label))
  return menu
}

// A button that opens `list`, and a function that closes it. So do Escape, and the focus leaving.
function makeDropdown(opener, list) {
  const menu = make("div", {className: "dropdown"}, opener, list)
  const setOpen = (open) => { list.hidden = !open; opener.ariaExpanded = open }
  opener.onclick = (event) => {
    event.stopPropagation()
    setOpen(list.hidden)
    opener.focus()
  }
  // Safari does not focus a button that is clicked, so the menu would close before the click.
  list.onmousedown = (event) => event.preventDefault()
  menu.onkeydown = (event) => {
    if (event.key !== "Escape" || list.hidden) return
    event.stopPropagation()
    setOpen(false)
    opener.focus()
  }
  menu.addEventListener("focusout", (event) => menu.contains(event.relatedTarget) || setOpen(false))
  setOpen(false)
  return [menu, () => setOpen(false)]
}

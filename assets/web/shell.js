const page = document.documentElement
const KEYS = {" ": "play", k: "play", ArrowRight: "step", ArrowLeft: "back", PageDown: "next", PageUp: "previous", r: "restart"}
const KEPT_TITLE = "Kept in this browser"
// The shell is drawn anew when a page is added; listeners that outlive a drawing reach it through these.
let part, send, current, byKeyboard, trail, watchdog, keeper

function receive({name, data, title, html, ping, beat, goodbye, keep}) {
  watchdog.set({quietTicks: 0})
  if (beat) return
  if (ping) return requestAnimationFrame(() => send("pong"))
  if (goodbye) return watchdog.set({goodbye})
  // The address names the record, and must do so before the page is left.
  if (keep) return keeper.keep(keep).then(() => trail.flush())
  if (html) {
    part("dialog div").innerHTML = html
    return openDialog(title)
  }
  const url = URL.createObjectURL(new Blob([Uint8Array.from(atob(data), (character) => character.charCodeAt(0))]))
  make("a", {href: url, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(url), 60_000)
}

function openDialog(title) {
  part("dialog h2").textContent = title
  part("dialog").showModal()
}

function showKept() {
  if (part("dialog h2").textContent === KEPT_TITLE) part("dialog div").replaceChildren(...keptList(keeper, Object.fromEntries(current.links)))
}

async function copy(text, button) {
  try {
    await navigator.clipboard.writeText(text)
  } catch {
    // A lab server on plain HTTP has no clipboard interface.
    const area = button.parentNode.appendChild(make("textarea", {value: text, className: "unseen"}))
    area.select()
    document.execCommand("copy")
    area.remove()
    button.focus()
  }
  const label = button.querySelector("span") ?? button
  label.dataset.text ??= label.textContent
  label.textContent = part(".announcer").textContent = "Copied"
  setTimeout(() => { label.textContent = label.dataset.text; part(".announcer").textContent = "" }, 1500)
}

function onKey(event) {
  const target = event.composedPath()[0], key = event.key.length === 1 ? event.key.toLowerCase() : event.key
  if (event.altKey || part("dialog").open) return
  if (event.ctrlKey || event.metaKey) return onShortcut(event, key, target)
  // A clicker must work wherever the focus was left.
  const clicker = ["PageDown", "PageUp"].includes(key)
  if (!clicker && target.matches("input, select, textarea, .scroller")) return
  if (key === " " && target.matches("button, summary, a")) return
  const running = current.page === "lessons" || (["explore", "landscape"].includes(current.page) && (!clicker || current.projector))
  if (key === "p" || (key === "Escape" && current.projector)) send("projector", !current.projector)
  else if (key in KEYS && running) send("key", KEYS[key])
  else return
  event.preventDefault()
}

function onShortcut(event, key, target) {
  const command = key === "z" ? (event.shiftKey ? "redo" : "undo") : key === "y" && event.ctrlKey ? "redo" : null
  if (!command || !["landscape", "lessons"].includes(current.page) || target.matches("textarea, [data-typing]")) return
  event.preventDefault()
  send("key", command)
}

function onClick(event) {
  // After a click with the mouse, Space should play or pause, not press that button again.
  if (event.detail) event.composedPath().find((node) => node.matches?.("button, nav a"))?.blur()
}

function showTrouble() {
  part(".lost p").textContent = watchdog.trouble
  part(".lost").hidden = !watchdog.trouble
  page.toggleAttribute("data-disconnected", watchdog.ended)
}

function reconnect() {
  trail.flush()
  location.reload()
}

export function render({model, el}) {
  current = model
  send = (name, value = null) => model.send_msg({name, value})
  part = (selector) => el.querySelector(selector)
  trail ??= new Trail(model)
  watchdog ??= new Watchdog(model, showTrouble, reconnect)
  keeper ??= new Keeper((name, value) => send(name, value), showKept)
  document.getElementById("startup")?.remove()
  el.innerHTML = `
    <header>
      <h1>${LOGO}rcefront</h1>
      <nav aria-label="Pages"></nav>
      <div class="tools">
        <span class="busy" role="status"></span>
        <span class="announcer unseen" role="status"></span>
        <a class="outside" target="_blank" rel="noopener">Open in a tab</a>
        <button class="controls">${icon("sliders")}<span>Controls</span></button>
        <button class="explain">Model</button>
        <button class="share" aria-label="Copy link">${icon("link")}<span>Copy link</span></button>
        <button class="storage" aria-label="${KEPT_TITLE}" title="${KEPT_TITLE}: open or clear paintings and uploads">${icon("archive")}</button>
        <button class="projector" aria-label="Projector mode" title="Projector mode (P)">${icon("screen")}</button>
        <button class="theme" aria-label="Dark theme" title="Light or dark">${icon("moon")}</button>
      </div>
    </header>
    <div class="notice lost" role="alert" hidden>
      <p></p><button class="primary">Reconnect with the same settings</button>
    </div>
    <div class="notice told" role="alert" hidden><p></p><button>Dismiss</button></div>
    <main></main>
    <dialog aria-labelledby="dialog-title"><h2 id="dialog-title" tabindex="-1" autofocus></h2><div></div><form method="dialog"><button class="primary">Close</button></form></dialog>`
  part("main").append(...model.get_child("layouts"))

  for (const [name, label] of model.links) {
    const link = part("nav").appendChild(make("a", {}, label))
    link.dataset.page = name
    link.onclick = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey || watchdog.ended) return
      event.preventDefault()
      byKeyboard = !event.detail
      trail.turnTo(name)
    }
  }

  function showAddress() {
    trail.follow()
    part(".outside").href = amended(model.query, "embed", null)
    for (const link of part("nav").children) {
      link.href = amended(model.query, "page", link.dataset.page)
      link.ariaCurrent = link.dataset.page === model.page ? "page" : null
      if (link.ariaCurrent) document.title = `${link.textContent} · rcefront`
    }
    el.dataset.page = model.page
  }

  function showLooks() {
    if (model.theme !== "auto") page.dataset.theme = model.theme
    for (const each of [page, el]) {
      each.toggleAttribute("data-projector", model.projector)
      each.toggleAttribute("data-embed", model.embedded)
    }
    part(".theme").ariaPressed = page.dataset.theme === "dark"
    part(".projector").ariaPressed = model.projector
    part(".controls").ariaPressed = "controls" in page.dataset
    document.dispatchEvent(new Event("rcefront:restyle"))
  }

  function showNotices() {
    const [count, text] = model.notice
    part(".told p").textContent = text
    part(".told").hidden = !text || page.dataset.dismissed === String(count)
    part(".busy").textContent = model.busy
  }

  part(".theme").onclick = () => send("theme", page.dataset.theme === "dark" ? "light" : "dark")
  part(".projector").onclick = () => send("projector", !model.projector)
  part(".controls").onclick = () => { part(".controls").ariaPressed = page.toggleAttribute("data-controls") }
  part(".explain").onclick = () => send("model")
  part(".share").onclick = () => {
    copy(address(model.query), part(".share"))
    send("copied")
  }
  part(".storage").onclick = async () => {
    await keeper.refresh()
    openDialog(KEPT_TITLE)
    showKept()
  }
  part(".lost button").onclick = reconnect
  part(".told button").onclick = () => {
    page.dataset.dismissed = model.notice[0]
    showNotices()
  }
  part("dialog").onclick = ({target}) => { if (target.matches("[data-copy]")) copy(target.nextElementSibling.textContent, target) }

  // None of these registers the same function twice.
  model.off("msg:custom", receive)
  model.on("msg:custom", receive)
  document.addEventListener("keydown", onKey)
  document.addEventListener("click", onClick)
  showTrouble()
  if (byKeyboard) part(`nav [data-page="${model.page}"]`).focus()

  send("hello")
  const parts = [[["query", "page", "turns"], showAddress], [["theme", "projector", "embedded"], showLooks], [["notice", "busy"], showNotices],
    [["wanted"], () => keeper.fetch(model.wanted)]]
  for (const [names, show] of parts) {
    model.on(names, show)
    show()
  }
}

const MOON = '<path d="M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5z"/>'

function saveFile({name, data}) {
  const url = URL.createObjectURL(new Blob([Uint8Array.from(atob(data), (character) => character.charCodeAt(0))]))
  Object.assign(document.createElement("a"), {href: url, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(url), 60_000)
}

export function render({model, el}) {
  const send = (name, value) => model.send_msg({name, value})
  const page = document.documentElement
  el.innerHTML = `
    <header>
      <h1>${LOGO}rcefront</h1>
      <nav aria-label="Pages"></nav>
      <div class="tools">
        <button class="theme" aria-label="Dark theme" title="Light or dark"><svg viewBox="0 0 24 24">${MOON}</svg></button>
      </div>
    </header>
    <div class="notice" role="alert" hidden><p></p><button>Dismiss</button></div>
    <main></main>`
  const part = (selector) => el.querySelector(selector)
  part("main").append(...model.get_child("layouts"))

  for (const [name, label] of model.links) {
    const link = Object.assign(document.createElement("a"), {textContent: label})
    link.dataset.page = name
    link.onclick = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return
      event.preventDefault()
      send("page", name)
    }
    part("nav").append(link)
  }

  function showAddress() {
    history.replaceState(null, "", `?${model.query}`)
    for (const link of part("nav").children) {
      const query = new URLSearchParams(model.query)
      query.set("page", link.dataset.page)
      link.href = `?${query}`
      link.ariaCurrent = link.dataset.page === model.page ? "page" : null
      if (link.ariaCurrent) document.title = `${link.textContent} · rcefront`
    }
  }

  function showTheme() {
    if (model.theme !== "auto") page.dataset.theme = model.theme
    part(".theme").ariaPressed = page.dataset.theme === "dark"
    document.dispatchEvent(new Event("rcefront:restyle"))
  }

  function showNotice() {
    const [count, text] = model.notice
    part(".notice p").textContent = text
    // The shell is drawn anew when a page is added; a dismissed notice stays dismissed.
    part(".notice").hidden = !text || page.dataset.dismissed === String(count)
  }

  // The shell is drawn anew when a page is added, and must still save each file once.
  model.off("msg:custom", saveFile)
  model.on("msg:custom", saveFile)
  part(".theme").onclick = () => send("theme", page.dataset.theme === "dark" ? "light" : "dark")
  part(".notice button").onclick = () => {
    page.dataset.dismissed = model.notice[0]
    showNotice()
  }
  for (const [names, show] of [[["query", "page"], showAddress], ["theme", showTheme], ["notice", showNotice]]) {
    model.on(names, show)
    show()
  }
}

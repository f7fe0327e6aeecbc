// The address bar and the browser's history, which has one entry for each visit to a page.

const pageOf = (query) => new URLSearchParams(query).get("page") ?? "explore"
const address = (query) => `${location.origin}${location.pathname}?${query}`

function amended(query, key, value) {
  const amendedQuery = new URLSearchParams(query)
  value === null ? amendedQuery.delete(key) : amendedQuery.set(key, value)
  return address(amendedQuery)
}

// Safari refuses more than a few changes of address a second.
const ADDRESS_MS = 320

class Trail {
  constructor(model) {
    this.model = model
    this.turns = model.turns
    this.timer = null
    this.write()
    window.addEventListener("popstate", () => this.ask(pageOf(location.search)))
  }

  // Until the server has made every turn that was asked for, its query is that of another entry.
  get settled() {
    return this.model.turns === this.turns
  }

  ask(name) {
    this.turns++
    this.model.send_msg({name: "page", value: name})
  }

  // The entry is made at the click, so that Back finds it however soon it is pressed.
  turnTo(name) {
    if (name === pageOf(location.search)) return
    this.flush()
    history.pushState(null, "", amended(this.model.query, "page", name))
    this.ask(name)
  }

  follow() {
    // The server turns the page itself when, say, a sweep's point is opened.
    if (this.settled && pageOf(this.model.query) !== pageOf(location.search)) history.pushState(null, "", address(this.model.query))
    this.timer ??= setTimeout(() => this.flush(), ADDRESS_MS)
  }

  flush() {
    clearTimeout(this.timer)
    this.timer = null
    if (this.settled) this.write()
  }

  write() {
    history.replaceState(history.state, "", address(this.model.query))
  }
}

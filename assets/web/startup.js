// The notice that the page cannot connect, which the shell takes away once it has. This is a plain script, not a
// module, since it must run while the rest is still loading.
{
  const SLOW_MS = 10_000
  const SLOW = "Still connecting to the server. It may be busy, or a proxy or firewall may be holding up the page's websocket."
  const FAILED = "The page could not open its websocket to the server, so nothing can run. If trying again does not help, " +
    "a proxy or firewall may be blocking websockets, or the server may need --allow-websocket-origin for this address."
  /** @param {string} text */
  const say = (text) => {
    const notice = document.getElementById("startup")
    if (!notice?.firstElementChild) return
    notice.firstElementChild.textContent = text
    notice.hidden = false
  }
  const timer = setTimeout(say, SLOW_MS, SLOW)
  // Bokeh tells only the console that its first connection has failed.
  window.WebSocket = class extends WebSocket {
    /** @param {ConstructorParameters<typeof WebSocket>} given */
    constructor(...given) {
      super(...given)
      this.addEventListener("close", () => {
        clearTimeout(timer)
        say(FAILED)
      })
    }
  }
}

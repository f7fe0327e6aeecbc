export function render({model, el}) {
  function show() {
    // A button that is drawn anew keeps the keyboard's focus.
    const {name, value} = el.getRootNode().activeElement ?? {}
    el.innerHTML = model.html
    if (name) [...el.querySelectorAll("button")].find((button) => button.name === name && button.value === value)?.focus()
  }
  model.on("html", show)
  show()
  el.addEventListener("click", (event) => {
    const button = event.target.closest("button[name]"), link = event.target.closest("a[data-name]")
    if (button) model.send_msg({name: button.name, value: button.value})
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return
    event.preventDefault()
    model.send_msg({...link.dataset})
  })
  // After the new text, which may arrive just behind this message.
  model.on("msg:custom", ({anchor}) => setTimeout(() => (el.getRootNode().getElementById(anchor) ?? el).scrollIntoView(), 100))
}

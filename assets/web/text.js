export function render({model, el}) {
  const show = () => { el.innerHTML = model.html }
  model.on("html", show)
  show()
  el.addEventListener("click", (event) => {
    const button = event.target.closest("button[name]")
    if (button) model.send_msg({name: button.name, value: button.value})
  })
}

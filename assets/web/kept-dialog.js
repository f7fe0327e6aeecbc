// The list of what this browser keeps, from which it is opened or cleared. `pages` has each page's title by its key.

function keptList(keeper, pages) {
  const row = ({id, page, title, saved, size}) => {
    const when = new Date(saved).toLocaleString("en-GB", {dateStyle: "medium", timeStyle: "short"})
    const bytes = size < 1e6 ? `${Math.ceil(size / 1e3)} kB` : `${(size / 1e6).toFixed(1)} MB`
    const link = make("a", {href: address(new URLSearchParams({page, kept: `${page}:${id}`}))}, title)
    const forget = make("button", {ariaLabel: `Forget ${title}`, onclick: () => keeper.forget(id)}, "Forget")
    return make("li", {}, make("span", {}, link, make("small", {}, `${pages[page]} · ${when} · ${bytes}`)), forget)
  }
  if (!keeper.usable) return [make("p", {}, "This browser's storage is switched off, so a reload loses uploads, and paintings that are too large for a link.")]
  const labels = keeper.labels.filter(({replaced}) => !replaced)
  const decline = make("input", {type: "checkbox", checked: keeper.store.declined})
  decline.onchange = () => {
    keeper.store.declined = decline.checked
    if (decline.checked) keeper.forget()
  }
  const limits = `for ${RecordStore.DAYS} days, and the latest ${RecordStore.MOST_RECORDS} at most`
  return [
    make("p", {}, `Paintings and uploads stay in this browser, ${limits}. Anyone who uses it can open them. The server stores nothing.`),
    labels.length ? make("ul", {className: "kept"}, ...labels.map(row)) : make("p", {}, "Nothing is kept now."),
    make("p", {className: "clearing"},
      make("button", {disabled: !keeper.labels.length, onclick: () => keeper.forget()}, "Forget everything"),
      make("label", {}, decline, "This computer is shared: forget everything, and keep nothing from now on")),
  ]
}

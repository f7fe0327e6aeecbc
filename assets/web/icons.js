const ICONS = {
  play: '<path d="M7 4.5v15l12-7.5z" fill="currentColor"/>',
  pause: '<path d="M8 5v14M16 5v14" stroke-width="3.5"/>',
  step: '<path d="M6 5v14l9-7zM19 5v14"/>',
  restart: '<path d="M4 4v6h6M4.5 10a8 8 0 1 1 .5 6"/>',
  download: '<path d="M12 4v11M7 11l5 5 5-5M5 20h14"/>',
  upload: '<path d="M12 16V5M7 9l5-5 5 5M5 20h14"/>',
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

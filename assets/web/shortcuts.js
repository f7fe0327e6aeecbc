// The choice between a private interface of BokehJS and its public fallback. widgets/shortcuts.py is the server's.

const ALLOWED = document.querySelector('meta[name="rcefront-shortcuts"]')?.getAttribute("content") !== "0"

/**
 * Returns a function that calls `direct` until that throws, and `fallback` from then on, which the console is told once.
 * With shortcuts switched off, `direct` is never called.
 * @template {unknown[]} Arguments
 * @template Result
 * @param {string} name
 * @param {(...given: Arguments) => Result} direct
 * @param {NoInfer<(...given: Arguments) => Result>} fallback
 * @returns {(...given: Arguments) => Result}
 */
export function shortcut(name, direct, fallback) {
  let fits = true
  return (...given) => {
    if (fits) {
      try {
        if (!ALLOWED) throw new Error("shortcuts are switched off")
        return direct(...given)
      } catch (reason) {
        fits = false
        console.warn(`rcefront does without the shortcut "${name}": ${reason instanceof Error ? reason.message : reason}`)
      }
    }
    return fallback(...given)
  }
}

/**
 * Throws unless a shortcut's assumption holds.
 * @param {unknown} holds
 * @param {string} assumption
 */
export function assume(holds, assumption) {
  if (!holds) throw new Error(`it assumes that ${assumption}`)
}

// Every use of a private interface of BokehJS. Each is a shortcut, followed by its public fallback.

import {assume, shortcut} from "rcefront/shortcuts.js"
/** @import {BokehModel, BokehRange, ByteImage, DataSource, Plot, PlotView, Rectangle, Scale} from "./types.js" */

const POLL_MS = 100

/**
 * Returns an object without its type, so that its private members can be reached.
 * @param {object} object
 * @returns {any}
 */
const internalsOf = (object) => object

/**
 * Fills a data source with a picture and the columns that place it. The fallback goes through Bokeh's JSON format.
 * @type {(source: DataSource, image: ByteImage, columns: Record<string, ArrayLike<number | string>>) => void}
 */
export const showImage = shortcut("typed images", (source, {levels, shape}, columns) => {
  const image = internalsOf(Bokeh).require("core/util/ndarray").ndarray(levels, {dtype: "uint8", shape})
  assume(String(image.shape) === String(shape), "an ndarray takes a shape")
  source.setv({data: {...columns, image: [image]}})
}, (source, {levels, shape}, columns) => {
  const image = {type: "ndarray", array: Array.from(levels), shape, dtype: "uint8", order: "little"}
  const entries = [...Object.entries(columns).map(([name, column]) => [name, Array.from(column)]), ["image", [image]]]
  source.document.apply_json_patch({events: [{kind: "ModelChanged", model: {id: source.id}, attr: "data", new: {type: "map", entries}}]})
})

/**
 * Stops Bokeh asking the browser for a computed style before each stroke and label, which takes a fifth of a frame's
 * time. These figures take no colours from Bokeh's CSS variables, and all their sizes are in pixels.
 * @type {(view: PlotView) => void}
 */
export const skipComputedStyles = shortcut("no computed styles", (view) => {
  const {prototype} = internalsOf(Bokeh).require("core/visuals/visual").VisualProperties
  assume("_get_css_value" in prototype && "base_font_size" in view, "styles are read by _get_css_value and base_font_size")
  prototype._get_css_value = noStyle
  Object.defineProperty(view, "base_font_size", {value: 13})
}, () => {})
const noStyle = () => ""

/**
 * Returns a plot's drawing area and outer size in pixels, from its public properties. They are unset before its layout.
 * Nothing stands above or to the right of these plots, so there the borders have their least widths.
 * @param {Plot} plot
 */
function publicLayout(plot) {
  try {
    const {inner_width: width, inner_height: height, outer_width, outer_height} = plot
    const frame = {left: outer_width - plot.min_border_right - width, top: plot.min_border_top, width, height}
    return {frame, size: {width: outer_width, height: outer_height}}
  } catch {
    return {frame: {left: 0, top: 0, width: 0, height: 0}, size: {width: 0, height: 0}}
  }
}

/**
 * Returns the linear or logarithmic map from a range of data to the pixels between `first` and `last`.
 * @param {BokehModel} kind
 * @param {BokehRange} range
 * @param {number} first
 * @param {number} last
 * @returns {Scale}
 */
function publicScale(kind, {start, end}, first, last) {
  const [to, from] = kind.type === "LogScale" ? [Math.log, Math.exp] : [Number, Number]
  const slope = (last - first) / (to(end) - to(start))
  return {compute: (value) => first + slope * (to(value) - to(start)), invert: (pixel) => from(to(start) + (pixel - first) / slope)}
}

/**
 * Returns a plot's drawing area, its outer size, and the scales between data and pixels.
 * @type {(view: PlotView) => {frame: Rectangle, size: {width: number, height: number}, scales: Scale[]}}
 */
export const geometryOf = shortcut("the view's geometry", (view) => {
  const {bbox: size, frame: {bbox: frame, x_scale, y_scale}} = internalsOf(view)
  assume("left" in frame && "width" in size && x_scale.compute && y_scale.invert, "a view has boxes and scales")
  return {frame, size, scales: [x_scale, y_scale]}
}, ({model: plot}) => {
  const {frame, size} = publicLayout(plot), {left, top, width, height} = frame
  const scales = [publicScale(plot.x_scale, plot.x_range, left, left + width), publicScale(plot.y_scale, plot.y_range, top + height, top)]
  return {frame, size, scales}
})

/**
 * Calls back after each painting of a plot, or as the fallback ten times a second. Returns the function that stops it.
 * @type {(view: PlotView, onPaint: () => void) => () => void}
 */
export const watchPainting = shortcut("the signal of painting", (view, onPaint) => {
  const {repainted} = internalsOf(view)
  repainted.connect(onPaint)
  return () => { repainted.disconnect(onPaint) }
}, (_, onPaint) => {
  const timer = setInterval(onPaint, POLL_MS)
  return () => clearInterval(timer)
})

/**
 * Takes a plot off the page. The fallback leaves its empty document in Bokeh's list.
 * @type {(view: PlotView) => void}
 */
export const removeView = shortcut("removing documents", (view) => {
  const {documents, index} = internalsOf(Bokeh), place = documents.indexOf(view.model.document)
  assume(place >= 0, "Bokeh lists its documents")
  index.delete(view)
  internalsOf(view).remove()
  documents.splice(place, 1)
}, ({model: plot}) => plot.document.remove_root(plot))

/**
 * Puts the ticks of a log axis at 1, 2 and 5 if it spans under three decades. The fallback is Bokeh's own ticks, which
 * are then evenly spaced numbers, crowded at one end.
 * @type {(ticker: BokehModel) => void}
 */
export const tickAtOneTwoFive = shortcut("ticks at 1, 2 and 5", (ticker) => {
  const byDecades = internalsOf(ticker).get_ticks_no_defaults.bind(ticker)
  /** @type {(low: number, high: number, ...rest: unknown[]) => {major: number[], minor: number[]}} */
  const ticksBetween = (low, high, ...rest) => {
    const first = Math.floor(Math.log10(low))
    const ticks = [0, 1, 2, 3].flatMap((power) => [1, 2, 5].map((digit) => Number(`${digit}e${first + power}`)))
    const major = ticks.filter((tick) => tick >= low && tick <= high)
    return high / low < 500 && major.length >= 3 ? {major, minor: []} : byDecades(low, high, ...rest)
  }
  assume(byDecades(1, 1000, 0, 5).major.includes(100), "get_ticks_no_defaults returns the major ticks")
  internalsOf(ticker).get_ticks_no_defaults = ticksBetween
}, () => {})

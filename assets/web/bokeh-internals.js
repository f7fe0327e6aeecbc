// Every use of BokehJS beyond its documented interface. A browser test fails if one of them changes.

const byteImage = (bytes, shape) => Bokeh.require("core/util/ndarray").ndarray(bytes, {dtype: "uint8", shape})

// Bokeh asks the browser for a computed style before each stroke, which is a fifth of a frame's time.
// These figures take their colours from the page's own variables, never from Bokeh's.
Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""

const scalesOf = ({frame}) => [frame.x_scale, frame.y_scale]
const frameOf = ({frame}) => frame.bbox
const sizeOf = ({bbox}) => bbox

function adoptView(view, onPaint) {
  view.repainted.connect(onPaint)
  // Likewise a computed style, asked for with each label; all sizes here are in pixels.
  Object.defineProperty(view, "base_font_size", {value: 13})
  // The canvas has nothing to offer the keyboard; its summary and buttons stand beside it.
  view.canvas_view.events_el.tabIndex = -1
}

function removeView(view) {
  Bokeh.documents.splice(Bokeh.documents.indexOf(view.model.document), 1)
  Bokeh.index.delete(view)
  view.remove()
}

// Over less than three decades, Bokeh's ticks on a log axis are evenly spaced numbers, all crowded at one end.
function tickAtOneTwoFive(ticker) {
  const byDecades = ticker.get_ticks_no_defaults.bind(ticker)
  ticker.get_ticks_no_defaults = (low, high, ...rest) => {
    const first = Math.floor(Math.log10(low))
    const ticks = [0, 1, 2, 3].flatMap((power) => [1, 2, 5].map((digit) => Number(`${digit}e${first + power}`)))
    const major = ticks.filter((tick) => tick >= low && tick <= high)
    return high / low < 500 && major.length >= 3 ? {major, minor: []} : byDecades(low, high, ...rest)
  }
}

// A box that lays out its children, by the rules in box.css.

/** @import {Model, Widget} from "./types.js" */

/** @param {Widget<Model<{}>>} widget */
export function render({model, el}) {
  el.append(...model.get_child("objects"))
}

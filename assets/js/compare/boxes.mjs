// The rows of Decide's side panel that hold one number or one text.
import { Field } from "../controls/fields.js";
import { element } from "../frame/base.js";

/** @param {string} label @param {HTMLElement} control */
const rowOf = (label, control) =>
  element("div", { class: "row" }, element("span", { class: "label" }, label), control);

/**
 * Returns a row with a box for a number from 0 up, which may be left blank.
 * @param {string} title
 * @param {(value: number | null) => void} edit
 * @param {object} [spec] More of a `Field`'s spec.
 */
export function numberRow(title, edit, spec = {}) {
  const place = element("div", { class: "field box" });
  const name = title.replace(/\W+/g, "-");
  // With this unit, a comma marks thousands.
  const defaults = {
    name,
    title,
    kind: "box",
    unit: "units",
    low: 0,
    high: Infinity,
    optional: true,
  };
  const field = new Field(place, { ...defaults, ...spec }, edit);
  const row = rowOf(title, place);
  const show = (/** @type {number | null | undefined} */ value) =>
    field.show(value ?? null, value ?? null);
  return { row, field, show };
}

/**
 * Returns a row with a box for a short text.
 * @param {string} title
 * @param {string} placeholder
 * @param {(text: string) => void} edit
 */
export function textRow(title, placeholder, edit) {
  const input = element("input", { class: "text", "aria-label": title, placeholder, dir: "auto" });
  input.maxLength = 200;
  input.onchange = () => edit(input.value.trim().toWellFormed());
  let shown = "";
  const show = (text = "") => {
    if (text !== shown) input.value = text; // otherwise it would undo what is being typed
    shown = text;
  };
  return { row: rowOf(title, input), show };
}

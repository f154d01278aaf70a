// A decision as a file holds it, and which parts of a scenario are the situation that options share.
// An option's own parts are its name, its levers, its dated changes and its measures.
import { setMeasures } from "../explore/measure-edits.mjs";
import { same } from "../frame/base.js";

/** @import { Scenario as Runnable } from "../explore/measure-edits.mjs" */

/**
 * @typedef {Runnable & Record<string, any> & { model: string, name: string }} Scenario
 *
 * @typedef {object} DecisionFile See docs/scenarios.md.
 * @property {number} format
 * @property {Scenario[]} scenarios
 * @property {number} reference Counted from 1.
 * @property {Record<string, number[]>} ranges
 * @property {string} [title]
 * @property {string} [harm]
 * @property {number} [until]
 * @property {Record<string, number>} [prices]
 * @property {number} [worth]
 * @property {string} [currency]
 * @property {any} [afterwards]
 */

const SITUATION_FIELDS = ["preset", "place", "year", "days", "start_date", "calibration"];

/**
 * Returns what tells one outbreak from another: the model and any place, pathogen and data.
 * @param {Scenario} scenario
 */
export const situationStamp = ({ model, place, preset, calibration }) =>
  [model, place, place && preset, calibration?.today].filter(Boolean).join(" ");

/**
 * Gives options whatever has changed in the situation between two scenarios, and nothing else. So
 * options that were made to differ in some assumption go on differing in it.
 * @param {Scenario[]} options They are changed in place.
 * @param {Scenario} before
 * @param {Scenario} after
 * @param {string[]} levers The names of the values that are an option's own.
 * @returns {string[]} The fields and the assumptions that changed.
 */
export function shareChanges(options, before, after, levers) {
  const isChanged = (/** @type {string} */ field) =>
    field === "calibration"
      ? before.calibration?.draws !== after.calibration?.draws // only one may hold the data
      : !same(before[field], after[field]);
  const fields = SITUATION_FIELDS.filter(isChanged);
  const names = Object.keys(after.set).filter(
    (name) => !levers.includes(name) && after.set[name] !== before.set[name],
  );
  for (const option of options) {
    for (const field of fields) option[field] = structuredClone(after[field]);
    for (const name of names) option.set[name] = after.set[name];
    setMeasures(option, option.measures); // it also puts the format right
  }
  return [...fields, ...names];
}

/**
 * Returns a new option in another's situation.
 * @param {Scenario} base
 * @param {{ name: string, set: Record<string, number>, changes: any[], measures: any[] }} own
 * @returns {Scenario}
 */
export function optionFrom(base, { name, set, changes, measures }) {
  const option = structuredClone({ ...base, name, changes, set: { ...base.set, ...set } });
  setMeasures(option, structuredClone(measures));
  return option;
}

/**
 * Returns whether some option, or the backstop, still has the input that a range is of.
 * @param {Pick<DecisionFile, "scenarios" | "afterwards">} decision
 * @param {string} name Such as "r0", "day@Schools close", "day@m1" or "day@1".
 */
export function isStillAnInput({ scenarios, afterwards }, name) {
  const at = name.indexOf("@");
  if (at < 0) return true;
  const key = name.slice(0, at);
  const owner = name.slice(at + 1);
  const has = (/** @type {any} */ holder) => holder && (key in holder || key in holder.set);
  if (/^\d+$/.test(owner)) return scenarios.every((one) => has(one.changes?.[Number(owner) - 1]));
  return scenarios.some((one) => {
    const measures = [...(one.measures ?? []), ...(afterwards ? [afterwards] : [])];
    if (/^m\d+$/.test(owner)) return has(measures[Number(owner.slice(1)) - 1]);
    return measures.some((measure) => measure.name === owner && has(measure));
  });
}

/**
 * Returns an input's name as a list of ranges writes it, as `range_key` does in formats/links.py.
 * @param {string} name
 */
export const rangeKey = (name) => name.replace(/[%,:]/g, encodeURIComponent);

/**
 * Returns a view's text of ranges as a file holds them.
 * @param {string} text
 * @returns {Record<string, number[]>}
 */
export function rangesOf(text) {
  const parts = text.split(",").filter(Boolean);
  return Object.fromEntries(
    parts.map((part) => {
      const [key, ...ends] = part.split(":");
      return [decodeURIComponent(key), ends.map(Number)];
    }),
  );
}

/** @param {Record<string, number[]>} ranges */
export const rangesText = (ranges) =>
  Object.entries(ranges)
    .map(([name, ends]) => [rangeKey(name), ...ends].join(":"))
    .join(",");

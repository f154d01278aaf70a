// Edits to a scenario's measures. Each changes the page's state in place.

/**
 * @typedef {object} Measure As in a scenario's file: see docs/scenarios.md.
 * @property {string} name
 * @property {Record<string, number>} set
 * @property {number} [day]
 * @property {number} [length]
 * @property {string} [when]
 * @property {number | string} [above] Text such as "80%" is a share of the series' limit.
 * @property {number | string} [below]
 * @property {number} [delay]
 * @property {number} [least]
 * @property {boolean} [off]
 *
 * @typedef {object} Scenario
 * @property {number} format
 * @property {number} days
 * @property {string | null} start_date
 * @property {Record<string, number>} set
 * @property {Measure[]} [measures]
 * @property {{ day: number, set: Record<string, number> }[]} [changes]
 * @property {{ today: string, weeks: number, draws: string, observed?: object }} [calibration]
 *
 * @typedef {{ scenario: Scenario, view: Record<string, string> }} State
 */

const THRESHOLDS = /** @type {const} */ (["above", "below"]);
/** The largest share of a limit that a threshold may be, as in models/description/measures.py. */
export const LARGEST_SHARE = 1000;

/** @param {number} value */
const withoutDust = (value) => Number(value.toPrecision(14));

/**
 * Whether a measure's thresholds are shares of its series' limit.
 * @param {Measure} measure
 */
export const isOfLimit = ({ above }) => typeof above === "string";

/**
 * An input's value as a number, which for "80%" is 0.8.
 * @param {number | string} value
 */
export const numberOf = (value) =>
  typeof value === "string" ? withoutDust(parseFloat(value) / 100) : value;

/**
 * A share as a file has it, such as "80%", which takes no exponent.
 * @param {number} share
 */
export const percentText = (share) =>
  `${(100 * share).toLocaleString("en-US", { useGrouping: false, maximumSignificantDigits: 14 })}%`;

/**
 * Whether a measure's thresholds could be given in the other way, at the same levels.
 * @param {Measure} measure
 * @param {number | undefined} limit
 */
export function canSwitchKind(measure, limit) {
  if (!limit || limit < 0) return false;
  const { above = 0, below = above } = measure;
  return isOfLimit(measure) || (numberOf(below) >= 0 && numberOf(above) <= LARGEST_SHARE * limit);
}

/**
 * Turn a measure's thresholds, and their ranges, from numbers to shares of `limit` or back.
 * @param {State} state
 * @param {number} index
 * @param {number} limit
 */
export function switchKind({ scenario, view }, index, limit) {
  const measure = /** @type {Measure[]} */ (scenario.measures)[index];
  const toShares = !isOfLimit(measure);
  const converted = (/** @type {number} */ value) =>
    withoutDust(toShares ? value / limit : value * limit);
  for (const key of THRESHOLDS) {
    const threshold = measure[key];
    if (threshold === undefined) continue;
    const value = converted(numberOf(threshold));
    measure[key] = toShares ? percentText(value) : value;
  }
  const ranges = view.ranges.split(",").map((range) => {
    const [name, ...ends] = range.split(":");
    return isThresholdOf(name, index)
      ? [name, ...ends.map(Number).map(converted)].join(":")
      : range;
  });
  view.ranges = ranges.join(",");
}

/**
 * @param {string} name
 * @param {number} index
 */
const isThresholdOf = (name, index) => THRESHOLDS.some((key) => name === `${key}@m${index + 1}`);

/**
 * Drop the ranges of a measure's thresholds, which mean nothing for another series.
 * @param {State} state
 * @param {number} index
 */
export function dropThresholdRanges({ view }, index) {
  const kept = view.ranges.split(",").filter((range) => !isThresholdOf(range.split(":")[0], index));
  view.ranges = kept.join(",");
}

/**
 * Give a scenario these measures, and the lowest format that then holds it.
 * @param {Scenario} scenario
 * @param {Measure[] | undefined} measures
 */
export function setMeasures(scenario, measures) {
  if (measures?.length) scenario.measures = measures;
  else delete scenario.measures;
  if (measures?.some(isOfLimit)) scenario.format = 3;
  else if (["measures", "place", "calibration", "text"].some((key) => key in scenario))
    scenario.format = 2;
  else scenario.format = 1;
}

/**
 * Keep the ranges in step with the measures' inputs: renumber them, and drop those that are gone.
 * @param {State} state
 * @param {number} removed The number of a measure that has just been removed, if any.
 */
export function tidyRanges({ scenario, view }, removed = Infinity) {
  const kept = view.ranges.split(",").flatMap((range) => {
    const [, key, number, ends] = /^(.*)@m(\d+)(:.*)$/.exec(range) ?? [];
    if (!key) return [range];
    const k = Number(number) - Number(Number(number) > removed);
    const measure = Number(number) === removed ? undefined : scenario.measures?.[k - 1];
    return measure && (key in measure || key in measure.set) ? [`${key}@m${k}${ends}`] : [];
  });
  view.ranges = kept.join(",");
}

/**
 * Add a measure, under a name that no other has.
 * @param {State} state
 * @param {Measure} measure
 */
export function addMeasure({ scenario }, measure) {
  const others = scenario.measures ?? [];
  let { name } = measure;
  for (let n = 2; others.some((other) => other.name === name); n++) name = `${measure.name} ${n}`;
  setMeasures(scenario, [...others, { ...structuredClone(measure), name }]);
}

/**
 * @param {State} state
 * @param {number} index
 */
export function removeMeasure(state, index) {
  setMeasures(state.scenario, state.scenario.measures?.toSpliced(index, 1));
  tidyRanges(state, index + 1);
}

/**
 * Put back the start of each window that was opened for a measure that is now gone.
 * @param {Scenario} scenario
 * @param {Measure} removed
 * @param {{ start: string, amounts: string[] }[]} windows
 * @param {Record<string, number>} usual The preset's values.
 */
export function closeWindows(scenario, removed, windows, usual) {
  const holders = [scenario, ...(scenario.changes ?? []), ...(scenario.measures ?? [])];
  const today = 7 * (scenario.calibration?.weeks ?? 0);
  for (const { start, amounts } of windows) {
    const uses = (/** @type {{ set: Record<string, number> }} */ { set }) =>
      amounts.some((name) => set[name]);
    if (uses(removed) && !holders.some(uses) && scenario.set[start] === today)
      scenario.set[start] = usual[start];
  }
}

/**
 * Six weeks, or half of a short horizon, from a sixth of the way in or else from today.
 * @param {Scenario} scenario
 */
export const usualPeriod = ({ days, calibration }) => ({
  day: calibration ? 7 * calibration.weeks : Math.round(days / 6),
  length: Math.min(42, Math.ceil(days / 2)),
});

/**
 * A measure of the levers that have been moved, which go back to where they were.
 * @param {State} state
 * @param {Record<string, number>} usual The preset's value of each lever that can change.
 */
export function addFromLevers(state, usual) {
  const { scenario } = state;
  const moved = Object.keys(usual).filter((name) => scenario.set[name] !== usual[name]);
  const set = Object.fromEntries(moved.map((name) => [name, scenario.set[name]]));
  Object.assign(scenario.set, usual);
  addMeasure(state, { name: "My measure", ...usualPeriod(scenario), set });
}

/**
 * The same measure, on set days or else watching a series, by shares of its limit if it has one.
 * @param {Measure} measure
 * @param {Scenario} scenario
 * @param {{ when: string, level: number, limit?: string | null }} [watched]
 * @returns {Measure}
 */
export function retimed({ name, set, off, delay = 1, least = 7 }, scenario, watched) {
  const kept = { name, set, ...(off && { off }) };
  if (!watched) return { ...kept, ...usualPeriod(scenario) };
  if (watched.limit)
    return { ...kept, when: watched.when, above: "50%", below: "25%", delay, least };
  const above = watched.level || 1;
  return { ...kept, when: watched.when, above, below: above / 2, delay, least };
}

/**
 * The names of the measures that override a lever.
 * @param {Scenario} scenario
 * @param {string} lever
 */
export const overriding = ({ measures = [] }, lever) =>
  measures.filter(({ off, set }) => !off && lever in set).map(({ name }) => name);

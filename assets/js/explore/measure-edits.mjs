// Edits to a scenario's measures. Each changes the page's state in place.

/**
 * @typedef {object} Measure As in a scenario's file: see docs/scenarios.md.
 * @property {string} name
 * @property {Record<string, number>} set
 * @property {number} [day]
 * @property {number} [length]
 * @property {string} [when]
 * @property {number} [above]
 * @property {number} [below]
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
 * @property {{ day: number }[]} [changes]
 * @property {{ today: string, weeks: number, draws: string, observed?: object }} [calibration]
 *
 * @typedef {{ scenario: Scenario, view: Record<string, string> }} State
 */

/**
 * Give a scenario these measures. One that needs nothing of format 2 stays in format 1.
 * @param {Scenario} scenario
 * @param {Measure[] | undefined} measures
 */
export function setMeasures(scenario, measures) {
  if (measures?.length) scenario.measures = measures;
  else delete scenario.measures;
  scenario.format = ["measures", "place", "calibration", "text"].some((key) => key in scenario)
    ? 2
    : 1;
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
 * The same measure, on set days or else watching a series.
 * @param {Measure} measure
 * @param {Scenario} scenario
 * @param {{ when: string, level: number }} [watched]
 * @returns {Measure}
 */
export function retimed({ name, set, off, delay = 1, least = 7 }, scenario, watched) {
  const kept = { name, set, ...(off && { off }) };
  if (!watched) return { ...kept, ...usualPeriod(scenario) };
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

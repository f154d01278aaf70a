// A calibrated scenario's today, and the data that its links leave out.
import { library } from "../frame/library.js";

/** @import { Scenario } from "../explore/measure-edits.mjs" */

/**
 * Today as a day of the run: 0, unless it is calibrated.
 * @param {Scenario} scenario
 */
export const todayOf = ({ calibration }) => 7 * (calibration?.weeks ?? 0);

/**
 * Move whatever starts before today up to it.
 * @param {Scenario} scenario
 * @param {Scenario} past As it was calibrated.
 * @param {{ start: string }[]} windows
 */
export function keepToFuture(scenario, past, windows) {
  const today = todayOf(scenario);
  for (const dated of [...(scenario.changes ?? []), ...(scenario.measures ?? [])])
    if (dated.day !== undefined) dated.day = Math.max(dated.day, today);
  for (const { start } of windows)
    if (past.set[start] >= today) scenario.set[start] = Math.max(scenario.set[start], today);
}

/**
 * The tab remembers the observations of each calibration that it sees, and gives them back to one
 * that has come through a link.
 * @param {Scenario | null | undefined} scenario
 */
export function shareData(scenario) {
  const calibration = scenario?.calibration;
  if (!calibration) return;
  const key = `calibrated.${calibration.today}.${calibration.draws.slice(0, 40)}`;
  const observed = library.tab(key, calibration.observed);
  if (observed) calibration.observed = observed;
}

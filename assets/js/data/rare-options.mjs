// The options of a column that few files need. Each shows only if it is set, or may be wanted.
import { element } from "../frame/base.js";

/** @typedef {{ absent?: string, times?: number }} Match */

/**
 * Whether a step between some rising days is longer than the shortest.
 * @param {number[]} days
 */
function hasGaps(days) {
  const steps = days.slice(1).map((day, index) => day - days[index]);
  return Math.max(...steps) >= 2 * Math.min(...steps);
}

/**
 * Returns the controls for one matched column.
 * @param {Match} match
 * @param {{ observed?: { day: number[], is_rate?: boolean }[], error?: string }} reading
 * @param {number} index The match's place in the list.
 * @param {boolean} isCount Whether its series counts what is new. Only that is 0 without a row.
 * @param {() => void} changed
 * @returns {HTMLElement[]}
 */
export function rareOptions(match, reading, index, isCount, changed) {
  const observed = reading.observed?.[index];
  const suffix = index ? ` ${index + 1}` : "";
  const controls = [];
  if (match.times || observed?.is_rate) {
    const label = `Multiply by${suffix}`;
    const box = element("input", { type: "number", min: "0", step: "any", "aria-label": label });
    box.value = match.times ?? "";
    box.onchange = () => {
      match.times = Number(box.value) || undefined;
      changed();
    };
    controls.push(
      element(
        "label",
        { class: "factor" },
        "Multiply by",
        element("div", { class: "number" }, box),
      ),
    );
  }
  if (match.absent || (isCount && (observed ? hasGaps(observed.day) : reading.error))) {
    const tick = element("input", { type: "checkbox" });
    tick.checked = Boolean(match.absent);
    tick.onchange = () => {
      match.absent = tick.checked ? "zero" : undefined;
      changed();
    };
    controls.push(element("label", { class: "tick" }, tick, "Dates with no row had none"));
  }
  return controls;
}

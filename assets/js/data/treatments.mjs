// What a column's values may be, as options of web/http/uploads.py.

/** @type {Record<string, Record<string, boolean | string>>} */
export const TREATMENTS = {
  "As they are": {},
  "7-day mean": { mean7: true },
  "Running total to daily": { daily: true },
  "Total to daily, 7-day mean": { daily: true, mean7: true },
  "Counts by week starting": { weekly: "starting" },
  "Counts by week ending": { weekly: "ending" },
  "Counts by month": { monthly: true },
  "Counts since the last report": { since_last: true },
};

/**
 * What suits a column that the server has proposed.
 * @param {{ total?: boolean, rhythm?: string, week?: string }} proposed
 * @param {boolean} daily Whether its series counts single days.
 */
export function likelyTreatment({ total, rhythm, week = "starting" }, daily) {
  if (!daily) return "As they are";
  if (total) return "Running total to daily";
  return (
    { week: `Counts by week ${week}`, month: "Counts by month" }[rhythm ?? ""] ?? "As they are"
  );
}

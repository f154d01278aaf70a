// Whether a result still answers the page's settings. Each reply says what it rests on, as its `basis`.
import { listing, same } from "../frame/base.js";

/** @typedef {{ basis?: Record<string, unknown> }} Based */

/**
 * In words, what has changed since a result was computed.
 * @param {Based | null | undefined} result
 * @param {Based | null | undefined} latest The reply to the last edit: null if that was refused,
 *   and undefined until the first has come.
 * @returns {string[]}
 */
export function changesSince(result, latest) {
  if (!result || latest === undefined) return [];
  const [then, now] = [result.basis, latest?.basis];
  if (!then || !now) return ["the settings"];
  return Object.keys(then).filter((part) => !same(then[part], now[part]));
}

/**
 * The sentence for those changes, or nothing if there are none.
 * @param {string[]} changes
 */
export const outOfDate = (changes, lead = "Out of date") =>
  changes.length ? `${lead}: you have changed ${listing(changes)}.` : "";

// The decisions that this browser has saved. Each is under a key of its own, so that a damaged one
// harms no other. The keys and their content are released: see docs/development.md.
import { shareData } from "../calibrate/today.mjs";
import { address } from "../frame/address.js";
import { library } from "../frame/library.js";
import { Sharing } from "../frame/sharing.js";
import { situationStamp } from "./situation.mjs";

/** @import { DecisionFile, Scenario } from "./situation.mjs" */

/**
 * @typedef {object} SavedDecision
 * @property {DecisionFile} decision
 * @property {number} saved When it last changed, in milliseconds since 1970.
 * @property {Record<string, string>} [view] How the page showed it.
 * @property {{ name?: string, options?: any, matches?: any[] }} [reading] Its data's file, and how
 *   that was read.
 * @property {{ trackRecord?: string, notes: string[] }} [update] What came of its last update.
 *
 * @typedef {{ key: string, text: string, record?: SavedDecision, fault?: string }} Listed
 */

const PREFIX = "epilever.decision.";

export const newKey = () => `${PREFIX}${Date.now()}-${Math.random().toString(36).slice(2)}`;

/**
 * Returns the record in a stored text, or else why it cannot be read.
 * @param {string | null} text
 * @returns {{ record?: SavedDecision, fault?: string }}
 */
function parse(text) {
  try {
    const record = JSON.parse(text ?? "");
    const { format, scenarios } = record.decision;
    if (format > library.FORMAT) return { fault: "Saved by a newer EpiLever" };
    const isScenario = (/** @type {Scenario} */ one) => typeof one.model === "string" && one.set;
    if (scenarios.length && scenarios.every(isScenario)) return { record };
  } catch {
    // It is damaged, as below.
  }
  return { fault: "Damaged in storage" };
}

/**
 * Returns every saved decision, the latest first. It throws if storage is blocked.
 * @returns {Listed[]}
 */
export function listDecisions() {
  /** @type {Listed[]} */
  const listed = library.use((/** @type {Storage} */ storage) =>
    Object.keys(storage)
      .filter((key) => key.startsWith(PREFIX))
      .map((key) => ({ key, text: storage.getItem(key), ...parse(storage.getItem(key)) })),
  );
  return listed.sort((a, b) => (b.record?.saved ?? 0) - (a.record?.saved ?? 0));
}

/** Returns the decisions that can be read, the latest first. Blocked storage has none. */
export function soundDecisions() {
  try {
    return listDecisions().flatMap(({ key, record }) => (record ? [{ key, record }] : []));
  } catch {
    return [];
  }
}

/**
 * Returns the decision under a key, if there is one that can be read.
 * @param {string | undefined} key
 * @returns {SavedDecision | undefined}
 */
export function readDecision(key) {
  if (!key?.startsWith(PREFIX)) return undefined;
  try {
    return parse(library.use((/** @type {Storage} */ storage) => storage.getItem(key))).record;
  } catch {
    return undefined; // storage is blocked
  }
}

/**
 * Saves a decision, unless it has not changed. If storage is full or blocked it throws, and whatever
 * was saved before stays as it was.
 * @param {string} key
 * @param {Omit<SavedDecision, "saved">} changed Its other parts are kept.
 */
export function writeDecision(key, changed) {
  const before = readDecision(key);
  const record = { ...before, ...changed };
  if (library.equal(record, before)) return;
  library.restore({ key, text: JSON.stringify({ ...record, saved: Date.now() }) });
}

/**
 * Returns the key of a saved decision that is the same as this one, apart from the data that links
 * leave out.
 * @param {DecisionFile} decision
 */
export function findSame(decision) {
  const withoutData = (/** @type {DecisionFile} */ file) =>
    JSON.parse(JSON.stringify(file, (key, value) => (key === "observed" ? undefined : value)));
  const wanted = withoutData(decision);
  return soundDecisions().find(({ record }) => library.equal(withoutData(record.decision), wanted))
    ?.key;
}

/**
 * Makes a decision the one that this tab is working on, for its situation.
 * @param {string} key
 * @param {Scenario} scenario Any of its options.
 */
export function setCurrent(key, scenario) {
  library.tab(`decision.${situationStamp(scenario)}`, [key]);
}

/**
 * Returns the key of the decision that this tab last worked on in this scenario's situation.
 * @param {Scenario} scenario
 * @returns {string | undefined}
 */
export function currentKey(scenario) {
  const stamp = situationStamp(scenario);
  const [key] = library.tab(`decision.${stamp}`) ?? [];
  const options = readDecision(key)?.decision.scenarios ?? [];
  return options.some((option) => situationStamp(option) === stamp) ? key : undefined;
}

/**
 * Returns what to call a decision: its title, or else its place and its options.
 * @param {DecisionFile} decision
 */
export function titleOf({ title, scenarios }) {
  const [{ place, model }] = scenarios;
  const names = scenarios.map(({ name }, index) => name || `Scenario ${index + 1}`);
  return title || `${place ?? model}: ${names.join(", ")}`;
}

/**
 * Goes to Decide with a saved decision, by way of a link that the server writes for it.
 * @param {string} key
 */
export async function openDecision(key) {
  const record = readDecision(key);
  if (!record) throw new Error("That decision is no longer saved in this browser.");
  const { link } = await Sharing.read(JSON.stringify(record.decision), titleOf(record.decision));
  record.decision.scenarios.forEach(shareData);
  library.tab("opening", { key });
  // A lone option has Explore's link, with its ranges as a view. The saved record has them too.
  address.go(link.replace(/^\/explore\//, "/compare/").replace(/&view\.ranges=[^&]*/, ""));
}

/**
 * Returns what the page before left for the decision that is now opening, and forgets it.
 * @returns {{ key?: string, reading?: SavedDecision["reading"], update?: any }}
 */
export function takeOpening() {
  const opening = library.tab("opening") ?? {};
  library.tab("opening", {});
  return opening;
}

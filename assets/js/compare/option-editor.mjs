// On Explore: which option of a decision is being edited, and "Keep as a new option".
//
// While an option is edited, each scenario that runs is saved into the decision. Its levers, changes
// and measures go to that option, and any change of the situation goes to all.
import { address } from "../frame/address.js";
import { byId, element, listing } from "../frame/base.js";
import { library } from "../frame/library.js";
import { inform, notify } from "../frame/notices.js";
import { Sharing } from "../frame/sharing.js";
import * as saved from "./saved-decisions.mjs";
import { isStillAnInput, optionFrom, shareChanges, situationStamp } from "./situation.mjs";

/** @import { DecisionFile, Scenario } from "./situation.mjs" */

const MOST_OPTIONS = 8;

/**
 * Goes to Explore to edit one option of a saved decision.
 * @param {string} key The decision's.
 * @param {number} index The option's.
 * @param {string} link Its link to Explore.
 */
export function editOption(key, index, link) {
  library.tab("editing", { key, index });
  address.go(link);
}

export class OptionEditor {
  /** @type {{ key: string, index: number, name: string } | undefined} */
  editing;
  /** @type {Map<string, string>} The decisions that these edits have passed through, for Undo. */
  keyByOutbreak = new Map();

  /** @param {any} page Explore. */
  constructor(page) {
    this.page = page;
    this.status = element("p", { role: "status" });
    this.back = element("button", {}, "Back to Decide");
    this.back.onclick = () => this.attempt(() => this.goBack());
    this.bar = element("div", { id: "option-bar", hidden: "" }, this.status, this.back);
    const label = ["Keep as ", element("span", { class: "spare" }, "a new "), "option"];
    const keep = element("button", { id: "keep-option" }, ...label);
    keep.onclick = () => this.askForName();
    page.root.querySelector(".heading .ways").append(keep);
    page.root.querySelector(".heading").after(this.bar);
    this.dialog = this.nameDialog();
    byId("results").addEventListener("click", this.keepUpdatesTogether.bind(this), true);

    /** The scenario as it was last saved, or as the page opened. */
    this.last = structuredClone(this.scenario);
    /** The option as it was before these edits. */
    this.original = this.last;
    const asked = library.tab("editing");
    library.tab("editing", {});
    const { key, index } = asked?.key ? asked : (history.state?.editing ?? {});
    const option = saved.readDecision(key)?.decision.scenarios[index];
    // After Back, the address may hold an older version of the option, which must not replace it.
    const isCurrent = asked?.key || (option && this.isTheSame(option));
    this.setEditing(option && isCurrent ? { key, index, name: option.name } : undefined);
  }

  /** @returns {Scenario} */
  get scenario() {
    return this.page.state.scenario;
  }

  /** @returns {string[]} */
  get levers() {
    return this.page.start.policyLevers;
  }

  /** @param {Scenario} option */
  isTheSame(option) {
    const parts = (/** @type {Scenario} */ { set, changes, measures = [], days }) => [
      set,
      changes,
      measures.map((/** @type {any} */ one) => ({ delay: 1, least: 7, ...one })),
      days,
    ];
    return library.equal(parts(option), parts(this.scenario));
  }

  /** @param {OptionEditor["editing"]} editing */
  setEditing(editing) {
    this.editing = editing;
    history.replaceState({ ...history.state, editing }, "");
    this.describe();
  }

  /** The key of the decision that is being edited, or that this tab has for this situation. */
  get key() {
    return this.editing?.key ?? saved.currentKey(this.scenario);
  }

  /** @param {string} [news] What has just happened. */
  describe(news) {
    const record = saved.readDecision(this.key);
    this.bar.hidden = !record;
    if (!record) return;
    const { title } = record.decision;
    const decision = title ? `“${title}”` : "your decision";
    const standing = this.editing
      ? `Editing the option “${this.editing.name}” of ${decision}. Beds and assumptions change for every option.`
      : `This is a copy: changes here do not reach ${decision} until you keep them as an option.`;
    this.status.textContent = news ?? standing;
  }

  /** @param {() => unknown} action */
  async attempt(action) {
    try {
      await action();
      notify("option", "");
    } catch (error) {
      inform("option", /** @type {Error} */ (error).message);
    }
  }

  /** Called when the server has run the scenario that is now on the page. */
  accepted() {
    const { editing } = this;
    if (!editing) return;
    this.attempt(() => {
      const decision = saved.readDecision(editing.key)?.decision;
      if (decision?.scenarios[editing.index]?.name !== editing.name) {
        this.setEditing(undefined);
        throw new Error(`“${editing.name}” has been renamed or removed, so this is now a copy.`);
      }
      const now = structuredClone(this.scenario);
      if (situationStamp(now) === situationStamp(this.last)) this.saveEdit(editing, decision, now);
      else this.moveToOutbreak(editing, decision, now);
      this.last = now;
    });
  }

  /**
   * @param {NonNullable<OptionEditor["editing"]>} editing
   * @param {DecisionFile} decision
   * @param {Scenario} now
   */
  saveEdit({ key, index, name }, decision, now) {
    shareChanges(decision.scenarios, decision.scenarios[index], now, this.levers);
    followRenamedMeasures(decision, index, now);
    decision.scenarios[index] = { ...now, name };
    const dropped = this.save(key, decision);
    if (dropped.length)
      this.describe(`No option has ${listing(dropped)} now, so its range is gone.`);
  }

  /**
   * Another place or pathogen is another decision. It takes the options and the prices along, but
   * not the ranges of assumptions, and the one before stays as it was saved.
   * @param {NonNullable<OptionEditor["editing"]>} editing
   * @param {DecisionFile} decision
   * @param {Scenario} now
   */
  moveToOutbreak(editing, decision, now) {
    this.keyByOutbreak.set(situationStamp(this.last), editing.key);
    const earlierKey = this.keyByOutbreak.get(situationStamp(now));
    const earlier = saved.readDecision(earlierKey)?.decision;
    const moved = { ...editing, key: (earlier && earlierKey) || saved.newKey() };
    const ofMeasures = Object.entries(decision.ranges).filter(([name]) => name.includes("@"));
    this.saveEdit(moved, earlier ?? { ...decision, ranges: Object.fromEntries(ofMeasures) }, now);
    this.setEditing(moved);
    if (!earlier)
      this.describe(
        "Another place or pathogen makes a new decision, with the same options and prices and no ranges of assumptions. The one before is still under Open.",
      );
  }

  /**
   * Called when Save has stored a scenario. It also joins any decision that this tab has for it.
   * @param {Scenario} scenario
   */
  saved(scenario) {
    const { key } = this;
    const decision = saved.readDecision(key)?.decision;
    if (this.editing || !key || !decision || decision.scenarios.length >= MOST_OPTIONS) return;
    decision.scenarios.push(scenario);
    this.attempt(() => this.save(key, decision));
  }

  /**
   * Saves the decision without any range whose input is gone, and returns the names of those.
   * @param {string} key
   * @param {DecisionFile} decision
   */
  save(key, decision) {
    const dropped = Object.keys(decision.ranges).filter((name) => !isStillAnInput(decision, name));
    for (const name of dropped) delete decision.ranges[name];
    saved.writeDecision(key, { decision });
    saved.setCurrent(key, this.scenario);
    return dropped;
  }

  /**
   * Sends "Update with new data" to Decide while an option is edited. Forecast would update it alone.
   * @param {any} event
   */
  keepUpdatesTogether(event) {
    const link = event.target.closest("a[data-page=calibrate]");
    if (!this.editing || !link || !this.scenario.calibration) return;
    event.preventDefault();
    event.stopPropagation();
    this.attempt(() => this.goBack());
  }

  async goBack() {
    await this.page.settled();
    if (this.key) await saved.openDecision(this.key);
  }

  nameDialog() {
    this.name = element("input", { class: "text", "aria-label": "Name of the option" });
    Object.assign(this.name, { maxLength: 190, required: true });
    const cancel = element("button", { type: "button" }, "Cancel");
    const form = element("form", {}, this.name, element("button", { class: "primary" }, "Keep"));
    const heading = element("h2", { id: "keep-title" }, "Keep as a new option");
    const dialog = element(
      "dialog",
      { "aria-labelledby": "keep-title" },
      element("header", {}, heading, cancel),
      element("div", {}, form),
    );
    cancel.onclick = () => dialog.close();
    form.onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      dialog.close();
      this.attempt(() => this.keep(this.name.value.trim().toWellFormed() || "My option"));
    };
    byId("dialogs").append(dialog);
    return dialog;
  }

  askForName() {
    const active = (this.scenario.measures ?? []).filter((/** @type {any} */ one) => !one.off);
    const names = active.map((/** @type {any} */ one) => one.name);
    this.name.value = names.join(" + ").slice(0, 190) || "My option";
    this.dialog.showModal();
    this.name.select();
  }

  /**
   * Adds the scenario to the decision, or starts one that sets it against doing nothing. An option
   * that was being edited goes back to what it was.
   * @param {string} wanted
   */
  keep(wanted) {
    if (this.page.refused) throw new Error(Sharing.REFUSED);
    const now = structuredClone(this.scenario);
    const key = this.key ?? saved.newKey();
    const decision = saved.readDecision(key)?.decision ?? this.newDecision(now);
    const { scenarios } = decision;
    if (scenarios.length >= MOST_OPTIONS)
      throw new Error(
        `A decision has at most ${MOST_OPTIONS} options. Remove one in Decide first.`,
      );
    const changed = shareChanges(
      scenarios,
      this.editing ? this.last : scenarios[0],
      now,
      this.levers,
    );
    if (this.editing) {
      const { index, name } = this.editing;
      scenarios[index] = optionFrom(now, this.ownParts(this.original, name));
    }
    const name = library.unique(
      wanted,
      scenarios.map((option) => option.name),
    );
    scenarios.push({ ...now, name });
    this.save(key, decision);
    this.last = now;
    this.setEditing(undefined);
    const titles = changed.map((one) => this.page.start.inputs[one]?.title ?? `the ${one}`);
    const shared = titles.length > 3 ? "this situation" : `the same ${listing(titles)}`;
    this.describe(
      `Kept as “${name}”. The decision has ${scenarios.length} options.` +
        (changed.length ? ` All of them now have ${shared}.` : ""),
    );
  }

  /**
   * Returns a decision whose only option is to do nothing in this scenario's situation.
   * @param {Scenario} scenario
   * @returns {DecisionFile}
   */
  newDecision(scenario) {
    const changes = (scenario.changes ?? [])
      .map((/** @type {any} */ { day, set }) => {
        const kept = Object.entries(set).filter(([name]) => !this.levers.includes(name));
        return { day, set: Object.fromEntries(kept) };
      })
      .filter((/** @type {any} */ { set }) => Object.keys(set).length);
    const unchanged = scenario.place ? "Doing nothing" : "No change";
    const name = scenario.calibration ? "No new measures" : unchanged;
    const nothing = { ...this.ownParts(this.page.preset, name), changes, measures: [] };
    return { format: 3, scenarios: [optionFrom(scenario, nothing)], reference: 1, ranges: {} };
  }

  /**
   * Returns the parts of a scenario that are an option's own, under a name.
   * @param {Scenario} scenario
   * @param {string} name
   */
  ownParts({ set, changes = [], measures = [] }, name) {
    const levers = Object.fromEntries(this.levers.map((lever) => [lever, set[lever]]));
    return { name, set: levers, changes, measures };
  }
}

/**
 * Moves the ranges of a measure that has been renamed to its new name, unless another option still
 * has the old one.
 * @param {DecisionFile} decision
 * @param {number} index The option that is about to be replaced.
 * @param {Scenario} edited What replaces it.
 */
function followRenamedMeasures(decision, index, edited) {
  const before = decision.scenarios[index].measures ?? [];
  if (before.length !== edited.measures?.length) return;
  const after = { ...decision, scenarios: decision.scenarios.with(index, edited) };
  for (const [name, ends] of Object.entries(decision.ranges)) {
    const key = name.slice(0, name.indexOf("@") + 1);
    const place = before.findIndex((/** @type {any} */ one) => key + one.name === name);
    if (place < 0 || isStillAnInput(after, name)) continue;
    delete decision.ranges[name];
    decision.ranges[key + edited.measures[place].name] = ends;
  }
}

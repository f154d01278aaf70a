// The Decide page in the browser. pages/compare/ is the other side, and its request.py says which
// part of the state holds what. The decision is saved whenever the server has accepted a change.
import { KeptResults } from "../calibrate/kept.mjs";
import { shareData } from "../calibrate/today.mjs";
import { address } from "../frame/address.js";
import { byId, element, listing, same, setText } from "../frame/base.js";
import { History } from "../frame/history.js";
import { library } from "../frame/library.js";
import { inform, notify } from "../frame/notices.js";
import { Sharing } from "../frame/sharing.js";
import { Brief } from "./brief.mjs";
import { Doubts } from "./doubts.mjs";
import { DecisionJobs } from "./jobs.mjs";
import { NewerDataPage } from "./newer-data.mjs";
import { editOption } from "./option-editor.mjs";
import * as saved from "./saved-decisions.mjs";
import { ScenarioList } from "./scenario-list.js";
import { isStillAnInput, optionFrom, rangesOf, rangesText, situationStamp } from "./situation.mjs";
import { BackstopControl, DateControl, SituationBoxes } from "./terms.mjs";
import { Worksheet } from "./worksheet.mjs";

/** @import { DecisionFile, Scenario } from "./situation.mjs" */

export class ComparePage extends NewerDataPage {
  uncertain = true;
  /** Its history does not cover the saved scenarios, so the list of options has its own Undo. */
  undoable = false;
  /** @type {Record<string, any>} What the latest reply offers to the controls. */
  offered = {};
  /** The key under which the decision is saved. */
  decisionKey = "";

  /**
   * @param {HTMLElement} root
   * @param {any} start
   */
  constructor(root, start) {
    super(root, start);
    this.list = new ScenarioList(byId("library"), this);
    this.job = new DecisionJobs(this);
    this.brief = new Brief(this);
    this.controls.push(
      this.list,
      new SituationBoxes(this),
      new DateControl(this),
      new BackstopControl(this),
      new Worksheet(this),
      new Doubts(byId("doubts"), this),
      { show: () => this.showMembers() },
    );
    this.findDecision();
    if (this.state.members.length) byId("sheet").ariaExpanded = false; // a phone shows the finding
  }

  // Which decision this is, and saving it

  /**
   * Takes up the decision that was asked for by Open, or that this place in the browser's history
   * had, or that the link holds, or that this tab has for the situation. Failing those, any saved
   * scenarios of this situation become the options of a new one.
   */
  findDecision() {
    const { state } = this;
    const opening = saved.takeOpening();
    const linked = state.members.length
      ? saved.findSame(this.file)
      : saved.currentKey(state.scenario);
    const key = [opening.key, history.state?.decision, linked].find(saved.readDecision);
    this.setKey(key ?? saved.newKey());
    this.earlierReading = opening.reading ?? this.readingOnForecast;
    if (key) this.load(key === linked && state.members.length > 0);
    else if (!state.members.length) {
      const stamp = situationStamp(state.scenario);
      state.members = this.list.saved
        .flatMap((/** @type {any} */ { scenario }) => scenario ?? [])
        .filter((/** @type {Scenario} */ scenario) => situationStamp(scenario) === stamp)
        .slice(-this.start.most);
    }
    this.lastUpdate = opening.update ?? saved.readDecision(key)?.update;
    if (this.lastUpdate && this.calibration)
      this.showUpdate(this.lastUpdate, Boolean(opening.update));
  }

  /** @param {string} key Under which the decision is saved. Reload and Back come back to it. */
  setKey(key) {
    this.decisionKey = key;
    history.replaceState({ ...history.state, decision: key }, "");
  }

  /** How this tab's Forecast page read the data that the options rest on, if it did. */
  get readingOnForecast() {
    const draws = this.calibration?.draws;
    const kept = new KeptResults(`calibrate.${this.place}.results`).all;
    const source = kept.find(({ result }) => result.scenario.calibration.draws === draws)?.result
      .source;
    return source && { name: source.name, matches: source.matches, options: source.options };
  }

  /** Makes the saved decision the page's state. With `keepView`, the link's view stays. */
  load(keepView = false) {
    const record = saved.readDecision(this.decisionKey);
    if (!record) return;
    const { scenarios, reference, ranges, harm, ...decision } = record.decision;
    Reflect.deleteProperty(decision, "format");
    scenarios.forEach(shareData);
    const view = {
      ...this.state.view,
      ...(keepView ? {} : record.view),
      goal: harm ?? this.start.defaults.goal,
      reference: `${reference}`,
      ranges: rangesText(ranges),
    };
    this.history = new History({ ...this.state, members: scenarios, decision, view });
    this.earlierReading = record.reading ?? this.earlierReading;
  }

  /** @returns {DecisionFile} */
  get file() {
    const { members, decision, view } = this.state;
    return {
      format: library.FORMAT,
      ...decision,
      ...(view.goal === this.start.defaults.goal ? {} : { harm: view.goal }),
      scenarios: members,
      reference: Number(view.reference),
      ranges: rangesOf(view.ranges),
    };
  }

  /** Saves the decision, and says so or why not. Returns whether it is saved. */
  save() {
    const { members, view } = this.state;
    let note = "";
    try {
      if (members.length) {
        const { file: decision, earlierReading: reading, lastUpdate: update } = this;
        saved.writeDecision(this.decisionKey, { decision, view, reading, update });
        saved.setCurrent(this.decisionKey, members[0]);
        note = "Saved in this browser";
      }
      notify("storage", "");
    } catch (error) {
      note = "Not saved";
      notify("storage", /** @type {Error} */ (error).message);
    }
    setText(byId("saved-note"), note);
    return note.startsWith("Saved");
  }

  /** Leaves this decision as it is saved, and starts another in the same situation. */
  startAnew() {
    this.setKey(saved.newKey());
    library.tab(`decision.${situationStamp(this.state.scenario)}`, []);
    this.lastUpdate = undefined;
    byId("last-update").querySelector("details")?.remove();
    this.list.forgetUndos();
    this.brief.toggle(false);
    this.edit((/** @type {any} */ state) => {
      Object.assign(state, { members: [], decision: {} });
      Object.assign(state.view, this.start.defaults, { reference: "1", ranges: "" });
    });
  }

  /**
   * Opens the decision on newer data, as a new one. The one before stays saved as it was.
   * @param {{ link: string, scenario: Scenario, notes: string[], trackRecord?: string }} updated
   */
  openUpdated({ link, scenario, notes, trackRecord }) {
    shareData(scenario);
    const { matches, source, reading } = this;
    const doubts = trackRecord ? (reading.doubts ?? []) : [];
    library.tab("opening", {
      update: { trackRecord, notes: [...doubts, ...notes] },
      reading: matches.length
        ? { name: source.name, matches, options: source.options }
        : this.earlierReading,
    });
    this.isLeaving = true;
    history.pushState(null, "", address.url(link)); // its own place, so that Back undoes it
    location.reload();
  }

  get exported() {
    const advice = this.state === this.acceptedState ? this.job.weighed?.advice : undefined;
    return { ...this.state, advice, trackRecord: this.lastUpdate?.trackRecord ?? "" };
  }

  /** Resolves when what to find out first is known, so that a report need not work it out again. */
  async readyToReport() {
    const isWorking = () => this.job.isDue || (this.job.running && !this.job.isUpdating);
    while (isWorking()) await new Promise((done) => setTimeout(done, 50));
  }

  // Edits

  /**
   * Any edit may take a measure away. A range of it then goes too, and the user is told.
   * @param {(state: any) => void} change
   * @param {boolean} [live]
   */
  edit(change, live) {
    super.edit((/** @type {any} */ state) => {
      change(state);
      const ranges = rangesOf(state.view.ranges);
      const decision = { scenarios: state.members, afterwards: state.decision.afterwards };
      const gone = Object.keys(ranges).filter((name) => !isStillAnInput(decision, name));
      if (!gone.length) return notify("dropped", "");
      const titles = gone.map((name) => `“${this.offered.measureInputs?.[name]?.title ?? name}”`);
      inform("dropped", `No option has ${listing(titles)} now, so that range is gone.`);
      for (const name of gone) delete ranges[name];
      state.view.ranges = rangesText(ranges);
    }, live);
  }

  /**
   * A worth is that of one harm, so choosing another takes it away.
   * @param {string} key
   * @param {string} value
   */
  setView(key, value) {
    const { worth } = this.state.decision;
    if (key !== "goal" || worth === undefined) return super.setView(key, value);
    const { worthLabel } = this.offered;
    this.edit((/** @type {any} */ { view, decision }) => {
      view.goal = value;
      delete decision.worth;
    });
    const was = `“${worthLabel}” was ${worth.toLocaleString("en-GB")}.`;
    inform("dropped", `${was} That does not fit the new harm, so give its own worth.`);
  }

  /**
   * Sets one of the decision's own fields, or takes it away if the value is blank.
   * @param {string} name
   * @param {unknown} value
   * @param {boolean} [live]
   */
  setField(name, value, live) {
    this.edit((/** @type {any} */ { decision }) => {
      if (value === null || value === "") delete decision[name];
      else decision[name] = value;
    }, live);
  }

  /**
   * Sets a value of the situation, such as the beds, in every option.
   * @param {string} name
   * @param {number} value
   */
  setForAll(name, value) {
    for (const scenario of Object.values(this.start.sets).flat())
      /** @type {Scenario} */ (scenario).set[name] = value;
    this.edit((/** @type {any} */ { members, scenario }) => {
      for (const option of [scenario, ...members]) option.set[name] = value;
    });
  }

  get full() {
    return this.state.members.length >= this.start.most;
  }

  /**
   * @param {Scenario[]} scenarios
   * @param {number} [at]
   */
  add(scenarios, at = this.state.members.length) {
    const { most } = this.start;
    if (this.state.members.length + scenarios.length > most)
      return this.list.say(`A decision has at most ${most} options. Remove one first.`);
    this.edit((/** @type {any} */ { members, view }) => {
      if (at < view.reference && members.length)
        view.reference = `${Number(view.reference) + scenarios.length}`;
      members.splice(at, 0, ...scenarios);
    });
  }

  /** @param {number} index */
  drop(index) {
    this.edit((/** @type {any} */ { members, view }) => {
      members.splice(index, 1);
      const reference = view.reference - 1;
      if (index === reference) view.reference = "1";
      else if (index < reference) view.reference = `${reference}`;
    });
  }

  /**
   * Adds a ready-made option, or the scenario from Explore. The first one comes with doing nothing.
   * @param {string} choice Its index among those offered, or "explored".
   */
  addOffered(choice) {
    const { members, scenario } = this.state;
    const { readyOptions } = this.offered;
    const dateOfData = (/** @type {Scenario} */ one) => one.calibration?.today;
    const base =
      members.find((/** @type {Scenario} */ one) => dateOfData(one) === this.calibration?.today) ??
      scenario;
    const isExplored = choice === "explored";
    const option = isExplored
      ? { ...scenario, name: scenario.name || "From Explore" }
      : optionFrom(base, readyOptions[choice]);
    const taken = members.map((/** @type {Scenario} */ one) => one.name);
    const added = [{ ...option, name: library.unique(option.name, taken) }];
    if (!members.length && !isExplored && choice !== "0")
      added.unshift(optionFrom(base, readyOptions[0]));
    this.add(added);
  }

  /** @param {string} label */
  loadSet(label) {
    const { members, view } = this.state;
    /** @type {(options: Scenario[], settings: object) => void} */
    const load = (options, settings) =>
      this.edit((state) => {
        state.members = structuredClone(options);
        Object.assign(state.view, settings);
      });
    load(this.start.sets[label], { reference: "1" });
    if (members.length && !same(members, this.state.members))
      this.list.offerUndo("That replaced your options.", () =>
        load(members, { reference: view.reference, ranges: view.ranges }),
      );
  }

  /**
   * Goes to Explore with one option. If the decision cannot be saved, it goes as a copy.
   * @param {number} index
   */
  async editOption(index) {
    await this.settled();
    const option = this.state.members[index] ?? this.state.scenario;
    const { link } = await Sharing.read(JSON.stringify(option), option.name);
    if (!this.refused && this.save()) editOption(this.decisionKey, index, link);
    else address.go(link);
  }

  /**
   * One scenario of this model joins the options. Anything else opens in its own right.
   * @param {{ link: string, scenarios: Scenario[] }} file
   */
  opened(file) {
    const [first] = file.scenarios;
    if (file.link.startsWith("/explore/") && first.model === this.place) this.add([first]);
    else super.opened(file);
  }

  listen() {
    super.listen();
    byId("tool-save").hidden = true; // the decision saves itself
    this.on("[data-set]", (/** @type {HTMLElement} */ { dataset }) =>
      this.loadSet(`${dataset.set}`),
    );
    this.on("#new-decision", () => this.startAnew());
    this.on("#to-newest", () => this.openUpdated(this.onNewestData));
    this.on("#edit-situation", () =>
      this.editOption(this.state.view.reference - 1).catch((error) => this.list.say(error.message)),
    );
    byId("add-option").onchange = (/** @type {any} */ { target }) => {
      this.addOffered(target.value);
      target.value = "";
    };
    const reload = () => {
      this.load();
      this.refresh();
    };
    // Explore, or another tab, may have changed the decision.
    addEventListener("storage", ({ key }) => key === this.decisionKey && reload());
    addEventListener("pageshow", ({ persisted }) => persisted && reload());
    addEventListener(
      "popstate",
      () => history.state?.decision !== this.decisionKey && location.reload(),
    );
  }

  // Showing

  showMembers() {
    const { members, view, decision } = this.state;
    const names = members.map((/** @type {Scenario} */ { name }, /** @type {number} */ index) =>
      element("option", { value: index + 1 }, name || `Scenario ${index + 1}`),
    );
    byId("reference").replaceChildren(...names);
    byId("reference").disabled = byId("brief").disabled = !members.length;
    if (![...byId("goal").options].some(({ value }) => value === view.goal))
      byId("goal").append(element("option", { value: view.goal }, view.goal));
    byId("count").textContent = `${members.length} of ${this.start.most}`;
    byId("empty").hidden = members.length > 0;
    byId("new-decision").hidden = !members.length;
    byId("frontier-options").hidden = Boolean(decision.prices);
    byId("burden").disabled = "worth" in decision;
    setText(this.root.querySelector("h1"), decision.title || "Decide");
    this.showOffers();
    this.showNewerData();
  }

  showOffers() {
    const list = byId("add-option");
    /** @type {string[]} */
    const names = (this.offered.readyOptions ?? []).map((/** @type {any} */ { name }) => name);
    list.disabled = this.full || !names.length;
    if (same(names, this.offeredNames)) return;
    this.offeredNames = names;
    list.replaceChildren(
      element("option", { value: "" }, "Add an option…"),
      ...names.map((name, index) => element("option", { value: index }, name)),
      element("option", { value: "explored" }, "The scenario from Explore"),
    );
  }

  /**
   * Returns a range to start an input with: a fifth either way of its value in the first option.
   * @param {string} name
   */
  rangeFor(name) {
    const { low, high, range } = this.offered.measureInputs?.[name] ?? this.start.inputs[name];
    const value = (this.state.members[0] ?? this.state.scenario).set[name];
    if (!(value > 0)) return range;
    const [lower, higher] = [0.8, 1.2].map((factor) => Number((factor * value).toPrecision(3)));
    return [Math.max(lower, low), Math.min(higher, high)];
  }

  get busy() {
    const { job, brief, isLeaving } = this;
    return Boolean(super.busy || job.running || job.isDue || brief.isDue || isLeaving);
  }

  showBusy() {
    this.root.ariaBusy = this.busy;
  }

  /** @param {any} reply */
  accept(reply) {
    this.offered = reply.controls;
    this.onNewestData = reply.on_newest_data;
    byId("compare-result").className = reply.figures ? "result filled" : "result";
    byId("mismatch").hidden = !reply.texts.differences;
    byId("to-newest").hidden = !reply.on_newest_data;
    this.show(reply);
    for (const control of this.controls) control.show(this.state.view);
    byId("reference").value = this.state.view.reference;
    byId("sweep").value = this.state.view.sweep;
    if (byId("sweep").selectedIndex < 0) byId("sweep").value = "";
    if (this.live.pending) return; // this answers an earlier state than the page's
    this.acceptedState = this.state;
    this.save();
    this.job.follow(reply);
    this.brief.update();
  }

  /** @param {any} reply */
  refuse(reply) {
    super.refuse(reply);
    byId("compare-result").classList.add("stale");
    setText(byId("saved-note"), "This change is not saved");
    this.brief.update();
  }
}

// The Forecast page in the browser. pages/calibrate/ is the other side.
import { Field } from "../controls/fields.js";
import { DataPage } from "../data/page.js";
import { DataSource } from "../data/source.js";
import { likelyTreatment } from "../data/treatments.mjs";
import { address } from "../frame/address.js";
import { byId, element, same } from "../frame/base.js";
import { library } from "../frame/library.js";
import { notify } from "../frame/notices.js";
import { Sharing } from "../frame/sharing.js";
import { Job } from "../jobs/bar.js";
import { changesSince, outOfDate } from "../jobs/staleness.mjs";
import { KeptResults } from "./kept.mjs";
import { PlaceQuestion } from "./place.mjs";
import { DataQuestions, usualSeries } from "./questions.mjs";
import { shareData } from "./today.mjs";

/**
 * @typedef {object} Proposed A column as web/http/preview.py proposes it.
 * @property {string} column
 * @property {string} series
 * @property {number} calibrates
 * @property {string[]} [rivals]
 * @property {boolean} [total]
 * @property {boolean} [mayBeTotal]
 * @property {string} [rhythm]
 * @property {string} [week]
 */

export class CalibratePage extends DataPage {
  work = "calibration";

  /**
   * @param {HTMLElement} root
   * @param {any} start
   */
  constructor(root, start) {
    super(root, start);
    this.job = new Job(this, {
      start: () => this.run(false),
      done: (/** @type {any} */ reply) => this.keep(reply),
      ended: () => this.describe(),
    });
    for (const place of this.all("[data-optional]")) this.addOptional(place);
    this.question = start.findsCountry ? new PlaceQuestion(this) : undefined;
    this.dataQuestions = new DataQuestions(this);
    this.kept = new KeptResults(`${this.key}.results`);
    /** Whether a guess, such as the beds, was edited since the last calibration began. */
    this.isGuessEdited = false;
    const result = this.kept.shownAt((location.search || location.hash).slice(1)) ?? this.related();
    if (result) this.resume(result);
    else this.restore(() => false);
  }

  /** The kept result for the tab's data that gave this page's scenario, or came from it. */
  related() {
    const { scenario, view } = this.state;
    const { defaults } = this.start;
    const { stamp, matches } = library.tab(this.key) ?? {};
    const results = this.kept.all
      .map(({ result }) => result)
      .filter(({ source }) => this.hasFile(source) && source.stamp === stamp)
      .filter(({ source }) => same(source.options, library.tab("upload").options))
      .filter(({ source }) => same(source.matches, matches));
    const result = results.find(
      ({ request, scenario: calibrated }) =>
        library.equal(scenario.calibration ? calibrated : request.scenario, scenario) &&
        Object.keys(view).every((key) => [defaults[key], request.view[key]].includes(view[key])),
    );
    if (result) this.history.edit((/** @type {any} */ state) => (state.view = result.request.view));
    return result;
  }

  /**
   * Whether the file that the tab holds is the one that a result was read from.
   * @param {{ name: string, stamp: string }} source
   */
  hasFile(source) {
    const { name, content, model } = library.tab("upload") ?? {};
    const isForeign = name === DataSource.EXAMPLE && model !== this.place;
    return Boolean(content) && !isForeign && source.stamp === `${name} ${content.length}`;
  }

  /**
   * Takes up a kept result with its data, and with its file if the tab still has that.
   * @param {any} result
   */
  resume(result) {
    const { name, stamp, options, matches } = structuredClone(result.source);
    Object.assign(this, { result, matches, observed: result.request.observed });
    if (this.hasFile(result.source)) {
      library.tab("upload", { ...library.tab("upload"), options });
      this.showMatches();
      this.source.restore(stamp);
      return;
    }
    Object.assign(this.source, { name, options });
    byId("data-name").textContent = name;
    byId("data-summary").textContent =
      "This forecast’s data are kept, but their file is not. Drop it here to read it another way.";
    const columns = matches.map((/** @type {any} */ { column }) => column).join(", ");
    byId("mapping").replaceChildren(element("p", { class: "hint" }, `Read from ${columns}.`));
  }

  /** Results are kept by address, in `describe`, so only the matches are kept here. */
  remember() {
    library.tab(this.key, { stamp: this.source.stamp, matches: this.matches });
  }

  /**
   * @param {string} key
   * @param {string} value
   */
  setView(key, value) {
    if (key === "place") this.question?.record(value, true);
    this.isGuessEdited ||= this.start.guesses.includes(key);
    super.setView(key, value);
    // Confirming the place in force changes no state, so no reply would follow.
    if (key === "place") this.describe();
  }

  /** The place, if the user has chosen it. A file's column for that place is then preferred. */
  get chosenPlace() {
    return this.question?.isChosen ? this.state.view.place : undefined;
  }

  /**
   * @param {any} reading
   * @param {boolean} isNew
   */
  read(reading, isNew) {
    if (isNew) this.dataQuestions.forgetAnswers(this.observed.length > 0);
    super.read(reading, isNew);
  }

  observe() {
    super.observe();
    const isColumnOpen = this.dataQuestions.showAboutColumns();
    if (this.hasRealData && !isColumnOpen) this.question?.followData();
    if (this.result) byId("data-preview").open = false;
    this.describe();
  }

  get hasRealData() {
    return this.observed.length > 0 && this.source.name !== DataSource.EXAMPLE;
  }

  /**
   * A field of the view that may be blank.
   * @param {HTMLElement} place
   */
  addOptional(place) {
    const spec = { ...JSON.parse(place.dataset.optional ?? ""), optional: true };
    const field = new Field(place, spec, (/** @type {unknown} */ value) =>
      this.setView(spec.name, `${value ?? ""}`),
    );
    const read = (/** @type {string} */ text) =>
      text ? (spec.kind === "date" ? text : Number(text)) : null;
    this.controls.push({
      show: (/** @type {Record<string, string>} */ view) => field.show(read(view[spec.name]), null),
    });
  }

  /** @param {Proposed[]} proposed */
  likelyMatches(proposed) {
    const chosen = proposed
      .filter((one) => one.calibrates)
      .sort((a, b) => a.calibrates - b.calibrates);
    const offered = this.start.series.map((/** @type {string[]} */ [name]) => name);
    const hasChoice = usualSeries(this.start).length > 1;
    return (chosen.length ? chosen : proposed.slice(0, 1)).map((one) => {
      const isKnown = offered.includes(one.series);
      const series = isKnown ? one.series : this.start.suggested;
      return this.matchOf({ ...one, series }, !isKnown && hasChoice);
    });
  }

  /**
   * Returns the match for a proposed column. It has a `doubt` if the user must be asked about it.
   * @param {Proposed} proposed
   * @param {boolean} isOfNoKind Whether its series is no more than a default.
   */
  matchOf(proposed, isOfNoKind) {
    const { column, series, rivals, mayBeTotal } = proposed;
    const isDaily = this.start.daily.includes(series);
    const treatment = likelyTreatment(proposed, isDaily);
    const isInDoubt = isOfNoKind || rivals || (mayBeTotal && isDaily);
    const doubt = isInDoubt ? { ...proposed, treatment, isOfNoKind } : undefined;
    return { column, series, treatment, doubt };
  }

  /** The file's own labels go too, for the hub table. */
  get request() {
    return { ...super.request, labels: this.reading.labels };
  }

  /** @param {boolean} checking */
  run(checking) {
    notify("job", "");
    const { name, stamp, options } = this.source;
    this.askedSource = structuredClone({ name, stamp, options, matches: this.matches });
    this.asked = { ...this.request, checking };
    this.isGuessEdited = this.dataQuestions.wantsRun = false;
    this.job.start(this.asked);
    this.describe();
  }

  /**
   * A check joins the calibration that it is about.
   * @param {any} reply
   */
  keep(reply) {
    if (this.asked.checking) this.result.check = reply;
    else this.result = { ...reply, request: this.asked, source: this.askedSource, id: Date.now() };
    byId("data-preview").open = false;
    this.showResult();
  }

  showResult() {
    const { result } = this;
    byId("calibrate-result").classList.toggle("filled", Boolean(result));
    if (!result) return;
    shareData(result.scenario);
    this.show(result);
    if (result.check) this.show(result.check);
  }

  listen() {
    super.listen();
    this.on("#use", () => address.go(this.result.link));
    this.on("#now-or-later", () => address.go(this.result.comparison));
    this.on("#check", () => this.run(true));
    this.on("#hub", () => {
      const name = `${this.result.scenario.calibration.today}-epilever-${this.place.replaceAll("-", "_")}.csv`;
      Sharing.download(new Blob([this.result.hub], { type: "text/csv" }), name);
    });
  }

  /** @param {any} reply */
  receive(reply) {
    super.receive(reply);
    this.describe();
  }

  /** @param {any} reply */
  accept(reply) {
    this.latest = reply;
    this.job.message = "";
    this.show(reply);
    this.dataQuestions.restoreFocus();
    this.showResult();
  }

  /** @param {any} reply */
  refuse(reply) {
    super.refuse(reply);
    this.latest = null;
  }

  describe() {
    const { job, latest, result } = this;
    const changes = changesSince(result, latest);
    byId("calibrate-result").classList.toggle("stale", changes.length > 0 || !latest);
    byId("job").hidden = !this.observed.length && !job.running;
    this.found =
      result && latest && this.observed.length && !changes.length ? result.scenario : undefined;
    // Once there is a result, it is the scenario that follows to other pages.
    address.carried = this.found && result.link.split("?")[1].replace(/&view\.[^&]*/g, "");
    address.flush();
    for (const id of ["use", "now-or-later", "check", "hub"])
      byId(id).hidden = !this.found || job.running;
    const asksColumn = this.dataQuestions.showAboutColumns();
    const asksPlace = this.question?.show(this.hasRealData && !asksColumn);
    const objection =
      (asksColumn ? "Answer the question about the column first." : latest?.objection) ||
      (asksPlace ? "Choose the country first." : "");
    job.startPart.disabled = !latest || Boolean(objection);
    job.startPart.classList.toggle("primary", !this.found);
    byId("now-or-later").classList.add("primary");
    const isSettled = latest && !this.live.pending;
    if (isSettled && this.observed.length) this.kept.record(latest.query, result);
    if (job.running) return;
    job.say(job.message || objection || outOfDate(changes), true);
    const isAnswered = this.dataQuestions.wantsRun && (!result || changes.length > 0);
    if (isSettled && !job.message && !objection && (isAnswered || this.isOnlyGuessEdited(changes)))
      this.run(false);
  }

  /**
   * Whether new beds are all that outdates the result. Beds that the past exceeded change the fit,
   * and any others can change the forecast, so the page then calibrates again by itself.
   * @param {string[]} changes
   */
  isOnlyGuessEdited(changes) {
    const guesses = this.start.guesses.map((/** @type {string} */ name) => `the ${name}`);
    return (
      this.isGuessEdited && changes.length > 0 && changes.every((one) => guesses.includes(one))
    );
  }
}

// A calibrated decision's newer file: reading it as the last one was read, and what came of it.
import { DataPage } from "../data/page.js";
import { TREATMENTS, likelyTreatment } from "../data/treatments.mjs";
import { byId, element, same } from "../frame/base.js";
import { inform } from "../frame/notices.js";

/**
 * The part of Decide that takes a table. A subclass has `job`, and `earlierReading`, which says how
 * the decision's data were read last time, if that is known.
 */
export class NewerDataPage extends DataPage {
  finds = false;
  work = "update";
  /** Whether the user, asked about the newer file, said to take its backlog out. */
  replacesBacklog = false;

  /**
   * @param {HTMLElement} root
   * @param {any} start
   */
  constructor(root, start) {
    super(root, start);
    byId("data-example").remove(); // made-up data must not replace real ones
  }

  /** The data go with a job's request alone. */
  get request() {
    return this.state;
  }

  /** The latest calibration among the options, if any is calibrated. */
  get calibration() {
    return this.state.members
      .flatMap((/** @type {any} */ { calibration }) => calibration ?? [])
      .sort((/** @type {any} */ a, /** @type {any} */ b) => a.today.localeCompare(b.today))
      .at(-1);
  }

  /** The last date of the data, in words. */
  get lastDate() {
    const date = new Date(this.calibration.today);
    return date.toLocaleDateString("en-GB", { dateStyle: "long", timeZone: "UTC" });
  }

  showNewerData() {
    byId("newer-data").hidden = !this.calibration;
    if (!this.calibration) return;
    byId("newer-summary").textContent =
      `The data in use go up to ${this.lastDate}. Drop a newer file on this page to update every option.`;
  }

  /**
   * Returns the columns that the decision followed before or, where those are gone, the likeliest.
   * @param {any[]} proposed
   */
  likelyMatches(proposed) {
    const { reporting = {}, observed = {} } = this.calibration ?? {};
    const columns = this.reading.columns ?? [];
    return Object.keys(reporting).flatMap((series) => {
      const earlier = this.earlierReading?.matches?.find(
        (/** @type {any} */ one) => one.series === series,
      );
      const asProposed = proposed.find((one) => one.column === earlier?.column);
      const wasTotal = Boolean(TREATMENTS[earlier?.treatment]?.daily);
      const isOtherKind = wasTotal && asProposed && !asProposed.total && !asProposed.mayBeTotal;
      if (columns.includes(earlier?.column) && !isOtherKind) return [{ ...earlier }];
      const named = observed[series]?.column;
      const ranked = proposed.filter((one) => one.series === series);
      const guess = columns.includes(named)
        ? (proposed.find((one) => one.column === named) ?? { column: named })
        : (ranked.find((one) => one.calibrates) ?? ranked[0]);
      if (!guess) return [];
      const treatment = likelyTreatment(guess, this.start.daily.includes(series));
      return [{ column: guess.column, series, treatment }];
    });
  }

  /**
   * @param {any} reading
   * @param {boolean} isNew
   */
  read(reading, isNew) {
    if (!this.calibration)
      return inform("data", "This decision rests on no data yet. Start with the file on Forecast.");
    byId("newer-data").open = true;
    if (isNew && this.answerAsBefore(reading)) return;
    super.read(reading, isNew);
  }

  /**
   * Reads a new file again with the choices that were made for the last one, such as its country.
   * Returns whether there were any that this file leaves open.
   * @param {any} reading
   */
  answerAsBefore(reading) {
    const { source } = this;
    if (this.answered === source.file) return false;
    this.answered = source.file;
    const { where = {}, ...others } = this.earlierReading?.options ?? {};
    const filters = Object.entries(where).filter(([name]) => name in (reading.filters ?? {}));
    if (!reading.sheets?.names.includes(others.sheet)) delete others.sheet;
    if (!reading.dates?.includes(others.date_column)) delete others.date_column;
    const options = { where: Object.fromEntries(filters), ...others };
    if (same(options, source.options)) return false;
    setTimeout(() => {
      Object.assign(source, { options, fresh: true });
      source.read();
    });
    return true;
  }

  /** Updates at once if every series has its column, and otherwise lets the user match them. */
  observe() {
    const { reading, matches } = this;
    this.observed = (reading.observed ?? [])
      .slice(0, matches.length)
      .map((/** @type {any} */ one, /** @type {number} */ index) => ({
        ...one,
        series: matches[index].series,
      }));
    if (this.job.isUpdating) this.job.cancel("");
    const wanted = Object.keys(this.calibration.reporting).length;
    const isComplete = this.observed.length >= wanted && !reading.error;
    inform(
      "data",
      isComplete || reading.error
        ? ""
        : "This file lacks a column that the decision followed. Match its columns below.",
    );
    if (!isComplete) return;
    byId("data-preview").open = false;
    const [{ place }] = this.state.members;
    const named = reading.country?.place;
    if (named && place && named !== place)
      this.askFirst([`These data are from ${named}, but the decision is about ${place}.`]);
    else this.job.update(false);
  }

  /**
   * Says why a file may be the wrong one. Nothing changes unless the user then insists.
   * @param {string[]} objections
   * @param {boolean} [hasBacklog] Whether one of them is a backlog, which can be taken out.
   */
  askFirst(objections, hasBacklog = false) {
    const insist = (/** @type {boolean} */ replacesBacklog) => () => {
      inform("data", "");
      this.replacesBacklog = replacesBacklog;
      this.job.update(true);
    };
    const actions = [{ label: "Use this file anyway", run: insist(false) }];
    if (hasBacklog) actions.unshift({ label: "Use it without the backlog", run: insist(true) });
    inform("data", ["Nothing has been updated.", ...objections].join("\n"), ...actions);
  }

  /**
   * Says how the last forecast did, and what to know about the update.
   * @param {{ trackRecord?: string, notes: string[] }} update
   * @param {boolean} isNew Whether it has only just been made. An older one is folded.
   */
  showUpdate({ trackRecord, notes }, isNew) {
    const card = element(
      "details",
      { class: "card" },
      element("summary", {}, `Every option was updated with the data to ${this.lastDate}`),
      element("p", {}, trackRecord ?? ""),
      element("ul", {}, ...notes.map((note) => element("li", {}, note))),
      element("p", { class: "caption" }, "The decision as it was before is still under Open."),
    );
    card.open = isNew;
    byId("last-update").prepend(card);
  }
}

// The Forecast page in the browser. pages/calibrate/ is the other side.
import { Field } from "../controls/fields.js";
import { DataPage } from "../data/page.js";
import { likelyTreatment } from "../data/treatments.mjs";
import { address } from "../frame/address.js";
import { byId } from "../frame/base.js";
import { library } from "../frame/library.js";
import { notify } from "../frame/notices.js";
import { Sharing } from "../frame/sharing.js";
import { Job } from "../jobs/bar.js";
import { changesSince, outOfDate } from "../jobs/staleness.mjs";
import { shareData } from "./today.mjs";

/** @typedef {{ column: string, series: string, calibrates: number, total?: boolean, rhythm?: string }} Proposed */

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
    const options = (/** @type {any} */ { measures, changes }) => ({ measures, changes });
    // The tab's result serves the scenario that it came from, and the one that it gave.
    this.restore((/** @type {any} */ { request, scenario }) =>
      start.state.scenario.calibration
        ? library.equal(scenario, start.state.scenario)
        : library.equal(options(request.scenario), options(start.state.scenario)),
    );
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
    return (chosen.length ? chosen : proposed.slice(0, 1)).map((one) => {
      const series = offered.includes(one.series) ? one.series : this.start.suggested;
      return {
        column: one.column,
        series,
        treatment: likelyTreatment(one, this.start.daily.includes(series)),
      };
    });
  }

  /** @param {boolean} checking */
  run(checking) {
    notify("job", "");
    this.asked = { ...this.request, checking };
    this.job.start(this.asked);
    this.describe();
  }

  /**
   * A check joins the calibration that it is about.
   * @param {any} reply
   */
  keep(reply) {
    if (this.asked.checking) this.result.check = reply;
    else this.result = { ...reply, request: this.asked };
    byId("data-preview").open = false;
    this.remember();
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
    job.startPart.disabled = !latest || Boolean(latest.objection);
    job.startPart.classList.toggle("primary", !this.found);
    byId("now-or-later").classList.add("primary");
    if (!job.running) job.say(job.message || latest?.objection || outOfDate(changes), true);
  }
}

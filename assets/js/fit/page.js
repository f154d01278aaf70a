// The Fit page in the browser. pages/fit/ is the other side.
import { DataPage } from "../data/page.js";
import { likelyTreatment } from "../data/treatments.mjs";
import { address } from "../frame/address.js";
import { MAX_DAYS, byId, dateAfter } from "../frame/base.js";
import { library } from "../frame/library.js";
import { notify } from "../frame/notices.js";
import { Job } from "../jobs/bar.js";
import { changesSince, outOfDate } from "../jobs/staleness.mjs";

export class FitPage extends DataPage {
  partial = true;
  work = "fit";

  constructor(root, start) {
    super(root, start);
    this.addFields(start.state.scenario);
    this.job = new Job(this, {
      start: () => {
        notify("job", "");
        this.asked = this.request;
        this.job.start(this.asked);
      },
      done: (result) => {
        this.result = { ...result, request: this.asked };
        byId("data-preview").open = false;
        this.show(result);
        this.remember();
      },
      ended: () => this.describe(),
    });
    const own = ({ set, changes, measures }) => ({ set, changes, measures });
    this.restore(({ request }) => library.equal(own(request.scenario), own(this.state.scenario)));
    this.placed = library.equal(this.result?.request.scenario, this.state.scenario);
  }

  listen() {
    super.listen();
    this.on("#match", () => this.matchPeriod());
    this.on("#use", () => {
      const { link, reporting, request } = this.result;
      const observed = request.observed.map((one, k) => ({ ...one, reporting: reporting[k] }));
      const key = `observed.${request.scenario.model}`;
      if (
        library.tab(key, observed) ||
        confirm("This browser blocks storage, so Explore cannot draw your data. Go on?")
      )
        address.go(link);
    });
  }

  /** Daily "cases" may be the new ones or all that are ill, so the model's suggestion stands. */
  likelyMatch(proposed) {
    const { column, kind, total, rhythm } = proposed;
    const { daily } = this.start;
    const counted =
      total || rhythm === "week" || rhythm === "month" || /new|daily|^rows$/i.test(column);
    let series = kind === "cases" && !counted ? "" : proposed.series;
    series ||= rhythm === "week" && !kind ? (daily[0] ?? "") : "";
    series ||= this.seriesFor(column);
    if (column.startsWith("synthetic_")) series = this.seriesFor(column);
    return { column, series, treatment: likelyTreatment(proposed, daily.includes(series)) };
  }

  likelyMatches([first]) {
    this.placed = false;
    return first ? [this.likelyMatch(first)] : [];
  }

  observe() {
    // Weekly counts reach past their dates, so a period that matched the data follows them.
    const matched =
      this.observed.length &&
      Object.entries(this.period).every(([key, value]) => this.state.scenario[key] === value);
    super.observe();
    if (this.observed.length && (matched || !this.placed)) this.matchPeriod(!this.placed);
    this.placed ||= this.observed.length > 0;
  }

  /** From the data's first day to their last. */
  get period() {
    const origin = ({ start }) => (start ? Date.parse(start) / 864e5 : 0);
    const end = ({ day, span }) => day.at(-1) + Math.ceil(span.at(-1) / 2) - 1;
    const first = Math.min(...this.observed.map(origin));
    const last = Math.max(...this.observed.map((one) => origin(one) + end(one)));
    const period = { days: Math.min(Math.max(last - first, 1), MAX_DAYS) };
    if (this.observed[0].start) period.start_date = dateAfter("1970-01-01", first);
    return period;
  }

  /** Take the data's period. `gently` keeps dates that the data overlap. */
  matchPeriod(gently) {
    const { period } = this;
    const [own, theirs] = [this.state.scenario, period].map(({ start_date, days }) =>
      [0, days].map((day) => Date.parse(start_date) / 864e5 + day),
    );
    if (gently && own[1] > theirs[0] && own[0] < theirs[1]) return;
    this.edit(({ scenario }) => Object.assign(scenario, period));
  }

  accept(reply) {
    this.latest = reply;
    this.job.message = "";
    byId("fit-result").classList.toggle("filled", Boolean(reply.figures));
    if (reply.figures) this.show(this.result ?? reply);
    this.describe();
  }

  refuse(reply) {
    super.refuse(reply);
    this.latest = null;
    this.describe();
  }

  describe() {
    const { job, latest, result } = this;
    const changes = changesSince(result, latest);
    byId("fit-result").classList.toggle("stale", changes.length > 0 || !latest);
    byId("job").hidden = !this.observed.length && !job.running;
    this.found = result && this.observed.length && !changes.length ? result.scenario : undefined;
    byId("use").hidden = !this.found;
    byId("match").disabled = !this.observed.length;
    job.startPart.disabled = !latest || Boolean(latest.objection);
    if (job.running) return;
    job.say(job.message || latest?.objection || outOfDate(changes), true);
  }
}

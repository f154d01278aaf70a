// The Fit page in the browser. pages/fit/ is the other side. Data go in no link. The tab keeps
// the file and its fit, so that they outlast a visit to another page.
import { DataSource } from "../data/source.js";
import { TREATMENTS, likelyTreatment } from "../data/treatments.mjs";
import { address } from "../frame/address.js";
import { MAX_DAYS, byId, dateAfter, element, same } from "../frame/base.js";
import { library } from "../frame/library.js";
import { inform, notify } from "../frame/notices.js";
import { Page } from "../frame/page.js";
import { Job } from "../jobs/bar.js";
import { changesSince, outOfDate } from "../jobs/staleness.mjs";

export class FitPage extends Page {
  finds = true;

  constructor(root, start) {
    super(root, start);
    /** Each has a `series`, a `column`, a `treatment`, and whether it is `partial`ly reported. */
    Object.assign(this, { matches: [], reading: {}, observed: [] });
    const columns = () =>
      this.matches.map(({ column, treatment }) => ({
        column,
        ...TREATMENTS[treatment],
      }));
    this.source = new DataSource(this, columns, (reading, isNew) => this.read(reading, isNew));
    this.addFields((scenario) => scenario, start.state.scenario);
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
    this.showMatches();
    this.key = `fit.${start.state.scenario.model}`;
    const { stamp, matches = [], result } = library.tab(this.key) ?? {};
    const own = ({ set, changes, measures }) => ({ set, changes, measures });
    if (result && library.equal(own(result.request.scenario), own(this.state.scenario)))
      this.result = result;
    Object.assign(this, {
      matches,
      placed: library.equal(this.result?.request.scenario, this.state.scenario),
    });
    this.source.restore(matches.length ? stamp : undefined);
  }

  remember() {
    const { matches, result } = this;
    library.tab(this.key, { stamp: this.source.stamp, matches, result });
  }

  get request() {
    return { ...this.state, observed: this.observed };
  }

  get exported() {
    const { options, columns } = this.source;
    return { ...super.exported, reading: { ...options, columns: columns() } };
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

  /** The series that a column seems to measure. */
  seriesFor(column) {
    const names = this.start.series.map(([name]) => name);
    const own = column.toLowerCase().replace("synthetic_", "");
    return names.includes(own) ? own : this.start.suggested;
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

  read(reading, isNew) {
    this.reading = reading;
    if (isNew) {
      const [first] = reading.proposed ?? [];
      this.matches = first ? [this.likelyMatch(first)] : [];
      this.placed = false;
      if (first && reading.observed && this.matches[0].treatment !== "As they are")
        return void setTimeout(() => this.source.read());
    }
    this.showMatches();
    this.observe();
  }

  observe() {
    const read = this.reading.observed ?? [];
    // Weekly counts reach past their dates, so a period that matched the data follows them.
    const matched =
      this.observed.length &&
      Object.entries(this.period).every(([key, value]) => this.state.scenario[key] === value);
    this.observed = read.map((one, k) => ({
      ...one,
      series: this.matches[k].series,
      reporting: this.matches[k].partial ? null : 1,
    }));
    const about = (request) => same(request.observed, this.observed);
    if (this.result && !about(this.result.request)) this.result = null;
    if (this.job.running && !about(this.asked)) {
      this.job.cancel("");
      inform("job", "The fit was cancelled, because the data changed.");
    }
    this.remember();
    if (read.length && (matched || !this.placed)) this.matchPeriod(!this.placed);
    this.placed ||= read.length > 0;
    this.refresh();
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

  showMatches() {
    const { series, mostSeries } = this.start;
    const place = byId("mapping");
    const controls = () => [...place.querySelectorAll("select, input, button")];
    const focused = controls().indexOf(document.activeElement);
    const reread = () => (this.showMatches(), this.source.read());
    const rows = this.matches.map((match, k) => {
      const suffix = k ? ` ${k + 1}` : "";
      const list = (label, key, choices, then) => {
        const select = element(
          "select",
          { "aria-label": label + suffix },
          ...choices.map(([value, text]) => element("option", { value }, text)),
        );
        select.value = match[key];
        select.onchange = () => ((match[key] = select.value), then());
        return element("label", {}, label, select);
      };
      const same = (names) => names.map((name) => [name, name]);
      const tick = element("input", { type: "checkbox" });
      tick.checked = match.partial;
      tick.onchange = () => ((match.partial = tick.checked), this.observe());
      const remove = element("button", { class: "quiet" }, "Remove this series");
      remove.onclick = () => (this.matches.splice(k, 1), reread());
      return element(
        "div",
        { class: "match" },
        list("Column", "column", same(this.reading.columns ?? [match.column]), reread),
        list("Values", "treatment", same(Object.keys(TREATMENTS)), reread),
        list("Series", "series", series, () => this.observe()),
        element("label", { class: "tick" }, tick, "Only a share is reported: estimate it"),
        ...(k ? [remove] : []),
      );
    });
    const more = element("button", {}, "Match another column");
    const unused = (names, key) =>
      names.find((name) => !this.matches.some((match) => match[key] === name));
    const column = unused(this.reading.columns ?? [], "column");
    more.onclick = () => {
      const wanted = unused([this.seriesFor(column), ...series.map(([name]) => name)], "series");
      this.matches.push({ column, series: wanted, treatment: "As they are" });
      reread();
    };
    const hint = element("p", { class: "hint" }, "Load some data first.");
    place.replaceChildren(
      ...(rows.length ? rows : [hint]),
      ...(column && rows.length < mostSeries ? [more] : []),
    );
    if (focused >= 0) (controls()[focused] ?? controls().at(-1))?.focus();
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

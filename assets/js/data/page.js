// What the pages that take a table share: its source, and matching its columns to series. Data go in
// no link. The tab keeps the file and the last result, so that they outlast a visit to another page.
import { byId, element, same } from "../frame/base.js";
import { library } from "../frame/library.js";
import { inform } from "../frame/notices.js";
import { Page } from "../frame/page.js";
import { rareOptions } from "./rare-options.mjs";
import { DataSource } from "./source.js";
import { TREATMENTS, likelyTreatment } from "./treatments.mjs";

/** A subclass has a `job`, and `likelyMatches(proposed)` for a new file. */
export class DataPage extends Page {
  finds = true;
  /** Whether a match can say that only a share is reported. */
  partial = false;

  constructor(root, start) {
    super(root, start);
    /** Each match has a `series`, a `column`, a `treatment`, and whether it is `partial`. It may say
     * what an `absent` date means, and by how many `times` a rate becomes people. */
    Object.assign(this, { matches: [], reading: {}, observed: [] });
    const columns = () =>
      this.matches.map(({ column, treatment, absent, times }) => ({
        column,
        ...TREATMENTS[treatment],
        ...(absent && { absent }),
        ...(times && { times }),
      }));
    this.source = new DataSource(this, columns, (reading, isNew) => this.read(reading, isNew));
    this.key = `${start.name}.${start.state.scenario.model}`;
  }

  /** Take up the tab's file, and its result if `fits(result)`. */
  restore(fits) {
    const { stamp, matches = [], result } = library.tab(this.key) ?? {};
    Object.assign(this, { matches, result: result && fits(result) ? result : undefined });
    this.showMatches();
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

  /** The series that a column seems to measure. */
  seriesFor(column) {
    const names = this.start.series.map(([name]) => name);
    const own = column.toLowerCase().replace("synthetic_", "");
    return names.includes(own) ? own : this.start.suggested;
  }

  read(reading, isNew) {
    this.reading = reading;
    if (isNew) {
      this.proposed = reading.proposed ?? [];
      this.matches = this.likelyMatches(this.proposed);
      const [{ column } = {}] = reading.observed ?? [];
      const wanted = this.source.columns();
      if (column && wanted.length && !same(wanted, [{ column }]))
        return void setTimeout(() => this.source.read());
    }
    this.showMatches();
    this.observe();
  }

  /** Take the values that were read. A result or a job about other data goes. */
  observe() {
    this.observed = (this.reading.observed ?? []).slice(0, this.matches.length).map((one, k) => ({
      ...one,
      series: this.matches[k].series,
      reporting: this.matches[k].partial ? null : 1,
    }));
    const about = (request) => same(request.observed, this.observed);
    if (this.result && !about(this.result.request)) this.result = null;
    if (this.job.running && !about(this.asked)) {
      this.job.cancel("");
      inform("job", `The ${this.work} was cancelled, because the data changed.`);
    }
    this.remember();
    this.refresh();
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
        list("Column", "column", same(this.reading.columns ?? [match.column]), () => {
          Object.assign(match, { absent: undefined, times: undefined });
          reread();
        }),
        list("Values", "treatment", same(Object.keys(TREATMENTS)), reread),
        list("Series", "series", series, () => this.observe()),
        ...rareOptions(match, this.reading, k, this.start.daily.includes(match.series), reread),
        ...(this.partial
          ? [element("label", { class: "tick" }, tick, "Only a share is reported: estimate it")]
          : []),
        ...(k ? [remove] : []),
      );
    });
    const more = element("button", {}, "Match another column");
    const unused = (names, key) =>
      names.find((name) => !this.matches.some((match) => match[key] === name));
    const column = unused(this.reading.columns ?? [], "column");
    more.onclick = () => {
      const wanted = unused([this.seriesFor(column), ...series.map(([name]) => name)], "series");
      const proposed = this.proposed?.find((one) => one.column === column) ?? {};
      this.matches.push({
        column,
        series: wanted,
        treatment: likelyTreatment(proposed, this.start.daily.includes(wanted)),
      });
      reread();
    };
    const hint = element("p", { class: "hint" }, "Load some data first.");
    place.replaceChildren(
      ...(rows.length ? rows : [hint]),
      ...(column && rows.length < mostSeries ? [more] : []),
    );
    if (focused >= 0) (controls()[focused] ?? controls().at(-1))?.focus();
  }
}

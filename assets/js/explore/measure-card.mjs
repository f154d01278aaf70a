// One measure's controls: its name, when it is in force, and the levers that it sets.
import { Field } from "../controls/fields.js";
import { MAX_DAYS, dateAfter, element, setText } from "../frame/base.js";
import {
  LARGEST_SHARE,
  canSwitchKind,
  closeWindows,
  dropThresholdRanges,
  isOfLimit,
  numberOf,
  percentText,
  removeMeasure,
  retimed,
  setMeasures,
  switchKind,
  tidyRanges,
} from "./measure-edits.mjs";

/** @import { Measure, State } from "./measure-edits.mjs" */

const DAYS = { unit: "days", low: 0, high: MAX_DAYS };

export class MeasureCard {
  /** @type {any[]} Those whose values the page keeps up to date. */
  fields = [];
  /** @type {((measure: Measure) => void)[]} What updates the others. */
  #shows = [];

  /**
   * @param {any} page The Explore page.
   * @param {Measure} measure
   * @param {number} index
   */
  constructor(page, measure, index) {
    this.page = page;
    this.index = index;
    this.k = index + 1;
    this.name = element("input", {
      class: "text",
      "aria-label": `Name of measure ${this.k}`,
      maxlength: 60,
      dir: "auto",
    });
    this.name.onchange = () =>
      this.#edit((own) => (own.name = this.name.value.trim().toWellFormed() || own.name));
    this.on = element("input", {
      type: "checkbox",
      "aria-label": `Use measure ${this.k}`,
      title: "On or off",
    });
    this.on.onchange = () =>
      this.#edit((own) => (this.on.checked ? delete own.off : (own.off = true)));
    const remove = this.#remover(`Remove measure ${this.k}`, (own, state) => {
      removeMeasure(state, index);
      closeWindows(state.scenario, own, page.start.windows, page.preset.set);
    });
    this.fold = element("button", {
      class: "fold",
      "aria-label": `Settings of measure ${this.k}`,
      title: "Show or hide its settings",
    });
    this.summary = element("p", { class: "hint summary" });
    this.root = element(
      "section",
      { class: "dated package", style: `--measure:${page.site.measures.colours[index]}` },
      element("header", {}, this.on, this.name, this.fold, remove),
      this.#trigger(measure),
      ...(measure.when ? this.#thresholds(measure) : this.#period()),
      ...this.#levers(measure),
      this.summary,
    );
  }

  /**
   * @param {Measure} measure
   * @param {string} summary
   * @param {boolean} isFolded
   */
  show(measure, summary, isFolded) {
    this.fold.ariaExpanded = String(!isFolded);
    this.root.classList.toggle("folded-away", isFolded);
    if (!this.name.matches(":focus") || measure.name !== this.shown) this.name.value = measure.name;
    this.shown = measure.name;
    this.on.checked = !measure.off;
    this.root.classList.toggle("off", Boolean(measure.off));
    setText(this.summary, summary);
    for (const show of this.#shows) show(measure);
  }

  /** @param {(measure: Measure, state: State) => unknown} change */
  #edit(change) {
    this.page.edit((/** @type {State} */ state) => {
      change(/** @type {Measure[]} */ (state.scenario.measures)[this.index], state);
      setMeasures(state.scenario, state.scenario.measures);
      tidyRanges(state);
    });
  }

  /**
   * @param {string} label
   * @param {(measure: Measure, state: State) => unknown} change
   */
  #remover(label, change) {
    const button = element("button", { class: "remove", "aria-label": label, title: label }, "×");
    button.onclick = () => this.#edit(change);
    return button;
  }

  /**
   * A row with the field for one of the measure's numbers.
   * @param {string} key
   * @param {string} label
   * @param {Record<string, unknown>} spec
   * @param {(Element | string)[]} beside
   */
  #row(key, label, spec, ...beside) {
    const own = {
      kind: "box",
      ...spec,
      name: `${key}@m${this.k}`,
      title: `${label}, measure ${this.k}`,
    };
    const place = element("div", { class: `field ${own.kind}` });
    this.fields.push(this.page.field(place, own));
    const kind = own.kind === "slider" ? "row wide" : "row";
    return element(
      "div",
      { class: kind },
      element("span", { class: "label" }, label, ...beside),
      place,
    );
  }

  /** @param {Measure} measure */
  #trigger({ when = "" }) {
    const { series } = this.page.site.measures;
    const watchable = Object.keys(series).filter(
      (name) => series[name].level !== null || name === when,
    );
    const list = element(
      "select",
      { "aria-label": `When measure ${this.k} is in force` },
      element("option", { value: "" }, "On set days"),
      element(
        "optgroup",
        { label: "When a series is high" },
        ...watchable.map((value) =>
          element("option", { value }, `When “${series[value].label}” is high`),
        ),
      ),
    );
    list.value = when;
    list.onchange = () =>
      this.#edit((own, state) => {
        const watched = list.value ? { when: list.value, ...series[list.value] } : undefined;
        state.scenario.measures?.splice(this.index, 1, retimed(own, state.scenario, watched));
        dropThresholdRanges(state, this.index);
        if (watched) this.page.bringIntoView(state, watched.when);
      });
    return list;
  }

  #period() {
    const { days, start_date: start } = this.page.state.scenario;
    const slider = { ...DAYS, kind: "slider", scale: "days", ends: [0, days] };
    const rows = [
      this.#row("day", "From day", slider),
      this.#row("length", "Length in days", slider),
    ];
    if (!start) return rows;
    const place = element("div", { class: "field date" });
    const spec = { name: `date@m${this.k}`, title: `First date, measure ${this.k}`, kind: "date" };
    const field = new Field(place, spec, (/** @type {string} */ date) => {
      const day = (Date.parse(date) - Date.parse(start)) / 864e5;
      if (day >= 0 && day <= MAX_DAYS) this.#edit((own) => (own.day = day));
      // After the field has put the value in force back.
      else
        queueMicrotask(() =>
          field.refuse(`Enter a date from ${start} to ${dateAfter(start, MAX_DAYS)}.`),
        );
    });
    this.#shows.push(({ day }) => field.show(dateAfter(start, day), dateAfter(start, day)));
    return rows.toSpliced(
      1,
      0,
      element("div", { class: "row" }, element("span", { class: "label" }, "or date"), place),
    );
  }

  /**
   * The buttons that choose between shares of a limit and numbers.
   * @param {Measure} measure
   * @param {string} limit What the limit is called, such as "beds".
   */
  #kinds(measure, limit) {
    const level = () => this.page.measures.limits[measure.when ?? ""];
    const buttons = [true, false].map((ofLimit) => {
      const label = ofLimit ? `% of the ${limit}` : "Number";
      const isChosen = ofLimit === isOfLimit(measure);
      const button = element(
        "button",
        { "aria-label": `${label}, measure ${this.k}`, "aria-pressed": String(isChosen) },
        label,
      );
      if (isChosen) return button;
      button.onclick = () => this.#edit((_, state) => switchKind(state, this.index, level()));
      this.#shows.push((own) => (button.disabled = !canSwitchKind(own, level())));
      return button;
    });
    return element("div", { class: "segments kinds" }, ...buttons);
  }

  /** @param {Measure} measure */
  #thresholds(measure) {
    const { when = "", below } = measure;
    const { unit, limit } = this.page.site.measures.series[when];
    const level = isOfLimit(measure)
      ? { unit: "share", low: 0, high: LARGEST_SHARE }
      : { unit: unit.startsWith("people") ? "people" : "", low: -1e30, high: 1e30 };
    const kinds = limit ? [this.#kinds(measure, limit)] : [];
    const ends = element("input", {
      type: "checkbox",
      "aria-label": `Measure ${this.k} ends again`,
    });
    ends.checked = below !== undefined;
    ends.onchange = () =>
      this.#edit((own) => {
        const above = numberOf(own.above ?? 0);
        if (!ends.checked) delete own.below;
        else if (isOfLimit(own)) own.below = percentText(above / 2);
        else own.below = above - (Math.abs(above) || 1) / 2;
      });
    const ending = element("label", { class: "tick" }, ends, "It ends when the series falls again");
    const [start, delay] = [
      this.#row("above", "Starts above", level),
      this.#row("delay", "Days of delay", { ...DAYS, low: 1 }),
    ];
    if (below === undefined) return [...kinds, start, delay, ending];
    return [
      ...kinds,
      start,
      delay,
      ending,
      this.#row("below", "Ends below", level),
      this.#row("least", "Fewest days", DAYS),
    ];
  }

  /** @param {Measure} measure */
  #levers({ set }) {
    const { changeable, levers } = this.page.start;
    const rows = Object.keys(set).map((name) => {
      const { title } = changeable[name];
      const remove = this.#remover(
        `Remove “${title}” from measure ${this.k}`,
        (own) => delete own.set[name],
      );
      return this.#row(name, title, changeable[name], remove);
    });
    const others = Object.keys(changeable).filter((name) => !(name in set));
    const groups = Object.entries({ Levers: true, Assumptions: false }).map(([label, wanted]) => {
      const names = others.filter((name) => levers.includes(name) === wanted);
      return element(
        "optgroup",
        { label },
        ...names.map((value) => element("option", { value }, changeable[value].title)),
      );
    });
    const list = element(
      "select",
      { "aria-label": `Lever to set in measure ${this.k}` },
      element("option", { value: "" }, rows.length ? "Also set…" : "Choose a lever to set…"),
      ...groups.filter((group) => group.children.length),
    );
    list.onchange = () =>
      this.#edit((own, { scenario }) => (own.set[list.value] = scenario.set[list.value]));
    return others.length ? [...rows, list] : rows;
  }
}

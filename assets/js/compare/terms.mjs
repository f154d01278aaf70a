// Decide's controls for what all options share: the title, the beds, the date and the backstop.
import { Field } from "../controls/fields.js";
import { MAX_DAYS, byId, dateAfter, element, same } from "../frame/base.js";
import { numberRow, textRow } from "./boxes.mjs";

const DAY_MILLISECONDS = 864e5;

/** The decision's title, and the values that no data give, such as the beds. */
export class SituationBoxes {
  /** @param {any} page */
  constructor(page) {
    this.page = page;
    this.title = textRow("Title", "What is being decided", (text) => page.setField("title", text));
    byId("decision-title").append(this.title.row);
  }

  show() {
    const { state, offered } = this.page;
    this.title.show(state.decision.title);
    /** @type {any[]} */
    const guesses = offered.guesses ?? [];
    if (!this.boxes && guesses.length) {
      this.boxes = guesses.map((spec) => this.box(spec));
      byId("guesses").replaceChildren(...this.boxes.map(({ row }) => row));
    }
    const { set } = state.members[0] ?? state.scenario;
    guesses.forEach(({ name, guessed }, index) =>
      this.boxes?.[index].show(guessed ? null : set[name]),
    );
  }

  /** @param {any} spec */
  box(spec) {
    const edit = (/** @type {number | null} */ value) => {
      const { guess } = this.page.offered.guesses.find(
        (/** @type {any} */ one) => one.name === spec.name,
      );
      this.page.setForAll(spec.name, value ?? guess);
    };
    const box = numberRow(spec.title, edit, spec);
    box.field.input.placeholder = "not set";
    return box;
  }
}

/** The date that harm is counted to: a box in the side panel, and a slider under its chart. */
export class DateControl {
  /** @param {any} page */
  constructor(page) {
    this.page = page;
    this.slider = element("input", { type: "range", "aria-label": "Date counted to" });
    this.slider.oninput = () => this.set(this.slider.valueAsNumber, true);
    this.slider.onchange = () => this.set(this.slider.valueAsNumber, false);
    byId("until-slider").append(this.slider);
  }

  /**
   * @param {number | null} day
   * @param {boolean} [live] Whether the slider is still moving.
   */
  set(day, live) {
    const { first, usual } = this.page.offered.date;
    this.isMoving = live;
    this.page.setField("until", day === null || day === usual ? null : Math.max(day, first), live);
  }

  show() {
    const { date } = this.page.offered;
    byId("until").closest(".row").hidden = !date;
    if (!date) return;
    const { start, first, last, usual } = date;
    if (!same([start, first], this.builtFor)) this.build(start, first);
    const until = this.page.state.decision.until ?? usual;
    const shown = (/** @type {number} */ day) => (start ? dateAfter(start, day) : day);
    this.field.show(shown(until), shown(usual));
    // A later date makes the longer run longer. The slider's end must not run away from the thumb.
    if (!this.isMoving) Object.assign(this.slider, { min: first - 1, max: last });
    this.slider.value = until;
    this.slider.ariaValueText = `${shown(until)}`;
    const { min, max } = this.slider;
    this.slider.style.setProperty("--filled", Math.min((until - min) / (max - min), 1));
  }

  /**
   * @param {string | null} start The date of day 0, if there are dates.
   * @param {number} first
   */
  build(start, first) {
    this.builtFor = [start, first];
    const kind = start ? "date" : "box";
    const place = element("div", { class: `field ${kind}` });
    const spec = { name: "until", title: "Counted to", kind, whole: true, optional: true };
    const edit = (/** @type {any} */ value) => {
      if (!start || value === null) return this.set(value);
      const day = (Date.parse(value) - Date.parse(start)) / DAY_MILLISECONDS;
      if (day >= first && day <= MAX_DAYS) return this.set(day);
      const allowed = `${dateAfter(start, first)} to ${dateAfter(start, MAX_DAYS)}`;
      setTimeout(() => this.field.refuse(`Choose a date from ${allowed}.`));
    };
    this.field = new Field(place, { ...spec, low: first, high: MAX_DAYS }, edit);
    const unit = start ? [] : [element("span", { class: "unit" }, this.page.start.timeUnit)];
    byId("until").replaceChildren(...unit, place);
  }
}

/** What happens afterwards: nothing, or a measure that backs every option. */
export class BackstopControl {
  /** @param {any} page */
  constructor(page) {
    this.page = page;
    this.list = byId("afterwards");
    this.list.onchange = () => page.setField("afterwards", this.list.value ? this.backstop : null);
    this.levels = Object.entries({ above: "It starts at", below: "It ends at" }).map(
      ([key, title]) => ({ key, ...numberRow(title, (value) => this.setLevel(key, value)) }),
    );
    this.unit = element("p", { class: "hint" });
    byId("backstop").append(...this.levels.map(({ row }) => row), this.unit);
  }

  /** The backstop that is in force, or was last, or else the one that the model offers. */
  get backstop() {
    const { state, offered } = this.page;
    this.lastChosen = state.decision.afterwards ?? this.lastChosen;
    return this.lastChosen ?? offered.brake;
  }

  get isShare() {
    return `${this.backstop?.above}`.endsWith("%");
  }

  /**
   * @param {string} key
   * @param {number | null} value
   */
  setLevel(key, value) {
    const backstop = { ...this.backstop, [key]: this.isShare ? `${value}%` : value };
    if (value === null) delete backstop[key];
    this.page.setField("afterwards", backstop);
  }

  show() {
    const { backstop, list } = this;
    const { afterwards } = this.page.state.decision;
    list.closest(".row").hidden = !backstop;
    if (backstop && list.options[1]?.text !== backstop.name)
      list.replaceChildren(
        element("option", { value: "" }, "Nothing"),
        element("option", { value: "backstop" }, backstop.name),
      );
    list.value = afterwards ? "backstop" : "";
    byId("backstop").hidden = !afterwards?.when;
    if (!afterwards?.when) return;
    for (const { key, show } of this.levels)
      show(key in afterwards ? parseFloat(afterwards[key]) : null);
    this.unit.textContent = this.isShare ? "Both are percentages of the beds." : "";
  }
}

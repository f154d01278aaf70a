// The list of a scenario's measures in Explore's sidebar, with a card for each.
import { byId, element, listing, same, setText } from "../frame/base.js";
import { MeasureCard } from "./measure-card.mjs";
import { addFromLevers, addMeasure, overriding, usualPeriod } from "./measure-edits.mjs";

/** @import { Scenario, State } from "./measure-edits.mjs" */

export class Measures {
  /** @type {MeasureCard[]} */
  cards = [];
  /** @type {string[]} */
  summaries = [];
  /** @type {unknown} What the cards were built for. */
  shape;
  /** @type {Map<string, HTMLElement>} The note under each lever that is overridden. */
  notes = new Map();

  /** @param {any} page The Explore page, whose state this shows and edits. */
  constructor(page) {
    this.page = page;
    this.root = byId("measure-list");
    const { ready } = page.site.measures;
    /** The page replaces these with each reply, since thresholds follow the beds. */
    this.ready = ready;
    const option = (/** @type {string} */ value, /** @type {string} */ label) =>
      element("option", { value }, label);
    this.fromLevers = option("levers", "The levers as they stand");
    this.adder = element(
      "select",
      { "aria-label": "Measure to add" },
      ...ready.map((/** @type {{ name: string }} */ { name }, /** @type {number} */ k) =>
        option(`${k}`, name),
      ),
      this.fromLevers,
      option("new", "A measure of my own"),
    );
    this.button = element("button", { "aria-label": "Add this measure" }, "Add");
    this.button.onclick = () => this.add(this.adder.value);
    this.foot = element("div", { class: "row adder" }, this.adder, this.button);
    byId("measures").open = Boolean(page.state.scenario.measures);
    byId("to-measures").onclick = () => {
      byId("measures").open = byId("sheet").ariaExpanded = true;
      this.adder.focus();
      byId("measures").scrollIntoView({ block: "nearest" });
    };
  }

  get fields() {
    return this.cards.flatMap((card) => card.fields);
  }

  /** @returns {Record<string, number>} The preset's value of each lever that a measure may set. */
  get usual() {
    const { policyLevers: levers, changeable } = this.page.start;
    const names = levers.filter((/** @type {string} */ name) => name in changeable);
    return Object.fromEntries(
      names.map((/** @type {string} */ name) => [name, this.page.preset.set[name]]),
    );
  }

  /** @param {string} choice */
  add(choice) {
    this.page.edit((/** @type {State} */ state) => {
      const ready = this.ready[choice];
      if (choice === "levers") addFromLevers(state, this.usual);
      else
        addMeasure(state, ready ?? { name: "My measure", ...usualPeriod(state.scenario), set: {} });
      if (ready?.when) this.page.bringIntoView(state, ready.when);
    });
    const card = /** @type {MeasureCard} */ (this.cards.at(-1));
    card.name.focus();
    card.name.select();
    this.foot.scrollIntoView({ block: "nearest" });
  }

  /**
   * The cards are built again only if their shape has changed, so that a slider survives its own drag.
   * @param {Scenario} scenario
   */
  show(scenario) {
    const { measures = [], days, start_date } = scenario;
    const shape = [
      days,
      start_date,
      measures.map((one) => [one.when, "below" in one, Object.keys(one.set)]),
    ];
    if (!same(shape, this.shape)) {
      const focused = /** @type {HTMLElement | null} */ (document.activeElement);
      const label = this.root.contains(focused) && focused?.ariaLabel;
      this.shape = shape;
      this.cards = measures.map((measure, index) => new MeasureCard(this.page, measure, index));
      this.root.replaceChildren(...this.cards.map((card) => card.root), this.foot);
      const controls = [...this.root.querySelectorAll("input, select, button")];
      if (label) (controls.find((control) => control.ariaLabel === label) ?? this.adder).focus();
    }
    this.cards.forEach((card, index) => card.show(measures[index], this.summaries[index] ?? ""));
    this.button.disabled = measures.length >= this.page.site.measures.colours.length;
    this.fromLevers.disabled = Object.entries(this.usual).every(
      ([name, value]) => scenario.set[name] === value,
    );
    if (this.adder.selectedOptions[0].disabled) this.adder.value = "new";
    if (measures.length || this.notes.size) this.#markOverridden(scenario);
  }

  /** @param {Scenario} scenario */
  #markOverridden(scenario) {
    for (const { spec, root } of this.page.fixedFields) {
      const names = overriding(scenario, spec.name).map((name) => `“${name}”`);
      if (!names.length) {
        this.notes.get(spec.name)?.remove();
        this.notes.delete(spec.name);
        continue;
      }
      if (!this.notes.has(spec.name)) {
        this.notes.set(spec.name, element("p", { class: "overridden" }));
        root.closest(".row, .family").after(this.notes.get(spec.name));
      }
      setText(this.notes.get(spec.name), `Overridden during ${listing(names)}`);
    }
  }
}

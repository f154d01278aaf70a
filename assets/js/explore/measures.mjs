// The list of a scenario's measures in Explore's sidebar, with a card for each.
import { byId, element, listing, same, setText } from "../frame/base.js";
import { MeasureCard } from "./measure-card.mjs";
import { addFromLevers, addMeasure, isOfLimit, overriding, usualPeriod } from "./measure-edits.mjs";
import { connectMenu } from "./measure-menu.mjs";

/** @import { Measure, Scenario, State } from "./measure-edits.mjs" */

export class Measures {
  /** @type {MeasureCard[]} */
  cards = [];
  /** @type {string[]} */
  summaries = [];
  /** @type {unknown} What the cards were built for. */
  shape;
  /** @type {Map<string, HTMLElement>} The note under each lever that is overridden. */
  notes = new Map();
  /** @type {Record<string, number>} By watched series, the level of its limit in the last reply. */
  limits = {};
  /** @type {boolean[]} Whether each card shows only its name and summary. */
  folded = [];

  /** @param {any} page The Explore page, whose state this shows and edits. */
  constructor(page) {
    this.page = page;
    this.root = byId("measure-list");
    const { ready } = page.site.measures;
    /** The page replaces these with each reply, since they follow the scenario. */
    this.ready = ready;
    const option = (/** @type {string} */ value, /** @type {string} */ label) =>
      element("option", { value }, label);
    this.fromLevers = option("levers", "The levers as they stand");
    this.adder = element(
      "select",
      { "aria-label": "Measure to add" },
      ...ready.map((/** @type {{ measure: Measure }} */ { measure }, /** @type {number} */ k) =>
        option(`${k}`, measure.name),
      ),
      this.fromLevers,
      option("new", "A measure of my own"),
    );
    this.button = element("button", { "aria-label": "Add this measure" }, "Add");
    this.button.onclick = () => this.add(this.adder.value);
    byId("measure-adder").append(this.adder, this.button);
    connectMenu(byId("to-measures"), byId("measure-menu"), this.adder, (choice) =>
      this.add(choice),
    );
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
      const { measure: ready, opens } = this.ready[choice] ?? {};
      Object.assign(state.scenario.set, opens);
      if (choice === "levers") addFromLevers(state, this.usual);
      else
        addMeasure(state, ready ?? { name: "My measure", ...usualPeriod(state.scenario), set: {} });
      if (ready?.when) this.page.bringIntoView(state, ready.when);
    });
    const card = /** @type {MeasureCard} */ (this.cards.at(-1));
    byId("sheet").ariaExpanded = true;
    card.root.scrollIntoView({ block: "nearest" });
    card.name.focus();
    card.name.select();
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
      measures.map((one) => [one.when, isOfLimit(one), "below" in one, Object.keys(one.set)]),
    ];
    if (!same(shape, this.shape)) {
      const focused = /** @type {HTMLElement | null} */ (document.activeElement);
      const label = this.root.contains(focused) && focused?.ariaLabel;
      this.shape = shape;
      this.cards = measures.map((measure, index) => new MeasureCard(this.page, measure, index));
      // The cards are above the sliders, so whenever their number changes only the last is open.
      if (measures.length !== this.folded.length)
        this.folded = measures.map((_, index) => index < measures.length - 1);
      this.cards.forEach((card, index) => (card.fold.onclick = () => this.#toggle(index)));
      this.root.replaceChildren(...this.cards.map((card) => card.root));
      const controls = [...this.root.querySelectorAll("input, select, button")];
      if (label) (controls.find((control) => control.ariaLabel === label) ?? this.adder).focus();
    }
    this.cards.forEach((card, index) =>
      card.show(measures[index], this.summaries[index] ?? "", this.folded[index]),
    );
    this.button.disabled = measures.length >= this.page.site.measures.colours.length;
    byId("to-measures").disabled = this.button.disabled;
    this.fromLevers.disabled = Object.entries(this.usual).every(
      ([name, value]) => scenario.set[name] === value,
    );
    if (this.adder.selectedOptions[0].disabled) this.adder.value = "new";
    if (measures.length || this.notes.size) this.#markOverridden(scenario);
  }

  /** @param {number} index */
  #toggle(index) {
    this.folded[index] = !this.folded[index];
    this.show(this.page.state.scenario);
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

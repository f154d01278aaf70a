// Decide's prices: a box for each of the model's usual costs, the worth, and the currency's label.
import { byId, element, same } from "../frame/base.js";
import { numberRow, textRow } from "./boxes.mjs";

/** @typedef {{ outcome: string, label: string, of_income?: boolean }} Cost */

export class Worksheet {
  /** @type {(() => void)[]} Each makes one box show the state. */
  updates = [];
  /** @type {string[]} The unusual outcomes that the user has asked to price. */
  added = [];

  /** @param {any} page */
  constructor(page) {
    this.page = page;
  }

  /** The costs that get a box: the usual ones, and any other that has a price or was asked for. */
  get costs() {
    /** @type {{ usual: Cost[], others: Cost[] }} */
    const { usual, others } = this.page.start.costs;
    const priced = Object.keys(this.page.state.decision.prices ?? {});
    this.added = [...new Set([...this.added, ...priced])];
    const unusual = this.added.filter((outcome) => !usual.some((one) => one.outcome === outcome));
    const costOf = (/** @type {string} */ outcome) =>
      others.find((one) => one.outcome === outcome) ?? { outcome, label: outcome };
    return [...usual, ...unusual.map(costOf)];
  }

  show() {
    const layout = [this.costs, this.page.offered.worthLabel ?? "Worth of avoiding the harm"];
    if (!same(layout, this.layout)) this.build(this.costs, layout[1]);
    this.layout = layout;
    for (const update of this.updates) update();
  }

  /**
   * @param {Cost[]} costs
   * @param {string} worthLabel
   */
  build(costs, worthLabel) {
    const { page } = this;
    const currency = textRow("Currency", "Such as USD", (text) => page.setField("currency", text));
    const worth = numberRow(worthLabel, (value) => page.setField("worth", value));
    this.updates = [
      () => currency.show(page.state.decision.currency),
      () => worth.show(page.state.decision.worth),
    ];
    const rows = costs.flatMap((cost) => this.priceRows(cost));
    byId("worksheet").replaceChildren(currency.row, ...rows, worth.row, ...this.picker(costs));
  }

  /** @param {Cost} cost */
  priceRows({ outcome, label, of_income: ofIncome }) {
    const { page } = this;
    const price = numberRow(label, (value) =>
      page.edit((/** @type {any} */ state) => {
        setPrice(state.decision, outcome, value);
        if (ofIncome) state.view.income_lost = ""; // the worksheet no longer gives this price
      }),
    );
    this.updates.push(() => price.show(page.state.decision.prices?.[outcome]));
    return ofIncome ? [price.row, this.incomeSheet(outcome)] : [price.row];
  }

  /**
   * Returns the boxes that price a day as a share of everyone's income for that day.
   * @param {string} outcome
   */
  incomeSheet(outcome) {
    const { page } = this;
    /** @type {(key: string, title: string, spec?: object) => HTMLElement} */
    const factor = (key, title, spec) => {
      const edit = (/** @type {number | null} */ value) =>
        page.edit((/** @type {any} */ { view, decision }) => {
          view[key] = `${value ?? ""}`;
          if (!view.income || !view.income_lost) return;
          const price = page.offered.population * view.income * view.income_lost;
          setPrice(decision, outcome, Number(price.toPrecision(3)));
        });
      const box = numberRow(title, edit, spec);
      this.updates.push(() => box.show(page.state.view[key] ? Number(page.state.view[key]) : null));
      return box.row;
    };
    return element(
      "details",
      {},
      element("summary", {}, "Work that out from income"),
      factor("income", "One person's income in a day"),
      factor("income_lost", "Share of it that is lost", { unit: "share", high: 1 }),
    );
  }

  /**
   * Returns a list of the other outcomes that can be priced, if there are any.
   * @param {Cost[]} shown
   */
  picker(shown) {
    /** @type {Cost[]} */
    const others = this.page.start.costs.others.filter(
      (/** @type {Cost} */ one) => !shown.some(({ outcome }) => outcome === one.outcome),
    );
    if (!others.length) return [];
    const choices = [{ outcome: "", label: "Price something else…" }, ...others].map((one) =>
      element("option", { value: one.outcome }, one.label),
    );
    const picker = element("select", { "aria-label": "Price something else" }, ...choices);
    picker.onchange = () => {
      this.added.push(picker.value);
      this.show();
      [...byId("worksheet").querySelectorAll("input")].at(-2)?.focus();
    };
    return [picker];
  }
}

/**
 * @param {{ prices?: Record<string, number> }} decision
 * @param {string} outcome
 * @param {number | null} price
 */
function setPrice(decision, outcome, price) {
  const prices = { ...decision.prices, [outcome]: price ?? 0 };
  if (price === null) delete prices[outcome];
  if (Object.keys(prices).length) decision.prices = prices;
  else delete decision.prices;
}

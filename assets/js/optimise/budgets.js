// The Optimise page's boxes for budgets, prices and the cap's level. A view holds the first two as
// NAME:NUMBER,...
import { Field } from "../controls/fields.js";
import { numbers } from "../controls/numbers.js";
import { RangeList } from "../controls/range-list.js";
import { byId, element, listing, same } from "../frame/base.js";

export class Budgets {
  constructor(page) {
    this.page = page;
  }

  static read(text) {
    const pairs = text
      .split(",")
      .filter(Boolean)
      .map((part) => part.split(":"));
    return Object.fromEntries(pairs.map(([name, number]) => [name, Number(number)]));
  }

  /** A labelled box. `get(view)` reads its value, and `set(value)` saves one. */
  row(label, spec, get, set) {
    const place = element("div", { class: "field box" });
    const field = new Field(place, { low: 0, high: 1e12, title: label, ...spec }, set);
    this.fields.push((view) => field.show(get(view), get(view)));
    return element("div", { class: "row" }, element("span", { class: "label" }, label), place);
  }

  leverRow(key, name) {
    const { page, constructor: Budgets } = this;
    const { title } = page.start.inputs[name];
    const spec =
      key === "scales"
        ? { unit: "share", title: `Budget of ${title}` }
        : { title: `Price of ${title}` };
    const save = (value) => {
      const numbers = { ...Budgets.read(page.state.view[key]), [name]: value };
      page.setView(
        key,
        Object.entries(numbers)
          .filter(([, number]) => number !== 1)
          .map((pair) => pair.join(":"))
          .join(","),
      );
    };
    return this.row(
      title,
      { ...spec, name: `${key}-${name}` },
      (view) => Budgets.read(view[key])[name] ?? 1,
      save,
    );
  }

  budgetRows(view, levers) {
    const { inputs } = this.page.start;
    const priced = levers.filter((name) => inputs[name]?.priced);
    const free = levers
      .filter((name) => !priced.includes(name))
      .map((name) => `“${inputs[name]?.title ?? name}”`);
    const hint = (text) => element("p", { class: "hint" }, text);
    const rows = free.length
      ? [hint(`No budget applies to ${listing(free)}, which has no level of doing nothing.`)]
      : [];
    if (view.budget === "each")
      return [...priced.map((name) => this.leverRow("scales", name)), ...rows];
    if (!priced.length || (view.budget === "none" && view.outcome !== "effort")) return rows;
    const save = (value) => this.page.setView("shared", `${value}`);
    const total =
      view.budget === "shared"
        ? [
            this.row(
              "Shared budget",
              { name: "shared", unit: "share" },
              ({ shared }) => Number(shared),
              save,
            ),
          ]
        : [];
    return [
      ...total,
      hint("The price of each lever's effort:"),
      ...priced.map((name) => this.leverRow("prices", name)),
      ...rows,
    ];
  }

  /** The level is text, since it may be left blank. */
  levelRows({ cap }) {
    if (!cap) return [];
    const spec = { unit: "people", low: 0, high: 1e30 };
    const limit = this.page.start.limits[cap];
    const box = element("input", {
      class: "text",
      inputmode: "decimal",
      "aria-label": "Level of the cap",
      placeholder: limit ?? "",
    });
    const refusal = element("p", { class: "refusal", role: "alert" });
    box.onchange = () => {
      try {
        this.page.setView("level", box.value.trim() && `${numbers.read(box.value, spec)}`);
      } catch {
        refusal.textContent = "Enter a number of 0 or more.";
      }
    };
    this.fields.push(({ level }) => {
      box.value = level && numbers.write(Number(level), spec);
      refusal.textContent = "";
    });
    return [
      element(
        "div",
        { class: "row" },
        element("span", { class: "label" }, "At most"),
        box,
        refusal,
      ),
    ];
  }

  show(view) {
    const levers = RangeList.read(view.levers).map(([name]) => name);
    const shape = [levers, view.budget, view.outcome === "effort", view.cap];
    if (!same(shape, this.shape)) {
      Object.assign(this, { shape, fields: [] });
      byId("budgets").replaceChildren(...this.budgetRows(view, levers));
      byId("level").replaceChildren(...this.levelRows(view));
    }
    for (const show of this.fields) show(view);
  }
}

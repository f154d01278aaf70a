// An input to sweep, and its values. A view holds them as NAME:LOW:HIGH:COUNT[:log] or NAME:a,b,c.
import { Field } from "../controls/fields.js";
import { numbers } from "../controls/numbers.js";
import { RangeList } from "../controls/range-list.js";
import { element } from "../frame/base.js";

export class SweepAxis {
  constructor(root, page) {
    Object.assign(this, { root, page, key: root.dataset.axis, specs: page.start.inputs });
  }

  save(change) {
    const { name, low, high, count, spacing, list } = { ...this.axis, ...change };
    const values =
      spacing === "list" ? [list] : [low, high, count, ...(spacing === "log" ? ["log"] : [])];
    this.page.setView(this.key, [name, ...values].join(":"));
  }

  show(view) {
    const [name, first, high, count, log] = view[this.key].split(":");
    const list = first.split(",").map(Number);
    this.axis = high
      ? { name, low: list[0], high: Number(high), count: Number(count), spacing: log ?? "linear" }
      : {
          name,
          list,
          low: Math.min(...list),
          high: Math.max(...list),
          count: Math.max(list.length, 2),
          spacing: "list",
        };
    const { spacing } = this.axis;
    if (name !== this.name) this.build(name);
    for (const [key, field] of Object.entries(this.fields))
      field.show(this.axis[key], this.axis[key]);
    for (const button of this.buttons) button.ariaPressed = button.value === spacing;
    this.even.hidden = spacing === "list";
    this.listed.hidden = spacing !== "list";
    this.box.value = list.map((value) => numbers.write(value, this.specs[name])).join("; ");
    this.refusal.textContent = "";
  }

  build(name) {
    const [spec, { title, most }] = [this.specs[name], this.root.dataset];
    const focused = document.activeElement === this.picker;
    this.name = name;
    this.picker = RangeList.picker(title, Object.values(this.specs));
    this.picker.value = name;
    this.picker.onchange = () => {
      const [low, high] = this.specs[this.picker.value].sweep;
      this.save({ name: this.picker.value, low, high, spacing: "linear" });
    };
    this.fields = {};
    const place = (key, words, own) => {
      const made = element("div", { class: "field box" });
      const named = { ...own, name: `${this.key}-${key}`, title: `${title}, ${words}` };
      this.fields[key] = new Field(made, named, (value) => this.save({ [key]: value }));
      return made;
    };
    const count = place("count", "number of values", { whole: true, low: 2, high: Number(most) });
    const parts = [place("low", "from", spec), "to", place("high", "to", spec), count, "values"];
    this.even = element("div", { class: "row" }, ...parts);
    this.box = element("input", { class: "text", "aria-label": `${title}, list of values` });
    this.box.onchange = () => this.readList(spec);
    this.refusal = element("p", { class: "refusal", role: "alert" });
    this.listed = element(
      "div",
      { class: "row" },
      this.box,
      spec.unit === "share" ? "%" : "",
      this.refusal,
    );
    this.buttons = Object.entries({ linear: "Even", log: "Log", list: "List" }).map(
      ([value, label]) => {
        const button = element("button", { value }, label);
        button.onclick = () => this.space(value);
        return button;
      },
    );
    const group = { class: "segments", role: "group", "aria-label": `${title}, spacing` };
    this.root.replaceChildren(
      this.picker,
      element("div", group, ...this.buttons),
      this.even,
      this.listed,
    );
    if (focused) this.picker.focus();
  }

  space(spacing) {
    const { low, high, list } = this.axis;
    const three = [low, numbers.tidy((low + high) / 2), high];
    this.save({
      spacing,
      list: list ?? three,
      low: spacing === "log" && low <= 0 ? high / 100 : low,
    });
  }

  /** Semicolons or spaces part the values if there are any, since a comma may be a decimal mark. */
  readList(spec) {
    const text = this.box.value.trim();
    const parts = text.split(text.includes(";") ? ";" : /\s/.test(text) ? /,?\s+/ : ",");
    try {
      const typed = parts.filter((part, index) => part.trim() || !index);
      this.save({ list: typed.map((part) => numbers.read(part, spec)) });
    } catch (error) {
      this.refusal.textContent = error.message;
    }
  }
}

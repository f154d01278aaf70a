// A list of inputs, each with a low and a high value. A view holds it as NAME:LOW:HIGH,...
import { element, same } from "../frame/base.js";
import { Field } from "./fields.js";

export class RangeList {
  constructor(root, page) {
    Object.assign(this, { root, page, key: root.dataset.ranges, specs: page.start.inputs });
  }

  static read(text) {
    const parts = text.split(",").filter(Boolean);
    return parts
      .map((part) => part.split(":"))
      .map(([name, ...ends]) => [name, ...ends.map(Number)]);
  }

  /** A list of inputs, by section. Assumptions come first unless `leversFirst`. */
  static picker(label, specs, prompt, leversFirst = true) {
    const ordered = specs.toSorted((a, b) => (leversFirst ? b.lever - a.lever : a.lever - b.lever));
    const groups = [...Map.groupBy(ordered, (spec) => spec.section)].map(([section, members]) =>
      element(
        "optgroup",
        { label: section },
        ...members.map(({ name, title }) => element("option", { value: name }, title)),
      ),
    );
    const first = prompt ? [element("option", { value: "" }, prompt)] : [];
    return element("select", { "aria-label": label }, ...first, ...groups);
  }

  save(ranges) {
    this.page.setView(this.key, ranges.map((range) => range.join(":")).join(","));
  }

  show(view) {
    if (view[this.key] === this.text) return;
    this.text = view[this.key];
    this.ranges = RangeList.read(this.text);
    const names = this.ranges.map(([name]) => name);
    if (!same(names, this.names)) this.build(names);
    this.ranges.forEach(([, ...ends], row) => {
      ends.forEach((end, side) => this.fields[row][side].show(end, end));
      this.root.children[row].classList.toggle("reversed", ends[0] >= ends[1]);
      const long = this.fields[row].some(({ input }) => input.value.length > 5);
      this.root.children[row].classList.toggle("long", long);
    });
  }

  build(names) {
    Object.assign(this, { names, fields: [] });
    const { prompt } = this.root.dataset;
    const others = Object.values(this.specs).filter(({ name }) => !names.includes(name));
    const picker = RangeList.picker(prompt, others, prompt, !this.page.uncertain);
    picker.onchange = () => {
      this.save([...this.ranges, [picker.value, ...this.page.rangeFor(picker.value)]]);
      this.fields.at(-1)[0].input.focus();
    };
    this.root.replaceChildren(...names.map((name, row) => this.row(name, row)), picker);
  }

  row(name, row) {
    const spec = this.specs[name] ?? { name, title: name, low: -Infinity, high: Infinity };
    const places = ["low", "high"].map(() => element("div", { class: "field box" }));
    this.fields[row] = ["low", "high"].map((word, side) => {
      const own = { ...spec, name: `${name}-${word}`, title: `${spec.title}, ${word}` };
      return new Field(places[side], own, (value) =>
        this.save(this.ranges.with(row, this.ranges[row].with(side + 1, value))),
      );
    });
    const label = `Remove the range of “${spec.title}”`;
    const remove = element("button", { class: "remove", "aria-label": label, title: label }, "×");
    remove.onclick = () => {
      this.save(this.ranges.toSpliced(row, 1));
      this.root.lastChild.focus();
    };
    const unit = spec.unit && spec.unit !== "share" ? ` (${spec.unit})` : "";
    const title = element("span", { class: "label", title: spec.title + unit }, spec.title);
    const style = `--measure:${spec.colour}`;
    return element("div", { class: "row", style }, title, places[0], "–", places[1], remove);
  }
}

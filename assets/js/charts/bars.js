// Ranked, signed bars in plain HTML, which redraws faster than plotly and suits screen readers.
import { element, setText } from "../frame/base.js";

export class Bars {
  constructor(plot) {
    this.list = plot.appendChild(element("ol"));
  }

  hold() {}

  /** With `most`, the rest are only in the table. */
  draw({ bars: all, most }) {
    const bars = all.slice(0, most);
    while (this.list.children.length > bars.length) this.list.lastChild.remove();
    while (this.list.children.length < bars.length) {
      const parts = ["name", "detail", "track", "value"].map((name) =>
        element("span", { class: name }),
      );
      parts[2].append(element("span"), element("span"), element("i"));
      this.list.append(element("li", {}, ...parts));
    }
    const values = bars.flatMap((bar) => [bar.value, bar.part ?? 0, ...(bar.interval ?? [])]);
    const low = Math.min(0, ...values);
    const share = (value) => (100 * value) / (Math.max(0, ...values) - low || 1);
    this.list.style.setProperty("--count", bars.length);
    this.list.style.setProperty("--zero", `${share(-low).toFixed(1)}%`);
    bars.forEach((bar, index) => {
      const row = this.list.children[index];
      const [name, detail, track, value] = row.children;
      row.title = bar.meaning;
      setText(name, bar.name);
      setText(detail, bar.detail);
      setText(value, bar.text);
      const place = (a, b) =>
        `left:${share(Math.min(a, b) - low)}%;width:${share(Math.abs(a - b))}%;`;
      const [whole, part, interval] = track.children;
      const [split, fill] = ["part" in bar, `background:${bar.colour};`];
      whole.style.cssText = place(0, bar.value) + fill + (split ? "opacity:0.35" : "");
      part.style.cssText = split ? place(0, bar.part) + fill : "";
      interval.style.cssText = bar.interval ? place(...bar.interval) : "display:none";
    });
  }

  table({ table, columns, bars }) {
    return table ?? [columns, ...bars.map((bar) => [bar.name, ...bar.cells])];
  }
}

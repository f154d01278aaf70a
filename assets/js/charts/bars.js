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
      const parts = ["name", "detail", "track", "value", "price"].map((name) =>
        element("span", { class: name }),
      );
      parts[2].append(element("span"), element("span"), element("i"), element("b"));
      this.list.append(element("li", {}, ...parts));
    }
    const values = bars.flatMap((bar) => [bar.value, bar.part ?? 0, ...(bar.interval ?? [])]);
    // A slope can be far out, so ticks may widen the scale by only so much.
    const ticks = bars.map((bar) => bar.tick ?? 0);
    values.push(
      Math.max(Math.min(0, ...ticks), 1.3 * Math.min(0, ...values)),
      Math.min(Math.max(0, ...ticks), 1.3 * Math.max(0, ...values)),
    );
    const low = Math.min(0, ...values);
    const share = (value) => (100 * value) / (Math.max(0, ...values) - low || 1);
    this.list.classList.toggle(
      "priced",
      bars.some((bar) => bar.price),
    );
    this.list.style.setProperty("--count", bars.length);
    this.list.style.setProperty("--zero", `${share(-low).toFixed(1)}%`);
    bars.forEach((bar, index) => {
      const row = this.list.children[index];
      const [name, detail, track, value, price] = row.children;
      row.title = bar.meaning;
      setText(name, bar.name);
      setText(price, bar.price ?? "");
      setText(detail, bar.detail);
      setText(value, bar.text);
      const place = (a, b) =>
        `left:${share(Math.min(a, b) - low)}%;width:${share(Math.abs(a - b))}%;`;
      const [whole, part, interval, tick] = track.children;
      const [split, fill] = ["part" in bar, `background:${bar.colour};`];
      whole.style.cssText = place(0, bar.value) + fill + (split ? "opacity:0.35" : "");
      part.style.cssText = split ? place(0, bar.part) + fill : "";
      interval.style.cssText = bar.interval ? place(...bar.interval) : "display:none";
      // A tick that is off the track points to where it is.
      const at = share(bar.tick - low);
      tick.className = at < -0.5 ? "under" : at > 100.5 ? "over" : "";
      tick.style.cssText = bar.tick ? `left:${Math.min(Math.max(at, 0), 100)}%` : "display:none";
    });
  }

  table({ table, columns, bars }) {
    return table ?? [columns, ...bars.map((bar) => [bar.name, ...bar.cells])];
  }
}

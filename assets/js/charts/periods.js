// Measures, dated changes and flagged days, laid over a chart. They are HTML, so that moving them
// costs no redraw. Sliders and boxes do the same as dragging, for the keyboard.
import { numbers } from "../controls/numbers.js";
import { MAX_DAYS, element, same, setText } from "../frame/base.js";
import { Thresholds } from "./thresholds.mjs";

export class Periods {
  static LANE = 17;

  /** With `edit(values, live)` the bands have labels and can be dragged; without, they only shade. */
  constructor(edit) {
    Object.assign(this, { edit, items: new Map() });
    this.root = element("div", { class: "bands", "aria-hidden": true });
    this.strips = this.root.appendChild(element("div"));
    this.thresholds = new Thresholds(edit);
    this.root.append(this.thresholds.root);
  }

  /** Pixels to keep free above the curves: a lane for each measure's label, and one for the changes. */
  headroom(marks) {
    if (!this.edit || !marks) return 0;
    return Periods.LANE * marks.lanes;
  }

  draw(marks, { xaxis, yaxis }, { start, thresholds = [] }) {
    const [origin, unit] = start ? [xaxis.d2c(start), 864e5] : [0, 1];
    const pixel = (day) => xaxis.c2p(origin + day * unit);
    this.pixelsADay = (pixel(1000) - pixel(0)) / 1000;
    const room = this.headroom(marks);
    const style = `left:${xaxis._offset}px;width:${xaxis._length}px;top:${yaxis._offset - room}px;height:${yaxis._length + room}px`;
    if (style !== this.style) this.root.style.cssText = this.style = style;

    this.thresholds.draw(thresholds, yaxis, room);
    const wanted = marks ? [...marks.measures, ...marks.changes] : [];
    for (const [key, item] of this.items) {
      if (wanted.some((band) => band.key === key)) continue;
      item.remove();
      this.items.delete(key);
    }
    wanted.forEach((band) => {
      const item = this.items.get(band.key) ?? this.add(band);
      const top = this.edit ? Periods.LANE * band.lane : 0;
      const [left, right] = [pixel(band.start), pixel(band.start + (band.length ?? 0))];
      item.band = band;
      if (item.firstChild) setText(item.firstChild, band.label);
      item.classList.toggle("throughout", left <= 0.5 && right >= xaxis._length);
      item.classList.toggle("late", left > xaxis._length - 80);
      item.style.cssText = `left:${left}px;width:${right - left}px;top:${top}px;--measure:${band.colour}`;
    });

    const strips = (this.edit && marks ? marks.flags : []).flatMap(({ stretches, colour }, row) =>
      stretches.map(([first, last]) => {
        const place = `left:${pixel(first - 0.5)}px;width:${pixel(last + 1) - pixel(first)}px;bottom:${-5 - 3 * row}px`;
        return element("span", { class: "strip", style: `${place};background:${colour}` });
      }),
    );
    if (strips.length || this.strips.firstChild) this.strips.replaceChildren(...strips);
  }

  add(band) {
    const item = element("div", {
      class: "length" in band ? "band" : "band moment",
      "data-band": band.key,
    });
    if (this.edit && !band.names.length)
      item.append(element("span", { class: "grip whole fixed" }));
    for (const grip of this.edit && band.names.length
      ? ["whole", ...("length" in band ? ["start", "end"] : [])]
      : []) {
      const handle = element(
        "span",
        { class: `grip ${grip}`, title: "Drag to move" },
        grip === "whole" ? band.label : "",
      );
      handle.addEventListener("pointerdown", (event) => this.drag(event, item.band, grip));
      item.append(handle);
    }
    this.items.set(band.key, this.root.appendChild(item));
    return item;
  }

  drag(down, { names, start, length }, grip) {
    const handle = down.target;
    down.preventDefault();
    handle.setPointerCapture(down.pointerId);
    const follow = (live) => (event) => {
      // A touch that turns out to be a scroll is cancelled, which puts the period back.
      const pixels = event.type === "pointercancel" ? 0 : event.clientX - down.clientX;
      const wanted = Math.round(pixels / this.pixelsADay);
      const clamp = (low, high) => Math.min(Math.max(wanted, low), high);
      const shift = {
        whole: clamp(-start, MAX_DAYS - start),
        start: clamp(Math.max(-start, length - MAX_DAYS), Math.max(length - 1, 0)),
        end: clamp(Math.min(1 - length, 0), MAX_DAYS - length),
      }[grip];
      const values = {
        whole: [start + shift, length],
        start: [start + shift, length - shift],
        end: [start, length + shift],
      }[grip];
      this.edit(Object.fromEntries(names.map((name, i) => [name, numbers.tidy(values[i])])), live);
      if (!live) handle.onpointermove = handle.onpointerup = handle.onpointercancel = null;
    };
    handle.onpointermove = follow(true);
    handle.onpointerup = handle.onpointercancel = follow(false);
  }

  /** The flagged days in words, each after a sample of its strip. */
  static describe(place, flags) {
    const lines = flags.map(({ text, colour }) => [text, colour]);
    if (same(lines, place.lines)) return;
    place.lines = lines;
    place.replaceChildren(
      ...lines.map(([text, colour]) => element("p", { style: `--measure:${colour}` }, text)),
    );
  }
}

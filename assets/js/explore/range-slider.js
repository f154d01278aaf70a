// A slider with two thumbs, for the first and the last day of a measure.
import { numbers } from "../controls/numbers.js";
import { element, same } from "../frame/base.js";

export class RangeSlider {
  /** `edit(values, live)` reports the new start and length, by name. */
  constructor(root, edit) {
    Object.assign(this, { root, spec: JSON.parse(root.dataset.window) });
    const { title, start, length } = this.spec;
    this.thumbs = ["first day", "end day"].map((words, index) => {
      const thumb = element("input", {
        type: "range",
        min: 0,
        step: 1,
        "aria-label": `${title}, ${words}`,
      });
      const report = (live) => () => {
        // A thumb that meets the other pushes it along.
        const day = thumb.valueAsNumber;
        const [from, to] = index ? [Math.min(this.from, day), day] : [day, Math.max(this.to, day)];
        edit({ [start]: from, [length]: numbers.tidy(to - from) }, live);
      };
      thumb.oninput = report(true);
      thumb.onchange = report(false);
      return root.appendChild(thumb);
    });
  }

  /** A measure may outlast the horizon. Its thumb then rests at the end, and its value is kept. */
  show({ set, days }) {
    this.from = set[this.spec.start];
    this.to = this.from + set[this.spec.length];
    if (same([this.from, this.to, days], this.shown)) return;
    this.shown = [this.from, this.to, days];
    [this.from, this.to].forEach((day, index) => {
      Object.assign(this.thumbs[index], { max: days, value: day, ariaValueText: `day ${day}` });
      this.root.style.setProperty(index ? "--to" : "--from", Math.min(day / days, 1));
    });
    // With both thumbs at the far end, the one that can move must be on top.
    this.thumbs[0].style.zIndex = this.from >= days ? 1 : "";
  }
}

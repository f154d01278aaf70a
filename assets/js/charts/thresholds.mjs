// The levels at which measures start and end, as lines over a chart that can be dragged. Like the
// periods they are HTML. A measure's boxes do the same as dragging, for the keyboard.
import { element, setText } from "../frame/base.js";

/**
 * @typedef {object} Threshold
 * @property {string} name The input that it stands for.
 * @property {string} label
 * @property {string} brief The label for a narrow chart.
 * @property {string} colour
 * @property {number} value
 * @property {number} scale From the value to the chart's unit.
 * @property {boolean} [moves] If so a trace draws it, and this is only a grip at its first level.
 * @property {number | null} [over] What it must stay over, or `under`.
 * @property {number} [under]
 *
 * @typedef {{ c2p(value: number): number, p2c(pixel: number): number, _length: number }} Axis
 */

/**
 * The value for a level that a line was dragged to: with three digits, and on its own side of its twin.
 * @param {Threshold} line
 * @param {number} level
 */
export function dragged({ value, scale, over, under = Infinity }, level) {
  const wanted = Number((level / scale).toPrecision(3));
  return wanted > (over ?? -Infinity) && wanted < under && scale > 0 ? wanted : value;
}

/** The height of a label, in pixels. */
const LABEL = 17;

/**
 * How many pixels to raise each line's label by, so that none covers another.
 * @param {number[]} heights Pixels from the top.
 */
export function raised(heights) {
  const lifts = heights.map(() => 0);
  const lowestFirst = [...heights.keys()].sort((a, b) => heights[b] - heights[a]);
  let free = Infinity;
  for (const index of lowestFirst) {
    if (!Number.isFinite(heights[index])) continue;
    const place = Math.min(heights[index], free);
    lifts[index] = heights[index] - place;
    free = place - LABEL;
  }
  return lifts;
}

export class Thresholds {
  root = element("div", { class: "thresholds" });
  /** @type {Threshold[]} */
  lines = [];
  /** @type {Axis | undefined} */
  axis;

  /** @param {((values: Record<string, number>, live: boolean) => void) | null} edit */
  constructor(edit) {
    this.edit = edit;
  }

  /**
   * @param {Threshold[]} lines
   * @param {Axis} axis
   * @param {number} top The pixels above the axis.
   */
  draw(lines, axis, top) {
    Object.assign(this, { lines, axis });
    const { children } = this.root;
    while (children.length > lines.length) this.root.lastChild.remove();
    while (children.length < lines.length) this.root.append(this.#line(children.length));
    const heights = lines.map(({ value, scale }) => axis.c2p(value * scale));
    const lifts = raised(heights);
    const isNarrow = matchMedia("(max-width: 760px)").matches;
    lines.forEach(({ name, label, brief, colour, moves = false }, index) => {
      const [item, height] = [children[index], heights[index]];
      item.hidden = !(height >= 0 && height <= axis._length);
      item.classList.toggle("moves", moves);
      item.dataset.threshold = name;
      item.style.cssText = `top:${top + height}px;--measure:${colour};--raised:${lifts[index]}px`;
      setText(item.firstChild, isNarrow ? brief : label);
    });
  }

  /** @param {number} index */
  #line(index) {
    const { edit } = this;
    const item = element("div", { class: "threshold" }, element("span"));
    if (!edit) return item;
    item.classList.add("grip");
    item.title = "Drag up or down";
    item.onpointerdown = (/** @type {PointerEvent} */ down) => {
      const [axis, line] = [/** @type {Axis} */ (this.axis), { ...this.lines[index] }];
      const from = axis.c2p(line.value * line.scale) - down.clientY;
      down.preventDefault();
      item.setPointerCapture(down.pointerId);
      const follow =
        (/** @type {boolean} */ live) =>
        (/** @type {PointerEvent} */ { clientY }) => {
          const height = Math.min(Math.max(from + clientY, 0), axis._length);
          if (clientY !== down.clientY) line.value = dragged(line, axis.p2c(height));
          edit({ [line.name]: line.value }, live);
          if (!live) item.onpointermove = item.onpointerup = null;
        };
      item.onpointermove = follow(true);
      item.onpointerup = follow(false);
    };
    return item;
  }
}

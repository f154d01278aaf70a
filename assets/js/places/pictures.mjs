// The age pyramid and the contact matrices, drawn from the scenario's own values.
import { byId, element, same } from "../frame/base.js";

const brief = new Intl.NumberFormat("en-GB", { notation: "compact", maximumSignificantDigits: 3 });
/** How many years the last, open group is drawn as. */
const LAST_SPAN = 25;

export class Pictures {
  /** @type {unknown} The values that are drawn. */
  drawn;

  /** @param {any} page The Explore page. */
  constructor(page) {
    this.page = page;
  }

  show() {
    const { populations, contacts } = this.page.start.siting;
    const { set } = this.page.state.scenario;
    /** @type {(names: string[]) => number[]} */
    const values = (names) => names.map((name) => set[name]);
    /** @type {[string, number[][]][]} */
    const matrices = Object.entries(contacts).map(([setting, rows]) => [setting, rows.map(values)]);
    const people = values(populations);
    if (same([people, matrices], this.drawn)) return;
    this.drawn = [people, matrices];
    const own = populations.some(
      (/** @type {string} */ name) => set[name] !== this.page.preset.set[name],
    );
    byId("pyramid").replaceChildren(...this.pyramid(people, own));
    const most = Math.max(...matrices.flatMap(([, rows]) => rows.flat())) || 1;
    byId("matrices").replaceChildren(
      ...matrices.map(([setting, rows]) => this.matrix(setting, rows, most)),
    );
  }

  /**
   * The place's people by sex and five years of age, or else the groups as even blocks.
   * @param {number[]} people
   * @param {boolean} own
   */
  pyramid(people, own) {
    /** @type {{ bands: number[], ages: number[], groups: string[] }} */
    const { bands, ages, groups } = this.page.start.siting;
    const total = people.reduce((sum, count) => sum + count, 0);
    const [women, men] = this.page.site.people;
    const blocks = groups.map((label, g) => {
      const within = bands.filter((age) => age >= ages[g] && age < (ages[g + 1] ?? Infinity));
      const spread = within.filter((age) => age < (ages[g + 1] ?? ages[g] + LAST_SPAN));
      const sides = within.map((age) => {
        const even = spread.includes(age) ? people[g] / spread.length / 2 : 0;
        return own ? [even, even] : [men, women].map((side) => side[bands.indexOf(age)]);
      });
      return { label, sides, share: `${((100 * people[g]) / (total || 1)).toFixed(0)}%` };
    });
    const widest = Math.max(...blocks.flatMap(({ sides }) => sides.flat())) || 1;
    const bar = (/** @type {number} */ count) =>
      element("i", { style: `width:${(100 * count) / widest}%` });
    const rows = blocks.map(({ label, sides, share }) =>
      element(
        "li",
        {},
        element("span", {}, label),
        element("div", {}, ...sides.toReversed().flat().map(bar)),
        element("span", {}, share),
      ),
    );
    const caption = `${brief.format(total)} people${own ? "" : ": men left, women right"}`;
    return [element("figcaption", {}, caption), element("ol", {}, ...rows.toReversed())];
  }

  /**
   * @param {string} setting
   * @param {number[][]} rows
   * @param {number} most The darkest value.
   */
  matrix(setting, rows, most) {
    /** @type {{ ages: number[] }} */
    const { ages } = this.page.start.siting;
    const labels = ages.map((age, g) => (ages[g + 1] ? `${age}–${ages[g + 1] - 1}` : `${age}+`));
    const cell = (/** @type {number} */ value) =>
      element(
        "td",
        { style: `--shade:${(55 * Math.sqrt(value / most)).toFixed(0)}%` },
        value.toFixed(1),
      );
    return element(
      "table",
      {},
      element("caption", {}, setting[0].toUpperCase() + setting.slice(1)),
      element(
        "tr",
        {},
        element("td"),
        ...labels.map((label) => element("th", { scope: "col" }, label)),
      ),
      ...rows.map((row, k) =>
        element("tr", {}, element("th", { scope: "row" }, labels[k]), ...row.map(cell)),
      ),
    );
  }
}

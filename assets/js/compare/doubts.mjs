// Decide's ranges: the few doubts that usually matter in one click, and the rest behind a search.
import { RangeList } from "../controls/range-list.js";
import { element, same } from "../frame/base.js";

/** @typedef {{ name: string, title: string, range: number[], section?: string }} Offer */

/** A search lists no more inputs than this. */
const MOST_MATCHES = 8;

export class Doubts extends RangeList {
  /** @type {string | undefined} The view's text of the ranges that are shown. */
  text;
  /** @type {string[]} Their inputs. */
  names = [];
  /** @type {any[]} Their pairs of boxes. */
  fields = [];

  /**
   * @param {HTMLElement} root
   * @param {any} page
   */
  constructor(root, page) {
    root.dataset.ranges = "ranges";
    super(root, page);
    this.search = element("input", { class: "text", type: "search" });
    this.search.ariaLabel = "Search for an input";
    this.search.placeholder = "Search for another input";
    this.search.oninput = () => this.showOffers();
    this.buttons = element("div", { class: "offers" });
    this.tail = element("div", { class: "tail", tabindex: -1 }, this.buttons, this.search);
  }

  /** @param {Record<string, string>} view */
  show(view) {
    const { start, offered } = this.page;
    const titles = Object.values(offered.measureInputs ?? {}).map(({ title }) => title);
    this.specs = { ...start.inputs, ...offered.measureInputs };
    if (!same(titles, this.titles)) {
      this.titles = titles;
      this.text = undefined; // so that the rows are made again, with their inputs' titles and units
      this.names = [""];
    }
    super.show(view);
    this.showOffers();
  }

  /** @param {string[]} names */
  build(names) {
    this.names = names;
    this.fields = [];
    this.root.replaceChildren(...names.map((name, row) => this.row(name, row)), this.tail);
  }

  /** Lists the usual doubts or, while something is typed, the inputs that match it. */
  showOffers() {
    const isNew = (/** @type {Offer} */ { name }) => !this.names.includes(name);
    const query = this.search.value.trim().toLowerCase();
    /** @type {Offer[]} */
    const offers = query ? this.matching(query) : (this.page.offered.doubts ?? []);
    const shown = offers.filter(isNew).slice(0, MOST_MATCHES);
    if (same([shown, query], this.shown)) return;
    this.shown = [shown, query];
    const buttons = shown.map((offer) => this.button(`+ ${offer.title}`, [offer]));
    if (!query && shown.length > 1) buttons.unshift(this.button("Add the usual doubts", shown));
    const none = element("p", { class: "hint" }, "No input has those words.");
    this.buttons.replaceChildren(...(query && !shown.length ? [none] : buttons));
  }

  /**
   * @param {string} query
   * @returns {Offer[]}
   */
  matching(query) {
    return Object.values(/** @type {Record<string, Offer>} */ (this.specs))
      .filter(({ name, title, section }) => {
        const text = `${title} ${section} ${name}`.toLowerCase();
        return query.split(/\s+/).every((word) => text.includes(word));
      })
      .map((spec) => ({ ...spec, range: this.page.rangeFor(spec.name) }));
  }

  /**
   * @param {string} label
   * @param {Offer[]} offers
   */
  button(label, offers) {
    const button = element("button", {}, label);
    button.onclick = () => {
      this.search.value = "";
      this.save([...this.ranges, ...offers.map(({ name, range }) => [name, ...range])]);
      this.fields.at(-offers.length)[0].input.focus();
    };
    return button;
  }
}

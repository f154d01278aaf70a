// Choosing the place and the year. web/http/places.py gives the scenario there.
import { Field } from "../controls/fields.js";
import { byId, element, setText } from "../frame/base.js";
import { inform } from "../frame/notices.js";
import { Sharing } from "../frame/sharing.js";

/** @param {{ place?: string, year?: number }} scenario */
export const siteKey = ({ place, year }) => `${place} ${year}`;

export class PlaceChooser {
  /** @type {string | undefined} The place that the box was last set to. */
  shown;
  /** Only the last request counts. */
  asked = 0;

  /** @param {any} page The Explore page. */
  constructor(page) {
    this.page = page;
    const { places, years, guesses } = page.start.siting;
    const options = places.map((/** @type {string[]} */ [value, label]) =>
      element("option", { value, label }),
    );
    this.box = element("input", {
      id: "place",
      class: "text",
      list: "places",
      autocomplete: "off",
      spellcheck: false,
    });
    byId("place").replaceWith(this.box, element("datalist", { id: "places" }, ...options));
    // A browser offers only the names that match the box, so it is emptied to offer them all.
    this.box.onfocus = () => Object.assign(this.box, { value: "", placeholder: "Type a country" });
    this.box.onblur = () => (this.box.value ||= this.shown);
    this.box.onchange = () => this.box.value.trim() && this.move({ place: this.box.value });
    const spec = {
      name: "year",
      title: "Year",
      kind: "box",
      whole: true,
      low: years[0],
      high: years[1],
    };
    this.year = new Field(byId("year"), spec, (/** @type {number} */ year) => this.move({ year }));
    this.usualYear = page.state.scenario.year;
    byId("to-guess").onclick = () => {
      byId("sheet").ariaExpanded = true;
      page.root.querySelector(`[data-name="${Object.keys(guesses)[0]}"] [type=text]`).select();
    };
  }

  /** @param {{ place?: string, year?: number }} to */
  async move(to) {
    const { page } = this;
    const [{ scenario }, turn] = [page.state, ++this.asked];
    const body = JSON.stringify({ scenario, place: scenario.place, year: scenario.year, ...to });
    page.root.ariaBusy = true;
    const found = await Sharing.post("places/move", body).then(
      (/** @type {Response} */ response) => response.json(),
      (/** @type {Error} */ error) => ({ error: error.message }),
    );
    if (turn !== this.asked) return;
    // An edit that was made meanwhile must move too.
    if (page.state.scenario !== scenario) return void this.move(to);
    setText(byId("place-said"), found.error ?? "");
    this.box.ariaInvalid = Boolean(found.error);
    if (found.error) return void (page.root.ariaBusy = page.busy);
    page.sites.set(siteKey(found.scenario), found.site);
    this.shown = undefined;
    page.edit((/** @type {{ scenario: object }} */ state) => (state.scenario = found.scenario));
    inform("place", found.notice, { label: "Undo", run: () => page.travel("undo") });
  }

  show() {
    const { place, year } = this.page.state.scenario;
    this.year.show(year, this.usualYear);
    if (place === this.shown) return;
    this.box.value = this.shown = place;
    inform("place", "");
  }
}

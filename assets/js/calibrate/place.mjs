// The line beside the data that says which country they are taken to be from, or asks.
import { byId, setText } from "../frame/base.js";
import { library } from "../frame/library.js";

/** @typedef {{ place: string, column: string | null }} NamedCountry As in models/places/naming.py. */

/**
 * What to say of the place. `asks` means that no calibration may start yet, and `offer` is a place
 * to switch to.
 * @param {string} place The one in force.
 * @param {boolean} isChosen Whether the user chose it.
 * @param {NamedCountry | null | undefined} named
 * @returns {{ text: string, asks: boolean, offer?: string }}
 */
export function placeNote(place, isChosen, named) {
  if (!named) {
    if (isChosen) return { text: "These data are taken to be from", asks: false };
    return {
      text: "Which country are these data from? Its people and their contacts shape the forecast.",
      asks: true,
    };
  }
  const source = named.column ? `The column “${named.column}”` : "The file’s name";
  if (named.place === place) return { text: `${source} says these data are from`, asks: false };
  return {
    text: `${source} says these data are from ${named.place}, but the place is set to`,
    asks: !isChosen,
    offer: named.place,
  };
}

export class PlaceQuestion {
  /** @param {any} page The Forecast page, on a model that has a place. */
  constructor(page) {
    this.page = page;
    this.key = `place.${page.state.scenario.model}`;
    /** @type {{ place: string, isChosen: boolean } | undefined} How the last place came to be set. */
    this.last = library.tab(this.key);
    this.list = byId("data-place-list");
    this.list.onchange = () => page.setView("place", this.list.value);
    byId("data-place-offer").onclick = () => {
      page.setView("place", page.reading.country.place);
      this.list.focus();
    };
  }

  /** Whether the place in force is the user's choice, and not the default or an earlier file's. */
  get isChosen() {
    const { state, start, result } = this.page;
    const { place } = state.view;
    const isAsOpened = place === start.defaults.place;
    if (result?.request.view.place === place) return true;
    // A place that a file gave is settled once the scenario has been calibrated there.
    if (this.last && this.last.place === place)
      return this.last.isChosen || (isAsOpened && Boolean(state.scenario.calibration));
    return !isAsOpened || start.isPlaceChosen;
  }

  /**
   * @param {string} place
   * @param {boolean} isChosen
   */
  record(place, isChosen) {
    this.last = { place, isChosen };
    library.tab(this.key, this.last);
  }

  /** Takes the country that the data name, unless the user has chosen a place. */
  followData() {
    const place = this.page.reading.country?.place;
    if (!place || this.isChosen) return;
    this.record(place, false);
    this.page.edit((/** @type {any} */ { view }) => (view.place = place));
  }

  /**
   * Shows the line, if there are real data.
   * @param {boolean} hasRealData
   * @returns {boolean} Whether it waits for an answer.
   */
  show(hasRealData) {
    const { place } = this.page.state.view;
    const { text, asks, offer } = placeNote(place, this.isChosen, this.page.reading.country);
    byId("data-place").hidden = !hasRealData;
    byId("data-place").classList.toggle("warning", asks || Boolean(offer));
    setText(byId("data-place-note"), text);
    byId("data-place-offer").hidden = !offer;
    setText(byId("data-place-offer"), offer ? `Use ${offer}` : "");
    this.list.value = asks ? "" : place;
    return hasRealData && asks;
  }
}

// The tab's last few calibrations, each with the addresses at which Forecast showed it. Back, Forward
// and a reload all return to such an address, whatever was calibrated or loaded in between.
import { library } from "../frame/library.js";

const MOST_RESULTS = 4;
const MOST_ADDRESSES = 6;

/**
 * @typedef {object} Kept
 * @property {any} result The server's reply, with its `request`, its `source` and a unique `id`.
 * @property {string[]} addresses Their queries, the latest last.
 */

/**
 * The query in one spelling, since a browser may escape an address differently from the server.
 * @param {string} query
 */
const normalised = (query) => new URLSearchParams(query).toString();

export class KeptResults {
  /** @param {string} key Their name in the tab's storage. */
  constructor(key) {
    this.key = key;
  }

  /** @returns {Kept[]} The latest first. */
  get all() {
    return library.tab(this.key) ?? [];
  }

  /**
   * The result that was last shown at this address, if any.
   * @param {string} query
   */
  shownAt(query) {
    return this.all.find(({ addresses }) => addresses.includes(normalised(query)))?.result;
  }

  /**
   * Records what an address shows now.
   * @param {string} query
   * @param {any} result Nothing, if it shows none.
   */
  record(query, result) {
    const address = normalised(query);
    const all = this.all.map((kept) => ({
      ...kept,
      addresses: kept.addresses.filter((other) => other !== address),
    }));
    const kept = all.filter((one) => one.result.id !== result?.id && one.addresses.length);
    if (result) {
      const earlier = all.find((one) => one.result.id === result.id)?.addresses ?? [];
      kept.unshift({ result, addresses: [...earlier, address].slice(-MOST_ADDRESSES) });
    }
    // If storage is full, the oldest make room.
    for (let count = MOST_RESULTS; count > 0; count--)
      if (library.tab(this.key, kept.slice(0, count))) return;
  }
}

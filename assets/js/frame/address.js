// The page's address, and the links that carry its scenario to the other pages.
import { byId, current } from "./base.js";
import { library } from "./library.js";

/** The oldest format that has this `key=value` of a scenario, as in models/formats/links.py. */
function formatOf(part) {
  if (/^([^=]*\.)?above@m\d+=.*%25$/.test(part)) return 3;
  return /^([^=]*\.)?(measures|place|year|calibration|text)=/.test(part) ? 2 : 1;
}

/** What tells a link's outbreak from another in its model: any place, pathogen and data. */
function outbreakOf(parts) {
  if (!parts.some((part) => /^(place|calibration)=/.test(part))) return "";
  const defining = parts.filter((part) => /^(preset|place|calibration)=/.test(part));
  return defining.map((part) => part.slice(0, 80)).join("&");
}

export const address = {
  get prefix() {
    return JSON.parse(byId("_dash-config").textContent).requests_pathname_prefix;
  },

  /** A query too long for a proxy goes after "#", which the browser keeps to itself. */
  of(page, model, query) {
    const path = `${this.prefix}${page}/${model}`;
    const long = `${location.origin}${path}?${query}`.length > current.page.start.longest;
    return `${path}${query && (long ? "#" : "?")}${query}`;
  },

  /** The whole address of a link that the server wrote, `/PAGE/MODEL?QUERY`. */
  url(link) {
    const [, page, model, query] = link.split(/[/?]/);
    return new URL(this.of(page, model, query), location.href);
  },

  go(link) {
    const target = this.url(link);
    const inPlace = target.hash && target.pathname === location.pathname && !location.search;
    clearTimeout(this.timer);
    location.assign(target);
    if (inPlace) location.reload();
  },

  /** Browsers limit how often the address may change, so wait for a pause. */
  write(page, model, query, place) {
    this.flush = () => {
      clearTimeout(this.timer);
      history.replaceState(history.state, "", this.of(page, place, query));
      this.follow(page, model, query);
    };
    clearTimeout(this.timer);
    this.timer = setTimeout(this.flush, 150);
  },

  /** The query of a scenario that is to follow to other pages, in place of this page's own. */
  carried: undefined,

  /** Write the address now. */
  flush() {},

  follow(page, model, query) {
    const { tab } = library;
    const parts = query.split("&").filter((part) => part && !part.startsWith("format="));
    tab(
      `view.${page}.${current.page.place}`,
      parts.filter((part) => part.startsWith("view.")),
    );
    tab(`outbreak.${page}.${current.page.place}`, [outbreakOf(parts)]);
    const scenario = (this.carried?.split("&") ?? parts).filter(
      (part) => !/^(format=|view\.|decision\.|\d+\.|(scenarios|reference|ranges)=)/.test(part),
    );
    for (const link of document.querySelectorAll("a[data-page]")) {
      const target = link.dataset.page;
      // Ranges, sweeps and a pinned baseline are about one outbreak, and must not reach another.
      const isSameOutbreak = tab(`outbreak.${target}.${model}`)?.[0] === outbreakOf(scenario);
      const view = isSameOutbreak ? (tab(`view.${target}.${model}`) ?? []) : [];
      const kept = [...scenario, ...view];
      kept.push(`format=${Math.max(1, ...kept.map(formatOf))}`);
      link.href = this.of(target, model, kept.join("&"));
      link.ariaCurrent = target === page && link.closest("nav") ? "page" : null;
      // The link must hold the last edit, also one whose reply is still to come.
      link.onclick = async (event) => {
        if (event.ctrlKey || event.metaKey || event.shiftKey) return this.flush();
        event.preventDefault();
        await current.page.settled(2000);
        if (target !== page || current.page.place !== model) location.assign(link.href);
      };
    }
  },
};

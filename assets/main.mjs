// The one entry point: the class of each page, and the functions that Dash calls (web/callbacks.py).
import { CalibratePage } from "./js/calibrate/page.mjs";
import { offerLastDecision } from "./js/compare/last-decision.mjs";
import { OpenList } from "./js/compare/open-list.mjs";
import { OptionEditor } from "./js/compare/option-editor.mjs";
import { ComparePage } from "./js/compare/page.mjs";
import { guardSliders } from "./js/controls/touch.mjs";
import { EditorPage } from "./js/editor/page.mjs";
import { ExplorePage } from "./js/explore/page.js";
import { FitPage } from "./js/fit/page.js";
import { LearnPage } from "./js/learn/page.js";
import { OptimisePage } from "./js/optimise/page.js";
import { SensitivityPage } from "./js/sensitivity/page.js";
import { current } from "./js/frame/base.js";
import { workMenu } from "./js/frame/menu.mjs";
import { Page } from "./js/frame/page.js";

/** @type {Record<string, any>} By the names in pages/registry.py. Any other is a plain `Page`. */
const PAGES = {
  calibrate: CalibratePage,
  compare: ComparePage,
  editor: EditorPage,
  explore: ExplorePage,
  fit: FitPage,
  learn: LearnPage,
  optimise: OptimisePage,
  sensitivity: SensitivityPage,
};

/** @param {{ name: string }} given What the server's layout gave. */
function start(given) {
  const root = document.getElementById(given.name);
  // The callback may come before React has put the page in the document.
  if (!root) setTimeout(() => start(given), 10);
  else {
    current.page = new (PAGES[given.name] ?? Page)(root, given);
    if (given.name === "explore") current.page.watchers.push(new OptionEditor(current.page));
    current.page.begin();
    new OpenList();
    offerLastDecision();
  }
  return window.dash_clientside.no_update;
}

guardSliders(document);
workMenu();

Object.assign((window.dash_clientside ??= {}), {
  page: {
    start,
    /** @type {(edits: number, reply: object) => void} */
    exchange: (_, reply) => void current.page?.live.exchange(reply),
    /** @type {(markup: string) => void} */
    listModels: (markup) => void current.page.listModels(markup),
  },
});

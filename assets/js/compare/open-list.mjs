// What the Open dialog lists: the decisions and the scenarios that this browser has saved.
import { address } from "../frame/address.js";
import { byId, element } from "../frame/base.js";
import { library } from "../frame/library.js";
import { Sharing } from "../frame/sharing.js";
import { listDecisions, openDecision, titleOf } from "./saved-decisions.mjs";

/**
 * @typedef {object} Entry
 * @property {string} key
 * @property {string} text What is stored.
 * @property {string} name
 * @property {string} detail
 * @property {() => Promise<unknown>} [open] One that cannot be read has none.
 */

/** @param {any} scenario */
function situationOf({ model, place, preset, calibration }) {
  const parts = place ? [place, preset] : [model, preset];
  if (calibration) parts.push(`data to ${calibration.today}`);
  return parts.filter(Boolean).join(" · ");
}

/** @returns {Entry[]} */
function decisionEntries() {
  return listDecisions().map(({ key, text, record, fault }) => {
    if (!record) return { key, text, name: fault ?? "", detail: "It is kept as it is." };
    const { scenarios } = record.decision;
    const count = scenarios.length === 1 ? "1 option" : `${scenarios.length} options`;
    const changed = new Date(record.saved).toLocaleString("en-GB", {
      dateStyle: "medium",
      timeStyle: "short",
    });
    const parts = [situationOf(scenarios[0]), record.reading?.name, count, `saved ${changed}`];
    const detail = parts.filter(Boolean).join(" · ");
    return { key, text, name: titleOf(record.decision), detail, open: () => openDecision(key) };
  });
}

/** @returns {Entry[]} */
function scenarioEntries() {
  return library
    .list()
    .reverse()
    .map((/** @type {any} */ { key, text, scenario, fault }) => {
      if (!scenario) return { key, text, name: fault, detail: "It is kept as it is." };
      const open = async () => address.go((await Sharing.read(text, scenario.name)).link);
      return { key, text, name: scenario.name, detail: situationOf(scenario), open };
    });
}

export class OpenList {
  /** @type {Entry[]} What has been deleted here, so that it can be put back. */
  deleted = [];

  constructor() {
    byId("tool-open").onclick = () => {
      byId("open").showModal();
      this.attempt(() => {});
    };
    byId("open-browse").onclick = () => {
      byId("open").close();
      byId("open-file").click();
    };
  }

  /**
   * Does something and lists again. Any failure is shown at the foot of the dialog.
   * @param {() => unknown} action
   */
  async attempt(action) {
    const status = byId("open-said");
    try {
      status.className = "said";
      status.replaceChildren();
      await action();
      this.show();
    } catch (error) {
      status.className = "said warning";
      status.textContent = /** @type {Error} */ (error).message;
    }
  }

  show() {
    const groups = { Decisions: decisionEntries(), Scenarios: scenarioEntries() };
    const parts = Object.entries(groups)
      .filter(([, entries]) => entries.length)
      .flatMap(([title, entries]) => [
        element("h3", {}, title),
        element("ul", {}, ...entries.map((entry) => this.row(entry))),
      ]);
    const nothing = element("p", { class: "caption" }, "Nothing is saved in this browser yet.");
    byId("open-list").replaceChildren(...(parts.length ? parts : [nothing]));
    const last = this.deleted.at(-1);
    if (!last) return;
    const undo = this.button("Undo", "", () => {
      library.restore(last);
      this.deleted.pop();
    });
    byId("open-said").replaceChildren(`Deleted “${last.name}”. `, undo);
    undo.focus();
  }

  /**
   * @param {string} label
   * @param {string} name What it acts on, for a screen reader.
   * @param {() => unknown} action
   */
  button(label, name, action) {
    const button = element("button", { "aria-label": `${label} ${name}`.trim() }, label);
    button.onclick = () => this.attempt(action);
    return button;
  }

  /** @param {Entry} entry */
  row(entry) {
    const { name, detail, open, text } = entry;
    const download = () => Sharing.download(new Blob([text]), "saved.json");
    const remove = () => {
      library.remove(entry);
      this.deleted.push(entry);
    };
    return element(
      "li",
      { class: "offer" },
      element("p", {}, element("strong", { dir: "auto" }, name), detail),
      open ? this.button("Open", name, open) : this.button("Download", name, download),
      this.button("Delete", name, remove),
    );
  }
}

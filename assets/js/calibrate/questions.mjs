// Forecast's questions about the data. The server words those about values (pages/calibrate/
// questions.py). Those about which column is meant, and what it counts, are worded here.
import { likelyTreatment } from "../data/treatments.mjs";
import { byId, element } from "../frame/base.js";

/** @typedef {[label: string, choose: () => void]} Answer */

/** Up to this many answers are buttons. More are a list. */
const MOST_BUTTONS = 6;
const USUAL_SERIES = ["new_cases", "new_admissions", "new_deaths", "hospital", "icu"];

/**
 * @param {string} question
 * @param {string} reason
 * @param {Answer[]} answers
 */
function questionItem(question, reason, answers) {
  const buttons = answers.map(([label, choose]) =>
    Object.assign(element("button", {}, label), { onclick: choose }),
  );
  const labels = ["Choose…", ...answers.map(([label]) => label)];
  const list = element(
    "select",
    { "aria-label": question },
    ...labels.map((label) => element("option", {}, label)),
  );
  list.onchange = () => answers[list.selectedIndex - 1]?.[1]();
  const controls = answers.length > MOST_BUTTONS ? [list] : buttons;
  return element(
    "li",
    { class: "unsettled" },
    element("h3", {}, question),
    element("p", {}, reason),
    element("div", { class: "answers", role: "group", "aria-label": question }, ...controls),
  );
}

/**
 * The model's series, as [name, label], among those that agencies usually report.
 * @param {{ series: [string, string][] }} start
 */
export const usualSeries = ({ series }) => series.filter(([name]) => USUAL_SERIES.includes(name));

export class DataQuestions {
  /** @param {any} page The Forecast page. */
  constructor(page) {
    this.page = page;
    /** Whether an answer has outdated a result, which is then to be made again. */
    this.wantsRun = false;
    /** The label of the answer that was last pressed, which keeps the focus when it is redrawn. */
    this.pressed = "";
    /** @type {object | undefined} The proposal that the question about a column is shown for. */
    this.shownDoubt = undefined;
    /** @type {string | undefined} A date for today that an answer set, and so holds for one file. */
    this.answeredUntil = undefined;
    page.root.addEventListener("click", (/** @type {any} */ { target }) => {
      if (target.dataset.answer) this.answer(target);
    });
    const box = element("input", { "aria-label": "Reported so far", placeholder: "all" });
    box.onchange = () => page.setView("complete", box.value.trim());
    byId("complete").append(element("div", { class: "number" }, box));
    page.controls.push({
      show(/** @type {Record<string, string>} */ view) {
        if (document.activeElement !== box) box.value = view.complete;
      },
    });
  }

  /** @param {HTMLElement} button */
  answer(button) {
    const { page } = this;
    const { view, match } = JSON.parse(button.dataset.answer ?? "");
    if (button.ariaPressed === "true") return;
    this.wantsRun = Boolean(page.result);
    this.pressed = button.textContent ?? "";
    if (view?.until) this.answeredUntil = view.until;
    if (view) page.edit((/** @type {any} */ state) => Object.assign(state.view, view));
    else this.change(page.matches[Number(button.dataset.match)], match);
  }

  /**
   * @param {object} match
   * @param {object} fields
   */
  change(match, fields) {
    Object.assign(match, fields);
    this.page.showMatches();
    this.page.source.read();
  }

  restoreFocus() {
    const buttons = this.page.all("[data-answer]");
    const pressed = buttons.find((/** @type {Element} */ one) => one.textContent === this.pressed);
    if (document.activeElement === document.body) pressed?.focus({ preventScroll: true });
  }

  /**
   * Forgets the answers about another file. A backlog is never replaced unless the user says so.
   * @param {boolean} hadFile Otherwise, the other answers were given for the file that has come.
   */
  forgetAnswers(hadFile) {
    const { start, state } = this.page;
    const keys = hadFile ? ["backlog", "late", "complete"] : ["backlog"];
    if (state.view.until === this.answeredUntil) keys.push("until");
    this.wantsRun = false;
    this.pressed = "";
    if (keys.every((key) => state.view[key] === start.defaults[key])) return;
    this.page.edit((/** @type {any} */ { view }) => {
      for (const key of keys) view[key] = start.defaults[key];
    });
  }

  /**
   * Shows the first open question about the columns, if there is one.
   * @returns {boolean} Whether there is, so that no calibration may start.
   */
  showAboutColumns() {
    const { matches } = this.page;
    const isOpen = (/** @type {any} */ { doubt, column, series, treatment }) =>
      doubt && doubt.column === column && doubt.series === series && doubt.treatment === treatment;
    const match = matches.find(isOpen);
    if (match?.doubt !== this.shownDoubt)
      byId("column-question").replaceChildren(...(match ? [this.aboutColumn(match)] : []));
    this.shownDoubt = match?.doubt;
    return Boolean(match);
  }

  /** @param {any} match Its `doubt` is the server's proposal, with the treatment that it led to. */
  aboutColumn(match) {
    const { rivals, column } = match.doubt;
    if (rivals)
      return questionItem(
        "Which column should the forecast follow?",
        "These are equally likely.",
        rivals.map((/** @type {string} */ name) => [
          name,
          () => this.page.source.readWithLead(name),
        ]),
      );
    if (match.doubt.isOfNoKind)
      return questionItem(
        `What does “${column}” count?`,
        "Its name leaves that open. Other series are in the settings.",
        usualSeries(this.page.start).map(([series, label]) => [
          label,
          () => this.change(match, this.page.matchOf({ ...match.doubt, series }, false)),
        ]),
      );
    const take = (/** @type {boolean} */ total) => () =>
      this.change(match, {
        treatment: likelyTreatment({ ...match.doubt, total }, true),
        doubt: undefined,
      });
    return questionItem(
      `Is “${column}” a running total?`,
      "It never falls. Nor do the counts at the start of a wave.",
      [
        ["Yes: use its rise", take(true)],
        ["No: each value is new", take(false)],
      ],
    );
  }
}

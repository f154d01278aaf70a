// Decide's long work: the value of information, which starts by itself once the edits pause, and
// updating every option with a newer file. pages/compare/work.py is the other side.
import { byId, same } from "../frame/base.js";
import { Job } from "../jobs/bar.js";

const PAUSE_MILLISECONDS = 500;

export class DecisionJobs extends Job {
  /** @type {"information" | "update" | undefined} What the latest job is or was for. */
  kind;
  /** Whether the value of information is waiting for a pause in the edits. */
  isDue = false;
  /** Whether the latest update was to go ahead whatever the objections. */
  isConfirmed = false;
  /** @type {{ text: string, caveat: string } | undefined} What it found, while that is up to date. */
  advice;

  /** @param {any} page */
  constructor(page) {
    super(page, {
      start: () => this.retry(),
      done: (/** @type {any} */ reply) => this.take(reply),
      ended: () => this.finish(),
    });
    this.bar = byId("job");
    this.home = this.bar.parentElement;
    this.startPart.hidden = true;
  }

  get isUpdating() {
    return this.running && this.kind === "update";
  }

  retry() {
    if (this.kind === "update") this.update();
    else this.inform();
  }

  /**
   * Takes the reply to an edit, and plans to work out the information again if that is out of date.
   * @param {{ wants_information?: boolean, basis?: object }} reply
   */
  follow({ wants_information: isWanted, basis }) {
    if (same(basis, this.wantedBasis)) return;
    this.wantedBasis = basis;
    this.advice = undefined;
    clearTimeout(this.timer);
    if (this.running && !this.isUpdating) this.cancel("");
    this.home.classList.toggle("awaited", Boolean(isWanted));
    this.isDue = Boolean(isWanted);
    if (isWanted) this.timer = setTimeout(() => this.inform(), PAUSE_MILLISECONDS);
  }

  inform() {
    this.isDue = false;
    if (this.isUpdating) return;
    this.begin("information", this.home, "Work it out", this.page.acceptedState);
  }

  /**
   * Updates every option with the data that the page has read.
   * @param {boolean} [confirmed] Whether the user has overruled the objections to them.
   */
  update(confirmed = this.isConfirmed) {
    this.isConfirmed = confirmed;
    const { state, observed } = this.page;
    this.updatedFrom = state;
    this.begin("update", byId("last-update"), "Update every option", {
      ...state,
      observed,
      confirmed,
    });
  }

  /**
   * @param {DecisionJobs["kind"]} kind
   * @param {HTMLElement} place Where its progress shows.
   * @param {string} label For the button that starts it again.
   * @param {object} state
   */
  begin(kind, place, label, state) {
    this.kind = kind;
    this.startPart.textContent = label;
    place.append(this.bar);
    this.start(state);
    this.page.showBusy();
  }

  /** @param {any} reply */
  take(reply) {
    if (this.kind === "information") {
      this.advice = reply.advice;
      this.page.show(reply);
      this.page.showFinding();
      this.home.classList.remove("awaited");
    } else if (reply.objections) {
      this.page.askFirst(reply.objections);
      if (this.wantedBasis && !this.advice) setTimeout(() => this.inform()); // the file displaced it
    } else if (this.page.state === this.updatedFrom) this.page.openUpdated(reply.updated);
    else setTimeout(() => this.update()); // it was edited meanwhile, and that must not be lost
  }

  finish() {
    this.startPart.hidden = !this.message;
    this.page.showBusy();
  }
}

// Decide's long work: weighing the doubts, which starts by itself once the edits pause, and updating
// every option with a newer file. pages/compare/work.py is the other side.
import { byId, same, setText } from "../frame/base.js";
import { Job } from "../jobs/bar.js";

const PAUSE_MILLISECONDS = 500;

export class DecisionJobs extends Job {
  /** @type {"doubts" | "update" | undefined} What the latest job is or was for. */
  kind;
  /** Whether the job on the doubts is waiting for a pause in the edits. */
  isDue = false;
  /** Whether the latest update was to go ahead whatever the objections. */
  isConfirmed = false;
  /** @type {any} The reply on the doubts, while it is up to date. */
  weighed;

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
    else this.weigh();
  }

  /**
   * Takes the reply to an edit. It plans to weigh the doubts again, unless what it has still holds.
   * @param {{ basis?: object }} reply
   */
  follow({ basis }) {
    if (!same(basis, this.wantedBasis)) {
      this.wantedBasis = basis;
      this.weighed = undefined;
      clearTimeout(this.timer);
      this.isDue = Boolean(basis);
      if (this.running && !this.isUpdating) this.cancel("");
      if (basis) this.timer = setTimeout(() => this.weigh(), PAUSE_MILLISECONDS);
    }
    this.showDoubts();
  }

  /** Shows what the doubts come to or, under the finding, that it does not allow for them yet. */
  showDoubts() {
    const isMissing = Boolean(this.wantedBasis) && !this.weighed;
    if (this.weighed) this.page.show(this.weighed);
    for (const id of ["information", "odds"])
      byId(id).closest(".card").classList.toggle("awaited", isMissing);
    const isComing = this.isDue || this.running;
    const note = isComing ? "Weighing the doubts…" : "The doubts have not been weighed. See below.";
    setText(byId("weighing"), isMissing ? note : "");
  }

  weigh() {
    this.isDue = false;
    if (this.isUpdating) return;
    this.begin("doubts", this.home, "Work it out", this.page.acceptedState);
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
      replacesBacklog: confirmed && this.page.replacesBacklog,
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
    this.showDoubts();
    this.page.showBusy();
  }

  /** @param {any} reply */
  take(reply) {
    if (this.kind === "doubts") {
      this.weighed = reply;
    } else if (reply.objections) {
      this.page.askFirst(reply.objections, reply.hasBacklog);
      if (this.wantedBasis && !this.weighed) setTimeout(() => this.weigh()); // the file displaced it
    } else if (this.page.state === this.updatedFrom) this.page.openUpdated(reply.updated);
    else setTimeout(() => this.update()); // it was edited meanwhile, and that must not be lost
  }

  finish() {
    this.startPart.hidden = !this.message;
    this.showDoubts();
    this.page.showBusy();
  }
}

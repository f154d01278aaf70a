// The brief, shown live in place of Decide's results.
import { byId, element, same } from "../frame/base.js";

/** After an edit, wait this long for another before asking for the brief again. */
const PAUSE_MILLISECONDS = 300;

export class Brief {
  isOpen = false;
  /** Whether the brief in view is still to catch up with the decision. */
  isDue = false;
  wantsPrint = false;

  /** @param {any} page */
  constructor(page) {
    this.page = page;
    this.frame = element("iframe", { title: "Brief" });
    this.frame.onload = () => this.loaded();
    byId("brief-view").append(this.frame);
    byId("brief").onclick = () => this.toggle(!this.isOpen);
    byId("print-brief").onclick = () => this.print();
    // The page itself does not print well, and whoever asks to print it wants the brief.
    addEventListener("keydown", (event) => {
      if (!(event.ctrlKey || event.metaKey) || event.key !== "p" || byId("brief").disabled) return;
      event.preventDefault();
      this.toggle(true);
      this.print();
    });
    addEventListener("resize", () => this.fit());
  }

  /** @param {boolean} isOpen */
  toggle(isOpen) {
    this.isOpen = isOpen;
    byId("brief").ariaPressed = isOpen;
    byId("brief").classList.toggle("primary", !isOpen);
    byId("brief-view").hidden = byId("print-brief").hidden = !isOpen;
    byId("compare-result").hidden = isOpen;
    this.update(0);
  }

  /** Asks for the brief, if it is open and is not that of the decision as it now is. */
  update(pause = PAUSE_MILLISECONDS) {
    clearTimeout(this.timer);
    const { state } = this.page;
    this.setDue(this.isOpen && !same(state, this.shownFor), "Writing the brief…");
    if (this.isDue) this.timer = setTimeout(() => this.fetch(state), pause);
  }

  /**
   * @param {boolean} isDue
   * @param {string} message What to say if it is due, or has failed.
   */
  setDue(isDue, message) {
    this.isDue = isDue;
    byId("brief-status").textContent = isDue ? message : "";
    byId("brief-view").classList.toggle("stale", isDue);
    this.page.showBusy();
  }

  /** @param {object} state */
  async fetch(state) {
    const { page } = this;
    try {
      await page.sharing.ready();
      await page.readyToReport();
      if (page.state !== state) return;
      const html = await (await page.sharing.ask("report")).text();
      if (page.state !== state) return; // a later edit has asked again
      this.shownFor = state;
      this.frame.srcdoc = html;
    } catch (error) {
      if (page.state !== state) return;
      this.wantsPrint = false;
      this.shownFor = undefined;
      this.setDue(false, "");
      byId("brief-view").classList.add("stale");
      byId("brief-status").textContent = /** @type {Error} */ (error).message;
    }
  }

  loaded() {
    if (!same(this.page.state, this.shownFor)) return;
    for (const link of this.frame.contentDocument.links) link.target = "_blank";
    this.fit();
    this.setDue(false, "");
    if (this.wantsPrint) this.print();
  }

  /** Makes the frame as tall as the brief, so that only the page scrolls. */
  fit() {
    const root = this.frame.contentDocument?.documentElement;
    if (root) this.frame.style.height = `${Math.ceil(root.getBoundingClientRect().height) + 2}px`;
  }

  /** Prints the brief as soon as it is that of the decision as it now is. */
  print() {
    this.wantsPrint = !same(this.page.state, this.shownFor);
    if (!this.wantsPrint) this.frame.contentWindow.print();
    else if (!this.isDue) this.update(0);
  }
}

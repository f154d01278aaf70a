// The bar where long work is started, followed and cancelled.
import { address } from "../frame/address.js";
import { byId, setText } from "../frame/base.js";
import { JobClient, poster } from "./client.mjs";

export class Job {
  /** `handlers` has `start()` for the button, `done(reply)`, and `ended()` for any end. It may have
   * `shown(reply)`, for what a job has found so far. */
  constructor(page, handlers) {
    Object.assign(this, { page, handlers, running: false });
    this.client = new JobClient(poster(address.prefix), {
      progress: (news) => this.progress(news),
      result: (reply) => this.reply(reply),
    });
    for (const part of ["start", "share", "stop", "status"])
      this[`${part}Part`] = byId(`job-${part}`);
    this.startPart.onclick = () => {
      handlers.start();
      this.stopPart.focus();
    };
    this.stopPart.onclick = () => this.cancel("Cancelled.");
    addEventListener("pagehide", () => this.running && this.cancel(""));
  }

  start(state) {
    this.client.start(this.page.start.name, state);
    this.message = "";
    this.setRunning(true);
    this.progress({});
  }

  setRunning(running) {
    const focused = document.activeElement === this.stopPart;
    this.running = running;
    this.startPart.hidden = running;
    this.sharePart.hidden = this.stopPart.hidden = !running;
    if (focused && !running) this.startPart.focus();
  }

  say(text, warning = false) {
    setText(this.statusPart, text);
    this.statusPart.classList.toggle("warning", warning && Boolean(text));
  }

  /** `message` says why it ended without a result. It stands until the next start. */
  end(message) {
    this.message = message;
    this.setRunning(false);
    this.say(message, true);
    this.handlers.ended?.();
  }

  cancel(message) {
    this.client.cancel();
    this.end(message);
  }

  progress({ place, share, shown }) {
    if (share) this.sharePart.value = share;
    else this.sharePart.removeAttribute("value");
    const waiting = `Waiting for other analyses to finish: number ${place} in the queue.`;
    const preparing = "Starting…";
    this.say(place ? waiting : share ? `${Math.floor(100 * share)}% done` : preparing);
    if (shown) this.handlers.shown?.(shown);
  }

  reply(reply) {
    if (!reply.error) this.handlers.done(reply);
    this.end(reply.error ?? "");
  }
}

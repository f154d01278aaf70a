// Long work: starting it, following it and cancelling it. web/jobs.py is the other side.
epilever.Job = class {
  /** With no answer to its polls for this long, the server is taken to be gone. */
  static PATIENCE = 15000;

  /** `handlers` has `start()` for the button, `done(reply)`, and `ended()` for any end. It may have
   * `shown(reply)`, for what a job has found so far. */
  constructor(page, handlers) {
    Object.assign(this, { page, handlers, number: 0, running: false });
    for (const part of ["start", "share", "stop", "status"])
      this[`${part}Part`] = epilever.byId(`job-${part}`);
    this.startPart.onclick = () => {
      handlers.start();
      this.stopPart.focus();
    };
    this.stopPart.onclick = () => this.cancel("Cancelled.");
    epilever.Job.current = this;
    addEventListener("pagehide", () => this.running && this.cancel(""));
  }

  start(state) {
    const data = { number: ++this.number, page: this.page.start.name, state };
    dash_clientside.set_props("job-request", { data });
    this.message = "";
    this.setRunning(true);
    this.progress({});
  }

  setRunning(running) {
    const focused = document.activeElement === this.stopPart;
    clearTimeout(this.timer);
    this.running = running;
    this.startPart.hidden = running;
    this.sharePart.hidden = this.stopPart.hidden = !running;
    if (focused && !running) this.startPart.focus();
  }

  say(text, warning = false) {
    epilever.setText(this.statusPart, text);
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
    dash_clientside.set_props("job-cancel", { data: Date.now() });
    this.end(message);
  }

  progress({ place, share, shown }) {
    // A job that was cancelled before the server had named it is still going.
    if (!this.running) return dash_clientside.set_props("job-cancel", { data: Date.now() });
    if (share) this.sharePart.value = share;
    else this.sharePart.removeAttribute("value");
    const waiting = `Waiting for other analyses to finish: number ${place} in the queue.`;
    const preparing = "Starting. A model's first use compiles it, which takes some seconds.";
    this.say(place ? waiting : share ? `${Math.floor(100 * share)}% done` : preparing);
    if (shown?.number === this.number) this.handlers.shown?.(shown);
    this.watch();
  }

  watch() {
    clearTimeout(this.timer);
    const lost = "The server has stopped answering about this analysis. Try again.";
    // A hidden tab polls seldom, so silence there means nothing.
    const check = () => (document.hidden ? this.watch() : this.cancel(lost));
    this.timer = setTimeout(check, epilever.Job.PATIENCE);
  }

  reply(reply) {
    if (!this.running || (reply.number ?? this.number) !== this.number) return;
    if (!reply.error) this.handlers.done(reply);
    this.end(reply.error ? this.page.withTitles(reply.error) : "");
  }
};

window.dash_clientside ??= {};
dash_clientside.job = {
  progress: (progress) => void (progress && epilever.Job.current?.progress(progress)),
  reply: (reply) => void (reply && epilever.Job.current?.reply(reply)),
};

// The Sensitivity page in the browser. It keeps each tab's last result, and says when that no longer
// answers the settings. pages/sensitivity/ is the other side.
import { OutcomePicker } from "../controls/outcome.js";
import { byId, same } from "../frame/base.js";
import { Page } from "../frame/page.js";
import { Job } from "../jobs/bar.js";
import { changesSince, outOfDate } from "../jobs/staleness.mjs";
import { SweepAxis } from "./sweep-axis.js";

export class SensitivityPage extends Page {
  constructor(root, start) {
    super(root, start);
    this.results = {};
    this.controls.push(
      new OutcomePicker(this),
      ...this.all("[data-axis]").map((place) => new SweepAxis(place, this)),
    );
    this.job = new Job(this, {
      start: () => this.compute(),
      done: (result) => this.keep(result),
      ended: () => this.proceed(),
    });
  }

  compute() {
    this.asked = this.latest;
    this.job.start(this.state);
    this.describe();
  }

  keep(result) {
    this.results[result.tab] = result;
    byId(`${result.tab}-result`).classList.add("filled");
    this.show(result);
  }

  accept(reply) {
    const { tab, result, preview } = (this.latest = reply);
    this.show(reply);
    if (result) this.keep(result);
    else if (preview && (this.results[tab]?.advance ?? true))
      this.keep({ ...preview, advance: true });
    if (!this.job.running) this.job.message = "";
    this.proceed();
  }

  /** Work that starts by itself gives way to newer settings, and waits for work that was asked for. */
  proceed() {
    const { job, asked, latest } = this;
    const wanted = latest?.automatic && !this.live.pending && this.changes?.length !== 0;
    const tried = same(asked?.basis, latest?.basis) && (job.running || job.message);
    if (wanted && !tried && (!job.running || asked.automatic)) this.compute();
    this.describe();
  }

  refuse(reply) {
    super.refuse(reply);
    this.latest = null;
    this.describe();
  }

  /** In words, what has changed since the tab's result was computed; undefined without a result. */
  get changes() {
    const result = this.results[this.latest.tab];
    return result && changesSince(result, this.latest);
  }

  describe() {
    const { job, latest } = this;
    const { tab } = this.state.view;
    const [result, changes] = [this.results[tab], latest ? this.changes : changesSince({}, null)];
    byId(`${tab}-result`).classList.toggle("stale", Boolean(changes?.length));
    const manual = ["global", "time"].includes(tab);
    byId("job").hidden = !job.running && !manual && (!latest || changes?.length === 0);
    byId("job").classList.toggle("floating", job.running && !manual);
    job.startPart.disabled = !latest;
    job.startPart.textContent = result?.advance
      ? "Recompute for my scenario"
      : result
        ? "Recompute"
        : "Compute";
    if (job.running) return;
    if (job.message || !latest) job.say(job.message ?? "", true);
    else if (!result) job.say("Choose the ranges and the method, then compute. It takes seconds.");
    else if (changes.length)
      job.say(
        outOfDate(changes, result.advance ? "Computed in advance for the preset" : undefined),
        true,
      );
    else job.say(result.advance ? "Computed in advance for the preset." : "");
  }
}

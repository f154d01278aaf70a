// The Optimise page in the browser. pages/optimise/ is the other side.
import { OutcomePicker } from "../controls/outcome.js";
import { currentKey, readDecision } from "../compare/saved-decisions.mjs";
import { address } from "../frame/address.js";
import { byId, same } from "../frame/base.js";
import { library } from "../frame/library.js";
import { inform, notify } from "../frame/notices.js";
import { Page } from "../frame/page.js";
import { Sharing } from "../frame/sharing.js";
import { Job } from "../jobs/bar.js";
import { changesSince, outOfDate } from "../jobs/staleness.mjs";
import { Budgets } from "./budgets.js";

export class OptimisePage extends Page {
  finds = true;

  constructor(root, start) {
    super(root, start);
    this.controls.push(new OutcomePicker(this), new Budgets(this));
    this.job = new Job(this, {
      start: () => this.optimise(),
      shown: (result) => this.keep(result, false),
      done: (result) => this.keep(result, true),
      ended: () => this.describe(),
    });
    // The tab keeps the last result, so that it outlasts a visit to another page.
    this.key = `optimum.${start.state.scenario.model}`;
    const last = library.tab(this.key);
    if (library.equal(last?.state.scenario, this.state.scenario)) {
      this.asked = last.state;
      this.keep(last, last.finished);
    }
  }

  listen() {
    super.listen();
    this.on("[data-question]", ({ dataset }) => {
      this.edit((state) => (state.view = { ...this.start.questions[dataset.question] }));
      this.optimise();
    });
    this.on("#use", () => address.go(this.result.link));
    this.on("#add", () => this.addToCompare());
  }

  /** Beside the scenario that it came from, and the options of any decision that this tab has for it. */
  addToCompare() {
    const { scenario } = this.state;
    const before = { ...scenario, name: scenario.name || "Baseline" };
    const decision = readDecision(currentKey(scenario))?.decision;
    const compared = decision?.scenarios ?? [];
    const known = compared.some((other) =>
      library.equal({ ...other, name: "" }, { ...before, name: "" }),
    );
    const kept = [...compared, ...(known ? [] : [before])];
    if (kept.length > 7) {
      const full =
        "Your decision has no room for this schedule. Remove an option in Decide, and come back.";
      return inform("file", full);
    }
    const name = library.unique(
      this.found.name,
      kept.map((other) => other.name),
    );
    const file = JSON.stringify({
      ...decision,
      format: library.FORMAT,
      scenarios: [...kept, { ...this.found, name }],
    });
    Sharing.read(file, "The comparison").then(
      ({ link }) => address.go(link),
      (error) => notify("file", error.message),
    );
  }

  optimise() {
    this.asked = this.state;
    this.job.start(this.asked);
    this.describe();
  }

  keep(result, finished) {
    this.result = { ...result, finished, state: this.asked };
    library.tab(this.key, this.result);
    byId("optimise-result").classList.add("filled");
    this.show(result);
    this.describe();
  }

  accept(reply) {
    this.latest = reply;
    if (!same(this.asked, this.state)) this.job.message = "";
    this.describe();
  }

  refuse(reply) {
    super.refuse(reply);
    this.latest = null;
    this.describe();
  }

  describe() {
    const { job, latest, result, state } = this;
    const changes = changesSince(result, latest);
    this.found = result && !changes.length ? result.scenario : undefined;
    byId("optimise-result").classList.toggle("stale", changes.length > 0);
    byId("use").hidden = byId("add").hidden = !this.found || job.running;
    for (const button of this.all("[data-question]"))
      button.ariaPressed = library.equal(this.start.questions[button.dataset.question], state.view);
    job.startPart.disabled = Boolean(latest?.objection);
    if (job.running) return;
    const early =
      this.found && !result.finished ? " This is the best schedule found until then." : "";
    const warning = latest?.objection || (job.message ?? "") + early || outOfDate(changes);
    job.say(
      warning ||
        (result ? "" : "Choose a question or set your own, then optimise. It takes seconds."),
      Boolean(warning),
    );
  }
}

// The Optimise page in the browser. pages/optimise.py is the other side.
epilever.pages.optimise = class extends epilever.Page {
  finds = true;

  /** The keys of the view that each kind of setting holds. */
  static SETTINGS = {
    "the goal": ["outcome"],
    "the levers": ["levers"],
    "the switches": ["switches", "together"],
    "the budgets": ["budget", "scales", "prices", "shared"],
    "the cap": ["cap", "level"],
  };

  constructor(root, start) {
    super(root, start);
    this.controls.push(new epilever.OutcomePicker(this), new epilever.Budgets(this));
    this.job = new epilever.Job(this, {
      start: () => this.optimise(),
      shown: (result) => this.keep(result, false),
      done: (result) => this.keep(result, true),
      ended: () => this.describe(),
    });
    // The tab keeps the last result, so that it outlasts a visit to another page.
    this.key = `optimum.${start.state.scenario.model}`;
    const last = epilever.library.tab(this.key);
    if (epilever.library.equal(last?.state.scenario, this.state.scenario)) {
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
    this.on("#use", () => epilever.address.go(this.result.link));
    this.on("#add", () => this.addToCompare());
  }

  /** Beside the scenario that it came from, and what this tab was comparing. */
  addToCompare() {
    const { library, Sharing, address } = epilever;
    const { scenario } = this.state;
    const before = { ...scenario, name: scenario.name || "Baseline" };
    const compared = library.tab(`compared.${scenario.model}`) ?? [];
    const known = compared.some((other) =>
      library.equal({ ...other, name: "" }, { ...before, name: "" }),
    );
    const kept = [...(known ? [] : [before]), ...compared];
    if (kept.length > 7) {
      const full =
        "Compare has no room for this schedule. Untick some scenarios there, and come back.";
      return epilever.inform("file", full);
    }
    const name = library.unique(
      this.found.name,
      kept.map((other) => other.name),
    );
    const file = JSON.stringify({
      format: library.FORMAT,
      scenarios: [...kept, { ...this.found, name }],
    });
    Sharing.read(file, "The comparison").then(
      ({ link }) => address.go(link),
      (error) => epilever.notify("file", error.message),
    );
  }

  optimise() {
    this.asked = this.state;
    this.job.start(this.asked);
    this.describe();
  }

  keep(result, finished) {
    this.result = { ...result, finished, state: this.asked };
    epilever.library.tab(this.key, this.result);
    epilever.byId("optimise-result").classList.add("filled");
    this.show(result);
    this.describe();
  }

  accept(reply) {
    this.latest = reply;
    if (!epilever.same(this.asked, this.state)) this.job.message = "";
    this.describe();
  }

  describe() {
    const { byId } = epilever;
    const { job, latest, result, state } = this;
    const settings = Object.entries(this.constructor.SETTINGS);
    const differs = ([, keys]) => keys.some((key) => state.view[key] !== result.state.view[key]);
    const changes = result ? settings.filter(differs).map(([words]) => words) : [];
    this.found = result && !changes.length ? result.scenario : undefined;
    byId("optimise-result").classList.toggle("stale", changes.length > 0);
    byId("use").hidden = byId("add").hidden = !this.found || job.running;
    for (const button of this.all("[data-question]"))
      button.ariaPressed = epilever.library.equal(
        this.start.questions[button.dataset.question],
        state.view,
      );
    job.startPart.disabled = Boolean(latest?.objection);
    if (job.running) return;
    const early =
      this.found && !result.finished ? " This is the best schedule found until then." : "";
    const outdated = changes.length
      ? `Out of date: you have changed ${epilever.listing(changes)}.`
      : "";
    const warning =
      this.withTitles(latest?.objection ?? "") || (job.message ?? "") + early || outdated;
    job.say(
      warning ||
        (result ? "" : "Choose a question or set your own, then optimise. It takes seconds."),
      Boolean(warning),
    );
  }
};

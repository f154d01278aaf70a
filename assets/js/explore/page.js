// The Explore page in the browser: it owns the scenario, and shows what pages/explore/ replies.
import { Field } from "../controls/fields.js";
import { address } from "../frame/address.js";
import { byId, flip, placeOf, same } from "../frame/base.js";
import { library } from "../frame/library.js";
import { Page } from "../frame/page.js";
import { Job } from "../jobs/bar.js";
import { changesSince, outOfDate } from "../jobs/staleness.mjs";
import { PlaceChooser, siteKey } from "../places/chooser.mjs";
import { guessesFor, isGuessed, withGuesses } from "../places/guesses.mjs";
import { OwnFile } from "../places/own-file.mjs";
import { Pictures } from "../places/pictures.mjs";
import { keepToFuture } from "../calibrate/today.mjs";
import { numberOf, percentText, setMeasures, tidyRanges } from "./measure-edits.mjs";
import { Measures } from "./measures.mjs";
import { RangeSlider } from "./range-slider.js";
import { Timeline } from "./timeline.js";

export class ExplorePage extends Page {
  static PAUSE = 150;
  uncertain = true;

  constructor(root, start) {
    super(root, start);
    this.observed = library.tab(`observed.${start.state.scenario.model}`) ?? [];
    /** By place and year: what depends on those. It keeps all that undo can return to. */
    this.sites = new Map([[siteKey(start.state.scenario), start.site]]);
    const setValues = (values, live) => this.setValues(values, live);
    this.ranges = this.all("[data-window]").map((place) => new RangeSlider(place, setValues));
    this.timeline = new Timeline(byId("changes"), this);
    this.measures = new Measures(this);
    byId("timeline").open = this.state.scenario.changes.length > 0;
    byId("uncertainty").open = Boolean(this.state.view.ranges);
    this.fixedFields = this.all("[data-field]").map((place) =>
      this.field(place, JSON.parse(place.dataset.field)),
    );
    if (start.siting)
      this.controls.push(new PlaceChooser(this), new Pictures(this), new OwnFile(this));
    this.job = new Job(this, {
      start: () => this.job.start(this.state),
      done: (recomputed) => {
        this.recomputed = recomputed;
        this.accept(this.latest);
      },
    });
  }

  /** With any data that a fit has brought along in this tab. Slow bars wait for a pause. */
  get request() {
    const hurried = this.start.barsFollow && this.rested !== this.state;
    const observed = this.observed.length > 0 && { observed: this.observed };
    return { ...this.state, ...observed, ...(hurried && { hurried }) };
  }

  get site() {
    return this.sites.get(siteKey(this.state.scenario));
  }

  get preset() {
    return this.site.presets[this.state.scenario.preset];
  }

  /** What the boxes of guessed values, such as the beds, are reset to: the guess for these people. */
  get guesses() {
    const { siting } = this.start;
    if (!siting) return {};
    const { set } = this.state.scenario;
    const { defaults } = this.site;
    const guesses = guessesFor(set, siting, defaults);
    for (const name in guesses) {
      // A calibration's own value stays. And the server's guess may differ in its last digits.
      if (!isGuessed(name, this.preset.set, siting, defaults)) delete guesses[name];
      else if (Math.abs(set[name] / guesses[name] - 1) < 1e-9) guesses[name] = set[name];
    }
    return guesses;
  }

  get fields() {
    return [...this.fixedFields, ...this.timeline.fields, ...this.measures.fields];
  }

  static value(scenario, name) {
    const [holder, key] = placeOf(scenario, name);
    return /^(above|below)@m/.test(name) ? numberOf(holder?.[key]) : holder?.[key];
  }

  field(place, spec) {
    return new Field(place, spec, (value, live, alone) => {
      const together = alone
        ? null
        : this.root.querySelector(`[data-together~="${spec.name}"][aria-pressed="true"]`);
      const names = together?.dataset.together.split(" ") ?? [spec.name];
      this.setValues(Object.fromEntries(names.map((name) => [name, value])), live);
    });
  }

  /** In a calibrated scenario nothing may start before today, so an edit stops there. */
  edit(change, live) {
    super.edit((state) => {
      change(state);
      if (state.scenario.calibration)
        keepToFuture(
          state.scenario,
          this.preset,
          this.ranges.map((range) => range.spec),
        );
    }, live);
  }

  setValues(values, live) {
    this.edit(({ scenario }) => {
      const { siting } = this.start;
      const edits = siting ? withGuesses(values, scenario.set, siting, this.site.defaults) : values;
      for (const [name, value] of Object.entries(edits)) {
        const [holder, key] = placeOf(scenario, name);
        const isShare = /^(above|below)@m/.test(name) && typeof holder[key] === "string";
        holder[key] = isShare ? percentText(Math.max(value, 0)) : value;
      }
    }, live);
  }

  toggleSeries(name) {
    this.edit(({ view }) => {
      const chosen = view.series.split(",");
      const others = chosen.filter((other) => other !== name);
      view.series = (chosen.includes(name) && others.length ? others : [...others, name]).join(",");
    });
  }

  /** Put a series on the main chart, so that its thresholds can be dragged there. */
  bringIntoView({ view }, name) {
    const offered = this.root.querySelector(`[data-series="${name}"]`);
    if (offered && !view.series.split(",").includes(name)) view.series = name;
  }

  /** The measures' inputs can have ranges too. */
  offer(specs) {
    const { inputs } = this.start;
    const titles = () =>
      Object.values(inputs)
        .map(({ name, title }) => name + title)
        .join();
    const before = titles();
    for (const name in inputs) if (name.includes("@m")) delete inputs[name];
    Object.assign(inputs, specs);
    if (titles() === before) return;
    for (const list of this.controls) {
      list.text = list.names = undefined;
      list.show(this.state.view);
    }
  }

  policy(name) {
    const levers = this.start.policyLevers.map((lever) => [lever, this.preset.set[lever]]);
    return { ...Object.fromEntries(levers), ...this.start.policies[name] };
  }

  /** The new preset brings its assumptions; what the user changed stays, to be tried against it. */
  choosePreset(name) {
    const [from, to] = [this.preset, structuredClone(this.site.presets[name])];
    this.edit((state) => {
      const { scenario } = state;
      for (const key of Object.keys(to.set)) {
        const shared = from.set[key] === to.set[key];
        if (shared) to.set[key] = scenario.set[key];
      }
      for (const key of ["name", "days", "changes"]) {
        if (!same(scenario[key], from[key])) to[key] = scenario[key];
      }
      setMeasures(to, scenario.measures);
      state.scenario = to;
    });
  }

  listen() {
    super.listen();
    const on = this.on.bind(this);
    on("#forget", () => {
      library.tab(`observed.${this.state.scenario.model}`, (this.observed = []));
      this.refresh();
    });
    on("#undo", () => this.travel("undo"));
    on("#redo", () => this.travel("redo"));
    on("#reset", () => {
      for (const field of this.fields) field.restore();
      this.edit((state) => {
        state.scenario = structuredClone(this.preset);
        tidyRanges(state);
      });
    });
    on("#longer", () => this.edit(({ scenario }) => (scenario.days = this.longer)));
    on("#pin", () => this.edit((state) => (state.baseline = structuredClone(state.scenario))));
    on("#unpin", () => this.edit((state) => (state.baseline = null)));
    on("[data-policy]", ({ dataset }) =>
      this.edit((state) => Object.assign(state.scenario.set, this.policy(dataset.policy))),
    );
    on("[data-together]", (button) => flip(button, "ariaPressed"));
    on("[data-series]", ({ dataset }) => this.toggleSeries(dataset.series));
    on("#choose-model", () => {
      if (!byId("models-body").firstChild)
        dash_clientside.set_props("explore-models-asked", { data: Date.now() });
      byId("models").showModal();
    });
    on(
      ".help, [aria-controls=chart-options]",
      (button) =>
        (byId(button.getAttribute("aria-controls")).hidden = !flip(button, "ariaExpanded")),
    );
    for (const link of this.all("#ways-in [data-path]"))
      link.href = address.prefix + link.dataset.path;
    byId("preset").onchange = ({ target }) => this.choosePreset(target.value);
  }

  refresh() {
    super.refresh();
    const { scenario, baseline, view } = this.state;
    this.timeline.show(scenario);
    this.measures.show(scenario);
    for (const range of this.ranges) range.show(scenario);
    const guesses = this.guesses;
    for (const field of this.fields) {
      const value = ExplorePage.value(scenario, field.spec.name);
      const preset = guesses[field.spec.name] ?? ExplorePage.value(this.preset, field.spec.name);
      field.show(value, preset === undefined ? value : preset);
    }
    const series = view.series.split(",");
    for (const button of this.root.querySelectorAll("[data-series]")) {
      const chosen = series.includes(button.dataset.series);
      button.ariaPressed = chosen;
      button.disabled = !chosen && series.length >= button.parentElement.dataset.most;
    }
    for (const button of this.root.querySelectorAll("[data-policy]")) {
      const values = Object.entries(this.policy(button.dataset.policy));
      button.ariaPressed = values.every(([name, value]) => scenario.set[name] === value);
    }
    byId("preset").value = scenario.preset;
    byId("undo").disabled = !this.history.past.length;
    byId("redo").disabled = !this.history.future.length;
    byId("scenario-name").textContent = scenario.name;
    byId("forget").hidden = !this.observed.length;
    byId("unpin").hidden = !baseline;
  }

  receive(reply) {
    for (const field of this.fields)
      field.markInvalid(Boolean(reply.names?.includes(field.spec.name)));
    super.receive(reply);
  }

  /** Global bars that were recomputed replace the precomputed ones, while the outcome is theirs. */
  accept(reply) {
    this.latest = reply;
    if (reply.figures.local) byId("longer").hidden = !(this.longer = reply.longer);
    this.measures.ready = reply.ready;
    this.measures.limits = reply.limits;
    this.awaitBars(!reply.figures.local);
    this.measures.summaries = reply.summaries;
    this.measures.show(this.state.scenario);
    this.offer(reply.inputs);
    const own = this.recomputed?.goal === this.state.view.goal && this.recomputed;
    if (!own) return this.show(reply);
    const warning = outOfDate(changesSince(own, reply));
    this.show({
      ...reply,
      figures: { ...reply.figures, ...own.figures },
      texts: { ...reply.texts, ...own.texts, "global-warning": warning },
    });
  }

  /** Ask again, for the bars too, if no edit comes soon. Until then they are dimmed. */
  awaitBars(missing) {
    const { state } = this;
    clearTimeout(this.barsTimer);
    this.barsDue = missing;
    byId("local").closest(".card").classList.toggle("awaited", missing);
    if (!missing) return;
    this.barsTimer = setTimeout(() => {
      this.rested = state;
      this.live.edited();
    }, ExplorePage.PAUSE);
  }

  get busy() {
    return super.busy || Boolean(this.barsDue);
  }

  refuse(reply) {
    clearTimeout(this.barsTimer);
    this.barsDue = false;
    super.refuse(reply, this.latest ? " The charts show the last scenario that ran." : "");
  }

  listModels(markup) {
    const list = byId("models-body");
    list.innerHTML = markup;
    list.querySelector(`[data-model="${this.state.scenario.model}"]`).ariaCurrent = "page";
  }
}

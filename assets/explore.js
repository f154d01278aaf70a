// The Explore page in the browser: it owns the scenario, and shows what pages/explore.py replies.
epilever.Explore = class {
  constructor(root, start) {
    Object.assign(this, { root, start, history: new epilever.History(start.state) });
    for (const [id, markup] of Object.entries(start.markup)) epilever.byId(id).innerHTML = markup;
    const setValues = (values, live) => this.setValues(values, live);
    this.charts = new epilever.Charts(root, start.dark, setValues);
    this.ranges = [...root.querySelectorAll("[data-window]")].map(
      (place) => new epilever.RangeSlider(place, setValues),
    );
    this.timeline = new epilever.Timeline(epilever.byId("changes"), this);
    epilever.byId("timeline").open = this.state.scenario.changes.length > 0;
    this.live = new epilever.Live("explore", {
      state: () => this.state,
      receive: (reply) => this.receive(reply),
      waiting: () => this.waiting(),
    });
    this.fixedFields = [...root.querySelectorAll("[data-field]")].map((place) =>
      this.field(place, JSON.parse(place.dataset.field)),
    );
    this.listen();
    document.title = start.title;
    const dismiss = { label: "Dismiss", run: () => epilever.notify("link", "") };
    epilever.notify("link", start.notices.join("\n"), dismiss);
    this.refresh();
  }

  get state() {
    return this.history.state;
  }

  get preset() {
    return this.start.presets[this.state.scenario.preset];
  }

  get fields() {
    return [...this.fixedFields, ...this.timeline.fields];
  }

  /** Where in a scenario the value of a field is, as [object, key]. The object may not exist. */
  static place(scenario, name) {
    const [key, k] = name.split("@");
    const holder = k ? scenario.changes[k - 1] : scenario;
    return [holder && key in holder.set ? holder.set : holder, key];
  }

  static value(scenario, name) {
    const [holder, key] = epilever.Explore.place(scenario, name);
    return holder?.[key];
  }

  field(place, spec) {
    return new epilever.Field(place, spec, (value, live, alone) => {
      const together = alone
        ? null
        : this.root.querySelector(`[data-together~="${spec.name}"][aria-pressed="true"]`);
      const names = together?.dataset.together.split(" ") ?? [spec.name];
      this.setValues(Object.fromEntries(names.map((name) => [name, value])), live);
    });
  }

  edit(change, live) {
    this.history.edit(change, live);
    this.refresh();
  }

  setValues(values, live) {
    this.edit(({ scenario }) => {
      for (const [name, value] of Object.entries(values)) {
        const [holder, key] = epilever.Explore.place(scenario, name);
        holder[key] = value;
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

  policy(name) {
    const levers = this.start.levers.map((lever) => [lever, this.preset.set[lever]]);
    return { ...Object.fromEntries(levers), ...this.start.policies[name] };
  }

  /** The new preset brings its assumptions; what the user changed stays, to be tried against it. */
  choosePreset(name) {
    const [from, to] = [this.preset, structuredClone(this.start.presets[name])];
    this.edit((state) => {
      const { scenario } = state;
      for (const key of Object.keys(to.set)) {
        const shared = from.set[key] === to.set[key];
        if (shared) to.set[key] = scenario.set[key];
      }
      for (const key of ["name", "days", "changes"]) {
        if (!epilever.same(scenario[key], from[key])) to[key] = scenario[key];
      }
      state.scenario = to;
    });
  }

  travel(direction) {
    this.history[direction]();
    this.refresh();
  }

  listen() {
    const { byId } = epilever;
    const on = (selector, action) => {
      for (const button of this.root.querySelectorAll(selector))
        button.onclick = () => action(button);
    };
    const flip = (button, attribute) => (button[attribute] = button[attribute] !== "true");

    on("#undo", () => this.travel("undo"));
    on("#redo", () => this.travel("redo"));
    on("#reset", () => {
      for (const field of this.fields) field.restore();
      this.edit((state) => (state.scenario = structuredClone(this.preset)));
    });
    on("#pin", () => this.edit((state) => (state.baseline = structuredClone(state.scenario))));
    on("#unpin", () => this.edit((state) => (state.baseline = null)));
    on("[data-policy]", ({ dataset }) =>
      this.edit((state) => Object.assign(state.scenario.set, this.policy(dataset.policy))),
    );
    on("[data-view]", ({ dataset }) =>
      this.edit((state) => (state.view[dataset.view] = dataset.value)),
    );
    on("[data-together]", (button) => flip(button, "ariaPressed"));
    on("#sheet", (button) => flip(button, "ariaExpanded"));
    on("[data-series]", ({ dataset }) => this.toggleSeries(dataset.series));
    on("dialog .close", (button) => button.closest("dialog").close());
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
    byId("preset").onchange = ({ target }) => this.choosePreset(target.value);
    for (const key of ["goal", "against"]) {
      byId(key).onchange = ({ target }) => this.edit((state) => (state.view[key] = target.value));
    }

    this.root.addEventListener("pointerdown", ({ target }) =>
      this.charts.hold(target.matches("[type=range], .grip")),
    );
    document.onpointerup = document.onpointercancel = () => this.charts.hold(false);
    document.onkeydown = (event) => {
      const key = event.key?.toLowerCase();
      const typing = this.fields.some((field) => field.typing);
      if (!(event.ctrlKey || event.metaKey) || typing || !["z", "y"].includes(key)) return;
      event.preventDefault();
      this.travel(key === "y" || event.shiftKey ? "redo" : "undo");
    };
  }

  /** Make the controls agree with the state, and ask the server about it. */
  refresh() {
    const { byId, Explore } = epilever;
    const { scenario, baseline, view } = this.state;
    this.live.edited();
    this.timeline.show(scenario);
    for (const range of this.ranges) range.show(scenario);
    for (const field of this.fields) {
      const value = Explore.value(scenario, field.spec.name);
      const preset = Explore.value(this.preset, field.spec.name);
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
    for (const button of this.root.querySelectorAll("[data-view]")) {
      button.ariaPressed = view[button.dataset.view] === button.dataset.value;
    }
    byId("preset").value = scenario.preset;
    for (const key of ["goal", "against"]) byId(key).value = view[key];
    byId("undo").disabled = !this.history.past.length;
    byId("redo").disabled = !this.history.future.length;
    byId("unpin").hidden = !baseline;
    this.root.ariaBusy = this.live.pending;
  }

  receive(reply) {
    const { byId, notify, setText } = epilever;
    notify("waiting", "");
    const undo = { label: "Undo", run: () => this.travel("undo") };
    const solved = this.root.classList.contains("solved");
    const kept = solved ? " The charts show the last scenario that ran." : "";
    notify("refused", reply.error ? this.withTitles(reply.error) + kept : "", solved && undo);
    for (const field of this.fields)
      field.markInvalid(Boolean(reply.names?.includes(field.spec.name)));
    if (!reply.error) {
      this.charts.show(reply.figures);
      for (const [id, text] of Object.entries(reply.texts)) setText(byId(id), text);
      for (const [id, tone] of Object.entries(reply.tones)) byId(id).dataset.tone = tone;
      this.root.classList.add("solved");
      this.writeAddress(reply.query);
    }
    this.root.ariaBusy = this.live.pending;
  }

  /** A server's message, with parameters named as the page names them. */
  withTitles(message) {
    const titles = new Map(this.fields.map(({ spec }) => [spec.name, `“${spec.title}”`]));
    return message.replace(/\b[a-z]+_\w+\b(@\d+)?(?!['@])/g, (name) => titles.get(name) ?? name);
  }

  waiting() {
    const first = !this.root.classList.contains("solved");
    epilever.notify(
      "waiting",
      first
        ? "Preparing this model. Its first use compiles it, which takes some seconds."
        : "Waiting for the server. The charts do not show your latest change yet.",
    );
  }

  /** Browsers limit how often the address may change, so wait for a pause. */
  writeAddress(query) {
    clearTimeout(this.addressTimer);
    const prefix = JSON.parse(epilever.byId("_dash-config").textContent).requests_pathname_prefix;
    this.addressTimer = setTimeout(
      () => history.replaceState(null, "", `${prefix}${this.start.path}?${query}`),
      150,
    );
  }
};

window.dash_clientside ??= {};
dash_clientside.explore = {
  start(start) {
    const root = epilever.byId("explore");
    // The callback may come before React has put the page in the document.
    if (!epilever.byId("parameters")) setTimeout(() => dash_clientside.explore.start(start), 10);
    else epilever.page = new epilever.Explore(root, start);
    return dash_clientside.no_update;
  },
  listModels(markup) {
    const list = epilever.byId("models-body");
    list.innerHTML = markup;
    list.querySelector(`[data-model="${epilever.page.state.scenario.model}"]`).ariaCurrent = "page";
  },
  exchange: (_, reply) => void epilever.page?.live.exchange(reply),
};

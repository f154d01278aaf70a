// What pages share in the browser: a state with its history, the controls of its view, and showing
// the server's replies. pages/contract.py is the other side.
import { shareData } from "../calibrate/today.mjs";
import { Charts } from "../charts/charts.js";
import { Field } from "../controls/fields.js";
import { RangeList } from "../controls/range-list.js";
import { numberOf, percentText } from "../explore/measure-edits.mjs";
import { address } from "./address.js";
import { byId, flip, placeOf, setText } from "./base.js";
import { History } from "./history.js";
import { Live } from "./live.js";
import { inform, notify } from "./notices.js";
import { Present } from "./present.js";
import { Sharing } from "./sharing.js";

export class Page {
  /** Whether Ctrl+Z steps back through the state. */
  undoable = true;
  /** Whether the page looks for a scenario. While its `result` is current, it has that as `found`. */
  finds = false;
  /** Whether its ranges are for uncertainty. Assumptions are then offered first. */
  uncertain = false;
  /** Each may have `accepted()`, for when the state as it now is has run, and `saved(scenario)`. */
  watchers = [];

  constructor(root, start) {
    const { scenario, baseline, members = [] } = start.state;
    [scenario, baseline, ...members, ...Object.values(start.site?.presets ?? {})].forEach(
      shareData,
    );
    Object.assign(this, { root, start, history: new History(start.state) });
    for (const [id, markup] of Object.entries(start.markup)) byId(id).innerHTML = markup;
    this.charts = new Charts(root, start.dark, (...given) => this.setValues(...given));
    this.live = new Live(start.name, {
      state: () => this.request,
      receive: (reply) => this.receive(reply),
      waiting: () => this.waiting(),
    });
    /** Controls that show the view. Each has `show(view)`. */
    this.controls = [
      ...this.all("[data-ranges]").map((place) => new RangeList(place, this)),
      ...this.all("[data-number]").map((place) => this.numberBox(place)),
    ];
  }

  /** Called once the subclass is built. */
  begin() {
    this.listen();
    this.sharing = new Sharing(this);
    document.title = this.start.title;
    inform("link", this.start.notices.join("\n"));
    address.follow(
      this.start.name,
      this.state.scenario.model,
      (location.search || location.hash).slice(1),
    );
    this.refresh();
    new Present(this);
  }

  /** What follows the page's name in its address. */
  get place() {
    return this.state.scenario.model;
  }

  get state() {
    return this.history.state;
  }

  /** What the server is asked about. */
  get request() {
    return this.state;
  }

  /** Whether more of the answer to the last edit is to come. */
  get busy() {
    return this.live.pending;
  }

  /** What exports are about. */
  get exported() {
    return { ...this.request, found: this.found };
  }

  /** Resolves when the server has answered the last edit, and the address shows it. */
  async settled(patience = Infinity) {
    const end = Date.now() + patience;
    while (this.live.pending && Date.now() < end) await new Promise((done) => setTimeout(done, 20));
    address.flush();
  }

  /** A file has been read. */
  opened({ link }) {
    address.go(link);
  }

  /** The scenario has been saved, perhaps under another name. */
  saved(scenario) {
    for (const watcher of this.watchers) watcher.saved?.(scenario);
    if (!this.found) this.edit((state) => (state.scenario.name = scenario.name));
  }

  /** A range to start an input with: for uncertainty, a tenth either way of its value. */
  rangeFor(name) {
    const [{ low, high, range }, value] = [this.start.inputs[name], this.state.scenario.set[name]];
    const ends = [0.9, 1.1].map((factor) => Number((factor * value).toPrecision(3)));
    return this.uncertain && value > 0 ? [Math.max(ends[0], low), Math.min(ends[1], high)] : range;
  }

  all(selector) {
    return [...this.root.querySelectorAll(selector)];
  }

  on(selector, action) {
    for (const button of this.all(selector)) button.onclick = () => void action(button);
  }

  /** Work the page's fields. `usual` is the scenario that they reset to. */
  addFields(usual) {
    for (const place of this.all("[data-field]")) {
      const spec = JSON.parse(place.dataset.field);
      const stored = (scenario) => Reflect.get(...placeOf(scenario, spec.name));
      const isPercent = /^(above|below)@m/.test(spec.name) && typeof stored(usual) === "string";
      const field = new Field(place, spec, (value, live) =>
        this.edit(({ scenario }) => {
          Reflect.set(...placeOf(scenario, spec.name), isPercent ? percentText(value) : value);
        }, live),
      );
      const value = (scenario) => (isPercent ? numberOf(stored(scenario)) : stored(scenario));
      this.controls.push({ show: () => field.show(value(this.state.scenario), value(usual)) });
    }
  }

  numberBox(place) {
    const spec = JSON.parse(place.dataset.number);
    const field = new Field(place, spec, (value) => this.setView(spec.name, `${value}`));
    const usual = Number(this.start.defaults[spec.name]);
    return { show: (view) => field.show(Number(view[spec.name]), usual) };
  }

  edit(change, live) {
    this.history.edit(change, live);
    this.refresh();
  }

  setView(key, value) {
    this.edit(({ view }) => (view[key] = value));
  }

  travel(direction) {
    this.history[direction]();
    this.refresh();
  }

  listen() {
    this.on("[data-view]", ({ dataset }) => this.setView(dataset.view, dataset.value));
    this.on("[data-reset]", ({ dataset: { reset } }) =>
      this.setView(reset, this.start.defaults[reset]),
    );
    this.on("#sheet", (button) => flip(button, "ariaExpanded"));
    this.on("dialog .close", (button) => button.closest("dialog").close());
    for (const list of this.all("[data-choice]"))
      list.onchange = () => this.setView(list.dataset.choice, list.value);
    this.root.addEventListener("pointerdown", ({ target }) =>
      this.charts.hold(target.matches("[type=range], .grip")),
    );
    document.onpointerup = document.onpointercancel = () => this.charts.hold(false);
    document.onkeydown = (event) => {
      const key = event.key?.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || !this.undoable) return;
      if (event.target.matches("[data-typing], textarea, .text")) return; // the box has its own undo
      event.preventDefault();
      this.travel(key === "y" || event.shiftKey ? "redo" : "undo");
    };
  }

  /** Make the controls agree with the state, and ask the server about it. */
  refresh() {
    const { view } = this.state;
    this.live.edited();
    for (const control of this.controls) control.show(view);
    for (const button of this.all("[data-view]"))
      button.ariaPressed = view[button.dataset.view] === button.dataset.value;
    for (const list of this.all("[data-choice]")) list.value = view[list.dataset.choice];
    const holds = (test) => test.split("=")[1].split(",").includes(view[test.split("=")[0]]);
    for (const part of this.all("[data-when]"))
      part.hidden = !part.dataset.when.split(" ").some((tests) => tests.split("&").every(holds));
    this.root.ariaBusy = this.busy;
  }

  receive(reply) {
    notify("waiting", "");
    this.refused = Boolean(reply.error);
    if (reply.error) this.refuse(reply);
    else {
      notify("refused", "");
      this.accept(reply);
      if (!this.live.pending) for (const watcher of this.watchers) watcher.accepted?.();
      this.root.classList.add("solved");
      address.write(this.start.name, this.state.scenario.model, reply.query, this.place);
    }
    this.root.ariaBusy = this.busy;
  }

  accept(reply) {
    this.show(reply);
  }

  refuse({ error }, more = "") {
    const undo = this.history.past.length && { label: "Undo", run: () => this.travel("undo") };
    notify("refused", error + more, undo);
  }

  /** Put a reply's parts in their places, which it names by id. */
  show({ figures = {}, texts = {}, tones = {}, markup = {}, hidden = {} }) {
    for (const [id, hide] of Object.entries(hidden)) byId(id).closest(".card").hidden = hide;
    this.charts.show(figures);
    for (const [id, text] of Object.entries(texts)) setText(byId(id), text);
    for (const [id, tone] of Object.entries(tones)) byId(id).dataset.tone = tone;
    for (const [id, html] of Object.entries(markup)) byId(id).innerHTML = html;
  }

  waiting() {
    const first = !this.root.classList.contains("solved");
    notify(
      "waiting",
      first
        ? "Waiting for the server."
        : "Waiting for the server, which is busy or out of reach. The charts do not show your latest change yet.",
    );
  }
}

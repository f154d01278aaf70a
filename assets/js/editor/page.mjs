// The Editor page in the browser. pages/editor/ is the other side.
import { Field } from "../controls/fields.js";
import { address } from "../frame/address.js";
import { byId, element } from "../frame/base.js";
import { library } from "../frame/library.js";
import { inform, notify } from "../frame/notices.js";
import { Page } from "../frame/page.js";
import { Sharing } from "../frame/sharing.js";
import { codeBox } from "./code-box.mjs";

/** Milliseconds without a key before the text is sent. */
const PAUSE = 60;

export class EditorPage extends Page {
  undoable = false;
  /** @type {any[]} */
  fields = [];

  /**
   * @param {HTMLElement} root
   * @param {any} start
   */
  constructor(root, start) {
    // The tab keeps a draft, also one with faults, under the model that it last came to.
    const [draft, model] = library.tab("draft") ?? [];
    const { scenario } = start.state;
    if (draft && (!scenario.text || scenario.model === model)) start.state.text = draft;
    super(root, start);
    this.first = scenario;
    /** The scenario that a visitor came with follows them on, until they edit something here. */
    this.visiting = scenario.text ? null : (location.search || location.hash).slice(1);
    this.box = codeBox(byId("code"), start.state.text, (text) => this.typed(text));
  }

  get request() {
    return { ...this.state, scenario: this.first };
  }

  get busy() {
    return this.live.pending || Boolean(this.typing);
  }

  /** @param {(state: any) => unknown} change */
  edit(change) {
    this.visiting = null;
    super.edit(change, true);
  }

  /** @param {any} reply */
  receive(reply) {
    super.receive({ ...reply, query: this.visiting ?? reply.query });
  }

  /** @param {string} text */
  typed(text) {
    clearTimeout(this.typing);
    library.tab("draft", [text, (this.found ?? this.first).model]);
    this.root.ariaBusy = true;
    this.typing = setTimeout(() => {
      this.typing = undefined;
      this.edit((/** @type {any} */ state) => (state.text = text));
    }, PAUSE);
  }

  /** @param {File | undefined} file */
  async read(file) {
    if (!file) return;
    try {
      notify("file", "");
      if (file.size > this.start.mostBytes) throw new Error("It is over 1 MB, the limit.");
      const { text } = await (await Sharing.post("import", file)).json();
      (await this.box).replace(text);
    } catch (error) {
      inform("file", `${file.name}: ${/** @type {Error} */ (error).message}`);
    }
  }

  listen() {
    super.listen();
    const chooser = element("input", { type: "file", id: "model-file", hidden: "" });
    chooser.onchange = () => this.read(chooser.files[0]).then(() => (chooser.value = ""));
    byId("open-model").after(chooser);
    this.on("#open-model", () => chooser.click());
    this.on("#onward", async () => {
      await this.settled(2000);
      if (this.result) address.go(this.result.link);
    });
    byId("starter").onchange = async (/** @type {any} */ { target }) => {
      if (target.value) (await this.box).replace(this.start.starters[target.value]);
      target.value = "";
    };
    byId("typeset-asked").parentElement.ontoggle = () => this.typeset();
  }

  typeset() {
    const { model, text } = this.found ?? {};
    if (!byId("typeset-asked").parentElement.open || !text || text === this.typesetText) return;
    this.typesetText = text;
    window.dash_clientside.set_props("editor-model", { data: [model, text] });
  }

  /** @param {any} reply */
  accept(reply) {
    // Save, Share and Export then mean this scenario, and its link opens in Explore.
    this.found = reply.scenario;
    if (this.visiting === null) this.state.scenario = this.found;
    this.result = reply;
    if (library.tab("draft")) library.tab("draft", [library.tab("draft")[0], this.found.model]);
    if (reply.sliders !== this.sliders) this.addSliders(reply.sliders);
    this.showSliders();
    this.show(reply);
    this.mark(null);
    this.typeset();
  }

  /** @param {string} markup */
  addSliders(markup) {
    byId("sliders").innerHTML = this.sliders = markup;
    this.fields = this.all("#sliders [data-field]").map((/** @type {any} */ place) => {
      const spec = JSON.parse(place.dataset.field);
      return new Field(place, spec, (/** @type {number} */ value) => {
        const moved = [this.result.defaults[spec.name], value];
        this.edit((/** @type {any} */ state) => (state.set[spec.name] = moved));
        this.showSliders();
      });
    });
  }

  /** One that is being dragged is ahead of the last reply. */
  showSliders() {
    for (const field of this.fields) {
      const { name, low, high } = field.spec;
      const usual = this.result.defaults[name];
      const [then, value] = Object.hasOwn(this.state.set, name) ? this.state.set[name] : [];
      const holds = then === usual && low <= value && value <= high;
      field.show(holds ? value : this.found.set[name], usual);
    }
  }

  /** @param {import("./code-box.mjs").Fault} fault The last good chart stays. */
  refuse(fault) {
    this.mark(fault);
  }

  /** @param {import("./code-box.mjs").Fault | null} fault */
  mark(fault) {
    byId("fault").textContent = fault ? fault.error[0].toUpperCase() + fault.error.slice(1) : "";
    this.root.classList.toggle("faulty", Boolean(fault));
    this.box.then((box) => box.underline(fault));
  }
}

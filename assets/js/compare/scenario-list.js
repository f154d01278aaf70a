// Compare's list: the scenarios being compared, then the others that this browser has saved.
import { address } from "../frame/address.js";
import { element, same } from "../frame/base.js";
import { library } from "../frame/library.js";
import { inform, notify } from "../frame/notices.js";
import { Sharing } from "../frame/sharing.js";

export class ScenarioList {
  constructor(root, page) {
    Object.assign(this, { root, page });
    addEventListener("storage", (event) => this.follow(event));
  }

  /** Another tab has saved, renamed or deleted a scenario. */
  follow({ key, newValue }) {
    const { index } = this.rows?.find((row) => row.key === key) ?? {};
    const { scenario } = library.read(newValue);
    if (scenario && index !== undefined)
      this.page.edit(({ members }) => (members[index] = scenario));
    this.show();
  }

  /** The saved scenarios, or none with a notice if storage is blocked. */
  get saved() {
    return this.attempt(() => library.list()) ?? [];
  }

  attempt(action) {
    try {
      return action();
    } catch (error) {
      this.say(error.message);
    }
  }

  say(message) {
    inform("library", message);
  }

  show() {
    const { equal } = library;
    let spare = this.saved;
    const rows = this.page.state.members.map((scenario, index) => {
      const item = spare.find((other) => equal(other.scenario, scenario));
      spare = spare.filter((other) => other !== item);
      return { ...item, scenario, index };
    });
    rows.push(...spare);
    if (same(rows, this.rows)) return;
    this.rows = rows;
    // Rebuilding must not swallow the click that took the focus from a name being typed.
    if (this.pressed) return void (this.rows = null);
    const controls = () => [...this.root.querySelectorAll("input, button")];
    const focused = controls().indexOf(document.activeElement);
    this.root.replaceChildren(...rows.map((row) => (row.fault ? this.faulty(row) : this.row(row))));
    if (focused >= 0) (controls()[focused] ?? controls().at(-1))?.focus();
    this.root.onpointerdown = () => {
      this.pressed = true;
      const release = () => setTimeout(() => ((this.pressed = false), this.show()));
      for (const type of ["pointerup", "pointercancel"])
        addEventListener(type, release, { once: true });
    };
  }

  action(label, name, run) {
    const button = element("button", { class: "quiet", "aria-label": `${label} ${name}` }, label);
    button.onclick = () => {
      this.attempt(run);
      this.show();
    };
    return button;
  }

  faulty(row) {
    const keep = () => Sharing.download(new Blob([row.text]), "scenario.json");
    const actions = [
      this.action("Download", row.fault, keep),
      this.action("Delete", row.fault, () => this.remove(row)),
    ];
    return element(
      "li",
      {},
      element("span"),
      element("p", {}, `${row.fault}. It is kept as it is.`),
      element("div", {}, ...actions),
    );
  }

  row(row) {
    const { page } = this;
    const { scenario, index, key } = row;
    const name = scenario.name || `Scenario ${index + 1}`;
    const [compared, foreign] = [index !== undefined, scenario.model !== page.state.scenario.model];
    const tick = element("input", { type: "checkbox", "aria-label": `Compare ${name}` });
    Object.assign(tick, { checked: compared, disabled: foreign || (!compared && page.full) });
    tick.style.accentColor = page.start.colours[index] ?? "";
    tick.onchange = () => (compared ? this.drop(row) : page.add([scenario]));
    const box = element("input", {
      class: "text",
      "aria-label": `Name of ${name}`,
      title: "Type to rename",
      maxlength: 200,
      dir: "auto",
    });
    box.value = name;
    box.onchange = () => {
      box.value =
        this.attempt(() => this.rename(row, box.value.trim().toWellFormed() || name)) ?? name;
      this.show();
    };
    const actions = [
      this.action("Open", name, () => this.open(scenario, name)),
      this.action("Duplicate", name, () => this.duplicate({ ...scenario, name }, compared)),
      key
        ? this.action("Delete", name, () => this.remove(row))
        : this.action("Save", name, () => this.rename({ ...row, save: true }, name)),
    ];
    const note = element(
      "span",
      { class: "hint" },
      foreign ? scenario.model : key ? "" : "not saved",
    );
    return element("li", {}, tick, box, element("div", {}, ...actions, note));
  }

  async open(scenario, name) {
    try {
      address.go((await Sharing.read(JSON.stringify(scenario), name)).link);
    } catch (error) {
      this.say(error.message);
    }
  }

  rename(row, name) {
    const { scenario, index, key, save } = row;
    const renamed = key || save ? library.save({ ...scenario, name }, key) : { ...scenario, name };
    if (index !== undefined) this.page.edit(({ members }) => (members[index] = renamed));
    return (row.scenario = renamed).name;
  }

  duplicate(scenario, compared) {
    const taken = this.page.state.members.map(({ name }) => name);
    const copy = library.save({
      ...scenario,
      name: library.unique(scenario.name, taken),
    });
    if (compared && !this.page.full) this.page.add([copy]);
  }

  drop({ index, key, scenario }) {
    this.page.drop(index);
    if (!key)
      this.offerUndo(`Removed “${scenario.name}”, which was not saved.`, () =>
        this.page.add([scenario]),
      );
  }

  remove(row) {
    const item = this.saved.find(({ key }) => key === row.key) ?? row;
    const wasReference = this.page.state.view.reference === `${row.index + 1}`;
    library.remove(item);
    if (row.index !== undefined) this.page.drop(row.index);
    this.offerUndo(`Deleted “${row.scenario?.name ?? row.fault}”.`, () => {
      library.restore(item);
      if (row.index === undefined || this.page.full) return;
      const at = Math.min(row.index, this.page.state.members.length);
      this.page.add([row.scenario], at);
      if (wasReference) this.page.setView("reference", `${at + 1}`);
    });
  }

  /** Each removal has a notice of its own, so that any of them can be undone. */
  offerUndo(message, undo) {
    const kind = `removed-${(this.removals = (this.removals ?? 0) + 1)}`;
    const run = () =>
      this.attempt(() => {
        undo();
        notify(kind, "");
        this.show();
      });
    inform(kind, message, { label: "Undo", run });
  }
}

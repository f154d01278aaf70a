// Decide's list: the options, and then this model's saved scenarios, which a tick makes options.
import { address } from "../frame/address.js";
import { byId, element, same } from "../frame/base.js";
import { library } from "../frame/library.js";
import { inform } from "../frame/notices.js";
import { Sharing } from "../frame/sharing.js";

export class ScenarioList {
  constructor(root, page) {
    Object.assign(this, { root, page, undos: [] });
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
    const { model } = this.page.state.scenario;
    let spare = this.saved.filter(({ scenario }) => scenario?.model === model);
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
    this.root.replaceChildren(...rows.map((row) => this.row(row)));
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

  row(row) {
    const { page } = this;
    const { scenario, index, key } = row;
    const name = scenario.name || `Scenario ${index + 1}`;
    const compared = index !== undefined;
    const tick = element("input", { type: "checkbox", "aria-label": `Compare ${name}` });
    Object.assign(tick, { checked: compared, disabled: !compared && page.full });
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
    const fail = (error) => this.say(error.message);
    const actions = compared
      ? [
          this.action("Edit", name, () => page.editOption(index).catch(fail)),
          this.action("Copy", name, () => this.duplicate({ ...scenario, name })),
        ]
      : [
          this.action("Open", name, () => this.open(scenario, name)),
          this.action("Delete", name, () => this.remove(row)),
        ];
    if (key) return element("li", compared ? {} : { class: "spare" }, tick, box, ...actions);
    // Only the decision holds this one. Unticking it would look harmless, and lose it.
    const remove = this.action("Remove", name, () => this.drop(row));
    Object.assign(remove, { textContent: "×", title: "Remove" });
    const swatch = element("span", { class: "swatch" });
    swatch.style.background = page.start.colours[index];
    return element("li", {}, swatch, box, ...actions, remove);
  }

  async open(scenario, name) {
    try {
      address.go((await Sharing.read(JSON.stringify(scenario), name)).link);
    } catch (error) {
      this.say(error.message);
    }
  }

  rename(row, name) {
    const { scenario, index, key } = row;
    const renamed = key ? library.save({ ...scenario, name }, key) : { ...scenario, name };
    if (index !== undefined) this.page.edit(({ members }) => (members[index] = renamed));
    return (row.scenario = renamed).name;
  }

  duplicate(scenario) {
    const taken = this.page.state.members.map(({ name }) => name);
    this.page.add([{ ...scenario, name: library.unique(scenario.name, taken) }]);
  }

  /** Undoing this also brings back the reference, and any ranges that went with the option. */
  drop({ index, scenario }) {
    const { page } = this;
    const before = page.state.view;
    page.drop(index);
    const { ranges } = page.state.view;
    this.offerUndo(`Removed “${scenario.name}”.`, () => {
      if (page.full) throw new Error("There is no room to put it back. Remove another option first.");
      const at = Math.min(index, page.state.members.length);
      page.add([scenario], at);
      if (before.reference === `${index + 1}`) page.setView("reference", `${at + 1}`);
      if (page.state.view.ranges === ranges) page.setView("ranges", before.ranges);
    });
  }

  remove(row) {
    library.remove(row);
    this.offerUndo(`Deleted “${row.scenario.name}”.`, () => library.restore(row));
  }

  /** One line under the list offers the latest removal, and then each one before it. */
  offerUndo(message, undo) {
    this.undos.push({ message, undo });
    this.showUndo();
  }

  forgetUndos() {
    this.undos = [];
    this.showUndo();
  }

  showUndo() {
    const last = this.undos.at(-1);
    if (!last) return byId("undo-line").replaceChildren();
    const button = element("button", { class: "quiet" }, "Undo");
    button.onclick = () =>
      this.attempt(() => {
        last.undo();
        this.undos.pop();
        this.showUndo();
        this.show();
      });
    byId("undo-line").replaceChildren(element("span", {}, last.message), button);
  }
}

// The Compare page in the browser. pages/compare/ is the other side.
import { byId, element, same } from "../frame/base.js";
import { library } from "../frame/library.js";
import { Page } from "../frame/page.js";
import { ScenarioList } from "./scenario-list.js";

export class ComparePage extends Page {
  uncertain = true;
  /** Its history does not cover what is saved. Each removal offers its own Undo. */
  undoable = false;

  constructor(root, start) {
    super(root, start);
    this.list = new ScenarioList(byId("library"), this);
    this.controls.push(this.list, { show: () => this.showMembers() });
    // A link says what to compare. Otherwise: what this tab last compared, or what is saved.
    const { state } = this;
    const { model } = state.scenario;
    if (state.members.length) return;
    const saved = this.list.saved
      .map((item) => item.scenario)
      .filter((own) => own?.model === model);
    const last = library.tab(`compared.${model}`);
    state.members = last?.length ? last : saved.slice(-start.most);
    const [reference] = library.tab(`reference.${model}`) ?? [];
    if (last?.length >= reference) state.view.reference = reference;
    const explored = library.tab(`view.explore.${model}`) ?? [];
    const own = new URLSearchParams(explored.join("&")).get("view.ranges");
    state.view.ranges = library.tab(`ranges.${model}`)?.[0] ?? own ?? "";
  }

  get full() {
    return this.state.members.length >= this.start.most;
  }

  listen() {
    super.listen();
    byId("tool-save").hidden = true; // each scenario in the list has its own
    this.on("#add-current", () =>
      this.add([{ ...this.state.scenario, name: this.state.scenario.name || "From Explore" }]),
    );
    this.on("[data-set]", ({ dataset }) => {
      const replaced = this.list.rows?.some((row) => !row.key);
      const { members } = this.state;
      const load = (found) =>
        this.edit((state) => ((state.members = found), (state.view.reference = "1")));
      load(structuredClone(this.start.sets[dataset.set]));
      const own = !Object.values(this.start.sets).some((set) => same(set, members));
      if (replaced && own)
        this.list.offerUndo("This replaced scenarios that were not saved.", () => load(members));
    });
  }

  add(scenarios, at = this.state.members.length) {
    const { most } = this.start;
    if (this.state.members.length + scenarios.length > most)
      return this.list.say(`A comparison has at most ${most} scenarios. Untick one first.`);
    this.edit(({ members, view }) => {
      if (at < view.reference && members.length)
        view.reference = `${+view.reference + scenarios.length}`;
      members.splice(at, 0, ...scenarios);
    });
  }

  drop(index) {
    this.edit(({ members, view }) => {
      members.splice(index, 1);
      const place = view.reference - 1;
      view.reference = `${1 + (index === place ? 0 : place - (index < place))}`;
    });
  }

  /** One scenario of this model joins the comparison. Anything else opens in its own right. */
  opened(file) {
    const [first, ...others] = file.scenarios;
    if (others.length || first.model !== this.state.scenario.model) super.opened(file);
    else this.add([first]);
  }

  showMembers() {
    const { members, scenario, view } = this.state;
    const options = members.map(({ name }, k) =>
      element("option", { value: k + 1 }, name || `Scenario ${k + 1}`),
    );
    byId("reference").replaceChildren(...options);
    byId("reference").disabled = !members.length;
    byId("count").textContent = `${members.length} of ${this.start.most} compared`;
    byId("empty").hidden = members.length > 0;
    byId("add-current").disabled = this.full;
    library.tab(`compared.${scenario.model}`, members);
    library.tab(`reference.${scenario.model}`, [view.reference]);
    if (view.ranges || this.history.past.length)
      library.tab(`ranges.${scenario.model}`, [view.ranges]);
  }

  accept(reply) {
    byId("compare-result").className = reply.figures ? "result filled" : "result";
    this.show(reply);
    byId("sweep").value = this.state.view.sweep;
    if (byId("sweep").selectedIndex < 0) byId("sweep").value = "";
  }

  refuse(reply) {
    super.refuse(reply);
    byId("compare-result").classList.add("stale");
  }
}

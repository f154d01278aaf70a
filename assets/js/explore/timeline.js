// The list of dated changes: add, move, edit and remove them.
import { todayOf } from "../calibrate/today.mjs";
import { MAX_DAYS, byId, element, same } from "../frame/base.js";

export class Timeline {
  /** `page` is the Explore page, whose state this shows and edits. */
  constructor(root, page) {
    Object.assign(this, { root, page, specs: page.start.changeable, fields: [] });
  }

  /** The value that a parameter has on a day. */
  static inForce({ set, changes }, name, day) {
    const earlier = changes.filter((change) => change.day <= day && name in change.set);
    return earlier.toSorted((a, b) => a.day - b.day).at(-1)?.set[name] ?? set[name];
  }

  /** Rebuilds the list only if its shape has changed, so that a slider in it survives its own drag. */
  show(scenario) {
    const shape = [scenario.days, scenario.changes.map((change) => Object.keys(change.set))];
    if (same(shape, this.shape)) return;
    this.shape = shape;
    this.fields = [];
    const cards = scenario.changes.map((change, index) => this.card(change, index, scenario.days));
    const adder = this.picker("Add a dated change to…", [], (name) => this.add(name));
    adder.id = "add-change";
    adder.disabled = cards.length >= this.page.start.mostChanges;
    this.root.replaceChildren(...cards, adder);
  }

  add(name) {
    this.page.edit(({ scenario }) => {
      const last = Math.max(
        todayOf(scenario),
        ...scenario.changes.map(({ day }) => day).filter((day) => day < scenario.days),
      );
      const day = Math.round(last + (scenario.days - last) / 3);
      scenario.changes.push({
        day,
        set: { [name]: Timeline.inForce(scenario, name, day) },
      });
    });
    this.focus(`${name}@${this.page.state.scenario.changes.length}`);
  }

  focus(name) {
    (this.root.querySelector(`[data-name="${name}"] input`) ?? byId("add-change")).focus();
  }

  card(change, index, days) {
    const k = index + 1;
    const edit = (action, focused) => {
      this.page.edit(({ scenario }) => action(scenario, scenario.changes[index]));
      this.focus(focused);
    };
    const remover = (label, action, focused) => {
      const button = element("button", { class: "remove", "aria-label": label, title: label }, "×");
      button.onclick = () => edit(action, focused);
      return button;
    };
    const row = (spec, label, ...more) => {
      const place = element("div", { class: `field ${spec.kind}` });
      this.fields.push(this.page.field(place, spec));
      const style = `--measure:${spec.colour ?? "var(--muted)"}`;
      return element(
        "div",
        { class: "row wide", style },
        element("span", { class: "label" }, label, ...more),
        place,
      );
    };

    const names = Object.keys(change.set);
    const day = {
      name: `day@${k}`,
      title: `Day of change ${k}`,
      kind: "slider",
      unit: "days",
      low: 0,
      high: MAX_DAYS,
      ends: [0, days],
      scale: "days",
    };
    const values = names.map((name) => {
      const { title } = this.specs[name];
      const remove = remover(
        `Remove “${title}” from change ${k}`,
        (_, own) => delete own.set[name],
        day.name,
      );
      return row(
        { ...this.specs[name], name: `${name}@${k}`, title: `${title}, change ${k}` },
        title,
        ...(names.length > 1 ? [remove] : []),
      );
    });
    const also = this.picker("Also change…", names, (name) =>
      edit(
        (scenario, own) => (own.set[name] = Timeline.inForce(scenario, name, own.day)),
        `${name}@${k}`,
      ),
    );
    also.ariaLabel = `Also change, in change ${k}`;
    const heading = element(
      "header",
      {},
      element("h3", {}, `Change ${k}`),
      remover(`Remove change ${k}`, ({ changes }) => changes.splice(index, 1)),
    );
    return element(
      "section",
      { class: "dated" },
      heading,
      row(day, "From day"),
      ...values,
      ...(also.length > 1 ? [also] : []),
    );
  }

  /** A list of the levers that can change, less those in `taken`. */
  picker(prompt, taken, pick) {
    const names = this.page.start.levers.filter(
      (name) => name in this.specs && !taken.includes(name),
    );
    const options = names.map((name) => element("option", { value: name }, this.specs[name].title));
    const select = element(
      "select",
      { "aria-label": prompt },
      element("option", { value: "" }, prompt),
      ...options,
    );
    select.onchange = () => pick(select.value);
    return select;
  }
}

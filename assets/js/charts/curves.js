// A card of curves: one panel, or several side by side.
import { byId, dateAfter, setText } from "../frame/base.js";
import { axes } from "./axes.js";
import { Panel } from "./panel.js";
import { Periods } from "./periods.js";

export class Curves {
  /** `redraw()` asks for `draw` to be called again. `edit(values, live)` reports a dragged band. */
  constructor(plot, redraw, edit) {
    const card = plot.closest(".card");
    Object.assign(this, {
      plot,
      card,
      redraw,
      panels: [],
      edit: card.matches(".major") ? edit : null,
    });
    this.unzoom = card.querySelector(".unzoom");
    this.unzoom.onclick = () => this.panels.forEach((panel) => panel.setZoom({}));
  }

  hold(holding) {
    for (const panel of this.panels) panel.held = holding ? panel.ranges : null;
    if (!holding) this.redraw();
  }

  draw({ title, panels, periods }) {
    while (this.panels.length > panels.length) this.panels.pop().remove();
    while (this.panels.length < panels.length) {
      this.panels.push(new Panel(this.redraw, new Periods(this.panels.length ? null : this.edit)));
      this.plot.append(this.panels.at(-1).root);
    }
    const several = panels.length > 1;
    this.plot.classList.toggle("several", several);
    panels.forEach((figure, index) => {
      const { title, unit } = figure.layout.meta;
      this.panels[index].draw(figure, periods);
      setText(this.panels[index].heading, several ? [title, unit].filter(Boolean).join(", ") : "");
    });
    const { unit } = panels[0].layout.meta;
    const clipped = this.panels.some((panel) => panel.clipped);
    const notes = [
      several || unit === title.toLowerCase() ? "" : unit,
      clipped ? "lower values rest on the axis" : "",
    ];
    setText(this.card.querySelector(".unit"), notes.filter(Boolean).join("; "));
    this.unzoom.hidden = !this.panels.some((panel) => panel.zoomed);
    if (this.edit) Periods.describe(byId("flags"), periods.flags);
  }

  table({ panels }) {
    const cell = (value) => {
      if (!Number.isFinite(value)) return "";
      const size = Math.abs(value);
      if (size !== 0 && size < 1e-4) return value.toExponential(3);
      // Whole from 1,000 on, up to the seven digits that single precision holds.
      const digits = Math.min(Math.max(Math.floor(Math.log10(size)) + 1, 4), 7);
      return value.toLocaleString("en-US", { maximumSignificantDigits: digits });
    };
    const { start, across, first = 0, every = 1 } = panels[0].layout.meta;
    const named = panels.flatMap(({ data, layout: { meta } }) =>
      data
        .toReversed()
        .map(({ name, y }) => [
          panels.length > 1 && meta.title && meta.title !== name ? `${meta.title}: ${name}` : name,
          y,
        ]),
    );
    if (across)
      named.unshift(
        [across, panels[0].data.at(-1).x],
        [`${across}, baseline`, panels[0].data.find(({ meta }) => meta === "baseline").x],
      );
    const columns = named.map(([, packed]) => axes.unpack(packed));
    const date = (day) => (start ? [dateAfter(start, day)] : []);
    const rows = Array.from({ length: Math.max(...columns.map((c) => c.length)) }, (_, row) => [
      `${first + row * every}`,
      ...date(first + row * every),
      ...columns.map((c) => cell(c[row])),
    ]);
    return [["Day", ...(start ? ["Date"] : []), ...named.map(([name]) => name)], ...rows];
  }
}

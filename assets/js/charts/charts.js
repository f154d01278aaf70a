// A page's charts. Only those that changed and are on screen are drawn, in the system's colours.
import { setText } from "../frame/base.js";
import { Bars } from "./bars.js";
import { Curves } from "./curves.js";
import { Figure } from "./figure.js";
import { showTable } from "./tables.js";

export class Charts {
  /** `edit(values, live)` reports a band that is dragged on the main chart. */
  constructor(root, darkColours, edit) {
    Object.assign(this, { darkColours, charts: new Map(), scale: 1 });
    this.scheme = matchMedia("(prefers-color-scheme: dark)");
    this.scheme.onchange = () => this.charts.forEach((chart) => this.redraw(chart));
    onbeforeprint = () => this.charts.forEach((chart) => this.draw(chart));
    const observer = new IntersectionObserver((entries) => {
      for (const { target, isIntersecting } of entries) {
        const chart = this.charts.get(target.id);
        chart.visible = isIntersecting;
        if (chart.stale) this.redraw(chart);
      }
    });
    for (const plot of root.querySelectorAll(".plot")) {
      const card = plot.closest(".card");
      const chart = { card };
      const View = card.matches(".bars") ? Bars : card.matches(".figure") ? Figure : Curves;
      chart.view = new View(plot, () => this.redraw(chart), edit);
      card.querySelector(".tabulate").onclick = () => {
        if (chart.text)
          showTable(card.querySelector("h2").textContent, chart.view.table(JSON.parse(chart.text)));
      };
      this.charts.set(plot.id, chart);
      observer.observe(plot);
    }
  }

  /** The charts that are part of the present view. */
  get shown() {
    const shown = [...this.charts.values()].filter(
      (chart) => chart.text && chart.card.offsetParent,
    );
    for (const chart of shown) if (chart.stale) this.draw(chart);
    return shown;
  }

  show(figures) {
    for (const [id, figure] of Object.entries(figures)) {
      const [chart, text] = [this.charts.get(id), JSON.stringify(figure)];
      if (text === chart.text) continue;
      const first = !chart.text;
      chart.text = text;
      if (first)
        this.draw(chart); // a chart has no size until then
      else this.redraw(chart);
    }
  }

  /** Type and lines are drawn this many times their usual size. */
  setScale(scale) {
    if (scale === this.scale) return;
    this.scale = scale;
    this.charts.forEach((chart) => this.redraw(chart));
  }

  /** While a thumb is down, the axes stay as they are. */
  hold(holding) {
    if (holding !== Boolean(this.holding)) this.charts.forEach((chart) => chart.view.hold(holding));
    this.holding = holding;
  }

  redraw(chart) {
    chart.stale = true;
    if (chart.visible) this.draw(chart);
  }

  draw(chart) {
    if (!chart.text) return;
    chart.stale = false;
    const dark = (colour) => this.darkColours[colour] ?? colour;
    const text = this.scheme.matches ? chart.text.replace(/(?<=")#[0-9a-f]{6}/g, dark) : chart.text;
    const sizes = ["size", "width", "height", "l", "b"];
    const scaled = (key, value) =>
      sizes.includes(key) && typeof value === "number" ? value * this.scale : value;
    const figure = JSON.parse(text, this.scale === 1 ? undefined : scaled);
    if (figure.title) setText(chart.card.querySelector("h2"), figure.title);
    if (figure.unit) setText(chart.card.querySelector(".unit"), figure.unit);
    chart.view.draw(figure);
  }
}

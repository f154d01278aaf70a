// A card with one whole plotly figure, such as a heat map (components/charts/maps.py).
import { element } from "../frame/base.js";
import { Panel } from "./panel.js";

export class Figure {
  constructor(plot, redraw) {
    this.target = element("div", { "aria-hidden": true });
    this.area = plot.appendChild(element("div", { class: "area" }, this.target));
    plot.tabIndex = 0; // it may scroll
    new ResizeObserver(() => requestAnimationFrame(redraw)).observe(this.area);
  }

  hold() {}

  draw({ data, layout, size }) {
    if (size)
      this.area.style.cssText = `min-height:${size.height}px;min-width:${size.width ?? 0}px`;
    const { clientWidth: width, clientHeight: height } = this.area;
    if (width) Plotly.react(this.target, data, { ...layout, width, height }, Panel.CONFIG);
  }

  table({ table }) {
    return table;
  }
}

// A card with one whole plotly figure, such as a heat map (components/maps.py).
epilever.Figure = class {
  constructor(plot, redraw) {
    this.target = epilever.element("div", { "aria-hidden": true });
    this.area = plot.appendChild(epilever.element("div", { class: "area" }, this.target));
    plot.tabIndex = 0; // it may scroll
    new ResizeObserver(() => requestAnimationFrame(redraw)).observe(this.area);
  }

  hold() {}

  draw({ data, layout, size }) {
    if (size) this.area.style.cssText = `min-height:${size.height}px;min-width:${size.width}px`;
    const { clientWidth: width, clientHeight: height } = this.area;
    if (width) Plotly.react(this.target, data, { ...layout, width, height }, epilever.Panel.CONFIG);
  }

  table({ table }) {
    return table;
  }
};

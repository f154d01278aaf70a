// One plotly chart of curves: its size, ranges, zoom and legend.
//
// It calls plotly.js itself, with a stated size and ranges. `dcc.Graph` measures both again at every
// redraw and adds several Dash updates, which together more than double the time to paint.
import { element, plotlyText, same } from "../frame/base.js";
import { axes } from "./axes.js";

export class Panel {
  static CONFIG = {
    displayModeBar: false,
    showSendToCloud: false,
    showTips: false,
    doubleClick: false,
  };

  /** `redraw()` asks for `draw` to be called again. `periods` go over the curves. */
  constructor(redraw, periods) {
    Object.assign(this, { redraw, periods, hidden: new Set(), zoom: {}, held: null });
    this.heading = element("p", { class: "caption" });
    this.target = element("div", { "aria-hidden": true });
    this.legend = element("div", { class: "legend" });
    const area = element("div", { class: "area" }, this.target, periods.root);
    this.root = element("div", { class: "panel" }, this.heading, area, this.legend);
    this.observer = new ResizeObserver(([{ contentRect }]) => {
      this.size = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
      requestAnimationFrame(redraw);
    });
    this.observer.observe(area);
  }

  remove() {
    clearTimeout(this.timer);
    this.observer.disconnect();
    Plotly.purge(this.target);
    this.root.remove();
  }

  get zoomed() {
    return Object.keys(this.zoom).length > 0;
  }

  setZoom(zoom) {
    this.zoom = zoom;
    this.redraw();
  }

  /** The figure as plotly takes it: unpacked, without hidden lines, and with its ranges. */
  prepare(figure) {
    const { meta, uirevision, ...layout } = figure.layout;
    if (uirevision !== this.revision) Object.assign(this, { zoom: {}, revision: uirevision });
    const data = figure.data
      .filter((trace) => !this.hidden.has(trace.legendgroup))
      .map(({ smooth, ...trace }) => {
        if (!smooth) return { ...trace, name: plotlyText(trace.name) };
        const [whole, fine] = [trace.y, smooth].map((values) => axes.unpack(values).length - 1);
        return { ...trace, name: plotlyText(trace.name), y: smooth, dx: (trace.dx * whole) / fine };
      });
    this.fit(data, layout, meta);
    return { data, layout, meta };
  }

  draw(figure, marks) {
    this.drawLegend(figure.data);
    if (!this.size?.width) return;
    const { data, layout, meta } = this.prepare(figure);
    const sized = { ...layout, ...this.size };
    const shown = meta.across ? null : marks;
    sized.margin = { ...layout.margin, t: layout.margin.t + this.periods.headroom(shown) };
    if (layout.xaxis.type === "date" && sized.width < 420)
      sized.xaxis = { ...layout.xaxis, nticks: 4 }; // more would run into each other
    if (matchMedia("(pointer: coarse)").matches) sized.dragmode = false; // a finger scrolls the page

    const frame = JSON.stringify([sized, data.map(({ x, y, customdata, ...style }) => style)]);
    const lines = data.filter(({ mode }) => mode === "lines"); // points are data, and wait for the redraw
    const plot = () => {
      const first = !this.target.on;
      Plotly.react(this.target, data, sized, Panel.CONFIG);
      this.frame = frame;
      if (first) this.listen();
    };
    clearTimeout(this.timer);
    if (frame === this.frame && this.moveLines(lines)) this.timer = setTimeout(plot, 200);
    else plot();
    this.periods.draw(shown, this.target._fullLayout, meta);
  }

  /** Unpack the traces' values, and give the layout its ranges. */
  fit(data, layout, meta) {
    const { unpack, extremes, range, ticks } = axes;
    const ranges = { xaxis: layout.xaxis.range };
    this.clipped = false;
    for (const key of meta.across ? ["x", "y"] : ["y"]) {
      const name = `${key}axis`;
      const { type } = layout[name];
      for (const trace of data) trace[key] = unpack(trace[key]);
      const columns = (wanted) => data.filter(wanted).map((trace) => trace[key]);
      // A limit far above the curves would flatten them, so it is left off the top.
      const ceiling = 4 * extremes(columns((trace) => trace.meta !== "limit")).high;
      const fitting = columns(
        (trace) =>
          !trace.loose &&
          (trace.meta !== "limit" || !ceiling || extremes([trace[key]]).least <= ceiling),
      );
      const found = extremes(key === "y" ? [...fitting, meta.include] : fitting);
      ranges[name] = this.held?.[name] ?? range(found, type);
      layout[name] = { ...layout[name], ...ticks(ranges[name], type) };
      for (const trace of data) {
        if (key === "y") {
          const format = type !== "log" && extremes([trace.y]).high >= 1000 ? ",.0f" : ",.4~r";
          trace.customdata = trace.y;
          trace.hovertemplate = meta.across
            ? `Day %{pointNumber}: %{customdata:${format}}`
            : `%{customdata:${format}}`;
          if (trace.meta === "band")
            this.describeBand(trace, data[data.indexOf(trace) - 1], format);
        }
        if (type !== "log") continue;
        // A log axis has no place for 0, so such values rest on its edge. Hovering gives the true ones.
        const floor = 10 ** ranges[name][0];
        this.clipped ||= trace[key].some((value) => value < floor * 0.999);
        trace[key] = Float64Array.from(trace[key], (value) => Math.max(value, floor));
      }
    }
    this.ranges = ranges;
    for (const name of ["xaxis", "yaxis"])
      layout[name] = { ...layout[name], range: [...(this.zoom[name] ?? ranges[name])] };
  }

  /** A band's upper edge speaks for both, and takes its name. */
  describeBand(trace, lower, format) {
    if (!trace.fill) return Object.assign(trace, { hoverinfo: "skip", hovertemplate: undefined });
    trace.customdata = Array.from(trace.y, (high, day) => [lower.customdata[day], high]);
    trace.hovertemplate = `%{customdata[0]:${format}} to %{customdata[1]:${format}}`;
    trace.name = trace.band;
  }

  /**
   * When only the values changed, move the lines and leave the rest. That is far quicker than a
   * redraw, which follows at the next pause to bring hovering up to date.
   */
  moveLines(data) {
    const { xaxis, yaxis } = this.target._fullLayout;
    const paths = data.map(({ uid }) => this.target.querySelectorAll(`.trace${uid} .js-line`));
    if (paths.some((found) => found.length !== 1)) return false;
    const pointsOf = ({ x, x0, dx, y }) => {
      const start = x ? 0 : xaxis.d2c(x0);
      return Array.from(y, (value, day) => [
        xaxis.c2p(x ? x[day] : start + day * dx),
        yaxis.c2p(value),
      ]);
    };
    const defined = (point) => point.every(Number.isFinite);
    data.forEach((trace, index) => {
      let [path, pen] = ["", "M"];
      const points = pointsOf(trace);
      for (const point of points) {
        if (defined(point)) path += pen + point;
        pen = defined(point) ? "L" : "M";
      }
      paths[index][0].setAttribute("d", path);
      if (!trace.fill) return;
      // Plotly keeps a band's fill with its lower edge.
      const outline = [...points, ...pointsOf(data[index - 1]).reverse()].filter(defined);
      const fill = this.target.querySelector(`.trace${data[index - 1].uid} .js-fill`);
      fill?.setAttribute("d", `M${outline.join("L")}Z`);
    });
    return true;
  }

  listen() {
    this.target.on("plotly_doubleclick", () => this.setZoom({}));
    this.target.on("plotly_relayout", (update) => {
      const moved = ["xaxis", "yaxis"].filter((axis) =>
        Object.keys(update).some((key) => key.startsWith(`${axis}.range`)),
      );
      const ranges = moved.map((axis) => [axis, [...this.target.layout[axis].range]]);
      if (moved.length) this.setZoom({ ...this.zoom, ...Object.fromEntries(ranges) });
    });
  }

  /** The legend is HTML, which wraps on a phone and takes the keyboard. */
  drawLegend(data) {
    const lines = data
      .map(({ legendgroup, name, line }) => ({ legendgroup, name, line }))
      .reverse();
    if (same(lines, this.lines)) return;
    this.lines = lines;
    const entries = new Map();
    for (const { legendgroup: group, name, line } of lines) {
      if (entries.has(group)) continue;
      const dash = { dot: "dotted", solid: "solid", undefined: "solid" }[line.dash] ?? "dashed";
      const colour = group === "baseline" ? "var(--muted)" : line.color;
      const sample = element("span", {
        style: line.width
          ? `border-top: ${Math.round(line.width + 0.5)}px ${dash} ${colour}`
          : `height: 9px; background: ${colour}; opacity: 0.25`,
      });
      const button = element(
        "button",
        { "aria-pressed": !this.hidden.has(group), title: name },
        sample,
        element("bdi", {}, group === "baseline" ? "Baseline" : line.width ? name : group),
      );
      button.onclick = () => {
        if (!this.hidden.delete(group)) this.hidden.add(group);
        button.ariaPressed = !this.hidden.has(group);
        this.redraw();
      };
      entries.set(group, button);
    }
    this.legend.replaceChildren(...entries.values());
  }
}

// One plotly chart of curves: its size, ranges, zoom and legend.
//
// It calls plotly.js itself, with a stated size and ranges. `dcc.Graph` measures both again at every
// redraw and adds several Dash updates, which together more than double the time to paint.
epilever.Curves = class {
  static CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, doubleClick: false };

  static unpack({ bdata }) {
    const text = atob(bdata);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new Float32Array(bytes.buffer);
  }

  /** `redraw()` asks for `draw` to be called again. */
  constructor(plot, redraw) {
    const card = plot.closest(".card");
    Object.assign(this, { card, redraw, hidden: new Set(), zoom: {}, held: null });
    this.target = plot.appendChild(epilever.element("div", { "aria-hidden": true }));
    this.unzoomButton = card.querySelector(".unzoom");
    this.unzoomButton.onclick = () => this.setZoom({});
    new ResizeObserver(([{ contentRect }]) => {
      this.size = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
      redraw();
    }).observe(plot);
  }

  hold(holding) {
    this.held = holding ? this.ranges : null;
    if (!holding) this.redraw();
  }

  setZoom(zoom) {
    this.zoom = zoom;
    this.unzoomButton.hidden = !Object.keys(zoom).length;
    this.redraw();
  }

  /** From 0 to a round number above the highest value, so that small changes leave it alone. */
  static span(columns) {
    let [low, high] = [0, 0];
    for (const column of columns) {
      for (const value of column) {
        if (value < low) low = value;
        if (value > high) high = value;
      }
    }
    const round = (value) => {
      const power = 10 ** Math.floor(Math.log10(value));
      return value > 0 ? power * [1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12].find((top) => top * power > value) : 0;
    };
    return [-1.01 * round(-low), 1.01 * round(high) || (low ? 0 : 1)];
  }

  draw(figure) {
    const { layout } = figure;
    this.describe(figure);
    if (!this.size?.width) return;
    if (layout.uirevision !== this.revision && Object.keys(this.zoom).length) this.setZoom({});
    this.revision = layout.uirevision;
    const data = figure.data
      .filter((trace) => !this.hidden.has(trace.uid))
      .map((trace) => ({ ...trace, y: epilever.Curves.unpack(trace.y) }));
    const heights = [...data.map((trace) => trace.y), layout.meta.include];
    this.ranges = this.held ?? { xaxis: layout.xaxis.range, yaxis: epilever.Curves.span(heights) };

    const sized = { ...layout, ...this.size, uirevision: undefined };
    for (const axis of ["xaxis", "yaxis"]) sized[axis] = { ...layout[axis], range: [...(this.zoom[axis] ?? this.ranges[axis])] };
    if (matchMedia("(pointer: coarse)").matches) sized.dragmode = false; // a finger scrolls the page
    const frame = JSON.stringify([sized, data.map(({ y, ...style }) => style)]);
    const plot = () => {
      const first = !this.target.on;
      Plotly.react(this.target, data, sized, epilever.Curves.CONFIG);
      this.frame = frame;
      if (first) this.listen();
    };
    clearTimeout(this.timer);
    if (frame === this.frame && this.moveLines(data)) this.timer = setTimeout(plot, 200);
    else plot();
  }

  /**
   * When only the values changed, move the lines and leave the rest. That takes a twentieth of the
   * time of a redraw, which follows at the next pause to bring hovering up to date.
   */
  moveLines(data) {
    const { xaxis, yaxis } = this.target._fullLayout;
    const paths = data.map(({ uid }) => this.target.querySelectorAll(`.trace${uid} .js-line`));
    if (paths.some((found) => found.length !== 1)) return false;
    data.forEach(({ x0, dx, y }, index) => {
      const start = xaxis.d2c(x0);
      let [path, pen] = ["", "M"];
      y.forEach((value, day) => {
        const height = yaxis.c2p(value);
        if (Number.isFinite(height)) path += `${pen}${xaxis.c2p(start + day * dx)},${height}`;
        pen = Number.isFinite(height) ? "L" : "M";
      });
      paths[index][0].setAttribute("d", path);
    });
    return true;
  }

  listen() {
    this.target.on("plotly_doubleclick", () => this.setZoom({}));
    this.target.on("plotly_relayout", (update) => {
      const moved = ["xaxis", "yaxis"].filter((axis) => Object.keys(update).some((key) => key.startsWith(`${axis}.range`)));
      const ranges = moved.map((axis) => [axis, [...this.target.layout[axis].range]]);
      if (moved.length) this.setZoom({ ...this.zoom, ...Object.fromEntries(ranges) });
    });
  }

  /** The unit and the legend are HTML, which wraps on a phone and takes the keyboard. */
  describe({ data, layout }) {
    const { element, setText } = epilever;
    setText(this.card.querySelector(".unit"), layout.meta.unit);
    const lines = data.map(({ uid, name, line, legendrank }) => ({ uid, name, line, legendrank }));
    if (epilever.same(lines, this.lines)) return;
    this.lines = lines;
    const entries = lines.toSorted((a, b) => a.legendrank - b.legendrank).map(({ uid, name, line }) => {
      const dash = { dot: "dotted", undefined: "solid" }[line.dash] ?? "dashed";
      const sample = element("span", { style: `border-top: ${line.width + 0.5}px ${dash} ${line.color}` });
      const button = element("button", { "aria-pressed": !this.hidden.has(uid) }, sample, name);
      button.onclick = () => {
        if (!this.hidden.delete(uid)) this.hidden.add(uid);
        button.ariaPressed = !this.hidden.has(uid);
        this.redraw();
      };
      return button;
    });
    this.card.querySelector(".legend").replaceChildren(...entries);
  }

  table(figure) {
    const cell = (value) => {
      if (!Number.isFinite(value)) return "";
      const size = Math.abs(value);
      if (size !== 0 && size < 1e-4) return value.toExponential(3);
      // Whole from 1,000 on, up to the seven digits that single precision holds.
      const digits = Math.min(Math.max(Math.floor(Math.log10(size)) + 1, 4), 7);
      return value.toLocaleString("en-US", { maximumSignificantDigits: digits });
    };
    const traces = figure.data.toSorted((a, b) => a.legendrank - b.legendrank);
    const columns = traces.map((trace) => epilever.Curves.unpack(trace.y));
    const start = figure.layout.meta.start;
    const date = (day) => (start ? [new Date(Date.parse(start) + day * 864e5).toISOString().slice(0, 10)] : []);
    const rows = Array.from(columns[0], (_, day) => [`${day}`, ...date(day), ...columns.map((c) => cell(c[day]))]);
    return [["Day", ...(start ? ["Date"] : []), ...traces.map((trace) => trace.name)], ...rows];
  }
};

// A chart as a PNG or SVG file, in the light colours and with its title and legend. What the page
// draws as HTML (bars, legends, bands) is drawn here by plotly, from the same data.
import { element, plotlyText } from "../frame/base.js";

export const picture = (() => {
  const [WIDTH, INK, MUTED, GRID] = [900, "#1d2733", "#5c6875", "#e6e9ec"];
  const font = { family: "Helvetica, Arial, sans-serif", size: 13, color: INK };
  const safe = (text) => plotlyText(text);

  function barFigure({ bars: all, most }) {
    const bars = all.slice(0, most);
    const y = bars.map((_, row) => row);
    const trace = (x, opacity) => ({
      type: "bar",
      orientation: "h",
      x,
      y,
      marker: { color: bars.map((bar) => bar.colour), opacity },
    });
    const split = bars.some((bar) => "part" in bar);
    const whole = trace(
      bars.map((bar) => bar.value),
      split ? 0.35 : 1,
    );
    if (bars.some((bar) => bar.interval)) {
      const array = bars.map((bar) => bar.interval[1] - bar.value);
      whole.error_x = { array, color: INK, thickness: 1 };
    }
    const ticktext = bars.map(({ name, detail }) =>
      [name, detail].filter(Boolean).map(safe).join(" · "),
    );
    const value = ({ text }, row) => ({
      text: safe(text),
      x: 1,
      xref: "paper",
      xanchor: "left",
      y: row,
      showarrow: false,
    });
    const longest = Math.max(0, ...bars.map((bar) => bar.text.length));
    return {
      data: [
        whole,
        ...(split
          ? [
              trace(
                bars.map((bar) => bar.part),
                1,
              ),
            ]
          : []),
        {
          type: "scatter",
          mode: "markers",
          x: bars.map((bar) => bar.tick || null),
          y,
          marker: { symbol: "line-ns-open", size: 14, color: INK },
        },
      ],
      layout: {
        height: 110 + 24 * bars.length,
        barmode: "overlay",
        showlegend: false,
        margin: { r: 20 + 8 * longest, b: 50 },
        xaxis: { gridcolor: GRID, zerolinecolor: MUTED, exponentformat: "B" },
        yaxis: {
          tickvals: y,
          ticktext,
          range: [bars.length - 0.5, -0.5],
          automargin: true,
          showgrid: false,
          zeroline: false,
          ticklabelstandoff: 8,
        },
        annotations: bars.map(value),
      },
    };
  }

  /** Measures and dated changes, as plotly shapes. */
  function shapes({ measures, changes }, start) {
    const at = (day) => (start ? new Date(Date.parse(start) + day * 864e5).toISOString() : day);
    return [...measures, ...changes].map((band) => ({
      type: band.length ? "rect" : "line",
      ...{
        x0: at(band.start),
        x1: at(band.start + (band.length ?? 0)),
        yref: "paper",
        y0: 0,
        y1: 1,
      },
      ...{ layer: "below", fillcolor: `${band.colour}1c` },
      line: { width: band.length ? 0 : 1, color: MUTED, dash: "dash" },
      label: {
        text: "<br>".repeat(band.lane % 4) + safe(band.label),
        textposition: band.length ? "top left" : "end",
        textangle: 0,
        xanchor: "left",
        yanchor: "top",
        font: { size: 11 },
      },
    }));
  }

  function panelFigure(panel, figure, periods, several) {
    const { data, layout, meta } = panel.prepare(figure);
    const named = new Set();
    for (const trace of data.toReversed()) {
      trace.showlegend =
        !named.has(trace.legendgroup) && (trace.meta !== "band" || Boolean(trace.fill));
      if (trace.showlegend) named.add(trace.legendgroup);
      if (trace.meta === "band") trace.name = trace.legendgroup;
      if (trace.meta === "baseline") trace.name = "Baseline";
    }
    const marks = periods && !meta.across ? shapes(periods, meta.start) : [];
    for (const { value, scale, label, colour } of meta.thresholds ?? [])
      marks.push({
        type: "line",
        xref: "paper",
        x0: 0,
        x1: 1,
        y0: value * scale,
        y1: value * scale,
        line: { width: 1, color: colour, dash: "dash" },
        label: { text: safe(label), textposition: "end", xanchor: "right", font: { size: 11 } },
      });
    const title = several
      ? { text: [meta.title, meta.unit].filter(Boolean).join(", ") }
      : undefined;
    return {
      data,
      layout: {
        ...layout,
        height: 440,
        margin: { l: 70, r: 30, b: 90 },
        yaxis: { ...layout.yaxis, title },
        shapes: [...layout.shapes, ...marks],
        showlegend: true,
        legend: { orientation: "h", traceorder: "normal", y: -0.14 },
      },
    };
  }

  function figuresOf({ view, text }) {
    const figure = JSON.parse(text);
    if (figure.bars) return [barFigure(figure)];
    if (figure.panels) {
      const several = figure.panels.length > 1;
      return figure.panels.map((own, i) =>
        panelFigure(view.panels[i], own, figure.periods, several),
      );
    }
    const { data, layout, size } = figure;
    if (layout.scene)
      layout.scene.camera = view.target._fullLayout?.scene?.camera ?? layout.scene.camera;
    const width = Math.max(size?.width ?? 0, WIDTH);
    return [
      {
        data,
        layout: {
          ...layout,
          width,
          height: (size?.height ?? 480) + 130,
          margin: { r: 30, b: 70, t: size ? 110 : 60 },
        },
      },
    ];
  }

  async function svgOf(chart) {
    const [title, unit] = ["h2", ".unit"].map((part) =>
      safe(chart.card.querySelector(part).textContent),
    );
    let [top, width, parts] = [0, 0, ""];
    for (const { data, layout } of figuresOf(chart)) {
      const heading = top ? "" : `<b>${title}</b>  <span style="color:${MUTED}">${unit}</span>`;
      const whole = {
        width: WIDTH,
        ...layout,
        font,
        title: { text: heading, x: 0.02, y: 1, yanchor: "top", pad: { t: 18 }, font: { size: 17 } },
        margin: { t: top ? 20 : 60, ...layout.margin },
      };
      const size = { width: whole.width, height: whole.height };
      const svg = await Plotly.toImage(
        { data, layout: whole },
        { format: "svg", imageDataOnly: true, ...size },
      );
      parts += `<g transform="translate(0 ${top})">${svg}</g>`;
      [top, width] = [top + size.height, size.width];
    }
    const note = `<text x="${width - 10}" y="${top - 8}" text-anchor="end" font-family="${font.family}" font-size="10" fill="${MUTED}">EpiLever. A scenario, not a forecast.</text>`;
    return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${top}" viewBox="0 0 ${width} ${top}">${parts}${note}</svg>`;
  }

  return async (chart, format) => {
    const svg = await svgOf(chart);
    if (format === "svg") return new Blob([svg], { type: "image/svg+xml" });
    const image = new Image();
    image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
    await image.decode();
    const canvas = element("canvas", { width: 2 * image.width, height: 2 * image.height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    return new Promise((resolve) => canvas.toBlob(resolve));
  };
})();

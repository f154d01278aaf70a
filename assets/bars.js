// Ranked, signed bars in plain HTML, which redraws faster than plotly and suits screen readers.
epilever.Bars = class {
  constructor(plot) {
    this.list = plot.appendChild(epilever.element("ol"));
  }

  hold() {}

  draw({ bars }) {
    const { element, setText } = epilever;
    while (this.list.children.length > bars.length) this.list.lastChild.remove();
    while (this.list.children.length < bars.length) {
      const parts = ["name", "detail", "track", "value"].map((name) =>
        element("span", { class: name }),
      );
      parts[2].append(element("span"));
      this.list.append(element("li", {}, ...parts));
    }
    const values = bars.map((bar) => bar.value);
    const low = Math.min(0, ...values);
    const share = (value) => (100 * value) / (Math.max(0, ...values) - low || 1);
    this.list.style.setProperty("--count", bars.length);
    this.list.style.setProperty("--zero", `${share(-low).toFixed(1)}%`);
    bars.forEach((bar, index) => {
      const row = this.list.children[index];
      const [name, detail, track, value] = row.children;
      row.title = bar.meaning;
      setText(name, bar.name);
      setText(detail, bar.detail);
      setText(value, bar.text);
      const [left, width] = [share(Math.min(bar.value, 0) - low), share(Math.abs(bar.value))];
      track.firstChild.style.cssText = `left:${left}%;width:${width}%;background:${bar.colour}`;
    });
  }

  table({ columns, bars }) {
    return [columns, ...bars.map((bar) => [bar.name, ...bar.cells])];
  }
};

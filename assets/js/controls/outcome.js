// Choosing an outcome: a series, how to sum it up, and perhaps a day (components/controls/inputs.py).
import { byId } from "../frame/base.js";
import { Field } from "./fields.js";

export class OutcomePicker {
  constructor(page) {
    [this.series, this.kind, this.place] = ["series", "kind", "day"].map((id) =>
      byId(`outcome-${id}`),
    );
    const spec = JSON.parse(this.place.dataset.spec);
    this.day = Math.round(spec.high / 2);
    const save = () => {
      const kind = this.kind.value === "day" ? `day=${this.day}` : this.kind.value || "final";
      page.setView("outcome", this.named ? this.series.value : `${this.series.value}:${kind}`);
    };
    this.series.onchange = this.kind.onchange = save;
    this.field = new Field(this.place, spec, (day) => {
      this.day = day;
      save();
    });
  }

  get named() {
    return "named" in this.series.selectedOptions[0].dataset;
  }

  show({ outcome }) {
    const [series, kind = "final", day] = outcome.split(/[:=]/);
    if (day) this.day = Number(day);
    this.series.value = series;
    this.kind.value = kind;
    this.kind.hidden = this.named;
    this.place.hidden = kind !== "day";
    this.field.show(this.day, this.day);
  }
}

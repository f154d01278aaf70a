// Native inputs inside the placeholders that components/controls/fields.py describes.
import { element } from "../frame/base.js";
import { numbers } from "./numbers.js";
import { scaleOf } from "./scales.js";

export class Field {
  /** `edit(value, live)` reports a new value; `live` is true while a slider is still moving.
   * A third argument, `alone`, says that linked sliders should not follow. */
  constructor(root, spec, edit) {
    Object.assign(this, { root, spec, edit });
    root.dataset.name = spec.name;
    if (spec.kind === "slider") this.addSlider();
    if (spec.kind === "switch") this.addInput("checkbox", (input) => Number(input.checked));
    else if (spec.kind === "date") this.addInput("date", (input) => this.readDate(input));
    else this.addBox();
    this.resetButton = element(
      "button",
      { class: "reset", "aria-label": `Reset ${spec.title}` },
      "↺",
    );
    this.resetButton.onclick = () => {
      edit(this.preset, false, true);
      this.input.focus();
    };
    root.append(this.resetButton);
  }

  addSlider() {
    const { title } = this.spec;
    this.scale = scaleOf(this.spec);
    const attributes = { type: "range", min: 0, max: this.scale.last, step: 1 };
    this.slider = element("input", { ...attributes, "aria-label": title });
    const report = (live) => () => this.edit(this.scale.value(this.slider.valueAsNumber), live);
    this.slider.oninput = report(true);
    this.slider.onchange = report(false);
    this.root.append(this.slider);
  }

  addInput(type, read, parent = this.root) {
    const percent = this.spec.unit === "share" ? " (%)" : "";
    this.input = element("input", { type, "aria-label": this.spec.title + percent });
    this.input.onchange = () => {
      let value;
      try {
        value = read(this.input);
      } catch (error) {
        return this.refuse(error.message);
      }
      this.edit(value, false);
      this.restore();
    };
    parent.append(this.input);
  }

  addBox() {
    const frame = element("span", { class: "number" });
    this.addInput(
      "text",
      (input) =>
        this.spec.optional && !input.value.trim() ? null : numbers.read(input.value, this.spec),
      frame,
    );
    Object.assign(this.input, { inputMode: "decimal", autocomplete: "off", spellcheck: false });
    this.input.oninput = () => this.input.toggleAttribute("data-typing", true);
    this.input.onblur = () => void this.input.removeAttribute("data-typing");
    this.input.onkeydown = (event) => void (event.key === "Escape" && this.restore());
    if (this.spec.unit === "share") frame.append("%");
    this.root.append(frame);
  }

  readDate(input) {
    const year = Number(input.value.split("-")[0]);
    if (input.validity.badInput || (input.value && !(year >= 1000 && year <= 9000))) {
      throw new Error("Enter a whole date, in the years 1000 to 9000.");
    }
    return input.value || null;
  }

  /** Say under the row why the typed text was not taken. An empty message withdraws that. */
  refuse(message) {
    this.input.removeAttribute("data-typing");
    this.refusal?.remove();
    this.refusal = null;
    this.input.removeAttribute("aria-errormessage");
    this.markInvalid(Boolean(message));
    if (!message) return;
    const id = `refusal-${this.spec.name}`;
    this.refusal = element("p", { id, class: "refusal", role: "alert" }, message);
    this.input.setAttribute("aria-errormessage", id);
    this.root.parentElement.append(this.refusal);
  }

  markInvalid(invalid) {
    const text = String(invalid || Boolean(this.refusal));
    if (this.input.ariaInvalid !== text) this.input.ariaInvalid = text;
  }

  show(value, preset) {
    if (value === this.value && preset === this.preset) return;
    Object.assign(this, { value, preset });
    this.root.classList.toggle("changed", value !== preset);
    this.restore();
  }

  /** Show the value in force, in place of whatever was typed. */
  restore() {
    const { value } = this;
    this.refuse("");
    if (this.spec.kind === "switch") return void (this.input.checked = Boolean(value));
    const text =
      this.spec.kind === "date" || value === null ? (value ?? "") : numbers.write(value, this.spec);
    if (this.input.value !== text) this.input.value = text;
    if (this.slider) {
      const { unit } = this.spec;
      this.slider.value = Math.round(this.scale.position(value));
      this.slider.ariaValueText = unit === "share" ? `${text}%` : `${text} ${unit}`;
      this.slider.style.setProperty("--filled", this.slider.valueAsNumber / this.scale.last);
    }
  }
}

// Present mode: larger type and lines, and in Explore only the chosen levers. It lasts for the tab.
import { byId, element, flip } from "./base.js";
import { library } from "./library.js";

export class Present {
  static SCALE = 1.35;

  constructor(page) {
    this.page = page;
    this.button = byId("tool-present");
    this.button.onclick = () => this.set(!this.on);
    if (page.start.levers) this.addChooser();
    this.set(library.tab("present")?.[0] ?? false);
  }

  set(on) {
    this.on = this.button.ariaPressed = on;
    library.tab("present", [on]);
    document.documentElement.classList.toggle("present", on);
    this.page.charts.setScale(on ? Present.SCALE : 1);
    if (on && this.boxes && !this.boxes.some((box) => box.checked)) this.chooseUsual();
  }

  /** A box beside each lever, and a button that shows the boxes. */
  addChooser() {
    const key = `presented.${this.page.state.scenario.model}`;
    const rows = this.page.all(".measure .row");
    this.boxes = rows.map((row, k) => {
      const { title } = JSON.parse(row.querySelector("[data-field]").dataset.field);
      const box = element("input", {
        type: "checkbox",
        class: "chosen",
        "aria-label": `Present ${title}`,
      });
      box.checked = library.tab(key)?.[k] ?? false;
      box.onchange = () =>
        library.tab(
          key,
          this.boxes.map(({ checked }) => checked),
        );
      row.querySelector(".label").prepend(box);
      return box;
    });
    const choose = element(
      "button",
      { id: "choose-levers", "aria-pressed": false },
      "Choose levers",
    );
    choose.onclick = () => {
      const choosing = flip(choose, "ariaPressed");
      choose.textContent = choosing ? "Done" : "Choose levers";
      byId("levers").classList.toggle("choosing", choosing);
    };
    byId("levers").prepend(choose);
  }

  /** The levers that have been moved or, failing any, those that matter most to the preset. */
  chooseUsual() {
    const rows = this.boxes.map((box) => box.closest(".row"));
    const usual = this.page.start.strongest.map((name) => `[data-name="${name}"]`).join();
    const selector = rows.some((row) => row.querySelector(".changed")) ? ".changed" : usual;
    rows.forEach((row, k) => (this.boxes[k].checked = Boolean(row.querySelector(selector))));
  }
}

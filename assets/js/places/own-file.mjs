// The dialog that reads a user's own pyramid or contact matrix into the scenario.
import { byId, element } from "../frame/base.js";
import { Sharing } from "../frame/sharing.js";

export class OwnFile {
  /** @param {any} page The Explore page. */
  constructor(page) {
    this.page = page;
    this.chooser = element("input", { id: "own-file", type: "file" });
    byId("own-file").replaceWith(this.chooser);
    byId("own-asked").onclick = () => byId("own").showModal();
    byId("own-kind").onchange = () => this.show();
    this.chooser.onchange = byId("own-by").onchange = () => this.read();
  }

  async read() {
    const [kind, by] = [byId("own-kind").value, byId("own-by").value];
    const [file] = this.chooser.files;
    if (!file) return;
    if (kind !== "pyramid" && !by)
      return this.say(
        "Say whether the rows or the columns are the people who have the contacts.",
        true,
      );
    const options = JSON.stringify({ scenario: this.page.state.scenario, kind, by });
    this.say("Reading…", false);
    const found = await Sharing.post("places/file", new Blob([options, "\n", file])).then(
      (/** @type {Response} */ response) => response.json(),
      (/** @type {Error} */ error) => ({ error: error.message }),
    );
    this.chooser.value = "";
    this.say(`${file.name}: ${found.error ?? found.said}`, Boolean(found.error));
    if (!found.error) this.page.setValues(found.values);
  }

  /**
   * @param {string} text
   * @param {boolean} warning
   */
  say(text, warning) {
    Object.assign(byId("own-said"), {
      textContent: text,
      className: warning ? "said warning" : "said",
    });
  }

  show() {
    byId("own-side").hidden = byId("own-kind").value === "pyramid";
  }
}

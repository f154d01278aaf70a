// The user's table. The browser keeps the file, and has the server read it again for each change of
// options (web/http/uploads.py).
import { byId, element } from "../frame/base.js";
import { library } from "../frame/library.js";
import { Sharing } from "../frame/sharing.js";
import { packed, unpacked } from "./packing.mjs";

export class DataSource {
  static EXAMPLE = "Synthetic example: not real data";

  /** `changed(reading, isNew)` is told of every reading. `columns()` says what to pick. */
  constructor(page, columns, changed) {
    Object.assign(this, { page, columns, changed, count: 0 });
    const chooser = element("input", { type: "file", id: "data-file", hidden: "" });
    byId("data").append(chooser);
    const takeFile = (file) => file && this.take(file.name, async () => file);
    chooser.onchange = () => {
      takeFile(chooser.files[0]);
      chooser.value = "";
    };
    const fetched = (route, body) => async () => (await Sharing.post(route, body)).blob();
    const takeText = (text) => this.take("Pasted table", async () => new Blob([text]));
    page.on("#data-choose", () => chooser.click());
    page.on("#data-example", () =>
      this.take(
        DataSource.EXAMPLE,
        fetched(page.start.example ?? "example", JSON.stringify(page.start.state.scenario)),
      ),
    );
    page.on("#data-paste", () => (byId("paste").showModal(), byId("paste-text").focus()));
    page.on("#paste-read", () => (byId("paste").close(), takeText(byId("paste-text").value)));
    byId("data-folder")?.addEventListener("change", ({ target }) => {
      if (target.value) this.take(target.value, fetched("folder", target.value));
      target.value = "";
    });
    page.root.ondragover = (event) => event.preventDefault();
    page.root.ondrop = (event) => {
      event.preventDefault();
      takeFile(event.dataTransfer.files[0]);
    };
  }

  /** A file that cannot be read at all leaves the one before in place. */
  async take(name, get) {
    const { megabytes } = this.page.start;
    try {
      const given = await get();
      if (given.size > megabytes * 2 ** 20)
        throw new Error(`${name} is over ${megabytes} MB, the limit.`);
      // A copy, because a browser cannot read a file again once it has changed on disk.
      const [file, options] = [new Blob([await given.arrayBuffer()]), { where: {} }];
      this.lead = undefined;
      const reading = await this.ask(file, options, name);
      if (!reading) return;
      const mendable =
        reading.columns ||
        reading.ask?.some((key) => ["day_first", "year", "calendar"].includes(key)) ||
        reading.sheets?.names.length > 1;
      if (this.file && !mendable) {
        this.show(this.reading);
        throw new Error(`${name} was not loaded. ${reading.error}`);
      }
      Object.assign(this, { name, file, options, asked: new Set(), fresh: true });
      this.content = await packed(file);
      this.accept(reading);
    } catch (error) {
      byId("data-error").textContent = error.message;
    }
  }

  /** The server's reading, or nothing if a later question has overtaken this one. A page that
   * `findsCountry` also gets the `country` that the file names. */
  async ask(file, options, name = this.name) {
    if (this.page.start.findsCountry) options = { ...options, file_name: name };
    const number = ++this.count;
    byId("data").ariaBusy = true;
    byId("data-summary").textContent = "Reading…";
    const query = new URLSearchParams({ model: this.page.state.scenario.model });
    if (this.page.chosenPlace) query.set("place", this.page.chosenPlace);
    if (this.lead) query.set("lead", this.lead);
    const reading = await Sharing.post(
      `read?${query}`,
      new Blob([JSON.stringify(options), "\n", file]),
    )
      .then((response) => response.json())
      .catch((error) => ({ error: error.message }));
    if (number !== this.count) return;
    byId("data").ariaBusy = false;
    return reading;
  }

  async read() {
    const columns = this.fresh ? [] : this.columns();
    const reading = await this.ask(this.file, { ...this.options, columns });
    if (reading) this.accept(reading);
  }

  /** Has columns proposed again, around the one that the user chose among several as likely. */
  readWithLead(column) {
    Object.assign(this, { lead: column, fresh: true });
    this.read();
  }

  accept(reading) {
    this.show((this.reading = reading));
    this.remember();
    this.changed(reading, this.fresh);
    this.fresh &&= !reading.observed;
  }

  /** The tab keeps the file and its options, if they fit, for every model and page. */
  remember() {
    const { name, content, options, asked } = this;
    library.tab("upload", {}); // so that full storage never brings an older file back
    const { model } = this.page.state.scenario;
    if (content) library.tab("upload", { name, content, options, asked: [...asked], model });
  }

  /** What tells this file from another, for whoever keeps results of it. */
  get stamp() {
    return `${this.name} ${this.content?.length}`;
  }

  /** Read the file that the tab has kept. `stamp` is that of the one whose columns are matched. */
  async restore(stamp) {
    const { name, content, options, asked, model } = library.tab("upload") ?? {};
    // Another model's example would bring its period along.
    if (!content || (name === DataSource.EXAMPLE && model !== this.page.state.scenario.model))
      return;
    Object.assign(this, {
      name,
      content,
      options,
      asked: new Set(asked),
      file: await unpacked(content),
    });
    this.fresh = stamp !== this.stamp;
    this.read();
  }

  show(reading) {
    const { rows = [], form, doubts = [] } = reading;
    const notes = [form, ...(reading.notes ?? [])].filter(Boolean);
    byId("data-name").textContent = this.name;
    byId("data-summary").textContent = reading.summary ?? "";
    byId("data-doubts").textContent = doubts.join(" ");
    byId("data-error").textContent = reading.error ?? "";
    byId("data-preview").hidden = !rows.length;
    byId("data-preview").open = true;
    byId("data-skipped").textContent =
      `The first rows${notes.length > 1 ? ", and what was skipped or assumed" : ""}`;
    byId("data-notes").replaceChildren(...notes.map((note) => element("li", {}, note)));
    const line = (cells, k) =>
      element("tr", {}, ...cells.map((text) => element(k ? "td" : "th", {}, text)));
    byId("data-rows").replaceChildren(element("table", {}, ...rows.map(line)));
    for (const key of reading.ask ?? []) this.asked.add(key);
    const focused =
      document.activeElement.closest("#data-options") && document.activeElement.ariaLabel;
    byId("data-options").replaceChildren(...this.controls(reading));
    [...byId("data-options").querySelectorAll("select")]
      .find((list) => list.ariaLabel === focused)
      ?.focus();
  }

  /** A list for each thing that this file leaves open. */
  controls({ sheets, encodings, calendar, rows, dates = [], filters = {} }) {
    const { options } = this;
    const list = (label, holder, key, choices, chosen = holder[key]) => {
      const select = element(
        "select",
        { "aria-label": label },
        ...choices.map(([, text]) => element("option", {}, text)),
      );
      select.selectedIndex = Math.max(
        choices.findIndex(([value]) => value === chosen),
        0,
      );
      select.onchange = () => {
        holder[key] = choices[select.selectedIndex][0];
        this.fresh ||= key === "rows";
        // These change the columns' names, so the other options no longer hold.
        if (["sheet", "encoding"].includes(key) && holder === options)
          Object.assign(this, { options: { where: {}, [key]: holder[key] }, fresh: true });
        this.read();
      };
      return element("label", {}, label, select);
    };
    const same = (names) => names.map((name) => [name, name || "(blank)"]);
    const open = [undefined, "Choose…"];
    const years = Array.from({ length: 80 }, (_, k) => new Date().getFullYear() - k).map((year) => [
      year,
      `${year}`,
    ]);
    // Two lists each stand for two options.
    const shown = {
      get rows() {
        return options.count ? "count" : options.total ? "total" : undefined;
      },
      set rows(value) {
        Object.assign(options, { total: value === "total", count: value === "count" });
      },
      get period() {
        return options.monthly ? "months" : (options.calendar ?? (calendar || undefined));
      },
      set period(value) {
        options.monthly = value === "months";
        options.calendar = options.monthly ? undefined : value;
      },
    };
    const asks = (key) => this.asked.has(key);
    return [
      sheets?.names.length > 1 &&
        list("Sheet", options, "sheet", same(sheets.names), sheets.chosen),
      encodings && list("Alphabet", options, "encoding", encodings.names, encodings.chosen),
      dates.length > 1 &&
        list("Dates from", options, "date_column", [...(rows ? [] : [open]), ...same(dates)]),
      asks("day_first") &&
        list("Order of dates", options, "day_first", [
          open,
          [true, "Day first"],
          [false, "Month first"],
        ]),
      asks("decimal") &&
        list("Decimal mark", options, "decimal", [
          open,
          ["point", "Point: 1,234.5"],
          ["comma", "Comma: 1.234,5"],
        ]),
      ...Object.entries(filters).map(([name, values]) =>
        list(name, options.where, name, [[undefined, "Any"], ...same(values)]),
      ),
      asks("year") && list("Year of the first row", options, "year", [open, ...years]),
      (calendar || asks("calendar")) &&
        list("Counted in", shown, "period", [
          ...(calendar ? [] : [open]),
          ["iso", "ISO weeks, from Monday"],
          ["mmwr", "MMWR weeks, from Sunday"],
          ...(asks("monthly") ? [["months", "Months"]] : []),
        ]),
      (asks("total") || asks("count")) &&
        list("Rows of one date", shown, "rows", [
          [undefined, "Keep apart"],
          ["total", "Add them up"],
          ["count", "Count them: each is a case"],
        ]),
      asks("totals") &&
        list("The largest row", options, "totals", [
          open,
          ["drop", "Is a total: leave it out"],
          ["keep", "Is no total"],
        ]),
      asks("blank") &&
        list("A blank means", options, "blank", [
          [undefined, "Not known"],
          ["zero", "Zero"],
        ]),
    ].filter(Boolean);
  }
}

// Open, Save, Share and Export (components/frame/dialogs.py, web/http/exports.py).
import { shareData } from "../calibrate/today.mjs";
import { picture } from "../charts/picture.js";
import { address } from "./address.js";
import { byId, element, same } from "./base.js";
import { library } from "./library.js";
import { inform, notify } from "./notices.js";

export class Sharing {
  static MAX_FILE_BYTES = 2 ** 20;
  static REFUSED = "Mend the inputs first: the page has refused them.";

  constructor(page) {
    this.page = page;
    const place = byId("save-name");
    this.name = element("input", {
      class: "text",
      "aria-label": place.ariaLabel,
      maxlength: place.dataset.most,
      required: "",
    });
    place.replaceWith(this.name);
    this.name.form.onsubmit = (event) => {
      event.preventDefault();
      this.attempt("save", () => this.save());
    };
    this.title = element("input", {
      class: "text",
      id: "report-title",
      maxlength: place.dataset.most,
      placeholder: "The question that it answers",
    });
    byId("report-title").replaceWith(this.title);
    this.chooser = element("input", {
      type: "file",
      id: "open-file",
      accept: ".json,.txt,.R,.r,.xml,.sbml",
      hidden: "",
    });
    this.chooser.onchange = () => this.open(this.chooser.files[0]);
    byId("dialogs").append(this.chooser);
    for (const id of ["save", "share", "export"])
      byId(`tool-${id}`).onclick = () => this.showDialog(id);
    const inDialog = (action) => (button) =>
      this.attempt(button.closest("dialog").id, () => action(button.dataset));
    page.on(
      "[data-export]",
      inDialog((data) => this.export(data.export)),
    );
    page.on(
      "[data-copy]",
      inDialog((data) => this.copy(byId(data.copy))),
    );
  }

  /** Run `action`, and put what it returns, or why it failed, at the foot of a dialog. */
  async attempt(id, action) {
    const said = byId(`${id}-said`);
    said.className = "said";
    said.textContent = "Working…";
    try {
      said.textContent = (await action()) ?? "";
    } catch (error) {
      said.className = "said warning";
      said.textContent = error.message;
    }
  }

  static async post(route, body) {
    const response = await fetch(`${address.prefix}tools/${route}`, {
      method: "POST",
      body,
    }).catch(() => {
      throw new Error("The server cannot be reached. Try again.");
    });
    if (response.ok) return response;
    const { error } = await response.json().catch(() => ({}));
    const { status } = response;
    throw Object.assign(new Error(error ?? `The server refused this (status ${status}).`), { status });
  }

  static download(blob, name) {
    const href = URL.createObjectURL(blob);
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
    return `Downloaded ${name}.`;
  }

  /** The scenarios in a file's content, and their link, as the server reads them. */
  static async read(content, name) {
    if (content.size > Sharing.MAX_FILE_BYTES)
      throw new Error(`${name} is over 1 MB, the limit for a scenario file.`);
    const found = await (
      await Sharing.post(`open?${new URLSearchParams({ name })}`, content)
    ).json();
    found.scenarios.forEach(shareData);
    return found;
  }

  async open(file) {
    try {
      notify("file", "");
      if (file) this.page.opened(await Sharing.read(file, file.name));
    } catch (error) {
      inform("file", error.message);
    }
    this.chooser.value = "";
  }

  showDialog(id) {
    this.name.value = this.page.state.scenario.name;
    byId("share-link").textContent = "";
    byId(id).showModal();
    if (id === "save") (this.name.select(), this.name.focus());
    this.attempt(id, async () => {
      if (id === "save") return this.subject;
      await this.ready();
      const { link } = this;
      byId("share-link").textContent = link;
      byId("share-short").hidden = link.includes("#");
      byId("share-long").hidden = !link.includes("#");
      if (id !== "export") return this.subject;
      byId("export-charts").replaceChildren(
        ...this.page.charts.shown.map((chart) => this.offer(chart)),
      );
      const code = await (await this.ask("code")).json();
      for (const [key, text] of Object.entries(code)) byId(`export-${key}`).textContent = text;
      return this.subject;
    });
  }

  /** The address or, where the page has found a scenario, the one that opens that in Explore. */
  get link() {
    const { found, result } = this.page;
    return found ? address.url(result.link).href : location.href;
  }

  /** On a page that looks for a scenario: which one Save, Share and Export mean. */
  get subject() {
    if (!this.page.finds) return "";
    return this.page.found
      ? "This is the scenario that was found. Its link opens it in Explore, without any data."
      : "There is no current result, so this is the scenario that you started from, without any data.";
  }

  async ready() {
    await this.page.settled();
    if (this.page.refused) throw new Error(Sharing.REFUSED);
  }

  async save() {
    const wanted = this.name.value.trim().toWellFormed();
    if (!wanted) throw new Error("Give the scenario a name.");
    const { page } = this;
    // It is stored before any wait for the server, so it is the scenario as it was at the click.
    const isUnchecked = page.live.pending;
    if (page.refused && !isUnchecked) throw new Error(Sharing.REFUSED);
    const saved = library.save({ ...(page.found ?? page.state.scenario), name: wanted });
    page.saved(saved);
    if (isUnchecked) await this.check(saved);
    const said = saved.name === wanted ? "Saved" : "That name was taken, so this is saved";
    return `${said} as “${saved.name}”. ${this.subject}`.trim();
  }

  /** Take a scenario out of storage again if the server refuses it. A busy one refuses nothing. */
  async check(scenario) {
    const failure = await Sharing.read(JSON.stringify(scenario), scenario.name).catch((error) => error);
    if (failure.status !== 400) return;
    library.remove(library.list().find((item) => item.scenario?.name === scenario.name) ?? {});
    throw new Error(`This was not saved. ${failure.message}`);
  }

  ask(kind) {
    const body = {
      page: this.page.start.name,
      state: this.page.exported,
      link: this.link,
      title: this.title.value.trim().toWellFormed(),
    };
    return Sharing.post(`export/${kind}`, JSON.stringify(body));
  }

  async export(kind) {
    const { state } = this.page;
    await this.ready();
    if (["print", "report"].includes(kind)) await this.page.readyToReport?.();
    if (!same(state, this.page.state))
      throw new Error("The page changed while the server was busy, so nothing was exported.");
    const response = await this.ask(kind === "print" ? "report" : kind);
    if (kind === "print") return this.print(await response.text());
    const header = response.headers.get("Content-Disposition");
    const encoded = /filename\*=UTF-8''(.+)/.exec(header);
    const name = encoded ? decodeURIComponent(encoded[1]) : /filename="?([^"]+)/.exec(header)[1];
    return Sharing.download(await response.blob(), name);
  }

  print(report) {
    this.frame?.remove();
    this.frame = element("iframe", { id: "printed", title: "Report", tabindex: -1 });
    this.frame.srcdoc = report;
    this.frame.onload = () => this.frame.contentWindow.print();
    byId("export").append(this.frame);
  }

  offer(chart) {
    const title = chart.card.querySelector("h2").textContent;
    const buttons = ["png", "svg"].map((format) => {
      const button = element(
        "button",
        { "aria-label": `${title} as ${format.toUpperCase()}` },
        format.toUpperCase(),
      );
      button.onclick = () =>
        this.attempt("export", async () => {
          const name = `${title.replace(/[<>:"/\\|?*“”]/g, "")}.${format}`;
          return Sharing.download(await picture(chart, format), name);
        });
      return button;
    });
    return element("div", { class: "offer chart" }, element("p", {}, title), ...buttons);
  }

  /** Without HTTPS there is no clipboard interface, so fall back on the selection. */
  async copy(source) {
    getSelection().selectAllChildren(source);
    const copied = await navigator.clipboard?.writeText(source.textContent).then(
      () => true,
      () => false,
    );
    return copied || document.execCommand("copy") ? "Copied." : "Press Ctrl+C to copy it.";
  }
}

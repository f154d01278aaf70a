// The Learn pages in the browser. pages/learn.py is the other side.
epilever.pages.learn = class extends epilever.Page {
  constructor(root, start) {
    super(root, start);
    for (const link of this.all("a[href]:not([data-page])"))
      link.href = epilever.address.prefix + link.getAttribute("href");
    for (const place of this.all("[data-field]")) {
      const spec = JSON.parse(place.dataset.field);
      const field = new epilever.Field(place, spec, (value, live) =>
        this.edit(({ scenario }) => (scenario.set[spec.name] = value), live),
      );
      this.controls.push({
        show: () => field.show(this.state.scenario.set[spec.name], start.lesson.set[spec.name]),
      });
    }
    root.classList.toggle("lesson", Boolean(start.lesson));
    epilever.byId("sheet").ariaExpanded = Boolean(start.lesson);
  }

  get place() {
    return this.state.place;
  }

  listen() {
    super.listen();
    this.on("[data-jump]", ({ dataset }) => {
      epilever.byId(dataset.jump).scrollIntoView();
      epilever.byId(dataset.jump).focus();
    });
  }

  accept(reply) {
    epilever.byId("learn-result")?.classList.add("filled");
    this.show(reply);
  }
};

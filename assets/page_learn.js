// The Learn pages in the browser. pages/learn.py is the other side.
epilever.pages.learn = class extends epilever.Page {
  constructor(root, start) {
    super(root, start);
    for (const link of this.all("a[href]:not([data-page])"))
      link.href = epilever.address.prefix + link.getAttribute("href");
    this.addFields((scenario) => scenario.set, start.lesson);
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

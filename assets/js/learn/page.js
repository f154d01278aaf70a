// The Learn pages in the browser. pages/learn/ is the other side.
import { address } from "../frame/address.js";
import { byId } from "../frame/base.js";
import { Page } from "../frame/page.js";

export class LearnPage extends Page {
  constructor(root, start) {
    super(root, start);
    for (const link of this.all("a[href]:not([data-page])"))
      link.href = address.prefix + link.getAttribute("href");
    this.addFields(start.lesson);
    root.classList.toggle("lesson", Boolean(start.lesson));
    byId("sheet").ariaExpanded = Boolean(start.lesson);
  }

  get place() {
    return this.state.place;
  }

  listen() {
    super.listen();
    this.on("[data-jump]", ({ dataset }) => {
      byId(dataset.jump).scrollIntoView();
      byId(dataset.jump).focus();
    });
  }

  accept(reply) {
    byId("learn-result")?.classList.add("filled");
    this.show(reply);
  }
}

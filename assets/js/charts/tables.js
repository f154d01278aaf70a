// A chart's data as a table, in a dialog. The first row holds the headings.
import { byId, element } from "../frame/base.js";

export const showTable = (title, [head, ...rows]) => {
  const body = rows.map(([first, ...others]) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, first),
      ...others.map((text) => element("td", {}, text)),
    ),
  );
  const heads = element("tr", {}, ...head.map((text) => element("th", { scope: "col" }, text)));
  byId("table-title").textContent = title;
  byId("table-body").replaceChildren(
    element("table", {}, element("thead", {}, heads), element("tbody", {}, ...body)),
  );
  byId("table").showModal();
};

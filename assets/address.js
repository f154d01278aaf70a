// The page's address, and the links that carry its scenario to the other pages.
epilever.address = {
  of(page, model, query) {
    const prefix = JSON.parse(epilever.byId("_dash-config").textContent).requests_pathname_prefix;
    return `${prefix}${page}/${model}${query && "?"}${query}`;
  },

  /** Browsers limit how often the address may change, so wait for a pause. */
  write(page, model, query) {
    this.current = this.of(page, model, query);
    const write = () => {
      clearTimeout(this.timer);
      history.replaceState(null, "", this.current);
      this.follow(page, model, query);
    };
    clearTimeout(this.timer);
    this.timer = setTimeout(write, 150);
    document.querySelector(".masthead nav").onclick = write; // a click must not outrun the pause
  },

  /** How each page was last viewed in this tab. Without storage, pages open in their usual view. */
  views(page, model, parts) {
    try {
      if (parts) sessionStorage[`epilever.${page}.${model}`] = parts.join("&");
      return sessionStorage[`epilever.${page}.${model}`] ?? "";
    } catch {
      return "";
    }
  },

  follow(page, model, query) {
    const parts = query.split("&").filter((part) => part && !part.startsWith("format="));
    const isView = (part) => part.startsWith("view.");
    this.views(page, model, parts.filter(isView));
    const scenario = parts.filter((part) => !isView(part));
    for (const link of document.querySelectorAll("a[data-page]")) {
      const target = link.dataset.page;
      const kept = [...scenario, this.views(target, model), "format=1"].filter(Boolean);
      link.href = this.of(target, model, kept.join("&"));
      link.ariaCurrent = target === page ? "page" : null;
    }
  },
};

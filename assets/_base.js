// Dash loads the files here in alphabetical order, so this one first. Each adds a part to `epilever`.
window.epilever = {
  /** The latest day that a measure or a change may name, as in models/quantities.py. */
  MAX_DAYS: 3650,

  /** The class of each page, by its name. Their files sort after page.js, which they extend. */
  pages: {},

  byId: (id) => document.getElementById(id),

  /** Make an element. Children that are strings stay text. */
  element(tag, attributes = {}, ...children) {
    const made = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  },

  /** Writing the same text again would still cost a layout. */
  setText(target, text) {
    if (target.textContent !== text) target.textContent = text;
  },

  /** Plotly reads tags in its text. */
  plotlyText: (text) => text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`),

  /** The ISO date so many days after another. */
  dateAfter: (start, days) => new Date(Date.parse(start) + days * 864e5).toISOString().slice(0, 10),

  listing: (items) => new Intl.ListFormat("en-GB").format(items),

  same: (a, b) => JSON.stringify(a) === JSON.stringify(b),
};

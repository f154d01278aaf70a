// Small helpers that most modules use.

/** The latest day that a measure or a change may name, as in models/declaration/quantities.py. */
export const MAX_DAYS = 3650;

/** Its `page` is the one that is shown. */
export const current = {};

export const byId = (id) => document.getElementById(id);

/** Make an element. Children that are strings stay text. */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** Turn over a button's state, such as "ariaPressed". Returns whether it is now on. */
export function flip(button, attribute) {
  return (button[attribute] = button[attribute] !== "true");
}

/** Writing the same text again would still cost a layout. */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** Plotly reads tags in its text. */
export const plotlyText = (text) => text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** The ISO date so many days after another. */
export const dateAfter = (start, days) =>
  new Date(Date.parse(start) + days * 864e5).toISOString().slice(0, 10);

export const listing = (items) => new Intl.ListFormat("en-GB").format(items);

export const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** Where in a scenario the value of an input is, as [object, key]. The object may not exist. */
export function placeOf(scenario, name) {
  const [key, k] = name.split("@");
  const holder =
    k?.[0] === "m" ? scenario.measures?.[k.slice(1) - 1] : k ? scenario.changes[k - 1] : scenario;
  return [holder && key in holder.set ? holder.set : holder, key];
}

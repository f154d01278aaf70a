// The top bar's menu "More": a button that unfolds links (components/frame/masthead.py).
import { byId } from "./base.js";

/** How far each key moves the focus along the links. */
const STEPS = /** @type {Record<string, number>} */ ({ ArrowDown: 1, ArrowUp: -1 });

/** Makes the menu answer to the pointer and the keyboard. */
export function workMenu() {
  /** @type {HTMLElement} */
  const button = byId("nav-more");
  /** @type {HTMLElement} */
  const menu = byId("nav-menu");
  const links = [...menu.querySelectorAll("a")];

  /** @param {boolean} isOpen */
  function setOpen(isOpen) {
    menu.hidden = !isOpen;
    button.ariaExpanded = `${isOpen}`;
  }

  /** @param {EventTarget | null} target */
  const isInside = (target) => target === button || menu.contains(/** @type {Node} */ (target));

  button.onclick = () => setOpen(Boolean(menu.hidden));
  menu.onclick = () => setOpen(false);
  for (const type of ["pointerdown", "focusin"])
    document.addEventListener(type, ({ target }) => menu.hidden || setOpen(isInside(target)), true);

  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && !menu.hidden) {
      setOpen(false);
      button.focus();
    } else if (event.key in STEPS && isInside(event.target)) {
      event.preventDefault();
      setOpen(true);
      const step = STEPS[event.key];
      const focused = links.findIndex((link) => link === event.target);
      const next = focused < 0 ? Math.min(step, 0) : (focused + step) % links.length;
      links.at(next)?.focus();
    }
  });

  // address.js marks the current page's link, which cannot be seen while the menu is closed.
  new MutationObserver(() => {
    button.ariaCurrent = links.some((link) => link.ariaCurrent) ? "true" : null;
  }).observe(menu, { subtree: true, attributeFilter: ["aria-current"] });
}

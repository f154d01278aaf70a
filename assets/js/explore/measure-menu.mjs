// The choices that "Add a measure" on the main chart opens, right under that button.
import { element } from "../frame/base.js";

/** The pixels between the menu and its button, and between the menu and the window's edge. */
const GAP = 4;

/**
 * Make `button` open `menu`, with a button for each option of `list` as it then stands.
 * @param {HTMLButtonElement} button
 * @param {HTMLElement} menu
 * @param {HTMLSelectElement} list
 * @param {(choice: string) => void} choose
 */
export function connectMenu(button, menu, list, choose) {
  menu.popover = "auto";
  button.popoverTargetElement = menu;
  menu.addEventListener("beforetoggle", (event) => {
    if (/** @type {ToggleEvent} */ (event).newState !== "open") return;
    const items = [...list.options].map(({ text, value, disabled }) => {
      const item = element("button", {}, text);
      item.disabled = disabled;
      item.onclick = () => {
        menu.hidePopover();
        choose(value);
      };
      return item;
    });
    items.find((item) => !item.disabled)?.setAttribute("autofocus", "");
    menu.replaceChildren(...items);
    const { left, bottom } = button.getBoundingClientRect();
    menu.style.left = `min(${left}px, 100vw - var(--width) - ${GAP}px)`;
    menu.style.top = `${bottom + GAP}px`;
    menu.style.maxHeight = `calc(100dvh - ${bottom + 2 * GAP}px)`;
  });
  menu.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const items = [...menu.querySelectorAll("button")].filter((item) => !item.disabled);
    const place = items.findIndex((item) => item === document.activeElement);
    items.at((place + step) % items.length)?.focus();
  };
  // The menu does not move with its button.
  button.closest("main")?.addEventListener("scroll", () => {
    const hasMoved = Math.abs(button.getBoundingClientRect().bottom + GAP - menu.offsetTop) > GAP;
    if (menu.matches(":popover-open") && hasMoved) menu.hidePopover();
  });
}

// Messages above the results. There is at most one of each kind, and its text stays text.
import { byId, element } from "./base.js";

export const notify = (kind, message, ...actions) => {
  const old = byId(`notice-${kind}`);
  if (old?.firstChild.textContent === message) return;
  old?.remove();
  if (!message) return;
  const notice = element(
    "div",
    { id: `notice-${kind}`, class: "notice" },
    element("p", {}, message),
  );
  for (const action of actions.filter(Boolean)) {
    const button = element("button", {}, action.label);
    button.onclick = action.run;
    notice.append(button);
  }
  byId("notices").append(notice);
};

/** A notice that the user can dismiss, after any other `actions`. */
export const inform = (kind, message, ...actions) =>
  notify(kind, message, ...actions, {
    label: "Dismiss",
    run: () => notify(kind, ""),
  });

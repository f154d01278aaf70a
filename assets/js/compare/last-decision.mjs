// The way back to the decision that was last worked on, from the front page and an empty Decide.
import { byId } from "../frame/base.js";
import { inform } from "../frame/notices.js";
import { openDecision, soundDecisions, titleOf } from "./saved-decisions.mjs";

/** Fills the link `#last-decision`, on a page that has one. */
export function offerLastDecision() {
  const link = byId("last-decision");
  const [last] = soundDecisions();
  if (!link || !last) return;
  link.textContent = link.title = `Last decision: ${titleOf(last.record.decision)}`;
  link.href = "#";
  link.hidden = false;
  link.onclick = (/** @type {Event} */ event) => {
    event.preventDefault();
    openDecision(last.key).catch((error) => inform("file", error.message));
  };
}

// A finger that lands on a slider may only mean to scroll, yet browsers move the thumb at once. So
// a slider keeps its value until the finger has moved along it, or has lifted where it landed.

const SLOP_PIXELS = 8;

/**
 * @typedef {object} Touch
 * @property {HTMLInputElement} slider
 * @property {string} value As it was.
 * @property {PointerEvent} down
 * @property {"unsure" | "meant" | "scrolling"} intent
 * @property {string} [wanted] Where the browser has tried to put it.
 */

/** @param {Document} root */
export function guardSliders(root) {
  /** @type {Touch | undefined} */
  let touch;
  /** @type {(kind: string, action: (event: any) => void) => void} */
  const on = (kind, action) => root.addEventListener(kind, action, true);

  /** @param {boolean} finished */
  function mean(finished) {
    if (touch?.intent !== "unsure") return;
    const { slider, wanted } = touch;
    touch.intent = "meant";
    if (wanted === undefined) return;
    slider.value = wanted;
    for (const kind of finished ? ["input", "change"] : ["input"])
      slider.dispatchEvent(new Event(kind, { bubbles: true }));
  }

  on("pointerdown", (down) => {
    const slider = down.target;
    const onSlider = down.pointerType === "touch" && slider.matches("input[type=range]");
    touch = onSlider ? { slider, value: slider.value, down, intent: "unsure" } : undefined;
  });
  on("pointermove", ({ clientX, clientY }) => {
    if (touch?.intent !== "unsure") return;
    const across = Math.abs(clientX - touch.down.clientX);
    const upOrDown = Math.abs(clientY - touch.down.clientY);
    if (Math.max(across, upOrDown) < SLOP_PIXELS) return;
    if (across > upOrDown) mean(false);
    else touch.intent = "scrolling";
  });
  on("pointerup", () => mean(true));
  on("pointercancel", () => {
    if (touch?.intent === "unsure") touch.intent = "scrolling";
  });
  // A screen reader or a keyboard moves a slider with no pointer.
  on("keydown", () => (touch = undefined));
  on("touchend", () => {
    const ended = touch;
    setTimeout(() => touch === ended && (touch = undefined));
  });
  for (const kind of ["input", "change"]) {
    on(kind, (event) => {
      if (!touch || event.target !== touch.slider || touch.intent === "meant") return;
      event.stopImmediatePropagation();
      if (kind === "input") touch.wanted = touch.slider.value;
      touch.slider.value = touch.value;
    });
  }
}

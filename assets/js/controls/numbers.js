// Reading what people type in a number box, and writing values back into one.
export const numbers = (() => {
  const COUNTED = ["people", "beds", "units", "units a day", "days"];

  /** Removes the dust that scaling by 100 leaves, as in 0.07 * 100. */
  const tidy = (value) => Number(value.toPrecision(14));
  const scaleOf = (spec) => (spec.unit === "share" ? 100 : 1);

  function write(value, spec) {
    const scaled = value * scaleOf(spec);
    const exact = Number(scaled.toPrecision(10));
    // A value such as 1/7 is shown short. It keeps all its digits until it is edited.
    const whole = Number.isInteger(exact);
    const short = Math.abs(scaled) >= 1e4 ? Math.round(scaled) : Number(scaled.toPrecision(4));
    const shown = whole || Number(scaled.toPrecision(7)) === tidy(scaled) ? exact : short;
    if (shown !== 0 && Math.abs(shown) < 1e-4) return shown.toExponential();
    const useGrouping = COUNTED.includes(spec.unit) || shown >= 1e6;
    return shown.toLocaleString("en-US", { maximumSignificantDigits: 10, useGrouping });
  }

  /** Turns any usual way of marking thousands and decimals into JavaScript's, or throws. */
  function withoutMarks(text, spec) {
    const lone = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/.exec(text);
    if (lone) {
      // The boxes of counts show commas for thousands, and all others a point for decimals.
      const usual = lone[1] === (COUNTED.includes(spec.unit) ? "," : ".");
      const [whole, decimal] = [text.replace(lone[1], ""), text.replace(",", ".")];
      if (usual) return lone[1] === "," ? whole : decimal;
      if (Number(whole) / scaleOf(spec) > spec.high) return decimal;
      throw new Error(
        `“${text}” could mean two things. Type ${whole} or ${Number(decimal)}${decimal.endsWith("0") ? "" : "0"}.`,
      );
    }
    if (/^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text)) return text.replaceAll(",", "");
    if (/^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/.test(text)) text = text.replaceAll(".", "");
    return text.replace(",", ".");
  }

  /** The value that `typed` means. Throws an Error whose message says what is allowed. */
  function read(typed, spec) {
    const percent = spec.unit === "share" ? "%" : "";
    const top = spec.high === Infinity ? "up" : `to ${write(spec.high, spec)}${percent}`;
    const span = `from ${write(spec.low, spec)}${percent} ${top}`;
    let text = typed
      .trim()
      .replace("−", "-")
      .replace(/(?<=\d)[\s'’](?=\d{3}(\D|$))/g, "");
    if (percent) text = text.replace(/\s*%$/, "");
    text = withoutMarks(text, spec);
    const isNumber = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text);
    const value = isNumber ? tidy(Number(text) / scaleOf(spec)) : NaN;
    const isInside = Number.isFinite(value) && value >= spec.low && value <= spec.high;
    if (!isInside || (spec.whole && !Number.isInteger(value))) {
      throw new Error(`Enter a ${spec.whole ? "whole " : ""}number ${span}.`);
    }
    return value;
  }

  return { read, write, tidy };
})();

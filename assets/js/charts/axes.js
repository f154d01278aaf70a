// The arithmetic of a chart's axes: unpacking values, and ranges that small changes leave alone.
export const axes = {
  /** Plotly's packed single-precision array. An infinite value becomes a gap, like an undefined one. */
  unpack({ bdata }) {
    const text = atob(bdata);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new Float32Array(bytes.buffer).map((value) => (Number.isFinite(value) ? value : NaN));
  },

  /** The lowest, the highest and the least positive value. The first two include 0. */
  extremes(columns) {
    let [low, high, least] = [0, 0, Infinity];
    for (const column of columns) {
      for (const value of column) {
        if (value < low) low = value;
        if (value > high) high = value;
        if (value > 0 && value < least) least = value;
      }
    }
    return { low, high, least };
  },

  /** From 0 to a round number; or, for a log axis, up to eight whole powers of ten, as exponents. */
  range({ low, high, least }, type) {
    if (type === "log") {
      if (!high) return [-1, 1];
      const top = Math.floor(Math.log10(high)) + 1;
      return [Math.max(Math.min(Math.floor(Math.log10(least)), top - 1), top - 8), top + 0.02];
    }
    const round = (value) => {
      const power = 10 ** Math.floor(Math.log10(value));
      const tops = [1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12];
      return value > 0 ? 1.01 * power * tops.find((top) => top * power > value) : 0;
    };
    // Rounding may leave an empty compartment a hair under 0.
    return [low < -1e-6 * high ? -round(-low) : 0, round(high) || (low ? 0 : 1)];
  },

  /** Ticks as 20k and 3M where people say that, and as powers of ten beyond. */
  ticks([low, high], type) {
    const [small, large] =
      type === "log" ? [10 ** low, 10 ** high] : [Math.max(-low, high), Math.max(-low, high)];
    const exponentformat = small < 1e-3 || large > 1e12 ? "power" : "B";
    return type === "log" ? { exponentformat, dtick: high - low > 5 ? 2 : 1 } : { exponentformat };
  },
};

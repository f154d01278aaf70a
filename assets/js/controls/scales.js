// How a slider's whole-numbered positions map to values.
import { numbers } from "./numbers.js";

export const scaleOf = ({ ends: [low, high], low: least, scale }) => {
  const { tidy } = numbers;
  const digits = (value, count) => Number(value.toPrecision(count));
  if (scale === "days") return { last: high, value: (day) => day, position: (day) => day };
  if (scale === "log") {
    // Forty positions for each power of ten. The first is 0, where that is allowed.
    const [spare, last] = [least === 0 ? 1 : 0, Math.round(40 * Math.log10(high / low))];
    return {
      last: last + spare,
      value: (position) =>
        position < spare ? 0 : digits(low * 10 ** ((position - spare) / 40), 3),
      position: (value) => (value > 0 ? Math.max(40 * Math.log10(value / low), 0) + spare : 0),
    };
  }
  if (scale === "near-one") {
    const step = Math.log(1 - high) / 100;
    return {
      last: 100,
      value: (position) => tidy(1 - digits(Math.exp(position * step), 2)),
      position: (value) => Math.log(1 - value) / step,
    };
  }
  // A round step that gives about a hundred positions.
  const power = 10 ** Math.floor(Math.log10((high - low) / 90));
  const step = power * [5, 2, 1].find((size) => size * power * 90 <= (high - low) * 1.000001);
  return {
    last: Math.round((high - low) / step),
    value: (position) => Math.min(tidy((Math.round(low / step) + position) * step), high),
    position: (value) => value / step - Math.round(low / step),
  };
};

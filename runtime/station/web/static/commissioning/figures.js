// The figures of a tuning, as people read them.
import { exactText, withUnit } from "../lib/format.js";

export const NONE = "–";
export const GAINS = { gain: "Gain", integral_time: "Integral time", derivative_time: "Derivative time" };

/** A test supports no more than three figures. */
const rounded = (value) => Number(value.toPrecision(3));
export const figure = (value, unit) => (value === null ? NONE : withUnit(exactText(rounded(value)), unit));
export const percent = (share) => `${Math.round(100 * share)} %`;

/** One of `GAINS`, in full. */
export function gainText(gains, name) {
  if (name === "gain") return exactText(gains.gain);
  return gains[name] ? `${exactText(gains[name])} s` : "none";
}

export const roundedGains = (gains) =>
  Object.fromEntries(Object.keys(GAINS).map((name) => [name, rounded(gains[name])]));
export const sameGains = (one, other) => Object.keys(GAINS).every((name) => one[name] === other[name]);

// Values, units and times as people read them.

const MINUS = "−";
const THIN_SPACE = "\u202f";
const TIME_UNITS = [
  [1, "s"],
  [60, "min"],
  [3600, "h"],
  [86400, "days"],
];

export const unitText = (unit = "") =>
  unit.replace(/deg([CF])/g, "°$1").replace(/m([23])\b/g, (_, power) => `m${"²³"[power - 2]}`);

/** With about four figures, unless `digits` gives the decimals. A `steady` one keeps them when it happens to be whole. */
export function numberText(value, digits = null, steady = false) {
  const size = Math.abs(value);
  if (size >= 1e12 || (digits === null && size > 0 && size < 1e-4)) return value.toExponential(2).replace("-", MINUS);
  const bare = steady ? value === 0 : Number.isInteger(value);
  const usual = bare || size >= 1000 ? 0 : size >= 10 ? 1 : size >= 1 ? 2 : size >= 0.01 ? 3 : 5;
  const [whole, decimals] = size.toFixed(digits ?? usual).split(".");
  const grouped = whole.length > 4 ? whole.replace(/\B(?=(\d{3})+$)/g, THIN_SPACE) : whole;
  const text = decimals ? `${grouped}.${decimals}` : grouped;
  return value < 0 && /[1-9]/.test(text) ? MINUS + text : text;
}

export function valueText(value, digits = null, steady = false) {
  if (value === undefined) return "…";
  if (value === null) return "BAD";
  if (typeof value === "boolean") return value ? "on" : "off";
  return typeof value === "number" ? numberText(value, digits, steady) : value;
}

/** With every figure that a person could have typed: for confirmations and the journal. */
export const exactText = (value) =>
  typeof value === "number" ? String(Number(value.toPrecision(10))).replace("-", MINUS) : valueText(value);

export const withUnit = (text, unit) => (unit ? `${text} ${unitText(unit)}` : text);

/** What a person typed, with a point or a comma; NaN if it is no number, or if the comma could mark thousands. */
export function parseNumber(text) {
  const plain = text.trim().replace(MINUS, "-");
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(plain) || !/^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(plain)) return NaN;
  return Number(plain.replace(",", "."));
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const words = (name) => sentence(String(name).replace(/[_.]/g, " "));

/** `2024-01-31 14:30:00.000`, in the browser's time zone. */
export function localTime(seconds) {
  const offset = new Date(seconds * 1000).getTimezoneOffset() * 60000;
  return new Date(seconds * 1000 - offset).toISOString().slice(0, 23).replace("T", " ");
}

export const parseLocalTime = (text) => new Date(text.replace(" ", "T") + (text.length > 10 ? "" : "T00:00")) / 1000;
export const clockText = (seconds) => localTime(seconds).slice(11, 19);
export const dateTimeText = (seconds) => localTime(seconds).slice(0, 19);

/** In its two largest units, so that a delay of 150 s never reads as 2 min. */
export function durationText(seconds) {
  if (seconds < 1) return `${Number((seconds * 1000).toPrecision(3))} ms`;
  if (seconds < 120) return `${Number(seconds.toFixed(2))} s`;
  const place = TIME_UNITS.findLastIndex(([size]) => seconds >= 2 * size);
  const [[small, smallName], [large, largeName]] = TIME_UNITS.slice(place - 1);
  const [count, each] = [Math.round(seconds / small), large / small];
  return `${Math.floor(count / each)} ${largeName}${count % each ? ` ${count % each} ${smallName}` : ""}`;
}

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const rangeText = (range, unit) => withUnit(range.map(exactText).join(" to "), unit);

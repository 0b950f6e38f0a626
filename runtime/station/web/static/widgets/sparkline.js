// A small live trend, without Plotly.
import { fill, h, svg } from "../lib/dom.js";
import { durationText, numberText } from "../lib/format.js";
import { now } from "../lib/live.js";
import { Series } from "./series.js";

const [WIDTH, HEIGHT, SPAN, MINUTE] = [300, 100, 600, 60];

function path({ time, value }, x, y) {
  const points = value.map((each, place) => {
    if (each === null) return "";
    return `${(value[place - 1] ?? null) === null ? "M" : "L"}${x(time[place]).toFixed(1)} ${y(each).toFixed(1)}`;
  });
  return points.join("");
}

function extent(all) {
  const values = all.flatMap((series) => series.value).filter((value) => value !== null);
  if (!values.length) return [0, 1];
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max((high - low) * 0.15, Math.abs(high) * 0.01) || 1; // so that noise does not fill the chart
  return [low - margin, high + margin];
}

/** `pens` are `[signal, label]`, on one scale: the first is drawn solid, and the second dashed. */
export function sparkline(scope, pens, range = null) {
  const all = pens.map(([signal]) => new Series(signal));
  const lines = pens.map((_, place) => svg("path", { class: `pen${place}` }));
  const [scale, age] = [h("div.spark-scale"), h("span")];
  function draw() {
    const end = now();
    for (const series of all) series.extend(end - SPAN);
    const recorded = end - Math.min(...all.map((series) => series.time[0] ?? end));
    const span = Math.min(Math.max(Math.ceil(recorded / MINUTE), 1) * MINUTE, SPAN);
    const [low, high] = range ?? extent(all);
    const x = (time) => WIDTH * (1 - (end - time) / span);
    const y = (value) => HEIGHT * (1 - (value - low) / (high - low));
    all.forEach((series, place) => lines[place].setAttribute("d", path(series, x, y)));
    fill(scale, h("span", numberText(high)), h("span", numberText(low)));
    age.textContent = `last ${durationText(span)}`;
  }
  scope.watch(
    pens.map(([signal]) => signal),
    () => {},
  );
  // Without its history, it still draws from now on.
  scope.every(SPAN, () => Promise.allSettled(all.map((series) => series.load(now() - SPAN, now(), WIDTH))).then(draw));
  scope.every(1, draw);
  const chart = svg("svg", { viewBox: `0 -3 ${WIDTH} ${HEIGHT + 6}`, preserveAspectRatio: "none" }, lines);
  const key = pens.map(([, label], place) => h("span", h("i", { class: `pen${place}` }), label));
  return h("figure.spark", scale, chart, h("figcaption", key, age));
}

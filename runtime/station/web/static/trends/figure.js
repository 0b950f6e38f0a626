// A trend as Plotly's data and layout: one lane for each unit, over a common time axis.
import { clockText, localTime, unitText, valueText } from "../lib/format.js";
import { tagOf } from "../lib/plant.js";
import { changeText } from "../widgets/journal.js";
import { colour, literal } from "./plotly.js";

export const MARGIN = { l: 62, r: 14, t: 6, b: 40 };
const [COLOURS, LANE_GAP, EVENT_LANE] = [6, 0.045, 0.04];
const DASHES = [
  ["solid", ""],
  ["6px,3px", "6 3"],
  ["2px,3px", "2 3"],
  ["9px,3px,2px,3px", "9 3 2 3"],
];
const SYMBOLS = { alarm: "triangle-up", command: "diamond", block: "circle", system: "square" };

/** The pens in one lane differ by their dashes as well as their colour. */
export function penStyle(all, place) {
  const before = all.slice(0, place).filter(({ signal }) => laneOf(signal) === laneOf(all[place].signal));
  const [dash, array] = DASHES[before.length % DASHES.length];
  return { color: colour(`pen${place % COLOURS}`), dash, array };
}

function laneOf(signal) {
  const { kind, unit } = tagOf(signal);
  return kind === "number" ? `unit ${unit}` : kind === "boolean" ? kind : `label ${signal}`;
}

function eventTrace(journal) {
  const entries = [...journal].sort((a, b) => (a.kind === "alarm") - (b.kind === "alarm")); // alarms on top
  const text = ({ time, subject, action, text: said, who, ...rest }) =>
    literal(
      [clockText(time), subject, action !== "announced" && action, said.slice(0, 80), changeText(rest), who]
        .filter(Boolean)
        .join(" · "),
    );
  return {
    x: entries.map(({ time }) => localTime(time)),
    y: entries.map(() => 0),
    hovertext: entries.map(text),
    hoverinfo: "text",
    mode: "markers",
    marker: {
      size: 9,
      symbol: entries.map(({ kind }) => SYMBOLS[kind]),
      color: entries.map(({ priority, action }) => colour(priority && action === "raised" ? priority : "muted")),
    },
  };
}

export function figure(all, entries, [start, end]) {
  const lanes = [...new Set(all.map(({ signal }) => laneOf(signal)))];
  const data = all.map(({ signal, time, value }, place) => {
    const { kind, write } = tagOf(signal);
    const { color, dash } = penStyle(all, place);
    return {
      x: time.map(localTime),
      y: kind === "number" ? value : value.map((each) => (each === null ? null : literal(valueText(each)))),
      yaxis: `y${lanes.indexOf(laneOf(signal)) + 2}`,
      mode: "lines",
      hoverinfo: "skip",
      connectgaps: false,
      line: { color, dash, width: 1.8, shape: kind === "number" && !write ? "linear" : "hv" },
    };
  });
  const axis = { gridcolor: colour("grid"), linecolor: colour("line"), zeroline: false };
  const layout = {
    margin: { ...MARGIN, autoexpand: false },
    showlegend: false,
    dragmode: "zoom",
    hovermode: "closest",
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
    font: { color: colour("muted"), family: colour("font"), size: 12 },
    xaxis: { ...axis, type: "date", range: [localTime(start), localTime(end)], anchor: `y${lanes.length + 1}` },
    yaxis: { domain: [1 - EVENT_LANE, 1], range: [-1, 1], visible: false, fixedrange: true },
  };
  const weights = lanes.map((lane) => (lane === "boolean" ? 0.35 : 1));
  const whole = weights.reduce((a, b) => a + b, 0);
  let top = 1 - EVENT_LANE;
  lanes.forEach((lane, place) => {
    const bottom = Math.max(top - ((1 - EVENT_LANE) * weights[place]) / whole, 0);
    const { kind, unit, labels } = tagOf(all.find(({ signal }) => laneOf(signal) === lane).signal);
    const states = { type: "category", categoryarray: kind === "boolean" ? ["off", "on"] : labels.map(literal) };
    const scale =
      kind === "number" ? { type: "linear", title: { text: literal(unitText(unit)) }, exponentformat: "none" } : states;
    const inside = kind === "label" && { ticklabelposition: "inside top" };
    const domain = [bottom, top - Math.min(place ? LANE_GAP : 0.005, (top - bottom) / 3)];
    layout[`yaxis${place + 2}`] = { ...axis, ...scale, ...inside, domain, fixedrange: true, showline: true };
    top = bottom;
  });
  return { data: [...data, eventTrace(entries)], layout };
}

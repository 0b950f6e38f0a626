// A measurement above an output, over seconds from a start.
import { fill, h } from "../lib/dom.js";
import { unitText } from "../lib/format.js";
import { colour, literal, loadPlotly } from "../trends/plotly.js";
import { failure } from "../widgets/layout.js";

const CONFIG = { displayModeBar: false, showTips: false };

/** `pen` is a colour of the theme. A pen with no `name` is left out of the legend. */
function trace({ name, time, values, pen, lane = "pv", dash = "solid", width = 2, shape = "linear" }) {
  return {
    name,
    x: time,
    y: values,
    yaxis: lane === "pv" ? "y" : "y2",
    mode: "lines",
    showlegend: Boolean(name),
    hovertemplate: "%{y:.4~g} at %{x:.4~g} s<extra></extra>",
    line: { color: colour(pen), dash, width, shape },
  };
}

function layout({ pv_unit, op_unit }, duration) {
  const axis = { gridcolor: colour("grid"), linecolor: colour("line"), zeroline: false, fixedrange: true };
  const lane = (title, unit, domain) => ({
    ...axis,
    domain,
    showline: true,
    automargin: true,
    exponentformat: "none",
    title: { text: literal(unit ? `${title}, ${unitText(unit)}` : title), font: { size: 12 }, standoff: 8 },
  });
  return {
    margin: { l: 58, r: 12, t: 28, b: 42 },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
    font: { color: colour("muted"), family: colour("font"), size: 12 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    showlegend: true,
    dragmode: false,
    xaxis: { ...axis, anchor: "y2", range: [0, duration], title: { text: "Time, s", font: { size: 12 } } },
    yaxis: lane("Measurement", pv_unit, [0.36, 1]),
    yaxis2: lane("Output", op_unit, [0, 0.29]),
  };
}

/** An element with `draw(pens, duration)`. It follows the theme and its own size. */
export function plot(scope, loop, label) {
  const area = h("div");
  const element = h("div.loop-plot", { role: "img", "aria-label": label });
  let shown = null;
  async function render() {
    if (!shown) return;
    const Plotly = await loadPlotly().catch((error) => void fill(element, failure(error)));
    if (!Plotly || scope.ended || !element.offsetWidth) return;
    if (!area.isConnected) fill(element, area);
    const size = { width: element.clientWidth, height: element.clientHeight };
    await Plotly.react(area, shown.pens.map(trace), { ...layout(loop, shown.duration), ...size }, CONFIG);
  }
  const resizing = new ResizeObserver(render);
  resizing.observe(element);
  scope.on("theme", render);
  scope.atEnd(() => {
    resizing.disconnect();
    window.Plotly?.purge(area);
  });
  element.draw = (pens, duration) => {
    shown = { pens, duration };
    render();
  };
  return element;
}

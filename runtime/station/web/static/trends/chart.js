// The plot, with its cursor and its zoom.
import { h } from "../lib/dom.js";
import { parseLocalTime } from "../lib/format.js";
import { figure, MARGIN } from "./figure.js";
import { loadPlotly } from "./plotly.js";

const CURSOR_STEP = 0.01; // of the width, for each press of an arrow key
const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, showAxisDragHandles: false };

/** `onzoom(start, end)` and `oncursor(time or null)` tell what the user does. Gives `{element, draw}`. */
export async function chart(scope, { onzoom, oncursor, onreset }) {
  const Plotly = await loadPlotly();
  const [plot, line] = [h("div.plot"), h("div.cursor", { hidden: true })];
  const label = "Trend. The arrow keys move the cursor, and plus and minus zoom.";
  const element = h("div.chart", { tabindex: 0, role: "application", "aria-label": label }, plot, line);
  let [range, share, dragging, listening] = [[0, 1], null, false, false];
  const width = () => element.clientWidth - MARGIN.l - MARGIN.r;
  const timeAt = (part) => range[0] + part * (range[1] - range[0]);

  function point(at) {
    share = at === null ? null : Math.min(Math.max(at, 0), 1);
    line.hidden = share === null;
    line.style.left = `${MARGIN.l + share * width()}px`;
    oncursor(share === null ? null : timeAt(share));
  }
  const follow = (event) => point((event.clientX - element.getBoundingClientRect().left - MARGIN.l) / width());
  element.addEventListener("pointermove", follow);
  element.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && point(null));
  element.addEventListener("pointerdown", (event) => {
    dragging = true; // drawing now would end the user's drag
    follow(event);
  });
  const letGo = () => setTimeout(() => (dragging = false));
  for (const name of ["pointerup", "pointercancel"]) {
    addEventListener(name, letGo);
    scope.atEnd(() => removeEventListener(name, letGo));
  }
  element.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -CURSOR_STEP, ArrowRight: CURSOR_STEP }[event.key];
    const [factor, middle] = [{ "+": 0.5, "=": 0.5, "-": 2 }[event.key], share ?? 0.5];
    if (step) point((share ?? 1) + step);
    if (factor && !event.ctrlKey) onzoom(timeAt(middle * (1 - factor)), timeAt(middle + (1 - middle) * factor));
  });
  const resizing = new ResizeObserver(() => listening && plot.offsetWidth && Plotly.relayout(plot, { autosize: true }));
  resizing.observe(element);
  scope.atEnd(() => {
    resizing.disconnect();
    Plotly.purge(plot);
  });

  async function draw(all, entries, shown) {
    if (dragging || scope.ended) return;
    range = shown;
    point(share);
    await Plotly.react(plot, { ...figure(all, entries, range), config: CONFIG });
    if (listening || scope.ended) return;
    listening = true;
    plot.on("plotly_doubleclick", onreset);
    plot.on("plotly_relayout", ({ "xaxis.range[0]": start, "xaxis.range[1]": end }) => {
      if (start && end) onzoom(parseLocalTime(start), parseLocalTime(end));
    });
  }
  return { element, draw };
}

// Trends of any tags, live or past. The address holds the whole view.
import { remember } from "../lib/address.js";
import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { dateTimeText, localTime, parseLocalTime } from "../lib/format.js";
import { now } from "../lib/live.js";
import { findTags, plant } from "../lib/plant.js";
import { chart } from "../trends/chart.js";
import { penTable } from "../trends/pens.js";
import { tagPicker } from "../trends/picker.js";
import { copyLink, download } from "../trends/sharing.js";
import { confirm, toast } from "../widgets/commands.js";
import { icon, iconButton } from "../widgets/icons.js";
import { card, failure, field, segmented, select, toolbar } from "../widgets/layout.js";
import { Series } from "../widgets/series.js";

const SPANS = [
  [120, "2 min"],
  [900, "15 min"],
  [3600, "1 h"],
  [28800, "8 h"],
  [86400, "24 h"],
  [604800, "7 d"],
];
const [USUAL_SPAN, LONGEST_SPAN, MOST_PENS, POINTS, MOST_EVENTS] = [900, 3.2e8, 12, 1500, 300];
const RELOAD_EVERY = 30; // s

/** `start` and `end` are null while the view is live. */
function viewFrom(values) {
  const [start, end, span] = ["start", "end", "span"].map((key) => Number(values.get(key)));
  const usual = Object.values(plant.trends)[0] ?? [...plant.measurements, ...plant.results].slice(0, 3);
  const past = start > 0 && start < end && end < 1e11;
  return {
    tag: [...new Set(values.has("tag") ? values.getAll("tag") : usual)].slice(0, MOST_PENS),
    span: span >= 1 && span <= LONGEST_SPAN ? span : USUAL_SPAN,
    start: past ? start : null,
    end: past ? end : null,
  };
}

function askPeriod([start, end], onchoose) {
  const inputs = [start, end].map((time) =>
    h("input", {
      type: "datetime-local",
      step: 1,
      required: true,
      value: localTime(time).slice(0, 19).replace(" ", "T"),
    }),
  );
  function act() {
    const [from, to] = inputs.map((input) => parseLocalTime(input.value));
    return from > 0 && from < to ? onchoose(from, to) : "The start must be before the end.";
  }
  confirm({
    title: "Show a period",
    verb: "Show",
    content: () => [field("From", inputs[0]), field("To", inputs[1])],
    act,
  });
}

export async function show(root, scope, values) {
  const view = viewFrom(values);
  const range = () => (view.start ? [view.start, view.end] : [now() - view.span, now()]);
  const [holder, pens, problem, renew] = [h("div.chart-holder"), h("div"), h("div"), scope.renewable()];
  let [showCursor, asked] = [() => {}, 0];

  function zoom(start, end) {
    const [from, to] = [Math.max(start, 1), Math.max(end, start + 1, 2)].map((time) => Number(time.toFixed(3)));
    change({ start: from, end: to });
  }
  const goLive = (span = view.span) => change({ span, start: null, end: null });
  function shift(by) {
    const [start, end] = range().map((time, _, [first, last]) => time + by * (last - first));
    return end >= now() ? goLive(Math.round(end - start)) : zoom(start, end);
  }
  const spans = segmented("Live period", SPANS, view.span, goLive);
  const state = h("span.hint");
  const groups = Object.keys(plant.trends).map((title) => [title, title]);
  const group = select("Saved trend", [["", "Saved trends…"], ...groups], "", (title) => {
    if (title) change({ tag: plant.trends[title].slice(0, MOST_PENS) });
  });
  const picker = tagPicker((name) => {
    if (view.tag.length >= MOST_PENS) toast(`A trend takes up to ${MOST_PENS} tags.`, false);
    else change({ tag: [...new Set([...view.tag, name])] });
  });
  const steps = [iconButton("earlier", "Earlier", () => shift(-0.5)), iconButton("later", "Later", () => shift(0.5))];
  const period = h("button", { onclick: () => askPeriod(range(), zoom) }, "Period…");
  const files = Object.entries({ csv: "CSV", xlsx: "Excel" }).map(([format, title]) =>
    h("button", { onclick: () => download(view.tag, range(), format) }, icon("download"), title),
  );
  const key = h(
    "p.hint",
    "Drag to zoom. Marks above the plot: ▲ alarm, ◆ command, ● event, ■ system. A gap is bad quality.",
  );
  fill(
    root,
    toolbar(
      "Trends",
      picker,
      groups.length > 0 && group,
      files,
      h("button", { onclick: copyLink }, icon("link"), "Link"),
    ),
    card(null, h("div.toolbar", spans, h("div.buttons", steps, period), state), problem, holder, pens, key),
  );
  const plotting = chart(scope, { onzoom: zoom, onreset: () => goLive(), oncursor: (time) => showCursor(time) });

  async function change(changes) {
    Object.assign(view, changes);
    remember({ ...view, span: view.start ? null : view.span });
    spans.choose(view.start ? null : view.span);
    state.textContent = view.start
      ? `Past: ${dateTimeText(view.start)} to ${dateTimeText(view.end)}`
      : "Following live";
    group.value = groups.find(([title]) => plant.trends[title].join() === view.tag.join())?.[0] ?? "";
    const [own, ticket] = [renew(), ++asked];
    try {
      if (view.tag.length) await findTags({ name: view.tag });
      const plot = await plotting;
      if (ticket === asked) follow(own, plot);
    } catch (error) {
      fill(problem, failure(error));
    }
  }

  function follow(own, plot) {
    const all = view.tag.map((signal) => new Series(signal));
    let [entries, loaded] = [[], false];
    const draw = () => loaded && !own.ended && plot.draw(all, entries, range());
    const renewPens = own.renewable();
    if (!plot.element.isConnected) fill(holder, plot.element);
    own.on("theme", () => {
      const made = penTable(renewPens(), all, (signal) => change({ tag: view.tag.filter((each) => each !== signal) }));
      showCursor = made.update;
      fill(pens, made.element);
      draw();
    });
    own.every(view.start ? 3600 : RELOAD_EVERY, async () => {
      const [start, end] = range();
      const marks = get("/api/journal", { start, end, limit: MOST_EVENTS }).then((found) => (entries = found));
      const results = await Promise.allSettled([marks, ...all.map((series) => series.load(start, end, POINTS))]);
      if (own.ended) return;
      fill(
        problem,
        results.flatMap(({ reason }) => (reason ? failure(reason) : [])),
      );
      loaded = true;
      draw();
    });
    if (view.start) return;
    own.every(Math.max(view.span / POINTS, 1), () => {
      for (const series of all) if (loaded) series.extend(range()[0]);
      return draw();
    });
  }
  await change({});
}

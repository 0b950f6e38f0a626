// Totals and their ratios, by hour and by day.
import { remember } from "../lib/address.js";
import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { localTime, numberText, unitText, withUnit } from "../lib/format.js";
import { now } from "../lib/live.js";
import { plant, tagOf, titleOf } from "../lib/plant.js";
import { iconButton } from "../widgets/icons.js";
import { card, failure, table, tabs, toolbar } from "../widgets/layout.js";

// Days are added up from hours, since one in which the clocks change does not have 24 of them.
const VIEWS = {
  minute: { title: "By minute", every: "1min", label: [11, 16], name: [0, 13], suffix: ":00" },
  hour: { title: "By hour", every: "1h", label: [11, 16], name: [0, 10], suffix: "" },
  day: { title: "By day", every: "1h", label: [5, 10], name: [0, 7], suffix: "" },
};

/** The start of the hour, day or month that lies `back` of them before this one. */
function periodStart(by, back) {
  const date = new Date(now() * 1000);
  if (by === "minute") return date.setMinutes(0, 0, 0) / 1000 - 3600 * back;
  date.setHours(0, 0, 0, 0);
  return (by === "hour" ? date.setDate(date.getDate() - back) : date.setMonth(date.getMonth() - back, 1)) / 1000;
}

/** Null unless something is known. */
const sum = (values) => values.reduce((total, value) => (value === null ? total : total + value), null);
const text = (value) => (value === null ? "–" : numberText(value));

async function measure(by, start, end) {
  const names = [...new Set([...plant.energy, ...plant.energy_ratios.flatMap(({ of, over }) => [of, over])])];
  const found = await Promise.all(
    names.map((tag) => get("/api/history/totals", { tag, start, end, every: VIEWS[by].every })),
  );
  const labelled = found[0].time.map((time) => localTime(time).slice(...VIEWS[by].label));
  const labels = [...new Set(labelled)];
  const spans = (tag) =>
    labels.map((label) => sum(found[names.indexOf(tag)].value.filter((_, at) => labelled[at] === label)));
  const totals = plant.energy.map((tag) => ({
    title: titleOf(tag),
    unit: tagOf(tag).unit,
    values: spans(tag),
    whole: sum(spans(tag)),
  }));
  const ratios = plant.energy_ratios.map(({ title, of, over, factor, unit }) => {
    const [above, below] = [spans(of), spans(over)];
    const ratio = (a, b) => (a === null || !b ? null : (factor * a) / b);
    const shared = (own, other) => sum(own.filter((_, at) => other[at] !== null));
    const whole = ratio(shared(above, below), shared(below, above));
    return { title, unit, values: above.map((value, at) => ratio(value, below[at])), whole };
  });
  return { labels, columns: [...totals.slice(0, 2), ...ratios, ...totals.slice(2)] };
}

function chart(labels, { title, unit, values, whole }) {
  const top = Math.max(...values, 0);
  const bars = values.map((value, at) => {
    const bar = h("div", { hidden: value === null });
    bar.style.height = `${top ? (100 * Math.max(value, 0)) / top : 0}%`;
    return h("div", { title: `${labels[at]}: ${withUnit(text(value), unit)}` }, bar);
  });
  const ticks = [0, 0.25, 0.5, 0.75].map((share) => h("span", labels[Math.round(share * labels.length)]));
  return h(
    "section.card.total",
    h("h2", title),
    h("div.reading", h("span.figure", text(whole)), h("span.unit", unitText(unit))),
    h("small", top ? `highest ${text(top)}` : "nothing in this period"),
    h("div.bars", { "aria-hidden": "true" }, bars),
    h("div.ticks", ticks),
  );
}

function report({ labels, columns }) {
  const rows = labels.flatMap((label, at) =>
    columns.some(({ values }) => values[at] !== null)
      ? [[label, ...columns.map(({ values }) => text(values[at]))]]
      : [],
  );
  const figures = table(["From", ...columns.map(() => ".number")], rows.reverse());
  columns.forEach(({ title, unit }, place) =>
    fill(figures.querySelectorAll("th")[place + 1], title, h("small", unitText(unit))),
  );
  const note = plant.simulated && h("p.hint", "Periods are by the clock, so a faster simulation puts more into each.");
  return [
    h(
      "div.cards",
      columns.map((column) => chart(labels, column)),
    ),
    rows.length > 0 && card(null, figures),
    note,
  ];
}

export function show(root, scope, values) {
  const view = { by: Object.hasOwn(VIEWS, values.get("by")) ? values.get("by") : "hour" };
  view.back = Math.min(Math.max(Math.trunc(values.get("back")) || 0, 0), 500);
  const [content, name, renew] = [h("div.stack"), h("strong.period"), scope.renewable()];
  const later = iconButton("later", "Later", () => change({ back: view.back - 1 }));
  function change(changes) {
    remember(Object.assign(view, changes));
    const own = renew();
    later.disabled = view.back === 0;
    own.every(15, async () => {
      const [start, end] = [periodStart(view.by, view.back), periodStart(view.by, view.back - 1)];
      name.textContent = localTime(start).slice(...VIEWS[view.by].name) + VIEWS[view.by].suffix;
      const made = await measure(view.by, start, end).then(report, failure);
      if (!own.ended) fill(content, made);
    });
  }
  const earlier = iconButton("earlier", "Earlier", () => change({ back: view.back + 1 }));
  const choices = Object.entries(VIEWS).map(([by, { title }]) => [by, title]);
  const grouping = tabs("Grouping", choices, view.by, (by) => change({ by, back: 0 }));
  fill(root, toolbar("Energy", h("div.buttons", earlier, name, later), grouping), content);
  change({});
}

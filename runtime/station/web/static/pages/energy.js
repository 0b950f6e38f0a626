// Each meter's use, cost and ratios, against the period before.
import { remember } from "../lib/address.js";
import { get, query, urlOf } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { numberText, unitText, withUnit } from "../lib/format.js";
import { plant } from "../lib/plant.js";
import { icon, iconButton } from "../widgets/icons.js";
import { card, failure, table, tabs, toolbar } from "../widgets/layout.js";

const VIEWS = {
  minute: { title: "By minute", refresh: 15 }, // s
  hour: { title: "By hour", refresh: 15 },
  day: { title: "By day", refresh: 120 },
  month: { title: "By month", refresh: 600 },
};
const FILES = { html: "Report", xlsx: "Excel" };

const text = (value) => (value === null ? "–" : numberText(value));

/** How the figure stands against the period before, and how far it can be trusted. */
function remarks({ before, change, no_data }, earlier) {
  const against = change === null ? "" : ` (now ${change > 0 ? "+" : ""}${numberText(change, 1)} %)`;
  const known = before === null ? `nothing for ${earlier}` : `${earlier}: ${text(before)}${against}`;
  return no_data >= 0.05 ? `${known} · no data ${numberText(no_data, 1)} % of the time` : known;
}

function chart(figure, { labels, period_before }) {
  const { title, unit, values, total } = figure;
  const top = Math.max(...values, 0);
  const bars = values.map((value, at) => {
    const bar = h("div", { hidden: value === null });
    bar.style.height = `${top ? (100 * Math.max(value, 0)) / top : 0}%`;
    return h("div", { title: `${labels[at]}: ${withUnit(text(value), unit)}` }, bar);
  });
  const ticks = [0, 0.25, 0.5, 0.75].map((share) => labels[Math.round(share * labels.length)]);
  return h(
    "section.card.total",
    h("h2", title),
    h("div.reading", h("span.figure", text(total)), h("span.unit", unitText(unit))),
    h("p.hint", remarks(figure, period_before)),
    h("small", top ? `highest ${text(top)}` : "nothing in this period"),
    h("div.bars", { "aria-hidden": "true" }, bars),
    h(
      "div.ticks",
      ticks.map((label) => h("span", label.length > 7 ? label.slice(5) : label)),
    ),
  );
}

function draw(report) {
  const { labels, figures, notes, zone } = report;
  const rows = labels.flatMap((label, at) =>
    figures.some(({ values }) => values[at] !== null)
      ? [[label, ...figures.map(({ values }) => text(values[at]))]]
      : [],
  );
  const detail = table(["From", ...figures.map(() => ".number")], rows.reverse());
  figures.forEach(({ title, unit }, place) =>
    fill(detail.querySelectorAll("th")[place + 1], title, h("small", unitText(unit))),
  );
  const faster = plant.simulated ? ["Periods are by the clock, so a faster simulation puts more into each."] : [];
  return [
    h(
      "div.cards",
      figures.map((figure) => chart(figure, report)),
    ),
    h("p.hint", [`Times are those of ${zone}.`, ...notes, ...faster].join(" ")),
    rows.length > 0 && card(null, detail),
  ];
}

export function show(root, scope, values) {
  const view = { by: Object.hasOwn(VIEWS, values.get("by")) ? values.get("by") : "hour" };
  view.back = Math.min(Math.max(Math.trunc(values.get("back")) || 0, 0), 500);
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const [content, name, renew] = [h("div.stack"), h("strong.period"), scope.renewable()];
  const later = iconButton("later", "Later", () => change({ back: view.back - 1 }));
  function change(changes) {
    remember(Object.assign(view, changes));
    const own = renew();
    later.disabled = view.back === 0;
    own.every(VIEWS[view.by].refresh, async () => {
      const report = await get("/api/report", { ...view, zone }).catch((error) => error);
      if (own.ended) return;
      name.textContent = report.period ?? "";
      fill(content, report instanceof Error ? failure(report) : draw(report));
    });
  }
  function download(format) {
    const href = urlOf(`/api/report${query({ ...view, zone, format })}`);
    h("a", { href, download: `${plant.name} ${name.textContent.replace(":", "")}.${format}` }).click();
  }
  const files = Object.entries(FILES).map(([format, title]) =>
    h("button", { onclick: () => download(format) }, icon("download"), title),
  );
  const earlier = iconButton("earlier", "Earlier", () => change({ back: view.back + 1 }));
  const choices = Object.entries(VIEWS).map(([by, { title }]) => [by, title]);
  const grouping = tabs("Grouping", choices, view.by, (by) => change({ by, back: 0 }));
  fill(root, toolbar("Energy", h("div.buttons", earlier, name, later), grouping, files), content);
  change({});
}

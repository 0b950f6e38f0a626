// Recipes, the batch in progress, and the record of every batch.
import { get, query } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { dateTimeText, durationText, numberText, rangeText, sentence, unitText, words } from "../lib/format.js";
import { findBlocks, plant, tagOf } from "../lib/plant.js";
import { parameterOf, signalOf } from "../panels/ports.js";
import { journalTable } from "../widgets/journal.js";
import { card, empty, failure, row, section, table, toolbar } from "../widgets/layout.js";
import { reading } from "../widgets/readings.js";
import { tagRow, writeButton } from "../widgets/writing.js";

const MOST_SHOWN = 25;
const figure = (value, unit) => (value === null ? "none" : `${numberText(value)} ${unitText(unit)}`.trim());
const held = (record) => record.steps.filter((stay) => stay.hold);
const alarms = (record) => record.journal.filter((entry) => entry.kind === "alarm" && entry.action === "raised");

/** The operator's buttons that the steps' ways out read, such as start, resume and abort. */
function buttonsOf(block) {
  const ways = [
    ...Object.values(parameterOf(block, "steps")).flatMap((step) => step.next),
    ...parameterOf(block, "interrupts"),
  ];
  return [...new Set(ways.flatMap((way) => way.when?.reads ?? []))].filter((name) => tagOf(name).momentary);
}

function present(scope, block, batch) {
  const own = (key) => block.outputs.find((each) => each.port === "figures" && each.key === key).signal;
  const shown = (key, label = words(key)) => row(label, reading(scope, own(key)));
  const refusal = h(
    "p.problem",
    { role: "alert", hidden: true },
    "The chosen recipe is refused. The journal says why.",
  );
  scope.watch(own("refused"), (refused) => (refusal.hidden = !refused));
  const rows = [
    shown("number", "Batch"),
    row("Step", reading(scope, signalOf(block, "state"))),
    shown("recipe_in_use"),
    (batch.recipe?.reads ?? []).map((name) => tagRow(scope, name)),
    shown("count", "Completed"),
    Object.entries(batch.amounts).map(([key, amount]) => shown(key, amount.description || words(key))),
  ];
  const buttons = buttonsOf(block)
    .filter((name) => tagOf(name).write)
    .map((name) => writeButton(name, { label: words(name.split(".").at(-1)) }));
  return card(block.description || block.name, h("div.columns", rows), refusal, h("div.buttons", buttons));
}

function recipes(scope, batch) {
  const names = Object.keys(batch.recipes);
  function cell(given, value) {
    if (!given) return numberText(value.default);
    if (!given.reads.length) return given.text;
    return [reading(scope, given.signal), tagOf(given.signal).write && writeButton(given.signal)];
  }
  const rows = Object.entries(batch.values).map(([key, value]) => [
    value.description || words(key),
    rangeText(value.range, value.unit),
    ...names.map((name) => cell(batch.recipes[name][key], value)),
  ]);
  const made = table(["Value", "Range", ...names.map(() => ".number")], rows);
  names.forEach((name, place) => fill(made.querySelectorAll("th")[place + 2], name));
  return rows.length > 0 && card("Recipes", made, h("p.hint", "A batch keeps the values that it started with."));
}

function details(record) {
  const doubted = (text, doubt) => [text, doubt && h("small.problem", `In doubt: ${doubt}`)];
  const figures = [
    ...record.values.map(({ name, value, unit }) => row(`Recipe: ${name}`, figure(value, unit))),
    ...record.amounts.map(({ name, value, unit, doubt }) =>
      row(`Amount: ${name}`, doubted(figure(value, unit), doubt)),
    ),
    ...record.extremes.map(({ name, lowest, highest, unit, doubt }) =>
      row(
        `Extremes: ${name}`,
        doubted(lowest === null ? "none" : `${figure(lowest, "")} to ${figure(highest, unit)}`, doubt),
      ),
    ),
  ];
  const steps = record.steps.map(({ step, duration, hold }) => [sentence(step), durationText(duration), hold]);
  return card(
    `Batch ${record.number}: ${record.outcome}`,
    h("div.columns", figures),
    steps.length > 0 && section("Steps", table(["Step", "Duration", "Held because"], steps)),
    section("Alarms, commands and events", journalTable(record.journal)),
    record.journal_cut && h("p.hint", "The rest is on the journal's page."),
  );
}

function records(scope, block) {
  const [list, opened, renew] = [h("div"), h("div.stack"), scope.renewable()];
  let [end, chosen] = [null, null];
  function draw(found) {
    const choose = (record) => () => ((chosen = record.started), draw(found));
    const rows = found.map((record) => [
      h("button", { onclick: choose(record), "aria-label": `Batch ${record.number}` }, record.number),
      dateTimeText(record.started),
      record.recipe,
      record.outcome,
      record.ended === null ? "" : durationText(record.steps.reduce((sum, stay) => sum + stay.duration, 0)),
      record.ended === null ? "" : held(record).length,
      alarms(record).length,
    ]);
    const turn = (label, to) => h("button", { onclick: () => ((end = to), follow()) }, label);
    const turns = [end && turn("Newest", null), found.length === MOST_SHOWN && turn("Older", found.at(-1).started)];
    const headings = ["Batch", "Started", "Recipe", "Outcome", "Duration.wide", "Holds.number.wide", "Alarms.number"];
    fill(list, rows.length ? table(headings, rows) : empty("No batch has been recorded."), h("div.pager", turns));
    const record = found.find((each) => each.started === chosen) ?? found[0];
    fill(opened, record && details(record));
  }
  function follow() {
    const own = renew();
    let shown;
    own.every(5, async () => {
      const wanted = { block: block.name, start: 1, end, limit: MOST_SHOWN };
      const found = await get("/api/batches", wanted).catch((error) => error);
      const seen = found.message ?? JSON.stringify(found);
      if (own.ended || seen === shown) return;
      shown = seen;
      if (found instanceof Error) fill(list, failure(found));
      else draw(found);
    });
  }
  follow();
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const href = `/api/batches/export${query({ block: block.name, zone })}`;
  return [card("Records", list, h("a", { href, download: "batches.csv" }, "Download the last year as CSV")), opened];
}

export async function show(root, scope) {
  const content = h("div.stack");
  fill(root, toolbar("Batches"), content);
  try {
    const answers = await Promise.all(plant.batches.map((search) => findBlocks({ type: "sequence", search })));
    if (scope.ended) return;
    const blocks = answers.map(({ found }, place) => found.find(({ name }) => name === plant.batches[place]));
    fill(
      content,
      blocks.map((block) => {
        const batch = parameterOf(block, "batch");
        return [present(scope, block, batch), recipes(scope, batch), records(scope, block)];
      }),
    );
  } catch (error) {
    fill(content, failure(error));
  }
}

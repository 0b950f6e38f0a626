// Every loop, sequence and other block, each a click from its faceplate.
import { remember } from "../lib/address.js";
import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { learn, plant } from "../lib/plant.js";
import { openBlocks } from "../panels/faceplate.js";
import { isAbnormal } from "../panels/pid.js";
import { blockTitle, inputOf, parameterOf, signalOf } from "../panels/ports.js";
import { card, pagedList, searchBox, select, table, toolbar } from "../widgets/layout.js";
import { meter, reading } from "../widgets/readings.js";

function pill(scope, signal, abnormal) {
  const element = h("span.pill", reading(scope, signal));
  scope.watch(signal, (value) => element.classList.toggle("abnormal", abnormal(value)));
  return element;
}

const output = (port, digits) => (scope, block) => reading(scope, signalOf(block, port), digits);
const COLUMNS = new Map(
  Object.entries({
    pid: {
      "Measurement.number": (scope, block) => reading(scope, inputOf(block, "pv").signal),
      "Setpoint.number.wide": output("setpoint"),
      "Output.number.wide": output("out"),
      ".wide": (scope, block) => meter(scope, signalOf(block, "out"), parameterOf(block, "limits")),
      "Mode.wide": output("mode"),
      Status: (scope, block) => pill(scope, signalOf(block, "status"), isAbnormal),
    },
    sequence: { State: output("state"), "Time in it.number": output("elapsed", 0) },
    "cause-and-effect": {
      "First out": (scope, block) =>
        pill(scope, signalOf(block, "first_out"), (cause) => Boolean(cause) && cause !== "none"),
      "Start barred by": output("waiting_for"),
    },
  }),
);
const ANY = {
  "Type.wide": (_, block) => block.type,
  "First output.wide": (_, block) => block.outputs[0]?.signal,
  "Value.number": (scope, block) => block.outputs.length > 0 && reading(scope, block.outputs[0].signal),
};

export function blockTable(scope, type, blocks) {
  const columns = COLUMNS.get(type) ?? ANY;
  const opener = (block) =>
    h(
      "button.plain",
      { onclick: () => openBlocks([block.name]) },
      blockTitle(block),
      block.description && h("small", block.name),
    );
  const rows = blocks.map((block) => [opener(block), ...Object.values(columns).map((cell) => cell(scope, block))]);
  return table(["Block", ...Object.keys(columns)], rows);
}

export function show(root, scope, values) {
  const view = {
    search: values.get("search") ?? "",
    type: values.get("type") ?? (plant.block_types.pid ? "pid" : "all"),
  };
  async function find(page) {
    const answer = await get("/api/blocks", { ...view, type: view.type === "all" ? "" : view.type, ...page });
    learn(answer.tags);
    return answer;
  }
  const list = pagedList(scope, find, (found, own) => blockTable(own, view.type, found));
  const change = (key) => (value) => {
    remember(Object.assign(view, { [key]: value }));
    list.load();
  };
  const types = Object.entries(plant.block_types).sort();
  const named = types.map(([type, count]) => [type, `${type === "pid" ? "PID loops" : words(type)} (${count})`]);
  const type = select("Type of block", [["all", "All blocks"], ...named], view.type, change("type"));
  fill(root, toolbar("Control", searchBox("Search the blocks", view.search, change("search")), type), card(null, list));
  list.load();
}

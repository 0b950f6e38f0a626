// Blocks of one type as a table, each a click from its faceplate.
import { breakable, h } from "../lib/dom.js";
import { table } from "../widgets/layout.js";
import { meter, reading } from "../widgets/readings.js";
import { openBlocks } from "./faceplate.js";
import { isAbnormal } from "./pid.js";
import { blockTitle, inputOf, parameterOf, signalOf } from "./ports.js";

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
      block.description && h("small", breakable(block.name)),
    );
  const rows = blocks.map((block) => [opener(block), ...Object.values(columns).map((cell) => cell(scope, block))]);
  return table(["Block", ...Object.keys(columns)], rows);
}

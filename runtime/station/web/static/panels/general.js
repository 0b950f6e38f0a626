// The faceplate of any block, from its declaration.
import { h } from "../lib/dom.js";
import { exactText, withUnit, words } from "../lib/format.js";
import { tagOf } from "../lib/plant.js";
import { folded, row, section } from "../widgets/layout.js";
import { meter } from "../widgets/readings.js";
import { sparkline } from "../widgets/sparkline.js";
import { tagRow } from "../widgets/writing.js";

const MOST_ROWS = 200;
const SHARES = /from 0 to 1/; // such as how strongly each fuzzy rule fires

function parameterText(value) {
  if (value === null) return "none";
  if (Array.isArray(value)) return `[${value.map(parameterText).join(", ")}]`;
  if (typeof value !== "object") return exactText(value);
  if ("signal" in value && "reads" in value) return value.text;
  return `{${Object.entries(value)
    .map(([key, inner]) => `${key}: ${parameterText(inner)}`)
    .join(", ")}}`;
}

function portRow(scope, block, { port, key, signal, description, text }) {
  const name = key === null ? words(port) : typeof key === "number" ? `${words(port)} ${key + 1}` : words(key);
  const label = h("span", { title: description }, name, text && h("small", text));
  const line = tagRow(scope, signal, label, {
    title: signal.startsWith(block.name) ? `${block.name}: ${name}` : undefined,
  });
  if (key !== null && SHARES.test(description)) line.lastChild.prepend(meter(scope, signal, [0, 1]));
  return line;
}

export function general(scope, block) {
  const part = (title, ports) => {
    const rest = ports.length > MOST_ROWS && h("p.hint", `${ports.length - MOST_ROWS} more are on the Tags page.`);
    return (
      ports.length > 0 &&
      section(
        title,
        ports.slice(0, MOST_ROWS).map((port) => portRow(scope, block, port)),
        rest,
      )
    );
  };
  // A keyed port with many entries gets a section to itself.
  const count = (port) => block.outputs.filter((each) => each.port === port).length;
  const large = [...new Set(block.outputs.map(({ port }) => port))].filter((port) => count(port) > 3);
  const main = block.outputs.find(({ signal }) => tagOf(signal).kind === "number");
  const commands = block.inputs.flatMap(({ signal, reads }) => reads.filter((name) => name !== signal));
  const settings = [...new Set(commands)].filter((name) => tagOf(name).source === "setting");
  const parameters = block.parameters.map(({ port, value, unit, description }) => {
    const text = withUnit(parameterText(value).slice(0, 300), typeof value === "number" && unit);
    return row(h("span", { title: description }, words(port)), text);
  });
  return [
    h("p.summary", block.summary.replace(/`|\[|\]\([^)]*\)/g, "")),
    main && sparkline(scope, [[main.signal, words(main.key ?? main.port)]]),
    part(
      "Outputs",
      block.outputs.filter(({ port }) => !large.includes(port)),
    ),
    part("Inputs", block.inputs),
    large.map((name) =>
      part(
        words(name),
        block.outputs.filter(({ port }) => port === name),
      ),
    ),
    part("Settings", block.settings),
    settings.length > 0 &&
      section(
        "Commands",
        settings.map((name) => tagRow(scope, name)),
      ),
    parameters.length > 0 && folded("Parameters", parameters),
  ];
}

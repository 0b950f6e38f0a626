// A view's nodes and wires, with their live values.
import { link } from "../lib/address.js";
import { get, route } from "../lib/api.js";
import { h, refill, setText, svg } from "../lib/dom.js";
import { counted, sentence } from "../lib/format.js";
import { live } from "../lib/live.js";
import { may } from "../lib/plant.js";
import { openBlocks } from "../panels/faceplate.js";
import { openTag } from "../panels/tag.js";
import { alarmMark } from "../widgets/alarms.js";
import { toast } from "../widgets/commands.js";
import { iconButton } from "../widgets/icons.js";
import { reading, stateOf } from "../widgets/readings.js";

const centreOn = (place, text) => h("a", { href: link("logic", { at: place }), title: place.split(":")[1] }, text);

async function openInFile(node) {
  try {
    location.hash = link("plant-file", await get(route`/api/logic/line/${node.id}`));
  } catch (error) {
    toast(`${sentence(error.message)}.`, false);
  }
}

const valueButton = (scope, tag) =>
  h("button.plain.value", { onclick: () => openTag(tag), "aria-label": `Why ${tag}` }, reading(scope, tag));

function outputRow(scope, node, { tag, device }) {
  const name = node.kind === "block" && tag.startsWith(`${node.name}.`) ? tag.slice(node.name.length + 1) : tag;
  const place = device && h("span.device", { title: `On the device ${device}` }, "●");
  return h("div.port.out", centreOn(`tag:${tag}`, name), place, valueButton(scope, tag));
}

function inputRow(scope, { port, tag, back }) {
  if (!tag) return h("div.port", h("span", { title: port }, port));
  const about = `${port} reads ${tag}${back ? ", which closes a loop" : ""}`;
  return h("div.port", { title: about }, back ? "↩" : "→", centreOn(`tag:${tag}`, tag), valueButton(scope, tag));
}

/** A loop's limit or mode, or an alarm's state. Nothing while all is normal. */
function stateMark(scope, node) {
  const mark = h("span.state.live-only");
  if (node.status) {
    scope.watch(node.status, (status) => setText(mark, status && status !== "regulating" ? status : ""));
  } else if (node.kind === "alarm") {
    mark.className = "live-only";
    scope.on("alarms", () => {
      const alarm = live.alarms.find(({ name, active }) => name === node.name && active);
      refill(mark, alarm && alarmMark(alarm));
    });
  }
  return mark;
}

function head(scope, node) {
  const tools = [
    node.kind === "block" && iconButton("blocks", `Faceplate of ${node.name}`, () => openBlocks([node.name])),
    may("engineer") && iconButton("file", `${node.name} in the plant file`, () => openInFile(node)),
  ];
  const about = node.about === "expression" || node.kind === "alarm" ? node.text || node.about : node.about;
  return h(
    "div.head",
    h("div", centreOn(node.id, node.name), h("span", h("small", { title: node.text }, about), stateMark(scope, node))),
    tools,
  );
}

function box(scope, node, follow, marked) {
  const more = (side, count, words) =>
    count > 0 &&
    h(
      `button.more.${side}`,
      { onclick: () => follow(side, node), "aria-label": `Show ${counted(count, "node")} ${words} ${node.name}` },
      `+${count}`,
    );
  const element = h(
    "div.node",
    {
      "data-node": node.id,
      "data-kind": node.kind,
      class: marked && "central",
      title: node.kind === "tag" && node.text,
    },
    node.kind !== "tag" && head(scope, node),
    node.inputs.map((input) => inputRow(scope, input)),
    node.outputs.map((output) => outputRow(scope, node, output)),
    more("before", node.before, "before"),
    more("after", node.after, "after"),
  );
  const sizes = { left: node.x, top: node.y, width: node.width, height: node.height };
  for (const [side, size] of Object.entries(sizes)) element.style[side] = `${size}px`;
  return element;
}

function wireLine(scope, wire) {
  const ends = { "data-source": wire.source, "data-target": wire.target };
  const line = svg("path", { d: wire.path, ...ends }, svg("title", `${wire.tag} → ${wire.port}`));
  scope.watch(wire.tag, (value) => Object.assign(line.dataset, { state: stateOf(wire.tag), on: value === true }));
  return line;
}

/** `follow(side, node)` is called to show what is `before` or `after` a node. */
export function draw(scope, { width, height, nodes, wires }, follow) {
  const lines = wires.map((wire) => wireLine(scope, wire));
  const single = nodes.filter((node) => node.central).length === 1;
  const sheet = h(
    "div.sheet",
    svg("svg.wires.live-only", { width, height, "aria-hidden": "true" }, lines),
    nodes.map((node) => box(scope, node, follow, single && node.central)),
  );
  sheet.addEventListener("pointerover", ({ target }) => {
    const id = target.closest("[data-node]")?.dataset.node;
    for (const line of lines) line.classList.toggle("near", [line.dataset.source, line.dataset.target].includes(id));
  });
  return sheet;
}

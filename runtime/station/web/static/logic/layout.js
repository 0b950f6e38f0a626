// Where each node and wire goes. dagre places the nodes, left to right; the wires are then led to their own rows.
import { h } from "../lib/dom.js";

// In px. The style sheet has the same.
const [HEAD, ROW, PADDING, GAP] = [42, 22, 5, 12];
const WIDTHS = { block: 236, tag: 264, alarm: 236 };
let loading = null;

export function loadDagre() {
  loading ??= new Promise((resolve, reject) => {
    function onerror() {
      loading = null;
      reject(new Error("the layout library could not be fetched"));
    }
    document.head.append(h("script", { src: "api/logic/layout.js", onload: () => resolve(window.dagre), onerror }));
  });
  return loading;
}

/** A node's input rows: each port that a wire is drawn to, and each tag that is only named there. */
function inputRows(node, wires) {
  const rows = new Map();
  for (const { port, tag, kind } of wires.filter((wire) => wire.target === node.id)) {
    const key = kind === "drawn" ? `port:${port}` : tag;
    if (!rows.has(key)) rows.set(key, kind === "drawn" ? { port } : { port, tag, back: kind === "back" });
  }
  return [...rows.values()];
}

const rowOf = (node, wire) => node.inputs.findIndex(({ port, tag }) => port === wire.port && !tag);

function curve(points) {
  const [first, ...rest] = points;
  const steps = rest.map(({ x, y }, place) => {
    const middle = (points[place].x + x) / 2;
    return `C${middle} ${points[place].y} ${middle} ${y} ${x} ${y}`;
  });
  return `M${first.x} ${first.y}${steps.join("")}`;
}

/** Gives the drawing's size, the nodes with `inputs`, `x`, `y`, `width` and `height`, and the wires with a `path`. */
export function layOut(dagre, view) {
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({ rankdir: "LR", nodesep: GAP, edgesep: 8, ranksep: 96, marginx: 44, marginy: 24 });
  const nodes = new Map();
  for (const node of view.nodes) {
    const inputs = inputRows(node, view.wires);
    const height =
      node.kind === "tag" ? ROW + 2 * PADDING : HEAD + ROW * (inputs.length + node.outputs.length) + PADDING;
    nodes.set(node.id, { ...node, inputs, width: WIDTHS[node.kind], height });
    graph.setNode(node.id, { width: WIDTHS[node.kind], height });
  }
  const drawn = view.wires.filter(({ kind }) => kind === "drawn");
  for (const { source, target } of drawn) graph.setEdge(source, target, {});
  dagre.layout(graph);
  for (const node of nodes.values()) {
    const { x, y } = graph.node(node.id);
    Object.assign(node, { x: x - node.width / 2, y: y - node.height / 2 });
  }
  stackFeeders(nodes, drawn);

  const rowY = (node, row) => node.y + (node.kind === "tag" ? node.height / 2 : HEAD + ROW * (row + 0.5));
  const wires = drawn.map((wire) => {
    const [source, target] = [nodes.get(wire.source), nodes.get(wire.target)];
    const from = source.inputs.length + source.outputs.findIndex(({ tag }) => tag === wire.tag);
    const to = rowOf(target, wire);
    const passing = passages(graph.edge(wire.source, wire.target).points, nodes, source, target);
    const start = { x: source.x + source.width, y: rowY(source, from) };
    return { ...wire, path: curve([start, ...passing, { x: target.x, y: rowY(target, to) }]) };
  });
  const { width, height } = graph.graph();
  return { width, height, nodes: [...nodes.values()], wires };
}

/** A long wire runs level through each column that it passes, where dagre has left it room. */
function passages(points, nodes, source, target) {
  const centres = new Set([...nodes.values()].map((node) => Math.round(node.x + node.width / 2)));
  const half = Math.max(...Object.values(WIDTHS)) / 2;
  return points
    .filter(({ x }) => centres.has(Math.round(x)) && x > source.x + source.width && x < target.x)
    .flatMap(({ x, y }) => [
      { x: x - half, y },
      { x: x + half, y },
    ]);
}

/** dagre knows no rows. So where a column's nodes are all wired to one block, they are stacked in its rows' order. */
function stackFeeders(nodes, wires) {
  const middleOf = (node) => Math.round(node.x + node.width / 2);
  for (const middle of new Set([...nodes.values()].map(middleOf))) {
    const column = [...nodes.values()].filter((node) => middleOf(node) === middle);
    const own = (node) => wires.filter((wire) => wire.source === node.id);
    const fed = new Set(column.flatMap(own).map((wire) => wire.target));
    const passed = wires.some(
      ({ source, target }) => nodes.get(source).x + nodes.get(source).width < middle && nodes.get(target).x > middle,
    );
    if (fed.size !== 1 || passed || column.some((node) => !own(node).length)) continue;
    const block = nodes.get([...fed][0]);
    let y = Math.min(...column.map((node) => node.y));
    for (const node of column.sort((one, other) => rowOf(block, own(one)[0]) - rowOf(block, own(other)[0]))) {
      node.y = y;
      y += node.height + GAP;
    }
  }
}

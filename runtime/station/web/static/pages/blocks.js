// Every loop, sequence and other block, each a click from its faceplate.
import { remember } from "../lib/address.js";
import { fill } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { findBlocks, plant } from "../lib/plant.js";
import { blockTable } from "../panels/block-table.js";
import { card, pagedList, searchBox, select, toolbar } from "../widgets/layout.js";

export function show(root, scope, values) {
  const view = {
    search: values.get("search") ?? "",
    type: values.get("type") ?? (plant.block_types.pid ? "pid" : "all"),
  };
  const find = (page) => findBlocks({ ...view, type: view.type === "all" ? "" : view.type, ...page });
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

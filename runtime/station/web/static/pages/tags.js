// Every tag, with writing and forcing.
import { remember } from "../lib/address.js";
import { breakable, fill, h, setText } from "../lib/dom.js";
import { findTags } from "../lib/plant.js";
import { forceNote, openTag, tagButtons } from "../panels/tag.js";
import { card, pagedList, searchBox, table, tabs, toolbar } from "../widgets/layout.js";
import { reading, stateOf } from "../widgets/readings.js";

const BAD_SOUGHT_EVERY = 2; // s
const FILTERS = ["All", "Inputs", "Outputs", "Writable", "Forced", "Bad"].map((title) => [title.toLowerCase(), title]);

function tagLine(scope, { name, description, source, protection }) {
  const quality = h("span.live-only");
  scope.watch(name, () => setText(quality, stateOf(name)));
  return [
    [
      h("button.plain", { onclick: () => openTag(name) }, breakable(name), h("small", description)),
      forceNote(scope, name),
    ],
    reading(scope, name),
    quality,
    protection ? `${source}, protection` : source,
    tagButtons(scope, name),
  ];
}

export function show(root, scope, values) {
  const view = { search: values.get("search") ?? "", only: values.get("only") ?? "all" };
  function draw(found, own) {
    const headings = ["Tag", "Value.number", "Quality.wide", "Source.wide", ".number"];
    return table(
      headings,
      found.map((tag) => tagLine(own, tag)),
    );
  }
  const list = pagedList(scope, (page) => findTags({ ...view, ...page }), draw);
  const change = (key) => (value) => {
    remember(Object.assign(view, { [key]: value }));
    list.load();
  };
  const search = searchBox("Search the tags", view.search, change("search"));
  fill(root, toolbar("Tags", search, tabs("Which tags", FILTERS, view.only, change("only"))), card(null, list));
  scope.on("forces", () => view.only === "forced" && list.refresh());
  scope.every(BAD_SOUGHT_EVERY, () => view.only === "bad" && list.refresh());
  list.load();
}

// Every tag, with writing and forcing.
import { remember } from "../lib/address.js";
import { get } from "../lib/api.js";
import { fill, h, setText } from "../lib/dom.js";
import { learn } from "../lib/plant.js";
import { forceNote, openTag, tagButtons } from "../panels/tag.js";
import { card, pagedList, searchBox, table, tabs, toolbar } from "../widgets/layout.js";
import { reading, stateOf } from "../widgets/readings.js";

const FILTERS = ["All", "Inputs", "Outputs", "Writable", "Forced", "Bad"].map((title) => [title.toLowerCase(), title]);

function tagLine(scope, { name, description, source, protection }) {
  const quality = h("span.live-only");
  scope.watch(name, () => setText(quality, stateOf(name)));
  return [
    [h("button.plain", { onclick: () => openTag(name) }, name, h("small", description)), forceNote(scope, name)],
    reading(scope, name),
    quality,
    protection ? `${source}, protection` : source,
    tagButtons(scope, name),
  ];
}

export function show(root, scope, values) {
  const view = { search: values.get("search") ?? "", only: values.get("only") ?? "all" };
  function draw(found, own) {
    learn(Object.fromEntries(found.map((tag) => [tag.name, tag])));
    const headings = ["Tag", "Value.number", "Quality.wide", "Source.wide", ".number"];
    return table(
      headings,
      found.map((tag) => tagLine(own, tag)),
    );
  }
  const list = pagedList(scope, (page) => get("/api/catalogue", { ...view, ...page }), draw);
  const change = (key) => (value) => {
    remember(Object.assign(view, { [key]: value }));
    list.load();
  };
  const search = searchBox("Search the tags", view.search, change("search"));
  fill(root, toolbar("Tags", search, tabs("Which tags", FILTERS, view.only, change("only"))), card(null, list));
  scope.on("forces", () => view.only === "forced" && list.reload());
  list.load();
}

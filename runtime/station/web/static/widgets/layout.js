// The pieces that pages are laid out with.
import { fill, h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { iconButton } from "./icons.js";

const TYPING_PAUSE = 200; // ms
export const PAGE_SIZE = 50;

export const toolbar = (title, ...controls) => h("div.toolbar", h("h1", title), controls);
export const card = (title, ...content) => h("section.card", title && h("h2", title), content);
export const section = (title, ...content) => h("section.part", h("h3", title), content);
export const folded = (title, ...content) => h("details.part", h("summary", title), content);
export const field = (label, control) => h("label.field", h("span", label), control);
export const row = (label, ...content) => h("div.row", h("span.row-label", label), h("span.row-value", content));
export const empty = (text) => h("p.empty", text);
export const failure = (error) => h("p.problem", { role: "alert" }, `${sentence(error.message)}.`);
export const stat = (label, value, hint) => h("div.card.stat", h("span", label), h("strong", value), h("small", hint));

/** A heading may end in a class, as `Value.number`; `wide` columns are left out on a phone. */
export function table(headings, rows) {
  const columns = headings.map((heading) => heading.split("."));
  const cells = (name, contents) =>
    contents.map((content, place) => h([name, ...columns[place].slice(1)].join("."), content));
  const head = h(
    "tr",
    cells(
      "th",
      columns.map(([title]) => title),
    ),
  );
  return h(
    "div.table",
    h(
      "table",
      h("thead", head),
      h(
        "tbody",
        rows.map((each) => h("tr", cells("td", each))),
      ),
    ),
  );
}

/** Buttons of which one is pressed. `options` are `[value, label]`. The result has `choose(value)`. */
export function segmented(label, options, chosen, onchoose) {
  const buttons = options.map(([value, text]) => h("button", { type: "button", onclick: () => onchoose(value) }, text));
  const group = h("div.segmented", { role: "group", "aria-label": label }, buttons);
  group.choose = (value) => buttons.forEach((each, place) => (each.ariaPressed = options[place][0] === value));
  group.choose(chosen);
  return group;
}

/** The same, for a choice that takes effect at once. */
export function tabs(label, options, chosen, onchoose) {
  const group = segmented(label, options, chosen, (value) => {
    group.choose(value);
    onchoose(value);
  });
  return group;
}

export function select(label, options, chosen, onchoose) {
  const choices = options.map(([value, text]) => h("option", { value, selected: value === chosen }, text));
  return h("select", { "aria-label": label, onchange: (event) => onchoose?.(event.target.value) }, choices);
}

export function searchBox(label, value, onsearch) {
  let timer;
  function oninput({ target }) {
    clearTimeout(timer);
    timer = setTimeout(() => target.isConnected && onsearch(target.value.trim()), TYPING_PAUSE);
  }
  return h("input", { type: "search", placeholder: label, "aria-label": label, maxlength: 200, value, oninput });
}

/**
 * A list that is fetched a page at a time, so that only what is shown is watched.
 * `find({offset, limit})` gives `{count, found}`, and `draw(found, scope)` the content. The result has `load()`,
 * and `refresh()`, which draws the same page again only if it has changed.
 */
export function pagedList(scope, find, draw, limit = PAGE_SIZE) {
  const [list, renew] = [h("div"), scope.renewable()];
  let [asked, place, shown] = [0, 0, null];
  list.load = async (offset = 0, always = true) => {
    const ticket = ++asked;
    [place, shown] = [offset, always ? null : shown];
    const answer = await find({ offset, limit }).catch((error) => error);
    const seen = answer.message ?? JSON.stringify(answer);
    if (ticket !== asked || seen === shown) return;
    shown = seen;
    if (answer instanceof Error) return fill(list, failure(answer));
    const { count, found } = answer;
    if (count && !found.length) return list.load(); // the list has shrunk
    const turn = (name, label, to) =>
      Object.assign(
        iconButton(name, label, () => list.load(to)),
        { disabled: to < 0 || to >= count },
      );
    const turns = [turn("earlier", "Previous", offset - limit), turn("later", "Next", offset + limit)];
    const pager = h("div.pager", `${offset + 1}–${offset + found.length} of ${count}`, turns);
    const own = renew();
    fill(list, count ? [draw(found, own), count > limit && pager] : empty("Nothing matches."));
  };
  list.refresh = () => list.load(place, false);
  return list;
}

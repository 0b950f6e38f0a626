// One tag: its value, its recent past, and what may be done to it.
import { link } from "../lib/address.js";
import { h, refill } from "../lib/dom.js";
import { dateTimeText, rangeText } from "../lib/format.js";
import { live } from "../lib/live.js";
import { tagOf, titleOf } from "../lib/plant.js";
import { openDrawer } from "../shell/drawer.js";
import { commandButton } from "../widgets/commands.js";
import { row } from "../widgets/layout.js";
import { reading } from "../widgets/readings.js";
import { sparkline } from "../widgets/sparkline.js";
import { force, release, writeButton } from "../widgets/writing.js";
import { whySection } from "./why.js";

const SOURCES = {
  input: "The field",
  block: "A block",
  setting: "A person",
  constant: "The plant file",
  simulator: "The simulator",
  system: "The runtime",
};
const forceOf = (name) => live.forces.find((each) => each.tag === name);

/** Set, Force or Release, whichever applies. */
export function tagButtons(scope, name) {
  const [tag, holder] = [tagOf(name), h("span.buttons")];
  if (tag.write) return writeButton(name);
  const button = (label, act) =>
    commandButton(label, "engineer", () => act(name), { "aria-label": `${label} ${name}`, "data-key": name });
  scope.on("forces", () =>
    refill(holder, forceOf(name) ? button("Release", release) : tag.forcible && button("Force", force)),
  );
  return holder;
}

export function forceNote(scope, name) {
  const note = h("small.force-note");
  scope.on("forces", () => {
    const found = forceOf(name);
    note.textContent = found ? `Forced by ${found.who} until ${dateTimeText(found.until)}: ${found.reason}` : "";
  });
  return note;
}

export function openTag(name) {
  const tag = tagOf(name);
  openDrawer("Tag", (scope) =>
    h(
      "article.faceplate",
      h("h2", titleOf(name)),
      h("p.hint", name),
      h("div.loop-figures", h("div", reading(scope, name), forceNote(scope, name), tagButtons(scope, name))),
      tag.kind === "number" && sparkline(scope, [[name, "Value"]]),
      whySection(scope, name, openTag),
      row("Comes from", SOURCES[tag.source]),
      tag.range && row("Range", rangeText(tag.range, tag.unit)),
      tag.protection && row("Protection", tag.forcible ? "May be forced" : "Cannot be forced"),
      h("p", h("a", { href: link("logic", { at: `tag:${name}` }) }, "Open in the logic")),
      h("p", h("a", { href: link("trends", { tag: name }) }, "Open in trends")),
      h("p", h("a", { href: link("journal", { subject: name }) }, "Open in the journal")),
    ),
  );
}

// The overview: key figures and the picture, or else a page made from the plant's tags and blocks.
import { fill, h } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { findBlocks, plant, tagOf, titleOf } from "../lib/plant.js";
import { blockTable } from "../panels/block-table.js";
import { openTag } from "../panels/tag.js";
import { iconButton } from "../widgets/icons.js";
import { card, folded } from "../widgets/layout.js";
import { picture } from "../widgets/picture.js";
import { bandGauge, reading } from "../widgets/readings.js";
import { sparkline } from "../widgets/sparkline.js";
import { tagRow } from "../widgets/writing.js";

const [MOST_FIGURES, MOST_BLOCKS] = [4, 12];
const PHONE = "(width <= 760px)";

function keyFigure(scope, { tag, title, normal }, trended) {
  return h(
    "button.card.key-figure",
    { onclick: () => openTag(tag), title: titleOf(tag) },
    h("span.key-title", title || titleOf(tag)),
    reading(scope, tag),
    normal ? bandGauge(scope, tag, normal) : trended && sparkline(scope, [[tag, "Value"]]),
  );
}

function pictureCard(scope, { drawing, problems }) {
  const frame = h("div.picture-frame", picture(scope, drawing));
  const zoom = iconButton("zoom", "Fit the picture, or enlarge it", () => frame.classList.toggle("enlarged"));
  // On a phone the whole picture is too small to read or to aim at, so the first tap enlarges it about that spot.
  function enlarge(event) {
    if (frame.classList.contains("enlarged") || !event.detail || !matchMedia(PHONE).matches) return;
    event.stopPropagation();
    const { left, top, width, height } = frame.getBoundingClientRect();
    const [across, down] = [(event.clientX - left) / width, (event.clientY - top) / height];
    frame.classList.add("enlarged");
    frame.scrollTo(across * frame.scrollWidth - width / 2, down * frame.scrollHeight - frame.clientHeight / 2);
  }
  frame.addEventListener("click", enlarge, { capture: true });
  const hint = h("p.hint.narrow.tap-hint", "Tap a part to enlarge it.");
  const faults =
    problems.length > 0 &&
    folded(
      `The picture has ${counted(problems.length, "problem")}`,
      problems.map((each) => h("p", each)),
    );
  return h("section.card.picture-card", frame, hint, zoom, faults);
}

function tagCard(scope, title, names) {
  function line(name) {
    if (tagOf(name).source === "setting") return tagRow(scope, name);
    const label = [titleOf(name), titleOf(name) !== name && h("small", name)];
    return tagRow(scope, name, h("button.plain", { onclick: () => openTag(name) }, label));
  }
  return names.length > 0 && card(title, h("div.columns", names.map(line)));
}

async function blockCard(scope, title, type) {
  if (!plant.block_types[type]) return null;
  const { found } = await findBlocks({ type, limit: MOST_BLOCKS });
  return card(title, blockTable(scope, type, found));
}

export async function show(root, scope) {
  const wired = [...plant.measurements, ...plant.outputs];
  const guessed = (wired.length ? wired : plant.results).filter((name) => tagOf(name).kind === "number");
  const declared = plant.key_figures.length > 0 || plant.picture;
  const figures = declared ? plant.key_figures : guessed.slice(0, MOST_FIGURES).map((tag) => ({ tag }));
  const blocks = h("div.stack");
  fill(
    root,
    h("h1.unseen", "Overview"),
    figures.length > 0 &&
      h(
        "div.tiles",
        figures.map((figure) => keyFigure(scope, figure, !plant.picture)),
      ),
    plant.picture ? pictureCard(scope, plant.picture) : blocks,
    tagCard(scope, "Settings", plant.settings),
    !plant.picture && [
      tagCard(scope, "Measurements", plant.measurements),
      tagCard(scope, "Outputs", plant.outputs),
      (!plant.block_types.pid || !wired.length) && tagCard(scope, "Results", plant.results),
    ],
  );
  if (plant.picture) return;
  const kinds = [
    ["Loops", "pid"],
    ["Sequences", "sequence"],
    ["Protection", "cause-and-effect"],
  ];
  fill(blocks, await Promise.all(kinds.map(([title, type]) => blockCard(scope, title, type))));
}

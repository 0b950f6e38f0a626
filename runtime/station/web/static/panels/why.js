// Why a tag has its value: the chain that decides it now, kept up to date while it is shown.
import { link } from "../lib/address.js";
import { get, route } from "../lib/api.js";
import { breakable, h, refill } from "../lib/dom.js";
import { valueText, withUnit } from "../lib/format.js";
import { learn, tagOf } from "../lib/plant.js";
import { failure, section } from "../widgets/layout.js";
import { openBlocks } from "./faceplate.js";

const ASKED_EVERY = 3; // s
const [SHOWN_AT_FIRST, DEEPEST_INDENT] = [8, 6];

function stepItem({ tag, value, writer, because, depth }, blocks, openTag) {
  const shown = withUnit(valueText(value), typeof value === "number" && tagOf(tag).unit);
  const button = (text, onclick, key) => h("button.plain", { onclick, "data-key": key }, breakable(text));
  const block = blocks.includes(writer) && button(writer, () => openBlocks([writer]), `by ${tag}`);
  const item = h(
    "li",
    h(
      "div",
      button(tag, () => openTag(tag), tag),
      h("span.reading", { "data-state": value === null && "bad" }, shown),
    ),
    h("small", block && [block, ": "], because),
  );
  item.style.marginLeft = `${Math.min(depth, DEEPEST_INDENT) * 10}px`;
  return item;
}

export function whySection(scope, name, openTag) {
  const content = h("div.live-only");
  let [answer, whole] = [null, false];
  function show() {
    const { steps, blocks, more } = answer;
    const shown = whole ? steps : steps.slice(0, SHOWN_AT_FIRST);
    const chain = link("logic", { at: steps.map(({ tag }) => `tag:${tag}`), alone: true });
    refill(
      content,
      h(
        "ol.why",
        shown.map((step) => stepItem(step, blocks, openTag)),
      ),
      shown.length < steps.length && h("button.command", { onclick: showAll }, `Show all ${steps.length} steps`),
      whole && more && h("p.hint", "It goes on further. Click one of the last steps."),
      steps.length > 1 && h("p", h("a", { href: chain, "data-key": "chain" }, "Draw this chain")),
    );
  }
  function showAll() {
    whole = true;
    show();
  }
  scope.every(ASKED_EVERY, async () => {
    try {
      answer = await get(route`/api/why/${name}`);
      learn(answer.tags);
      show();
    } catch (error) {
      refill(content, failure(error));
    }
  });
  return section("Why", content);
}

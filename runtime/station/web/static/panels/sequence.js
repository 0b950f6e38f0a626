// The faceplate of a sequence: where it is, and what it waits for.
import { fill, h } from "../lib/dom.js";
import { durationText, sentence } from "../lib/format.js";
import { tagOf } from "../lib/plant.js";
import { row, section } from "../widgets/layout.js";
import { reading } from "../widgets/readings.js";
import { parameterOf, signalOf } from "./ports.js";

function wayOut(scope, { to, when, after, for: held }) {
  const terms = [when?.text, held && `for ${durationText(held)}`, after && `after ${durationText(after)}`];
  const label = h("span", `→ ${sentence(to)}`, h("small", terms.filter(Boolean).join(", ")));
  const met = h("span.live-only");
  if (when) scope.watch(when.signal, (holds) => fill(met, holds === null ? "BAD" : holds ? "met" : "not met"));
  return row(label, met);
}

export function sequence(scope, block) {
  const [state, steps] = [signalOf(block, "state"), parameterOf(block, "steps")];
  const names = tagOf(state).labels;
  const items = names.map((name) => h("li", sentence(name)));
  const [next, renew] = [h("div"), scope.renewable()];
  scope.watch(state, (present) => {
    items.forEach((item, place) => (item.ariaCurrent = names[place] === present ? "step" : null));
    const own = renew();
    fill(
      next,
      (steps[present]?.next ?? []).map((transition) => wayOut(own, transition)),
    );
  });
  const figure = (label, signal, digits) => h("div", h("span.hint", label), reading(scope, signal, digits));
  return [
    h("div.loop-figures", figure("State", state), figure("Time in it", signalOf(block, "elapsed"), 0)),
    h("ol.steps.live-only", items),
    section("Next", next),
  ];
}

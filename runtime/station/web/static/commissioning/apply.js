// Putting proposed gains into the loop, and taking them out again.
import { link } from "../lib/address.js";
import { route } from "../lib/api.js";
import { fill, h, setText } from "../lib/dom.js";
import { may } from "../lib/plant.js";
import { commandButton, confirm, send } from "../widgets/commands.js";
import { row, table } from "../widgets/layout.js";
import { GAINS, gainText, roundedGains, sameGains } from "./figures.js";
import { step } from "./step.js";

/** Gives `{element, show(loop, proposed or null)}`. `onchange()` follows each change of gains. */
export function applyStep(onchange) {
  let [loop, offered] = [null, null];

  function ask(title, verb, gains, action, content) {
    const rows = Object.entries(GAINS).map(([name, label]) => [
      label,
      gainText(loop.gains, name),
      gainText(gains, name),
    ]);
    async function act() {
      const what = `${action === "undo" ? "earlier" : "new"} gains on ${loop.name}`;
      const refusal = await send(what, "POST", route`/api/loops/${loop.name}/${action}`, content);
      if (!refusal) onchange();
      return refusal;
    }
    const change = () => table(["", "Now.number", "New.number"], rows);
    confirm({ title: `${title} ${loop.name}`, about: "The output does not jump.", content: change, verb, act });
  }
  const askToApply = () => ask("Change the gains of", "Apply", offered, "apply", offered);
  const askToUndo = () => ask("Go back to the earlier gains of", "Undo", loop.undo, "undo");
  const apply = commandButton("Apply the gains", "engineer", askToApply, { class: "primary" });
  const undo = commandButton("Undo", "engineer", askToUndo);
  const [told, listed] = [h("p", { role: "status" }), h("div.facts")];
  const keep = h(
    "p.hint",
    "To prove new gains, step the setpoint from the faceplate. Then ",
    h("a", { href: link("plant-file", { tuned: 1 }) }, "write them to the plant file"),
    ".",
  );

  function show(latest, proposed) {
    [loop, offered] = [latest, proposed && roundedGains(proposed)];
    const inUse = Boolean(offered) && sameGains(offered, loop.gains);
    const allowed = may("engineer") && loop.test?.state !== "running";
    apply.disabled = !allowed || !offered || inUse || !proposed.stable;
    undo.disabled = !allowed || !loop.undo;
    fill(listed, offered && Object.entries(GAINS).map(([name, label]) => row(label, gainText(offered, name))));
    keep.hidden = !may("engineer") || !loop.undo;
    const usual = may("engineer") ? "The loop keeps its gains until you apply new ones." : "This needs an engineer.";
    setText(
      told,
      inUse ? "✓ The loop is running on the proposed gains." : offered ? "Proposed, and not yet applied:" : usual,
    );
  }
  return { element: step(4, "Apply", told, listed, keep, h("div.buttons", undo, apply)), show };
}

// Faceplates. A block gets the general one, made from its declaration, unless its type is listed here.
import { link } from "../lib/address.js";
import { get, route } from "../lib/api.js";
import { h, refill } from "../lib/dom.js";
import { durationText } from "../lib/format.js";
import { learn } from "../lib/plant.js";
import { schedule } from "../schedules/schedule.js";
import { openDrawer } from "../shell/drawer.js";
import { acknowledgeButton, alarmMark, isUnder, standing } from "../widgets/alarms.js";
import { commandButton, confirm, send } from "../widgets/commands.js";
import { folded } from "../widgets/layout.js";
import { general } from "./general.js";
import { pid } from "./pid.js";
import { blockTitle } from "./ports.js";
import { protection } from "./protection.js";
import { sequence } from "./sequence.js";
import { structuredText } from "./structured-text.js";

const SPECIAL = new Map(
  Object.entries({ pid, schedule, sequence, "cause-and-effect": protection, "structured-text": structuredText }),
);

export function openBlocks(names) {
  openDrawer(names.length > 1 ? "Faceplates" : "Faceplate", async (scope) => {
    const blocks = await Promise.all(names.map((name) => get(route`/api/blocks/${name}`)));
    return blocks.map((block) => faceplate(scope, block));
  });
}

function faceplate(scope, block) {
  learn(block.tags);
  const special = SPECIAL.get(block.type);
  const about = [block.description && block.name, block.type, `every ${durationText(block.period)}`];
  return h(
    "article.faceplate",
    { "aria-label": block.name },
    h("h2", blockTitle(block)),
    h("p.hint", { title: block.summary }, about.filter(Boolean).join(" · ")),
    ownAlarms(scope, block),
    special ? [special(scope, block), allPorts(scope, block)] : general(scope, block),
    h("p", h("a", { href: link("logic", { at: `block:${block.name}` }) }, "Open in the logic")),
  );
}

/** Its signals are watched only while it is open. */
function allPorts(scope, block) {
  const [content, renew] = [h("div"), scope.renewable()];
  const details = folded("All ports and parameters", content);
  details.addEventListener("toggle", () => {
    const own = renew();
    refill(content, details.open && general(own, block));
  });
  return details;
}

function ownAlarms(scope, block) {
  const [list, failed] = [h("div"), `system.block.${block.name}`];
  const act = () => send(`${block.name} restarted`, "POST", route`/api/blocks/${block.name}/restart`);
  const restart = commandButton("Restart", "engineer", () => confirm({ title: `Restart ${block.name}`, act }));
  scope.on("alarms", () => {
    const lines = standing()
      .filter((alarm) => isUnder(alarm, [block.name, failed]))
      .map((alarm) => {
        const buttons = [
          !alarm.acknowledged && acknowledgeButton(alarm),
          alarm.name === failed && alarm.active && restart,
        ];
        return h("div.callout", alarmMark(alarm), h("span", alarm.text), buttons);
      });
    refill(list, lines);
  });
  return list;
}

// Every schedule, each with its weekly grid.
import { fill, h, setText } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { findBlocks } from "../lib/plant.js";
import { blockTitle, parameterOf } from "../panels/ports.js";
import { clock } from "../schedules/hours.js";
import { schedule } from "../schedules/schedule.js";
import { pagedList, toolbar } from "../widgets/layout.js";

const ON_A_PAGE = 12;
const CLOCK = ["weekday", "hour", "minute", "holiday"].map((name) => `system.clock.${name}`);

function scheduleCard(scope, block) {
  const { zone, holidays } = parameterOf(block, "site");
  const about = [block.description && block.name, zone, holidays ? `holidays of ${holidays}` : "no public holidays"];
  const heading = h("h2", blockTitle(block), h("small", about.filter(Boolean).join(" · ")));
  return h("section.card", { "aria-label": block.name }, heading, schedule(scope, block));
}

export function show(root, scope) {
  const now = h("span.hint.live-only");
  scope.watch(CLOCK, (weekday, hour, minute, holiday) => {
    const time = weekday && `${sentence(weekday)} ${clock(60 * hour + minute)}${holiday ? ", a public holiday" : ""}`;
    setText(now, time ? `At the site it is ${time}` : "");
  });
  const cards = (blocks, own) => blocks.map((block) => scheduleCard(own, block));
  const find = (page) => findBlocks({ type: "schedule", ...page });
  const list = pagedList(scope, find, (blocks, own) => h("div.schedules", cards(blocks, own)), ON_A_PAGE);
  fill(root, toolbar("Schedules", now), list);
  return list.load();
}

// The demo's panel: speed, weather and faults.
import { h } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { live, valueOf } from "../lib/live.js";
import { findTags, may, plant, tagOf } from "../lib/plant.js";
import { openDrawer } from "../shell/drawer.js";
import { commandButton, send, toast } from "../widgets/commands.js";
import { pagedList, row, searchBox, section, segmented } from "../widgets/layout.js";
import { reading } from "../widgets/readings.js";
import { tagRow, write } from "../widgets/writing.js";

const SPEEDS = [1, 5, 20, 60, 200];

function disturbance(scope, name) {
  const [tag, title] = [tagOf(name), words(name.replace(/^sim\./, "").replace(/(\D)(\d)/g, "$1 $2"))];
  const label = h("span", title, h("small", tag.description));
  if (tag.kind !== "boolean") return tagRow(scope, name, label, { title });
  const flip = () => write(name, { title, value: !valueOf(name) });
  const toggle = commandButton("", tag.write, flip, { class: "switch", role: "switch", "aria-label": title });
  scope.watch(name, (on) => (toggle.ariaChecked = on === true));
  return row(label, reading(scope, name), toggle);
}

function speeds(scope) {
  const group = segmented(
    "Speed",
    SPEEDS.map((speed) => [speed, `${speed}×`]),
    live.speed,
    async (value) => {
      const refusal = await send(`speed → ${value}×`, "PUT", "/api/speed", { value });
      if (refusal) toast(refusal, false);
    },
  );
  group.classList.add("spread");
  for (const button of group.children) button.disabled = !may("operator");
  scope.on("speed", () => group.choose(live.speed));
  return group;
}

function everyDisturbance(scope) {
  let search = "";
  const list = pagedList(
    scope,
    (page) => findTags({ only: "disturbances", search, ...page }),
    (found, own) => found.map(({ name }) => disturbance(own, name)),
    8,
  );
  list.load();
  const box = searchBox("Search the disturbances", "", (text) => {
    search = text;
    list.load();
  });
  return [box, list];
}

export function openSimulator() {
  openDrawer("Simulator", (scope) =>
    h(
      "article.faceplate",
      h("p.summary", "This plant is simulated. Change the weather or break something, and watch the controls answer."),
      section("Speed", speeds(scope)),
      plant.demo.length > 0 &&
        section(
          "Try these",
          plant.demo.map((name) => disturbance(scope, name)),
        ),
      section("Every disturbance and fault", everyDisturbance(scope)),
    ),
  );
}

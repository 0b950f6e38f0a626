// One schedule: where it stands, its override, its week and its exceptions.
import { route } from "../lib/api.js";
import { h, setText } from "../lib/dom.js";
import { durationText } from "../lib/format.js";
import { valueOf } from "../lib/live.js";
import { blockTitle, signalOf } from "../panels/ports.js";
import { commandButton, confirm, send } from "../widgets/commands.js";
import { field, select } from "../widgets/layout.js";
import { reading } from "../widgets/readings.js";
import { exceptions } from "./exceptions.js";
import { weekGrid } from "./grid.js";

const HOUR = 3600; // s
const LENGTHS = [0.5, 1, 2, 4, 8, 24, 72, 168, 336].map((hours) => hours * HOUR);
const YEAR = 366 * 24 * HOUR;

function standing(on, changesIn, override, left) {
  if (on === undefined) return "";
  if (on === null) return "The clock is not set.";
  if (override !== "none") return `Overridden for ${durationText(left)} more.`;
  return changesIn >= YEAR ? "No change within a year." : `Goes ${on ? "off" : "on"} in ${durationText(changesIn)}.`;
}

function overrides(scope, block, title) {
  const [tag, lengthTag] = ["override", "override_for"].map((port) => signalOf(block, port));
  function ask(state) {
    const usual = valueOf(lengthTag) ?? 2 * HOUR;
    const lengths = [...new Set([...LENGTHS, usual])].sort((one, other) => one - other);
    const length = select(
      "For",
      lengths.map((seconds) => [String(seconds), durationText(seconds)]),
      String(usual),
    );
    async function act() {
      const seconds = Number(length.value);
      const what = `${title} ${state} for ${durationText(seconds)}`;
      const refusal =
        seconds !== valueOf(lengthTag) &&
        (await send(what, "PUT", route`/api/tags/${lengthTag}`, { value: seconds }, null));
      return refusal || send(what, "PUT", route`/api/tags/${tag}`, { value: state });
    }
    confirm({ title: `${title}: override to ${state}`, about: block.name, content: () => field("For", length), act });
  }
  const act = () => send(`${title} follows its hours again`, "PUT", route`/api/tags/${tag}`, { value: "none" });
  const end = commandButton("End the override", "operator", () =>
    confirm({ title: `${title}: end the override`, act }),
  );
  scope.watch([tag, lengthTag], (override) => (end.hidden = !["on", "off"].includes(override)));
  return h(
    "div.buttons",
    end,
    ["on", "off"].map((state) => commandButton(`Override to ${state}`, "operator", () => ask(state))),
  );
}

export function schedule(scope, block) {
  const [title, status] = [blockTitle(block), h("span.live-only")];
  const signals = ["out", "changes_in", "override", "override_left"].map((port) => signalOf(block, port));
  const pill = h("span.pill", reading(scope, signals[0]));
  scope.watch(signals, (...values) => {
    setText(status, standing(...values));
    pill.classList.toggle("abnormal", ["on", "off"].includes(values[2]));
  });
  return h(
    "div.schedule",
    h("div.standing", pill, status, overrides(scope, block, title)),
    weekGrid(scope, block, title),
    exceptions(scope, block, title),
  );
}

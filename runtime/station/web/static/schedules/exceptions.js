// A schedule's dated exceptions: school holidays, an open evening.
import { route } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { valueOf } from "../lib/live.js";
import { signalOf } from "../panels/ports.js";
import { commandButton, confirm, send } from "../widgets/commands.js";
import { field, row, section, select } from "../widgets/layout.js";
import { entries, readDay, spellDay } from "./hours.js";

const REPEATS = [
  ["once", "Once"],
  ["yearly", "Every year"],
];
const datesText = (dates) => dates.replace("..", " to ") + (/^\d{4}/.test(dates) ? "" : ", every year");

export function exceptions(scope, block, title) {
  const [tag, list] = [signalOf(block, "exceptions"), h("div")];

  /** It starts from the list as it is at that moment, so that another operator's entry is kept. */
  function replace(what, dates, hours) {
    const kept = entries(valueOf(tag) ?? "").filter(([others]) => others !== dates);
    const all = [...kept, ...(hours ? [[dates, hours]] : [])].map((entry) => entry.join(" "));
    return send(`${title}: ${what}`, "PUT", route`/api/tags/${tag}`, { value: all.sort().join("; ") });
  }

  function add() {
    const [first, last] = [h("input", { type: "date", required: true }), h("input", { type: "date" })];
    const [hours, repeat] = [h("input", { value: "off", required: true }), select("Repeat", REPEATS, "once")];
    function act() {
      const spans = readDay(hours.value);
      if (!spans) return "Write hours like 08:00-13:00, or off.";
      if (last.value && last.value < first.value) return "The last day is before the first.";
      const ends = [first.value, last.value || first.value].map((day) => day.slice(repeat.value === "once" ? 0 : 5));
      const dates = [...new Set(ends)].join("..");
      return replace(`${datesText(dates)} → ${spellDay(spans)}`, dates, spellDay(spans));
    }
    const fields = [field("First day", first), field("Last day", last), field("Hours", hours), field("Repeat", repeat)];
    confirm({ title: `${title}: an exception`, about: block.name, content: () => fields, act });
  }

  function remove(dates) {
    const act = () => replace(`${datesText(dates)} removed`, dates);
    confirm({ title: `${title}: remove an exception`, about: datesText(dates), act });
  }

  scope.watch(tag, (text) => {
    const rows = entries(text ?? "").map(([dates, hours]) => {
      const button = commandButton("Remove", "operator", () => remove(dates), { "aria-label": `Remove ${dates}` });
      return row(datesText(dates), h("strong", hours), button);
    });
    fill(list, rows);
  });
  return section("Exceptions", list, h("div.buttons.start", commandButton("Add an exception", "operator", add)));
}

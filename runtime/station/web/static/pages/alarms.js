// The list of alarms, with their guidance, and how well they serve the operator.
import { link } from "../lib/address.js";
import { get } from "../lib/api.js";
import { fill, h, refill } from "../lib/dom.js";
import { dateTimeText, numberText, sentence, words } from "../lib/format.js";
import { live } from "../lib/live.js";
import { may } from "../lib/plant.js";
import { acknowledge, alarmButtons, alarmMark, standing } from "../widgets/alarms.js";
import { calloutCard } from "../widgets/callout.js";
import { commandButton } from "../widgets/commands.js";
import { journalTable } from "../widgets/journal.js";
import { card, empty, failure, folded, stat, table, toolbar } from "../widgets/layout.js";

const MOST_SHOWN = 200;
const inState = (...states) => live.alarms.filter((alarm) => states.includes(alarm.state));

function alarmRow(alarm) {
  const state = alarm.state === "shelved" ? `Shelved until ${dateTimeText(alarm.shelved_until)}` : words(alarm.state);
  const facts = [state, `${sentence(alarm.priority)} priority`, alarm.since && dateTimeText(alarm.since)];
  const past = h("a", { href: link("journal", { subject: alarm.name }) }, alarm.name);
  return h(
    "li.alarm.live-only",
    { "data-alarm": alarm.name, "data-priority": !alarm.acknowledged && alarm.priority },
    alarmMark(alarm),
    h(
      "div",
      h("strong", alarm.text),
      h("small", facts.filter(Boolean).join(" · "), " · ", past),
      h("p", alarm.guidance),
    ),
    h("div.buttons", alarmButtons(alarm)),
  );
}

function alarmList(alarms) {
  const rest = alarms.length > MOST_SHOWN && empty(`And ${alarms.length - MOST_SHOWN} less urgent ones.`);
  return [h("ul.alarms", alarms.slice(0, MOST_SHOWN).map(alarmRow)), rest];
}

function performance(figures) {
  const worst = figures.worst.map(({ name, count, share }) => [name, count, `${numberText(100 * share, 0)} %`]);
  return [
    h(
      "div.tiles",
      stat("Raised in 24 hours", figures.count, `${numberText(figures.per_10_minutes, 2)} in 10 minutes, on average`),
      stat("Peak in 10 minutes", figures.peak_in_10_minutes, "More than 10 is a flood"),
      stat("Chattering", figures.chattering.length, figures.chattering.join(", ") || "Three times in a minute"),
      stat("Standing over a day", figures.stale.length, figures.stale.join(", ") || "None is stale"),
    ),
    worst.length > 0 && card("Most frequent", table(["Alarm", "Times.number", "Share.number"], worst)),
  ];
}

export function show(root, scope) {
  const [lists, recent, figures] = [h("div.stack"), h("div"), h("div.stack")];
  let waiting = [];
  const all = commandButton("Acknowledge all", "operator", () => acknowledge(waiting));
  const suppressed = h("div");
  const apart = card(null, folded("Suppressed, as they do not apply now", suppressed));
  fill(root, toolbar("Alarms", all), lists, calloutCard(scope), figures, card("Recent", recent), apart);
  scope.on("alarms", () => {
    const [calling, silent] = [standing(), inState("shelved", "out-of-service")];
    refill(suppressed, alarmList(inState("suppressed")));
    apart.hidden = !inState("suppressed").length;
    waiting = calling.slice(0, MOST_SHOWN).filter((alarm) => !alarm.acknowledged);
    all.disabled = !waiting.length || !may("operator");
    refill(
      lists,
      card(null, calling.length ? alarmList(calling) : h("p.empty.live-only", "No alarm stands.")),
      silent.length > 0 && card("Shelved or out of service", alarmList(silent)),
    );
  });
  const into = (element, promise) => promise.catch(failure).then((content) => fill(element, content));
  scope.every(5, () => into(recent, get("/api/journal", { kind: "alarm", limit: 12 }).then(journalTable)));
  scope.every(30, () => into(figures, get("/api/alarms/figures").then(performance)));
}

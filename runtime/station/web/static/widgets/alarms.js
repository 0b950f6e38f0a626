// Alarms, wherever they are shown. Priority is told by shape, number and colour together.
import { route } from "../lib/api.js";
import { h, svg } from "../lib/dom.js";
import { live } from "../lib/live.js";
import { commandButton, confirm, DURATIONS, send, toast } from "./commands.js";
import { field, select } from "./layout.js";

export const PRIORITIES = ["critical", "high", "medium", "low"];
const SHAPES = {
  critical: "M2 2h20v20H2z",
  high: "M12 0l12.5 22h-25z",
  medium: "M12 0l12 12l-12 12L0 12z",
  low: "M2 12a10 10 0 0 0 20 0a10 10 0 0 0-20 0z",
};

const isStanding = (alarm) => ["unacknowledged", "acknowledged", "returned"].includes(alarm.state);
/** Those that call for attention, the most urgent first. */
export const standing = () => live.alarms.filter(isStanding);
export const isUnder = (alarm, names) => names.some((name) => `${alarm.name}.`.startsWith(`${name}.`));

export function alarmMark({ priority, acknowledged = true, active = true }) {
  const classes = [priority, !acknowledged && "unacknowledged", !active && "returned"].filter(Boolean).join(" ");
  return svg(
    "svg.alarm-mark",
    { class: classes, viewBox: "-1 -1 26 26", role: "img", "aria-label": `${priority} priority` },
    svg("path", { d: SHAPES[priority] }),
    svg("text", { x: 12, y: priority === "high" ? 19 : 16.5 }, PRIORITIES.indexOf(priority) + 1),
  );
}

const act = (what, alarm, action, ...rest) => send(what, "POST", route`/api/alarms/${alarm.name}/${action}`, ...rest);

/** Only these: one that has come since the operator last looked stays unacknowledged. */
export async function acknowledge(alarms) {
  const applied = alarms.length > 1 ? null : undefined; // of many, the list itself shows the success
  const one = (alarm) => act(`acknowledge “${alarm.text}”`, alarm, "acknowledge", undefined, applied);
  const refusals = await Promise.all(alarms.map(one));
  for (const refusal of new Set(refusals.filter(Boolean))) toast(refusal, false);
}

const button = (label, role, alarm, onclick) => commandButton(label, role, onclick, { "data-key": label + alarm.name });
export const acknowledgeButton = (alarm) => button("Acknowledge", "operator", alarm, () => acknowledge([alarm]));

function confirmedButton(verb, role, alarm, action, { timed, reasoned } = {}) {
  return button(verb, role, alarm, () => {
    const duration = select("For", DURATIONS, "1h");
    const reason = h("input", { required: reasoned, maxlength: 500 });
    confirm({
      title: `${verb}: ${alarm.text}`,
      about: alarm.name,
      verb,
      content: () => [timed && field("For", duration), (timed || reasoned) && field("Reason", reason)],
      act: () => {
        const content = { reason: reason.value, duration: timed ? duration.value : null };
        return act(`${verb.toLowerCase()} “${alarm.text}”`, alarm, action, content);
      },
    });
  });
}

export function alarmButtons(alarm) {
  if (alarm.state === "shelved") return confirmedButton("Unshelve", "operator", alarm, "unshelve");
  if (alarm.state === "out-of-service")
    return confirmedButton("Put in service", "engineer", alarm, "return-to-service");
  return [
    !alarm.acknowledged && acknowledgeButton(alarm),
    alarm.priority !== "critical" && confirmedButton("Shelve", "operator", alarm, "shelve", { timed: true }),
    confirmedButton("Take out of service", "engineer", alarm, "remove-from-service", { reasoned: true }),
  ];
}

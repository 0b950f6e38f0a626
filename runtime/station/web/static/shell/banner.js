// The alarm banner, which every page has.
import { link } from "../lib/address.js";
import { h, refill } from "../lib/dom.js";
import { clockText } from "../lib/format.js";
import { live } from "../lib/live.js";
import { acknowledgeButton, alarmMark, PRIORITIES, standing } from "../widgets/alarms.js";
import { icon } from "../widgets/icons.js";
import { soundButton } from "./sound.js";

export function alarmBanner(scope) {
  const first = h("div.first-alarm", { "aria-live": "assertive" });
  const counts = h("a.alarm-counts", { href: link("alarms"), "aria-label": "The list of alarms" });
  const banner = h("section.alarm-banner", { "aria-label": "Alarm banner" }, first, counts, soundButton(scope));
  function show() {
    const alarms = standing();
    const [top] = alarms;
    banner.dataset.priority = top && !top.acknowledged ? top.priority : "";
    const calm = live.link === "live" ? [icon("tick"), "No alarms"] : "Alarms are not known";
    refill(first, top ? alarmLine(top) : h("span.calm", calm));
    const count = (priority) => alarms.filter((alarm) => alarm.priority === priority).length;
    const quiet = live.alarms.filter((alarm) => ["shelved", "out-of-service"].includes(alarm.state)).length;
    refill(
      counts,
      PRIORITIES.map((priority) =>
        h("span", { class: !count(priority) && "none" }, alarmMark({ priority }), count(priority)),
      ),
      quiet > 0 && h("span", `${quiet} silenced`),
    );
  }
  scope.on("alarms", show);
  scope.on("link", show);
  return banner;
}

function alarmLine(alarm) {
  return [
    alarmMark(alarm),
    h("a", { href: link("alarms") }, alarm.text),
    h("span.hint", alarm.since && clockText(alarm.since), ` · ${alarm.priority} · ${alarm.state}`),
    !alarm.acknowledged && acknowledgeButton(alarm),
  ];
}

// Whether the page can be believed, and what else the operator must not forget.
import { link } from "../lib/address.js";
import { fill, h, setText } from "../lib/dom.js";
import { dateTimeText } from "../lib/format.js";
import { live } from "../lib/live.js";
import { icon } from "../widgets/icons.js";

const STATES = { connecting: "Connecting", live: "Live", stale: "Stale", lost: "Offline" };
const WARNINGS = { lost: "Connection lost. Trying again…", stale: "Control is not scanning." };

export function linkState(scope) {
  const state = h("span.link-state");
  scope.on("link", () => {
    document.body.dataset.link = live.link;
    document.body.classList.toggle("not-live", live.link in WARNINGS);
    setText(state, STATES[live.link]);
  });
  return state;
}

export function linkBanner(scope) {
  const banner = h("div.link-banner", { role: "alert" });
  scope.on("link", () => {
    const age = live.stamp ? `Values and alarms are from ${dateTimeText(live.stamp)}, and are not live.` : "";
    fill(banner, live.link in WARNINGS && [icon("unplugged"), h("strong", WARNINGS[live.link]), h("span", age)]);
  });
  return banner;
}

export function notices(scope) {
  const forced = h("a.notice.forced", { href: link("tags", { only: "forced" }) });
  const faults = h("a.notice", { href: link("diagnostics") });
  scope.on("forces", () => setText(forced, live.forces.length ? `${live.forces.length} forced` : ""));
  scope.on("faults", () => {
    setText(faults, live.faults.length ? "Degraded" : "");
    faults.title = live.faults.join(", ");
  });
  return [forced, faults];
}

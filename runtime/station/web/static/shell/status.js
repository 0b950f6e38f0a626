// Whether the page can be believed, and what else the operator must not forget.
import { link } from "../lib/address.js";
import { request } from "../lib/api.js";
import { fill, h, setText } from "../lib/dom.js";
import { dateTimeText, durationText } from "../lib/format.js";
import { live } from "../lib/live.js";
import { plant } from "../lib/plant.js";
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
  return [banner, plant.simulated && pastBanner(scope)];
}

/** While a demo runs through its past. The page is drawn afresh at the end, when the present has come. */
function pastBanner(scope) {
  const [banner, own] = [h("div.past-banner", { role: "status" }), scope.renewable()()];
  own.every(1, async () => {
    const { status, body } = await request("GET", "/api/health");
    if (status !== 200 || !("past" in body)) return;
    if (body.past) {
      const { length, share } = body.past;
      const text = `Running through the last ${durationText(length)}, to give trends and reports a past.`;
      fill(banner, h("span", text), h("progress", { value: share }), h("strong", `${Math.floor(100 * share)} %`));
      return;
    }
    own.end();
    if (banner.firstChild && !document.querySelector("dialog[open], .drawer:not([hidden]) *"))
      dispatchEvent(new HashChangeEvent("hashchange"));
    fill(banner);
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

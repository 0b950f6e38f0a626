// The side panel. It never covers the alarm banner.
import { fill, h } from "../lib/dom.js";
import { Scope } from "../lib/scope.js";
import { iconButton } from "../widgets/icons.js";
import { failure } from "../widgets/layout.js";

export const drawer = h("aside.drawer", { hidden: true, tabindex: -1 });
const renew = new Scope().renewable();
let opener = null;

/** `build(scope)` gives the content, or a promise of it. */
export async function openDrawer(title, build) {
  const [scope, body] = [renew(), h("div.drawer-body")];
  if (!drawer.contains(document.activeElement)) opener = document.activeElement;
  fill(drawer, h("div.drawer-head", h("h2", title), iconButton("close", "Close", closeDrawer)), body);
  Object.assign(drawer, { hidden: false, ariaLabel: title }).focus();
  try {
    fill(body, await build(scope));
  } catch (error) {
    fill(body, failure(error));
  }
}

export function closeDrawer() {
  if (drawer.hidden) return;
  renew();
  fill(drawer).hidden = true;
  opener?.focus();
}

// Live values, each with its quality.
import { h, setText } from "../lib/dom.js";
import { exactText, unitText, valueText } from "../lib/format.js";
import { isForced, qualityOf } from "../lib/live.js";
import { tagOf } from "../lib/plant.js";

export const stateOf = (signal) => (isForced(signal) ? "forced" : qualityOf(signal));
const MARKS = { forced: "F", uncertain: "?" };
const shareOf = (value, [low, high]) => Math.min(Math.max((value - low) / (high - low), 0), 1);
const percent = (share) => `${(100 * share).toFixed(2)}%`;

/** A click on any value opens its tag, and so Why, unless the value is part of some other control. */
async function ask({ currentTarget: element }) {
  if (element.closest("button, a, dialog, [role=button]")) return;
  (await import("../panels/tag.js")).openTag(element.dataset.signal);
}

export function reading(scope, signal, digits = null) {
  const [number, unit, mark] = [h("span.figure"), h("span.unit"), h("span.mark")];
  const element = h("span.reading", { "data-signal": signal }, number, unit, mark);
  if (!signal.includes(":")) {
    element.classList.add("askable"); // an expression has no tag to open
    element.addEventListener("click", ask);
  }
  scope.watch(signal, (value) => {
    const state = (element.dataset.state = stateOf(signal));
    setText(number, valueText(value, digits, tagOf(signal).source === "input"));
    setText(unit, typeof value === "number" ? unitText(tagOf(signal).unit) : "");
    setText(mark, MARKS[state] ?? "");
    mark.title = state;
  });
  return element;
}

/** A bar that fills over `range`. */
export function meter(scope, signal, range) {
  const bar = h("div");
  scope.watch(signal, (value) => (bar.style.width = percent(typeof value === "number" ? shareOf(value, range) : 0)));
  return h("div.meter", { "aria-hidden": "true" }, bar);
}

/** A pointer on a scale whose middle is the normal band. */
export function bandGauge(scope, signal, [low, high]) {
  const range = [low - (high - low) / 3, high + (high - low) / 3];
  const [pointer, verdict] = [h("div.pointer"), h("b")];
  const limits = h("div.limits", h("span", exactText(low)), verdict, h("span", exactText(high)));
  const gauge = h("div.gauge", h("div.scale", h("div.band"), pointer), limits);
  scope.watch(signal, (value) => {
    const known = typeof value === "number";
    pointer.hidden = !known;
    pointer.style.left = percent(known ? shareOf(value, range) : 0);
    setText(verdict, !known ? "" : value < low ? "▼ low" : value > high ? "▲ high" : "");
    gauge.classList.toggle("outside", verdict.textContent !== "");
  });
  return gauge;
}

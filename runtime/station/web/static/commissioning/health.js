// What has been found wrong with a loop, and what to do about it.
import { h } from "../lib/dom.js";
import { durationText, sentence } from "../lib/format.js";
import { figure, NONE, percent } from "./figures.js";

const FAULTS = { frozen: "Frozen sensor", saturated: "At a limit", manual: "In manual" };

export function findings(loop) {
  const early = loop.watched ? `Too early to tell, after ${durationText(loop.watched)}` : "Not judged yet";
  const healthy = loop.conclusive ? `✓ No fault found in ${durationText(loop.watched)}` : early;
  if (!loop.findings.length) return h("span.hint", healthy);
  return loop.findings.map(({ fault, text, advice }) =>
    h(
      "div.finding",
      h("p", h("span.pill.abnormal", FAULTS[fault] ?? sentence(fault)), " ", sentence(text)),
      h("p.hint", advice),
    ),
  );
}

/** The mean error, the shares of time at a limit and in manual, and the time that was judged. */
export function figures({ span, mean_error, pv_unit, saturated_share, manual_share }) {
  if (!span) return Array(4).fill(NONE);
  const error = figure(mean_error, pv_unit === "degC" ? "K" : pv_unit);
  return [error, percent(saturated_share), percent(manual_share), durationText(span)];
}

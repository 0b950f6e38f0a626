// The faceplate of a loop.
import { link } from "../lib/address.js";
import { h, setText } from "../lib/dom.js";
import { rangeText, sentence, words } from "../lib/format.js";
import { may, tagOf } from "../lib/plant.js";
import { folded, row, segmented } from "../widgets/layout.js";
import { meter, reading } from "../widgets/readings.js";
import { sparkline } from "../widgets/sparkline.js";
import { tagRow, write, writeButton } from "../widgets/writing.js";
import { blockTitle, inputOf, parameterOf, signalOf } from "./ports.js";

const HOLDS = {
  regulating: "Nothing holds it.",
  "high limit": "The output is at its high limit.",
  "low limit": "The output is at its low limit.",
  "held downstream": "What it drives is not following it, or another loop has been chosen.",
  manual: "The output is set by hand.",
  tracking: "The logic sets the output.",
  "bad input": "An input is bad, so it is not regulating.",
};
export const isAbnormal = (status) => status === "manual" || status === "bad input";

function holding(scope, block) {
  const [name, why] = [h("strong"), h("span")];
  const callout = h("div.callout.live-only", h("span", name, " ", why));
  const track = inputOf(block, "track");
  scope.watch(signalOf(block, "status"), (status) => {
    setText(name, status ? `${sentence(status)}.` : "Not known.");
    setText(
      why,
      status === "tracking" && track ? `The logic sets the output while: ${track.text}` : (HOLDS[status] ?? ""),
    );
    callout.classList.toggle("abnormal", isAbnormal(status));
  });
  return callout;
}

export function pid(scope, block) {
  const [pv, sp] = [inputOf(block, "pv"), inputOf(block, "sp")];
  const [out, mode, setpoint, manual] = ["out", "mode", "setpoint", "manual_out"].map((port) => signalOf(block, port));
  const [limits, setpointLimits] = [parameterOf(block, "limits"), parameterOf(block, "setpoint_limits")];
  const titled = (what) => `${blockTitle(block)}: ${what}`;
  const span = (range, signal) => rangeText(range, tagOf(signal).unit);

  const ownSetpoint = sp.wired !== "setting";
  const setSetpoint = ownSetpoint
    ? writeButton(setpoint, { title: titled("setpoint"), range: setpointLimits })
    : writeButton(sp.signal);
  const setOutput = writeButton(manual, { title: titled("output"), range: limits });
  const choices = ["manual", "auto", ...(sp.wired === "signal" ? ["cascade"] : [])].map((each) => [each, words(each)]);
  const modes = segmented("Mode", choices, null, (value) => write(mode, { value, title: titled("mode") }));
  modes.classList.add("live-only", "spread");
  for (const button of modes.children) button.disabled = !may("operator");
  scope.watch(mode, (present) => {
    modes.choose(present);
    setSetpoint.hidden = ownSetpoint && present === "cascade";
    setOutput.hidden = present !== "manual";
  });

  const figure = (label, signal, button) => h("div", h("span.hint", label), reading(scope, signal), button);
  const trended = [pv.signal, setpoint, out].filter((signal) => !signal.includes(":"));
  const term = (port) => row(`${words(port)} term`, reading(scope, signalOf(block, port)));
  return [
    h(
      "div.loop-figures",
      figure("Measurement", pv.signal),
      figure("Setpoint", setpoint, setSetpoint),
      figure("Output", out, setOutput),
    ),
    modes,
    holding(scope, block),
    sparkline(scope, [
      [pv.signal, "Measurement"],
      [setpoint, "Setpoint"],
    ]),
    h("div.short", sparkline(scope, [[out, "Output"]], limits)),
    row("Output limits", meter(scope, out, limits), span(limits, out)),
    setpointLimits && row("Setpoint limits", span(setpointLimits, setpoint)),
    h("p", h("a", { href: link("trends", { tag: trended }) }, "Open in trends")),
    h("p", h("a", { href: link("loops", { loop: block.name }) }, "Health and guided tuning")),
    folded(
      "Tuning",
      block.settings.map(({ port, signal }) => tagRow(scope, signal, words(port), { title: titled(words(port)) })),
      ["proportional", "integral", "derivative"].map(term),
    ),
  ];
}

// The faceplate of a cause-and-effect table: the first-out cause, and the reset.
import { fill, h, setText } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { tagOf, titleOf } from "../lib/plant.js";
import { folded, row } from "../widgets/layout.js";
import { writeButton } from "../widgets/writing.js";
import { inputOf, parameterOf, signalOf } from "./ports.js";

function verdict(scope, block) {
  const [headline, detail] = [h("strong"), h("small")];
  const callout = h("div.callout.verdict.live-only", h("span", headline, detail));
  scope.watch(
    ["tripped", "first_out", "waiting_for"].map((port) => signalOf(block, port)),
    (tripped, first, barred) => {
      const clear = barred === "none";
      if (typeof tripped !== "boolean") {
        setText(headline, "Not known");
        setText(detail, "");
      } else if (tripped) {
        setText(headline, `Tripped. First out: ${first}`);
        setText(detail, clear ? "Nothing bars a reset." : `A reset will not take until this clears: ${barred}.`);
      } else {
        setText(headline, "Not tripped");
        setText(detail, clear ? "Nothing bars a start." : `A start is barred by: ${barred}.`);
      }
      callout.classList.toggle("abnormal", tripped === true || tripped === null);
    },
  );
  return callout;
}

function causeRow(scope, block, name, { when, during, permissive }) {
  const state = h("span.live-only");
  const armed = during ?? inputOf(block, "running");
  scope.watch(
    [when.signal, signalOf(block, "first_out"), ...(armed ? [armed.signal] : [])],
    (present, first, applies) => {
      const matters = present === null || (present && (permissive || applies !== false));
      const text = present === null ? "BAD" : matters ? "present" : present ? "not armed" : "clear";
      fill(state, first === name && h("b.pill.abnormal", "first out"), matters ? h("b.pill.abnormal", text) : text);
    },
  );
  return row(h("span", sentence(name), h("small", when.text)), state);
}

export function protection(scope, block) {
  const causes = Object.entries(parameterOf(block, "causes"));
  const resets = inputOf(block, "reset").reads.filter((name) => tagOf(name).write);
  return [
    verdict(scope, block),
    h(
      "div.buttons.start",
      resets.map((name) => writeButton(name, { label: titleOf(name) })),
    ),
    folded(
      `Causes (${causes.length})`,
      causes.map(([name, cause]) => causeRow(scope, block, name, cause)),
    ),
  ];
}

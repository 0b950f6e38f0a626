// Setting up a step or relay test, and following it.
import { route } from "../lib/api.js";
import { fill, h, setText } from "../lib/dom.js";
import { exactText, parseNumber, unitText, withUnit, words } from "../lib/format.js";
import { commandButton, confirm, send } from "../widgets/commands.js";
import { field, row, tabs } from "../widgets/layout.js";
import { callout, fullSentence, step } from "./step.js";

const KINDS = {
  step: "After a tenth of the time, the output moves and is held. Allow time for the measurement to level off.",
  relay: "The output switches both ways, which keeps the measurement closer but says little about the steady gain.",
};
const SAFEGUARD = "It stops at once on a limit, an alarm or a bad value, and the loop is put back as it was.";

function planForm(loop) {
  let kind = "step";
  const about = h("p.hint", KINDS.step);
  const options = Object.keys(KINDS).map((each) => [each, words(each)]);
  const kinds = tabs("Kind of test", options, kind, (chosen) => setText(about, KINDS[(kind = chosen)]));
  kinds.classList.add("spread");
  const entries = [
    ["Output change", loop.op_unit],
    ["Longest time", "s"],
    ["Stop below", loop.pv_unit],
    ["Stop above", loop.pv_unit],
  ].map(([label, unit]) => ({ label, unit, input: h("input", { autocomplete: "off" }) }));
  const fields = entries.map(({ label, unit, input }) => field(unit ? `${label} (${unitText(unit)})` : label, input));

  function suggest(test) {
    const values = test ? [test.size, test.duration, ...test.pv_limits] : [];
    entries.forEach(({ input }, place) => (input.value = values[place] ?? ""));
  }
  function read() {
    const [size, duration, low, high] = entries.map(({ label, input }) => {
      const value = parseNumber(input.value);
      if (Number.isFinite(value)) return value;
      input.focus();
      throw new Error(`${label}: type a number, like 1250 or 12.5.`);
    });
    if (!size) throw new Error("The output must change.");
    if (duration <= 0) throw new Error("The longest time must be above zero.");
    if (low >= high) throw new Error("The lower stop must be below the upper one.");
    return { kind, size, duration, pv_limits: [low, high] };
  }
  suggest(loop.suggested_test);
  return { element: h("fieldset", kinds, about, h("div.pair", fields)), suggest, read };
}

const stopsRow = (loop, stops) => row("Stops outside", withUnit(stops.map(exactText).join(" to "), loop.pv_unit));

function planRows(loop, { kind, size, duration, pv_limits }) {
  const sign = kind === "relay" ? "±" : size > 0 ? "+" : "−";
  return [
    row("Output change", withUnit(sign + exactText(Math.abs(size)), loop.op_unit)),
    row("For at most", `${exactText(duration)} s`),
    stopsRow(loop, pv_limits),
  ];
}

function outcome({ kind, state, reason, elapsed, duration }) {
  const seconds = Math.round(elapsed);
  if (state === "done") return callout(`The ${kind} test is done.`, fullSentence(reason));
  if (state === "failed") return callout(`The ${kind} test stopped after ${seconds} s.`, fullSentence(reason), true);
  return [
    callout(`A ${kind} test is running.`, `${seconds} s of at most ${exactText(duration)} s. The loop is in manual.`),
    h("progress", { max: duration, value: elapsed, "aria-label": "Time used" }),
  ];
}

/** Gives `{element, show(loop, stops)}`. `onchange(plan)` follows a start, and `onchange()` an end. */
export function testStep(first, onchange) {
  let loop = first;
  const path = route`/api/loops/${loop.name}/test`;
  const [form, status, problem] = [planForm(loop), h("div.stack.live-only"), h("p.problem", { role: "alert" })];

  async function command(what, method, plan) {
    const refusal = await send(`${what} on ${loop.name}`, method, path, plan);
    if (!refusal) onchange(plan);
    return refusal;
  }
  function askToStart(event) {
    event.preventDefault();
    setText(problem, "");
    try {
      const plan = form.read();
      confirm({
        title: `Start a ${plan.kind} test on ${loop.name}`,
        about: `The loop goes to manual. ${SAFEGUARD}`,
        content: () => planRows(loop, plan),
        verb: "Start",
        act: () => command(`${plan.kind} test started`, "POST", plan),
      });
    } catch (error) {
      setText(problem, error.message);
    }
  }
  const askToEnd = () =>
    confirm({
      title: `End the test on ${loop.name}`,
      about: "The loop is put back as it was. What has been recorded can still be fitted.",
      verb: "End",
      act: () => command("test ended", "DELETE"),
    });

  const start = commandButton("Start the test", "engineer", null, { type: "submit", class: "primary" });
  const end = commandButton("End the test", "engineer", askToEnd, { class: "primary" });
  const again = h("button.command", { type: "button", onclick: () => form.suggest(loop.suggested_test) }, "Suggest");
  const caution = h("p.hint", `Check the stops against what the process can stand. ${SAFEGUARD}`);
  const buttons = h("div.buttons", again, start, end);
  const element = step(1, "Test", h("form.stack", { onsubmit: askToStart }, form.element, caution, problem, buttons));
  element.append(status);

  function show(latest, stops) {
    loop = latest;
    const running = loop.test?.state === "running";
    form.element.hidden = caution.hidden = start.hidden = again.hidden = running;
    end.hidden = !running;
    start.classList.toggle("primary", loop.test?.state !== "done");
    fill(status, loop.test && outcome(loop.test), running && stops.length > 0 && stopsRow(loop, stops));
  }
  return { element, show };
}

/** The pens of a test's record, with the model's response or the stops if those are known. */
export function recordPens({ time, op, pv, fitted }, duration, stops = []) {
  // A stop that is far off would flatten the response.
  const [low, high] = [Math.min(...pv), Math.max(...pv)];
  const near = stops.filter((value) => Math.max(low - value, value - high) <= 2 * (high - low));
  const stop = (value, place) => ({ name: place ? "" : "Stop", time: [0, duration], values: [value, value] });
  return [
    { name: "Measured", time, values: pv, pen: fitted ? "outline" : "pen0", width: 1.3 },
    ...(fitted ? [{ name: "Model", time, values: fitted, pen: "pen0", width: 2.4 }] : []),
    ...near.map((value, place) => ({ ...stop(value, place), pen: "muted", dash: "dash", width: 1 })),
    { time, values: op, lane: "op", pen: "pen1", shape: "hv" },
  ];
}

// The model that fits a test, and the gains proposed from it beside the present ones.
import { fill, h, setText } from "../lib/dom.js";
import { unitText, words } from "../lib/format.js";
import { empty, row, select, table, tabs } from "../widgets/layout.js";
import { figure, GAINS, gainText, NONE, percent, roundedGains } from "./figures.js";
import { plot } from "./plot.js";
import { callout, fullSentence, step } from "./step.js";

const MODELS = ["auto", "first-order", "second-order", "integrating"];
const RULES = {
  simc: ["SIMC", "For most loops: it rejects a load quickly."],
  lambda: ["Lambda", "For a loop that must not overshoot, or upset others."],
  amigo: ["AMIGO", "For a rough model."],
};
const TERMS = [
  ["pi", "PI"],
  ["pid", "PID"],
];
const [COMFORTABLE, RINGING] = [1.7, 2]; // peak sensitivities
const modelName = (kind) => (kind === "auto" ? "Best fit" : words(kind.replace("-", " ")));

function modelRows({ model, explained, residual, noise, gain_error, warnings }, { pv_unit, op_unit }) {
  const per = [op_unit || "unit", model.kind === "integrating" && "s"]
    .filter(Boolean)
    .map((unit) => ` per ${unitText(unit)}`);
  return [
    row("Fitted", `${modelName(model.kind)}, with dead time`),
    row("Process gain", figure(model.gain, pv_unit) + per.join("")),
    model.time_constant && row("Time constant", figure(model.time_constant, "s")),
    model.second_time_constant && row("Second time constant", figure(model.second_time_constant, "s")),
    row("Dead time", figure(Number(model.dead_time.toFixed(3)), "s")),
    gain_error !== null && row("Gain known to", `±${percent(Math.max(2 * gain_error, 0.01))}`), // two standard errors
    row("Variance explained", `${(Math.floor(1000 * explained) / 10).toFixed(1)} %`),
    row("Residual", figure(residual, pv_unit)),
    row("Noise", figure(noise, pv_unit)),
    warnings.map((warning) => callout("", fullSentence(warning), true)),
  ];
}

/** Gives `{element, show(proposal), wait(content)}`. `choose({model})` tells of a choice. */
export function modelStep(loop, choose) {
  const options = MODELS.map((kind) => [kind, modelName(kind)]);
  const [kinds, content] = [select("Kind of model", options, "auto", (model) => choose({ model })), h("div.facts")];
  const element = step(2, "Model", content);
  element.firstChild.append(kinds);
  return {
    element,
    show: (proposal) => fill(content, modelRows(proposal, loop)),
    wait: (told) => fill(content, told),
  };
}

function verdict({ stable, peak_sensitivity: peak }) {
  const [text, abnormal] = !stable
    ? ["Unstable", true]
    : peak > RINGING
      ? ["Rings", true]
      : [peak > COMFORTABLE ? "Lively" : "Robust", false];
  return h("span.pill", { class: abnormal && "abnormal" }, text);
}

function comparison({ present, proposed, preview }, { op_unit, pv_unit }) {
  const sides = { present, proposed: { ...proposed, ...roundedGains(proposed) } };
  const line = (label, text) => [label, ...Object.entries(sides).map(([side, gains]) => text(gains, side))];
  const response = (label, text) => line(label, (gains, side) => (gains.stable ? text(side) : NONE));
  const settling = (seconds) => (seconds === null ? `over ${figure(preview.time.at(-1), "s")}` : figure(seconds, "s"));
  return table(
    ["", "Present.number", "Proposed.number"],
    [
      ...Object.entries(GAINS).map(([name, label]) => line(label, (gains) => h("strong", gainText(gains, name)))),
      line("Stability", verdict),
      line("Peak sensitivity", (gains) => gains.peak_sensitivity?.toFixed(2) ?? NONE),
      line("Gain margin", (gains) => figure(gains.gain_margin, "×")),
      line("Phase margin", (gains) => (gains.phase_margin === null ? NONE : `${Math.round(gains.phase_margin)}°`)),
      line("Delay margin", (gains) => figure(gains.delay_margin, "s")),
      response("Settling time", (side) => settling(preview.setpoint[side].settling_time)),
      response("Overshoot", (side) => percent(preview.setpoint[side].peak)),
      response("Error after a load", (side) =>
        figure(preview.load[side].error_integral, `${pv_unit}·s`.replace(/^·/, "")),
      ),
      line("Output noise", (gains) => figure(gains.output_noise, op_unit)),
    ],
  );
}

function choices(choose) {
  const about = h("p.hint", RULES.simc[1]);
  const names = Object.entries(RULES).map(([rule, [name]]) => [rule, name]);
  const rules = tabs("Rule", names, "simc", (rule) => {
    setText(about, RULES[rule][1]);
    choose({ rule });
  });
  const terms = tabs("Terms", TERMS, "pi", (chosen) => choose({ terms: chosen }));
  const oninput = ({ target }) => choose({ robustness: target.valueAsNumber });
  const pace = h("input", { type: "range", min: 0, max: 1, step: 0.05, value: 0.5, oninput });
  pace.ariaLabel = "From fast to robust";
  return [h("div.choices", rules, terms), about, h("div.pace", h("span", "Fast"), pace, h("span", "Robust"))];
}

function previewPens(time, { present, proposed }, target) {
  const pens = (name, { pv, op }, style) => [
    { name, time, values: pv, ...style },
    { time, values: op, lane: "op", ...style },
  ];
  return [
    { time: [0, time.at(-1)], values: [target, target], pen: "outline", width: 1 },
    ...pens("Present", present, { pen: "pen1", dash: "6px,3px", width: 1.6 }),
    ...pens("Proposed", proposed, { pen: "pen0", width: 2.4 }),
  ];
}

/** Gives `{element, previews, show(proposal or null)}`. `choose(part)` tells of each choice. */
export function gainsStep(scope, loop, choose) {
  const [compared, waiting] = [h("div.comparison"), empty("Gains are proposed once there is a model.")];
  const content = h("div.stack", choices(choose), compared);
  const steps = [
    ["setpoint", `After a setpoint step of ${figure(1, loop.pv_unit)}`, 1],
    ["load", `After a load step worth ${figure(1, loop.op_unit || "unit")} of output`, 0],
  ].map(([name, title, target]) => ({ name, title, target, drawing: plot(scope, loop, title) }));
  const previews = h(
    "section.card.previews",
    steps.map(({ title, drawing }) => h("div", h("h2", title), drawing)),
    h("p.hint", "Changes from a steady state, by the model, with no output limits. It holds near the load tested."),
  );
  function show(proposal) {
    content.hidden = previews.hidden = !proposal;
    waiting.hidden = Boolean(proposal);
    if (!proposal) return;
    fill(compared, comparison(proposal, loop));
    const { time, ...responses } = proposal.preview;
    for (const { name, target, drawing } of steps)
      drawing.draw(previewPens(time, responses[name], target), time.at(-1));
  }
  show(null);
  return { element: step(3, "Gains", waiting, content), previews, show };
}

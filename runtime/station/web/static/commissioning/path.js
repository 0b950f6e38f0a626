// The guided path for one loop: test, model, gains, apply. The runtime holds its state, so it survives a reload.
import { link } from "../lib/address.js";
import { get, route } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { unitText } from "../lib/format.js";
import { tagOf } from "../lib/plant.js";
import { openBlocks } from "../panels/faceplate.js";
import { icon } from "../widgets/icons.js";
import { empty, failure, toolbar } from "../widgets/layout.js";
import { reading } from "../widgets/readings.js";
import { sparkline } from "../widgets/sparkline.js";
import { applyStep } from "./apply.js";
import { GAINS } from "./figures.js";
import { findings } from "./health.js";
import { plot } from "./plot.js";
import { gainsStep, modelStep } from "./proposal.js";
import { recordPens, testStep } from "./test.js";

function heading({ name, description }) {
  const back = h("a.link-button", { href: link("loops") }, icon("earlier"), "Loops");
  const faceplate = h("button", { onclick: () => openBlocks([name]) }, "Faceplate");
  return toolbar([description || name, description && h("small", name)], back, faceplate);
}

function summary(scope, { name, tags, pv_unit }, health) {
  const signals = [
    ["Measurement", tags.pv],
    ["Setpoint", tags.sp, pv_unit],
    ["Output", tags.op],
    ["Mode", `${name}.mode`],
    ...Object.entries(GAINS).map(([gain, label]) => [label, `${name}.${gain}`]),
  ];
  function figure([label, signal, unit]) {
    const title = unit && !tagOf(signal).unit ? `${label} (${unitText(unit)})` : label;
    return signal && h("div", h("span.hint", title), reading(scope, signal));
  }
  return h("section.card.loop-summary", h("div.loop-figures", signals.map(figure)), health);
}

function lately(scope, { tags, limits }) {
  const pens = [
    [tags.pv, "Measurement"],
    [tags.sp, "Setpoint"],
  ].filter(([signal]) => signal);
  const output = h("div.short", sparkline(scope, [[tags.op, "Output"]], limits));
  return h("section.card.stack", h("h2", "The loop now"), sparkline(scope, pens), output);
}

export async function showPath(root, scope, name) {
  const path = route`/api/loops/${name}`;
  let loop = await get(path);
  const choice = {};
  let [stops, proposed, shown, working] = [[], null, null, false];

  const [health, trouble, record] = [h("div.live-only"), h("div.stack"), plot(scope, loop, "The test's record")];
  const unrecorded = empty("The record appears here as the test runs, with the model over it once it is done.");
  const test = testStep(loop, (plan) => {
    stops = plan?.pv_limits ?? stops;
    refresh();
  });
  const [model, gains, apply] = [modelStep(loop, choose), gainsStep(scope, loop, choose), applyStep(refresh)];
  fill(
    root,
    heading(loop),
    trouble,
    summary(scope, loop, health),
    h(
      "div.path",
      h("div.stage", test.element, h("section.card.record", h("h2", "Record"), unrecorded, record), model.element),
      h("div.stage", gains.element, gains.previews),
      h("div.stage", apply.element, lately(scope, loop)),
    ),
  );

  function choose(part) {
    Object.assign(choice, part);
    follow();
  }

  /** All that the record and the proposal depend on. */
  const wanted = () => JSON.stringify([loop.test, loop.gains, choice]);

  async function fetchResults() {
    const state = loop.test?.state;
    unrecorded.hidden = Boolean(state);
    record.hidden = !state;
    if (state === "done") {
      if (gains.previews.hidden) model.wait(empty("Fitting…"));
      try {
        const proposal = await get(`${path}/proposal`, choice);
        record.draw(recordPens(proposal.fit), proposal.fit.time.at(-1));
        model.show(proposal);
        gains.show(proposal);
        return proposal.proposed;
      } catch (error) {
        model.wait([failure(error), h("button", { onclick: retry }, "Try again")]);
      }
    } else model.wait(empty("A model is fitted when a test is done."));
    gains.show(null);
    if (state) {
      const samples = await get(`${path}/test`);
      record.draw(recordPens(samples, samples.duration, stops), samples.duration);
    }
    return null;
  }

  /** One request at a time, however fast the slider moves; and only gains that are on show can be applied. */
  async function follow() {
    apply.show(loop, !working && shown === wanted() ? proposed : null);
    if (working || scope.ended || shown === wanted()) return;
    const asked = wanted();
    working = true;
    gains.element.ariaBusy = "true";
    proposed = await fetchResults().catch((error) => fill(trouble, failure(error)) && null);
    [shown, working, gains.element.ariaBusy] = [asked, false, null];
    follow();
  }

  function retry() {
    shown = null;
    follow();
  }

  let tickets = 0;
  async function refresh() {
    const ticket = ++tickets;
    const answer = await get(path).catch((error) => error);
    if (ticket !== tickets) return;
    fill(trouble, answer instanceof Error && failure(answer));
    if (!(answer instanceof Error)) showLoop(answer);
  }

  function showLoop(latest) {
    loop = latest;
    fill(health, findings(loop));
    if (loop.test?.state !== "running") stops = []; // the next test may be another person's
    test.show(loop, stops);
    follow();
  }

  showLoop(loop);
  scope.every(1, refresh);
}

// The process picture. The server has already reduced the user's SVG to plain shapes.
import { fill, setText, svg } from "../lib/dom.js";
import { valueText, withUnit } from "../lib/format.js";
import { tagOf, titleOf } from "../lib/plant.js";
import { openBlocks } from "../panels/faceplate.js";
import { openTag } from "../panels/tag.js";
import { alarmMark, isUnder, PRIORITIES, standing } from "./alarms.js";
import { stateOf } from "./readings.js";

const MARK_SIZE = 24;
const MARKS = { forced: " [F]", uncertain: "\u202f?" }; // a bare F after °C would read as a unit
const TESTS = {
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** `show` gets true or false, null while the tag is bad, and undefined until it has arrived. */
function watchCondition(scope, { tag, test, value }, show) {
  scope.watch(tag, (present) => show((present ?? null) === null ? present : TESTS[test](present, value)));
}

function clickable(element, label, open) {
  element.classList.add("clickable");
  for (const [name, value] of Object.entries({ tabindex: 0, role: "button", "aria-label": label })) {
    element.setAttribute(name, value);
  }
  function activate(event) {
    if (event.type === "keydown" && !["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    open();
  }
  element.addEventListener("click", activate);
  element.addEventListener("keydown", activate);
}

const BINDINGS = {
  value(element, { tag, digits, unit }, scope) {
    element.dataset.signal = tag;
    scope.watch(tag, (value) => {
      const state = (element.dataset.state = stateOf(tag));
      const text = withUnit(
        valueText(value, digits, tagOf(tag).source === "input"),
        typeof value === "number" && (unit ?? tagOf(tag).unit),
      );
      setText(element, text + (MARKS[state] ?? ""));
    });
  },
  on(element, condition, scope) {
    watchCondition(scope, condition, (holds) => (element.dataset.on = holds === null ? "bad" : Boolean(holds)));
  },
  alert(element, condition, scope) {
    watchCondition(scope, condition, (holds) => (element.dataset.alert = holds === null ? "bad" : Boolean(holds)));
  },
  show(element, condition, scope) {
    watchCondition(scope, condition, (holds) => (element.style.display = holds ? "" : "none"));
  },
  level(element, { tag, range: [low, high], right }, scope) {
    const [y, width, height] = ["y", "width", "height"].map((name) => parseFloat(element.getAttribute(name)) || 0);
    scope.watch(tag, (value) => {
      const share = value === null ? 1 : Math.min(Math.max(((value ?? low) - low) / (high - low), 0), 1);
      element.dataset.level = value === null ? "bad" : "good";
      if (right) return element.setAttribute("width", width * share);
      element.setAttribute("y", y + height * (1 - share));
      element.setAttribute("height", height * share);
    });
  },
  block: (element, names) => clickable(element, `Open ${names[0]}`, () => openBlocks(names)),
  broken(element) {
    element.dataset.on = element.dataset.state = "bad";
    if (["text", "tspan"].includes(element.tagName) && !element.textContent) element.textContent = "BAD";
  },
};

/** An outline and a mark for an element in alarm, in the picture's own coordinates. */
function alarmFrame(root, element, alarms) {
  const [box, toPicture] = [element.getBoundingClientRect(), root.getScreenCTM()?.inverse()];
  if (!toPicture || !(box.width || box.height)) return null;
  const [from, to] = [
    [box.left, box.top],
    [box.right, box.bottom],
  ].map(([x, y]) => new DOMPoint(x, y).matrixTransform(toPicture));
  const priority = PRIORITIES.find((each) => alarms.some((alarm) => alarm.priority === each));
  const acknowledged = alarms.every((alarm) => alarm.acknowledged);
  const mark = alarmMark({ priority, acknowledged, active: alarms.some((alarm) => alarm.active) });
  const place = { x: to.x + 5 - MARK_SIZE / 2, y: from.y - 5 - MARK_SIZE / 2, width: MARK_SIZE, height: MARK_SIZE };
  for (const [name, value] of Object.entries(place)) mark.setAttribute(name, value);
  const outline = { x: from.x - 5, y: from.y - 5, width: to.x - from.x + 10, height: to.y - from.y + 10, rx: 6 };
  return [svg("rect.alarm-frame", { class: priority, ...outline }), mark];
}

export function picture(scope, drawing) {
  const alarmed = [];
  function build({ name, attributes, bindings, children }, inButton) {
    const inner = inButton || "block" in bindings;
    const element = svg(
      name,
      attributes,
      children.map((child) => (child.name ? build(child, inner) : child)),
    );
    for (const [key, binding] of Object.entries(bindings)) BINDINGS[key]?.(element, binding, scope);
    if (bindings.value && !inner) clickable(element, titleOf(bindings.value.tag), () => openTag(bindings.value.tag));
    if (bindings.alarm) alarmed.push([element, bindings.alarm]);
    return element;
  }
  const root = build(drawing, false);
  const marks = root.appendChild(svg("g.alarm-layer"));
  root.classList.add("picture");
  function markAlarms() {
    const alarms = standing();
    const frames = alarmed.map(([element, names]) => {
      const own = alarms.filter((alarm) => isUnder(alarm, names));
      return own.length > 0 && alarmFrame(root, element, own);
    });
    fill(marks, frames);
  }
  scope.on("alarms", markAlarms);
  requestAnimationFrame(markAlarms); // it can be measured only once it is on the page
  scope.every(1, markAlarms); // a value's width changes with its figures
  return root;
}

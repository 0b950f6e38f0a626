// A schedule's week and holiday as a grid. Hours are dragged on it or typed beside it, and nothing is sent until Save.
import { route } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { may } from "../lib/plant.js";
import { signalOf } from "../panels/ports.js";
import { commandButton, confirm, send } from "../widgets/commands.js";
import { row } from "../widgets/layout.js";
import { AS_WEEK, DAY, DAYS, painted, readDay, readWeek, spellDay, spellWeek } from "./hours.js";

const CELL = 30; // min
const HOLIDAY = 7;
const ROWS = [...DAYS.map(sentence), "Holiday"];
const CLOCK = ["weekday", "hour", "minute"].map((name) => `system.clock.${name}`);

function mark(kind, start, end = start) {
  const element = h(`div.${kind}`);
  Object.assign(element.style, { left: `${(100 * start) / DAY}%`, width: `${(100 * (end - start)) / DAY}%` });
  return element;
}

/** Dragging from a free cell turns hours on, and from a filled one off. */
function draggable(track, input, changed) {
  const cellAt = ({ clientX }) => {
    const { left, width } = track.getBoundingClientRect();
    return Math.min(Math.max(Math.floor(((clientX - left) / width) * (DAY / CELL)) * CELL, 0), DAY - CELL);
  };
  track.onpointerdown = (down) => {
    if (down.button) return;
    const [before, spans, first] = [input.value, readDay(input.value) ?? [], cellAt(down)];
    const on = !spans.some(([start, end]) => start < first + CELL && end > first);
    const show = (text) => changed((input.value = text));
    track.onpointermove = (event) => {
      const last = cellAt(event);
      show(spellDay(painted(spans, Math.min(first, last), Math.max(first, last) + CELL, on)));
    };
    track.onpointercancel = () => show(before); // a finger that was only scrolling
    track.onlostpointercapture = () => (track.onpointermove = null);
    track.setPointerCapture(down.pointerId);
    track.onpointermove(down);
  };
}

export function weekGrid(scope, block, title) {
  const [weekTag, holidayTag] = ["week", "holiday"].map((port) => signalOf(block, port));
  const editable = may("operator");
  const tracks = ROWS.map((name) => h("div.day-track", { "data-day": name }));
  const inputs = ROWS.map((name, day) => {
    const placeholder = day === HOLIDAY ? "as on its weekday" : "off";
    return h("input", { "aria-label": `${title}, ${name}`, placeholder, disabled: !editable, oninput: draw });
  });
  const problem = h("p.problem", { role: "alert" });
  const [save, undo] = [commandButton("Save", "operator", askToSave), commandButton("Undo", "operator", reset)];
  let [stored, now] = [null, []];

  /** What is in the grid, as the two tags would hold it; null while a day is not hours. */
  function drafted() {
    const days = inputs.map(({ value }) => readDay(value));
    if (days.includes(null)) return null;
    const texts = days.map(spellDay);
    return [spellWeek(texts.slice(0, HOLIDAY)), inputs[HOLIDAY].value.trim() ? texts[HOLIDAY] : AS_WEEK];
  }
  const edited = () => stored !== null && String(drafted()) !== String(stored);

  function draw() {
    const days = inputs.map(({ value }) => readDay(value));
    tracks.forEach((track, day) => {
      const overnight = day === HOLIDAY ? [] : (days[(day + 6) % 7] ?? []).filter(([, end]) => end > DAY);
      inputs[day].ariaInvalid = days[day] === null;
      fill(
        track,
        overnight.map(([, end]) => mark("overnight", 0, end - DAY)),
        (days[day] ?? []).map(([start, end]) => mark("span", start, Math.min(end, DAY))),
        DAYS[day] && now[0] === DAYS[day] && mark("now", 60 * now[1] + now[2]),
      );
    });
    const wrong = days.indexOf(null);
    problem.textContent = wrong < 0 ? "" : `${ROWS[wrong]}: write hours like 06:00-12:00 13:00-17:30, or off.`;
    save.disabled = !editable || !edited() || wrong >= 0;
    undo.disabled = !edited();
  }

  function reset() {
    [...readWeek(stored[0]), stored[1] === AS_WEEK ? "" : stored[1]].forEach((text, day) => (inputs[day].value = text));
    draw();
  }

  function askToSave() {
    const changes = drafted()
      .map((value, place) => ({
        value,
        was: stored[place],
        tag: [weekTag, holidayTag][place],
        what: ["week", "holiday"][place],
      }))
      .filter(({ value, was }) => value !== was);
    async function act() {
      for (const { value, tag, what } of changes) {
        const refusal = await send(`${title}, ${what} → ${value}`, "PUT", route`/api/tags/${tag}`, { value });
        if (refusal) return refusal;
      }
      return null;
    }
    const content = () => changes.map(({ value, was, what }) => [row(`${sentence(what)} now`, was), row("New", value)]);
    confirm({ title, about: block.name, content, act });
  }

  if (editable) tracks.forEach((track, day) => draggable(track, inputs[day], draw));
  scope.watch([weekTag, holidayTag], (...texts) => {
    if (!texts.every(Boolean)) return;
    const keep = edited(); // someone else's change must not wipe what is being typed
    stored = texts;
    if (keep) draw();
    else reset();
  });
  scope.watch(CLOCK, (...parts) => {
    now = parts;
    draw();
  });
  const hours = Array.from({ length: 8 }, (_, place) => h("span", `${3 * place}`));
  const hint = editable && h("span.hint", "Drag to turn hours on or off, or type them.");
  return [
    h(
      "div.week",
      h("div.hour-scale", hours),
      ROWS.map((name, day) => [h("span.day-name", name), tracks[day], inputs[day]]),
    ),
    problem,
    editable && h("div.buttons", hint, undo, save),
  ];
}

// Writing a tag, forcing it and releasing it.
import { route } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { exactText, parseNumber, rangeText, unitText, withUnit } from "../lib/format.js";
import { valueOf } from "../lib/live.js";
import { tagOf, titleOf } from "../lib/plant.js";
import { commandButton, confirm, DURATIONS, send } from "./commands.js";
import { field, row, select } from "./layout.js";
import { reading } from "./readings.js";

const FORCE_TIMES = [...DURATIONS, ["168h", "7 days"]];

/** A control for a new value. `read()` gives it, or throws the reason that it will not do. */
function entry(name, range) {
  const [tag, present] = [tagOf(name), valueOf(name)];
  if (tag.kind === "boolean") {
    const control = select(
      "New value",
      [
        ["true", "on"],
        ["false", "off"],
      ],
      String(!present),
    );
    return { element: field("New value", control), read: () => control.value === "true" };
  }
  if (tag.labels.length) {
    const control = select(
      "New value",
      tag.labels.map((label) => [label, label]),
      present,
    );
    return { element: field("New value", control), read: () => control.value };
  }
  const first = typeof present === "number" ? Number(present.toPrecision(6)) : present;
  const control = h("input", { value: first, required: true, autocomplete: "off" });
  if (range?.[0] >= 0) control.inputMode = "decimal"; // that keypad has no minus
  const limits = range ? rangeText(range, tag.unit) : unitText(tag.unit);
  function read() {
    if (tag.kind === "label") return control.value;
    const value = parseNumber(control.value);
    if (!Number.isFinite(value)) throw new Error("Type a number, like 1250 or 12.5.");
    if (range && (value < range[0] || value > range[1])) throw new Error(`It must be from ${limits}.`);
    return value;
  }
  return { element: field(limits ? `New value (${limits})` : "New value", control), read };
}

function withValue(read, act) {
  return () => {
    try {
      return act(read());
    } catch (error) {
      return error.message;
    }
  };
}

const told = (name, value) => withUnit(exactText(value), tagOf(name).unit);

/** Write a tag: with `value` if that is given, or else with one that is asked for. */
export function write(name, { value, title = titleOf(name), range = tagOf(name).range } = {}) {
  const { momentary } = tagOf(name);
  const given = momentary ? true : value;
  const asked =
    given === undefined ? entry(name, range) : { element: row("New", told(name, given)), read: () => given };
  confirm({
    title,
    about: name,
    content: (scope) => !momentary && [row("Now", reading(scope, name)), asked.element],
    act: withValue(asked.read, (chosen) => {
      const what = momentary ? title : `${title} → ${told(name, chosen)}`;
      return send(what, "PUT", route`/api/tags/${name}`, { value: chosen });
    }),
  });
}

export function force(name) {
  const asked = entry(name, tagOf(name).range);
  const [reason, duration] = [h("input", { required: true, maxlength: 500 }), select("For", FORCE_TIMES, "1h")];
  confirm({
    title: `Force ${name}`,
    about: "The logic will act on this value in place of the real one.",
    verb: "Force",
    content: (scope) => [
      row("Now", reading(scope, name)),
      asked.element,
      field("Reason", reason),
      field("For", duration),
    ],
    act: withValue(asked.read, (value) => {
      const content = { value, reason: reason.value, duration: duration.value };
      return send(`${name} forced to ${told(name, value)}`, "PUT", route`/api/forces/${name}`, content);
    }),
  });
}

export function release(name) {
  const act = () => send(`${name} released`, "DELETE", route`/api/forces/${name}`);
  confirm({ title: `Release ${name}`, about: "It goes back to its own value.", verb: "Release", act });
}

export function writeButton(name, options = {}) {
  const tag = tagOf(name);
  const label = options.label ?? (tag.momentary ? (/reset/i.test(name) ? "Reset" : "Send") : "Set");
  const attributes = { "aria-label": tag.momentary ? titleOf(name) : `${label} ${options.title ?? titleOf(name)}` };
  return commandButton(label, tag.write, () => write(name, options), attributes);
}

/** A tag's value, with the means to write it if it can be written. */
export function tagRow(scope, name, label = titleOf(name), options = {}) {
  const tag = tagOf(name);
  return row(label, !tag.momentary && reading(scope, name), tag.write && writeButton(name, options));
}

// Commands. Each is confirmed first, and its fate is always told.
import { request, route } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { exactText, parseNumber, sentence, unitText, withUnit } from "../lib/format.js";
import { live, valueOf } from "../lib/live.js";
import { may, tagOf, titleOf } from "../lib/plant.js";
import { Scope } from "../lib/scope.js";
import { icon, iconButton } from "./icons.js";
import { field, row, select } from "./layout.js";
import { reading } from "./readings.js";

const TOAST_STAYS = 5000; // ms
const COMMAND_PATIENCE = 120000; // ms; the answer waits for the next scan
const FORCE_TIMES = [
  ["15min", "15 min"],
  ["1h", "1 hour"],
  ["8h", "8 hours"],
  ["24h", "1 day"],
  ["168h", "7 days"],
];

/** Bad news stays until it is closed. */
export function toast(text, good = true) {
  const note = h("div.toast", { class: !good && "trouble" }, icon(good ? "tick" : "unplugged"), h("span", text));
  if (good) setTimeout(() => note.remove(), TOAST_STAYS);
  else note.append(iconButton("close", "Close", () => note.remove()));
  document.getElementById("toasts").append(note);
}

/** Send a command. Gives why it was refused, or null once any other outcome has been told. */
export async function send(what, method, path, content, applied = `Applied: ${what}`) {
  if (live.link !== "live") return "Not sent: the page is not live.";
  const { status, body } = await request(method, path, content, COMMAND_PATIENCE);
  if (status === 200) {
    if (applied) toast(applied);
  } else if (status === 507) toast(`Applied, but a restart would lose it: ${what}. ${sentence(body.detail)}.`, false);
  else if (status >= 400 && status < 500) return `Refused: ${body.detail}.`;
  else toast(`No answer, so it may or may not have been applied: ${what}. Check before you repeat it.`, false);
  return null;
}

/** Ask before a command. `act()` sends it, and gives a refusal to show, or null to close. */
export function confirm({ title, about, content = () => [], verb = "Confirm", act }) {
  const scope = new Scope();
  const [problem, button] = [h("p.problem", { role: "alert" }), h("button.primary", verb)];
  async function onsubmit(event) {
    event.preventDefault();
    fill(button, "Sending…").disabled = true;
    const refusal = await act();
    fill(button, verb).disabled = false;
    if (!refusal) dialog.close();
    else if (dialog.open) problem.textContent = refusal;
    else toast(refusal, false);
  }
  const cancel = h("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
  const form = h("form", { onsubmit }, h("h2", title), about && h("p.hint", about), content(scope), problem);
  form.append(h("div.buttons", cancel, button));
  const dialog = h("dialog", { "aria-label": title }, form);
  dialog.addEventListener("close", () => {
    scope.end();
    dialog.remove();
  });
  document.body.appendChild(dialog).showModal();
  form.querySelector("input")?.select();
}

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
  const span = range ? range.map(exactText).join(" to ") : "";
  const limits = `${span} ${unitText(tag.unit)}`.trim();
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

/** A button that only this role, or a higher one, can press. */
export function commandButton(label, role, onclick, attributes = {}) {
  const barred = may(role) ? {} : { disabled: true, title: `This needs the role ${role}` };
  return h("button.command", { type: "button", onclick, ...attributes, ...barred }, label);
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

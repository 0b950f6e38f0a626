// Commands. Each is confirmed first, and its fate is always told.
import { request } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { live } from "../lib/live.js";
import { may } from "../lib/plant.js";
import { Scope } from "../lib/scope.js";
import { icon, iconButton } from "./icons.js";

const TOAST_STAYS = 5000; // ms
export const COMMAND_PATIENCE = 120000; // ms; the answer waits for the next scan, or for a large plant to load
export const NOT_LIVE = "Not sent: the page is not live.";
/** For which something may be shelved or forced. */
export const DURATIONS = [
  ["15min", "15 min"],
  ["1h", "1 hour"],
  ["8h", "8 hours"],
  ["24h", "24 hours"],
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
  if (live.link !== "live") return NOT_LIVE;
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

/** A button that only this role, or a higher one, can press. */
export function commandButton(label, role, onclick, attributes = {}) {
  const barred = may(role) ? {} : { disabled: true, title: `This needs the role ${role}` };
  return h("button.command", { type: "button", onclick, ...attributes, ...barred }, label);
}

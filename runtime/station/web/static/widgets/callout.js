// Who is called out, whether they can be reached, and a way to try it.
import { get, request } from "../lib/api.js";
import { h, refill } from "../lib/dom.js";
import { dateTimeText, durationText, sentence } from "../lib/format.js";
import { COMMAND_PATIENCE, commandButton, confirm, toast } from "./commands.js";
import { card, table } from "./layout.js";

function sendTest(recipient) {
  async function act() {
    const { status, body } = await request("POST", "/api/callout/test", { recipient }, COMMAND_PATIENCE);
    if (status !== 200) return `Not sent: ${body?.detail ?? "there was no answer"}.`;
    if (!body[0].delivered) return `Not delivered: ${body[0].error}.`;
    toast(`A test was delivered to ${recipient}.`);
    return null;
  }
  confirm({ title: `Send a test to ${recipient}`, about: "It goes now, even out of hours.", verb: "Send", act });
}

function duty({ sign_of_life, priority, after }) {
  if (sign_of_life) return `A sign of life every ${durationText(sign_of_life)}`;
  const which = { low: "Any priority", critical: "Critical" }[priority] ?? `${sentence(priority)} and above`;
  return after ? `${which}, after ${durationText(after)}` : which;
}

function state({ error, waiting, on_call, sign_of_life }) {
  if (error) return [h("span.pill.abnormal", "✕ Not reached"), h("small", ` ${sentence(error)}.`)];
  if (waiting) return `${waiting} to send`;
  return sign_of_life ? "Monitor" : on_call ? "On call" : "Off duty";
}

function recipientsCard({ sending, recipients }) {
  const rows = recipients.map((each) => [
    each.name,
    duty(each),
    state(each),
    each.delivered ? dateTimeText(each.delivered) : "",
    commandButton("Send a test", "operator", () => sendTest(each.name), { "data-key": each.name, disabled: !sending }),
  ]);
  return card(
    "Call-out",
    !sending && h("p.hint", "This run sends nothing. Start it with --callout to try the call-out."),
    table(["Who", "Is sent.wide", "State", "Last delivered.wide", ""], rows),
  );
}

/** Hidden in a plant that calls no one. */
export function calloutCard(scope) {
  const place = h("div", { hidden: true });
  scope.every(3, async () => {
    const found = await get("/api/callout").catch(() => null);
    if (!found) return;
    place.hidden = !found.recipients.length;
    refill(place, recipientsCard(found));
  });
  return place;
}

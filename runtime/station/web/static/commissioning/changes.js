// What a change of the plant file would do, and carrying one out.
import { request } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { live } from "../lib/live.js";
import { plant } from "../lib/plant.js";
import { COMMAND_PATIENCE, NOT_LIVE } from "../widgets/commands.js";
import { keep, kept } from "./draft.js";
import { callout, fullSentence } from "./step.js";

const SIGNS = { added: "+", removed: "−", changed: "~" };

/** A refusal's lines, each as `{file, line, text}`; only `text` if it names no place. */
export function readMistakes(detail) {
  return detail.split("\n").map((whole) => {
    const [, file, line, text] = whole.match(/^(.+?):(\d+):(?:\d+:)? (.*)$/) ?? [];
    return file ? { file, line: Number(line), text } : { text: whole };
  });
}

export function mistakeList(mistakes, mainFile, goTo) {
  function item({ file, line, text }) {
    const place = file === mainFile ? `Line ${line}` : `${file}, line ${line}`;
    return h("li", file && h("button.plain", { onclick: () => goTo(file, line) }, place), h("span", text));
  }
  return [callout("This cannot be applied.", "The plant is as it was.", true), h("ul.changes", mistakes.map(item))];
}

export const stepWarning = ({ may_step }) =>
  may_step.length > 0 && callout("These outputs may step:", may_step.join(", "), true);

export function differenceList(preview) {
  const { count, differences, obstacles } = preview;
  const item = ({ section, name, how, details }) =>
    h(
      "li",
      h("b", { "aria-hidden": "true" }, SIGNS[how]),
      h(
        "div",
        [`${section} `, h("strong", name), ` ${how}`],
        details.map((detail) => h("code", detail)),
      ),
    );
  const summary = count ? `${counted(count, "difference")}.` : "The logic is the same.";
  return [
    obstacles.map((obstacle) => callout("Not on line.", fullSentence(obstacle), true)),
    !obstacles.length && callout(summary, "It can be applied while the plant runs."),
    !obstacles.length && stepWarning(preview),
    obstacles.length ? [] : preview.notes.map((note) => h("p.hint", fullSentence(note))),
    h("ul.changes", differences.map(item)),
    count > differences.length && h("p.hint", `And ${count - differences.length} more.`),
  ];
}

/**
 * Like `send`, but the page reloads after a change, perhaps before the answer has come. So the outcome is kept,
 * for `outcome` to tell. It is refused if the plant is no longer the one that this page was loaded with.
 */
export async function change(done, method, path, content) {
  if (live.link !== "live") return NOT_LIVE;
  const sent = { done, revision: plant.revision };
  keep("change", sent);
  const { status, body } = await request(method, path, { ...content, base: plant.revision }, COMMAND_PATIENCE);
  const refused = status >= 400 && status < 500;
  keep("change", refused ? null : { ...sent, status, detail: body.detail });
  return refused ? `Refused: ${body.detail}.` : null;
}

/** Of the last change from this tab. It is told until the page has come back on the new version. */
export function outcome() {
  const last = kept("change");
  if (!last) return null;
  const arrived = last.revision !== plant.revision;
  if (arrived) keep("change", null);
  if (last.status === 507) return callout("", fullSentence(last.detail), true);
  if (last.status === 200) {
    return callout(
      last.done,
      arrived ? "This is the version that runs." : "Control carries on while the pages restart.",
    );
  }
  const doubt = arrived ? "The plant has changed, but it may not have been stored." : "It may or may not be applied.";
  return callout("No answer came.", `${doubt} Check the journal before you repeat it.`, true);
}

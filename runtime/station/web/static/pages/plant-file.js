// Changing the plant file while the plant runs: edit, preview, apply, roll back.
import * as changes from "../commissioning/changes.js";
import { Draft, textOf } from "../commissioning/draft.js";
import { editor } from "../commissioning/editor.js";
import { callout, step } from "../commissioning/step.js";
import { remember } from "../lib/address.js";
import { get, request } from "../lib/api.js";
import { fill, h, save } from "../lib/dom.js";
import { counted, sentence } from "../lib/format.js";
import { COMMAND_PATIENCE, commandButton, confirm, toast } from "../widgets/commands.js";
import { empty, failure, field, select, toolbar } from "../widgets/layout.js";

const RESTART = "Control carries on. The pages and servers restart, and this page comes back by itself.";
const OUTDATED = "The plant was changed after these edits began. Applying them may undo that: read the preview.";

/** An included file has no version. */
const isTopFile = (name, content) => /\.ya?ml$/i.test(name) && /^[{\s]*["']?version["']?\s*:/m.test(content);

export async function show(root, scope, values) {
  const draft = new Draft(await get("/api/plant/file"));
  let [open, checked, mistakes, edition] = [draft.name, null, [], 0];
  const [told, warning, picker] = [h("div.stack", { role: "status" }), h("div.stack"), h("span.file-name")];
  const result = h("div.stack.result", { "aria-live": "polite" });
  const text = editor((typed) => {
    draft.edit(open, typed);
    edited();
  });

  function openFile(name) {
    open = draft.names.includes(name) ? name : draft.name;
    const options = draft.names.map((each) => [each, each]);
    const refocus = picker.contains(document.activeElement);
    fill(picker, options.length > 1 ? select("File", options, open, openFile) : open);
    if (refocus) picker.firstChild.focus();
    text.show(open, draft.text(open));
    text.mark(mistakes.filter(({ file }) => file === open));
  }

  /** A preview holds only for the text that it was made from. */
  function edited() {
    [checked, mistakes, edition] = [null, [], edition + 1];
    text.mark([]);
    apply.disabled = true;
    previewButton.disabled = discard.disabled = !draft.edited;
    fill(warning, draft.outdated && callout("", OUTDATED, true));
    fill(result, empty(draft.edited ? "Preview the edits to see what they change." : "This is the version that runs."));
  }

  /** A mistake in a program or a rule base comes under the line that names that file. */
  function inItsOwnFile(mistake) {
    const [, file, line, said] = mistake.text.match(/^(?:[^:]+: )?([^:]+):(\d+):(?:\d+:)? (.*)$/) ?? [];
    return draft.names.includes(file) ? { file, line: Number(line), text: said } : mistake;
  }

  function goTo(file, line, selecting) {
    openFile(file);
    if (open === file) text.goTo(line, selecting);
  }

  async function preview() {
    edited();
    if (!draft.edited) return;
    const [own, version] = [edition, draft.version()];
    fill(result, empty("Checking…"));
    const { status, body } = await request("POST", "/api/plant/preview", version, COMMAND_PATIENCE);
    if (own !== edition) return;
    if (status === 200) {
      checked = { version, found: body };
      apply.disabled = body.obstacles.length > 0;
      fill(result, changes.differenceList(body));
    } else if (status === 422) {
      mistakes = changes.readMistakes(body.detail).map(inItsOwnFile);
      fill(result, changes.mistakeList(mistakes, draft.name, goTo));
      openFile(open);
      const first =
        mistakes.find(({ file }) => file === open) ?? mistakes.find(({ file }) => draft.names.includes(file));
      if (first) goTo(first.file, first.line, false);
    } else fill(result, failure(new Error(body.detail)));
  }

  /** Run `work`, which puts other text in the draft, and preview that. */
  async function load(work) {
    try {
      await work();
      openFile(open);
      await preview();
    } catch (error) {
      fill(result, failure(error));
    }
  }

  async function upload(files) {
    const read = await Promise.all(files.map(async (file) => [file.name, await textOf(file)]));
    for (const [name, content] of read) {
      const known = draft.names.find((each) => each.split("/").at(-1) === name);
      open = known ?? (isTopFile(name, content) ? draft.name : name);
      draft.edit(open, content);
    }
  }

  async function takeTunedGains() {
    draft.discard();
    edited();
    await load(async () => {
      const tuned = await get("/api/plant/tuned");
      draft.edit((open = draft.name), tuned.text);
      for (const [name, content] of Object.entries(tuned.files)) draft.edit((open = name), content);
    });
    if (!draft.edited && !result.querySelector(".problem"))
      fill(result, empty("The file has the gains that are in use."));
  }

  function afterDiscarding(work) {
    if (!draft.edited) return work();
    const act = () => void work();
    confirm({ title: "Discard your edits", about: "The running plant is not affected.", verb: "Discard", act });
  }

  async function carryOut(...command) {
    const refusal = await changes.change(...command);
    if (!refusal) {
      fill(told, changes.outcome());
      apply.disabled = true;
    }
    return refusal;
  }

  function askToApply() {
    const [{ version, found }, reason] = [checked, h("input", { maxlength: 500, autocomplete: "off" })];
    confirm({
      title: `Apply ${counted(found.count, "difference")} to the running plant`,
      about: RESTART,
      content: () => [
        draft.outdated && [
          callout("", OUTDATED, true),
          h("label.agree", h("input", { type: "checkbox", required: true }), "It undoes nothing that should stay"),
        ],
        changes.stepWarning(found),
        field("Reason, for the journal", reason),
      ],
      verb: "Apply",
      act: () => carryOut("The change is applied.", "PUT", "/api/plant/file", { ...version, reason: reason.value }),
    });
  }

  async function askToRollBack() {
    rollBack.disabled = true;
    const { status, body } = await request("GET", "/api/plant/rollback", undefined, COMMAND_PATIENCE);
    rollBack.disabled = false;
    if (scope.ended) return;
    if (status !== 200) return toast(`${sentence(body.detail)}.`, false);
    confirm({
      title: "Go back to the version before the last change",
      about: RESTART,
      content: () => h("div.stack.result", changes.differenceList(body)),
      verb: "Roll back",
      act: () => carryOut("The last change is rolled back.", "POST", "/api/plant/rollback"),
    });
  }

  const rollBack = commandButton("Roll back", "engineer", askToRollBack);
  const chooser = h("input", { type: "file", multiple: true, hidden: true });
  chooser.addEventListener("change", () => {
    const files = [...chooser.files];
    chooser.value = ""; // so that the same file can be chosen again
    load(() => upload(files));
  });
  const button = (label, onclick) => h("button.command", { type: "button", onclick }, label);
  const discard = button("Discard edits", () => afterDiscarding(() => load(() => draft.discard())));
  const previewButton = button("Preview", preview);
  const apply = commandButton("Apply the change", "engineer", askToApply, { class: "primary" });
  const tools = h(
    "div.buttons.start",
    picker,
    button("Upload", () => chooser.click()),
    button("Download", () => save(open.split("/").at(-1), new Blob([draft.saved(open)]))),
    button("Take tuned gains", () => afterDiscarding(takeTunedGains)),
    discard,
  );
  fill(
    root,
    toolbar("Plant file", rollBack),
    fill(told, changes.outcome()),
    warning,
    h(
      "div.editing",
      step(1, "Edit", tools, text.element, chooser),
      step(2, "Preview and apply", result, h("div.buttons", previewButton, apply)),
    ),
  );
  openFile(open);
  edited();
  if (values.has("line")) goTo(values.get("file") || draft.name, parseInt(values.get("line")) || 1);
  if (values.has("tuned") && !scope.ended) {
    remember({});
    afterDiscarding(takeTunedGains);
  }
}

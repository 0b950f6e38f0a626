// A text editor with line numbers, colours, and mistakes at their lines. The browser's own text area does the editing,
// with its letters unseen; only the lines in view are drawn beneath it, so a long file stays quick.
import { fill, h } from "../lib/dom.js";
import { colourer } from "./colouring.js";

const KEYS = /^\w+( > [^:]+)+: /; // that lead to a mistake; at its line they say nothing new

/** Gives `{element, show(name, text), mark(mistakes), goTo(line, selecting)}`. A mistake is `{line, text}`. */
export function editor(onedit) {
  let [file, mistakes, parsed, pending] = ["", [], null, false];
  const [numbers, code] = [h("div"), h("div")];
  const area = h("textarea", { wrap: "off", spellcheck: "false", autocapitalize: "off", autocomplete: "off" });
  const gutter = h("div.gutter", { "aria-hidden": "true" }, numbers);
  const lineHeight = () => parseFloat(getComputedStyle(area).lineHeight) || 20;

  function parse() {
    const [lines, offsets] = [area.value.split("\n"), [0]];
    for (const line of lines) offsets.push(offsets.at(-1) + line.length + 1);
    return { lines, offsets, colour: colourer(file, area.value) };
  }

  function draw() {
    pending = false;
    const { lines, offsets, colour } = (parsed ??= parse());
    const height = lineHeight();
    const first = Math.max(Math.floor(area.scrollTop / height) - 1, 0);
    const rows = lines.slice(first, first + Math.ceil(area.clientHeight / height) + 2).map((line, place) => {
      const number = first + place + 1;
      const said = mistakes.filter((each) => each.line === number).map(({ text }) => text.replace(KEYS, ""));
      const pieces = colour(line, offsets[number - 1]).map(([kind, text]) => (kind ? h(`span.${kind}`, text) : text));
      return said.length
        ? [h("div", { title: said.join("\n") }, h("mark", number)), h("div.mistaken", pieces, h("em", said.join("; ")))]
        : [h("div", String(number)), h("div", pieces)];
    });
    const top = first * height - area.scrollTop;
    [numbers, code].forEach((column, side) => fill(column, ...rows.map((row) => row[side])));
    numbers.style.translate = `0 ${top}px`;
    code.style.translate = `${-area.scrollLeft}px ${top}px`;
    gutter.style.width = `${Math.max(String(lines.length).length, 3)}ch`;
  }

  function redraw() {
    if (!pending) requestAnimationFrame(draw);
    pending = true;
  }

  area.addEventListener("scroll", draw);
  area.addEventListener("input", () => {
    parsed = null;
    onedit(area.value);
    redraw();
  });
  // A new line starts where the last one did. Unlike setting the value, this command can be undone.
  area.addEventListener("beforeinput", (event) => {
    if (event.inputType !== "insertLineBreak") return;
    const before = area.value.slice(0, area.selectionStart);
    const [indent] = before.slice(before.lastIndexOf("\n") + 1).match(/^[ \t]*/);
    if (indent && document.execCommand("insertText", false, `\n${indent}`)) event.preventDefault();
  });
  new ResizeObserver(redraw).observe(area);

  return {
    element: h("div.editor", gutter, h("div.sheet", h("div.code", { "aria-hidden": "true" }, code), area)),
    show(name, text) {
      area.ariaLabel = `Text of ${name}`;
      if (area.value !== text) area.value = text;
      if (name !== file) area.scrollTo(0, 0);
      [file, parsed] = [name, null];
      redraw();
    },
    mark(found) {
      mistakes = found;
      redraw();
    },
    goTo(line, selecting = true) {
      const { lines, offsets } = (parsed ??= parse());
      const place = Math.min(Math.max(line, 1), lines.length) - 1;
      if (selecting) {
        area.focus();
        area.setSelectionRange(offsets[place], offsets[place] + lines[place].length);
      }
      area.scrollTo(0, place * lineHeight() - area.clientHeight / 3);
    },
  };
}

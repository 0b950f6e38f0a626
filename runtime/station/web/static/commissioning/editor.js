// A plain text editor with line numbers, which can point to a mistake.
import { fill, h } from "../lib/dom.js";

/** Gives `{element, show(name, text), mark(lines), goTo(line)}`. */
export function editor(onedit) {
  let [marked, pending] = [new Set(), false];
  const gutter = h("div.gutter", { "aria-hidden": "true" });
  const area = h("textarea", { wrap: "off", spellcheck: "false", autocapitalize: "off", autocomplete: "off" });
  const lines = () => area.value.split("\n");
  const keepLevel = () => (gutter.scrollTop = area.scrollTop);
  function number() {
    pending = false;
    const numbers = lines().map((_, place) =>
      marked.has(place + 1) ? [h("mark", place + 1), "\n"] : `${place + 1}\n`,
    );
    fill(gutter, numbers).normalize();
    keepLevel();
  }
  function renumber() {
    if (!pending) requestAnimationFrame(number);
    pending = true;
  }
  area.addEventListener("scroll", keepLevel);
  area.addEventListener("input", () => {
    onedit(area.value);
    renumber();
  });
  return {
    element: h("div.editor", gutter, area),
    show(name, text) {
      area.ariaLabel = `Text of ${name}`;
      if (area.value !== text) area.value = text;
      renumber();
    },
    mark(numbers) {
      marked = new Set(numbers);
      renumber();
    },
    goTo(line) {
      const all = lines();
      const start = all.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0);
      area.focus();
      area.setSelectionRange(start, start + (all[line - 1]?.length ?? 0));
      area.scrollTo(0, (line - 1) * parseFloat(getComputedStyle(area).lineHeight) - area.clientHeight / 3);
    },
  };
}

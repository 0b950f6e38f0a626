// The pieces that the commissioning pages are laid out with.
import { h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";

export const step = (number, title, ...content) =>
  h("section.card.step", { "aria-label": title }, h("h2", h("span.step-number", number), title), content);

export const callout = (title, text, abnormal = false) =>
  h("div.callout", { class: abnormal && "abnormal" }, h("span", title && [h("strong", title), " "], text));

export const fullSentence = (text) => sentence(text).replace(/(?<![.?])$/, ".");

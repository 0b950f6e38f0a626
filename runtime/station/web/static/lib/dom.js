// Building elements. Strings always become text, never markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== false && value !== null && value !== undefined) {
      element.setAttribute(name, value === true ? "" : value);
    }
  }
  return fill(element, children);
}

function make(create, selector, rest) {
  const [name, ...classes] = selector.split(".");
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  const element = filled(create(name), attributes, rest);
  if (classes.length) element.classList.add(...classes);
  return element;
}

/** `h("button.primary", {onclick}, "Text")`. The attributes may be left out. */
export const h = (selector, ...rest) => make((name) => document.createElement(name), selector, rest);

export const svg = (selector, ...rest) =>
  make((name) => document.createElementNS("http://www.w3.org/2000/svg", name), selector, rest);

/** Replace an element's children. Lists are flattened; false, null and undefined are left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => (child ?? false) !== false));
  return element;
}

/** The same, and the keyboard stays on the control that has the same `data-key`. */
export function refill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  fill(element, children);
  if (key) element.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus();
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Have the browser save this as a file. */
export function save(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** A tag's or a block's name, which a narrow column then breaks only after a point or an underscore. */
export const breakable = (name) => name.split(/(?<=[._])/).map((part) => [part, h("wbr")]);

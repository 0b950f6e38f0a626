// Choosing a tag by searching for it.
import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { empty, failure, searchBox } from "../widgets/layout.js";

export function tagPicker(onpick) {
  const list = h("div.suggestions");
  function pick(name) {
    box.value = "";
    box.focus();
    fill(list);
    onpick(name);
  }
  const box = searchBox("Add a tag", "", async (search) => {
    if (!search) return fill(list);
    const option = ({ name, description }) =>
      h("button.plain", { onclick: () => pick(name) }, name, h("small", description));
    const options = ({ found }) => (found.length ? found.map(option) : empty("Nothing matches."));
    const content = await get("/api/catalogue", { search, limit: 8 }).then(options, failure);
    if (box.value.trim() === search) fill(list, content);
  });
  box.addEventListener("keydown", (event) => event.key === "Enter" && list.querySelector("button")?.click());
  return h("div.picker", box, list);
}

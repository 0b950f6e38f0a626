// The plant's wiring, drawn from the plant file, with live values.
import { link, remember } from "../lib/address.js";
import { get } from "../lib/api.js";
import { breakable, fill, h, setText } from "../lib/dom.js";
import { learn } from "../lib/plant.js";
import { draw } from "../logic/drawing.js";
import { layOut, loadDagre } from "../logic/layout.js";
import { Viewport } from "../logic/viewport.js";
import { card, empty, failure, searchBox, toolbar } from "../widgets/layout.js";

const HEADINGS = { unit: "Units", block: "Blocks", tag: "Tags", alarm: "Alarms" };
const [MOST_FOLLOWED, MOST_LISTED] = [50, 40];
const LEGEND =
  "Click a name to go to it, a value to ask why, or +N to follow the wires. ● is on a device; ↩ closes a loop.";

function placeList(places) {
  const entry = ({ kind, name, text }) =>
    h("a.place", { href: link("logic", { at: `${kind}:${name}` }) }, breakable(name), h("small", text));
  const cards = Object.entries(HEADINGS).map(([kind, heading]) => {
    const own = places.filter((place) => place.kind === kind);
    const more = own.length >= MOST_LISTED && h("p.hint", "These are the first. Search to find others.");
    return own.length > 0 && card(heading, h("div.places", own.map(entry)), more);
  });
  return places.length ? cards : empty("Nothing matches.");
}

export async function show(root, scope, values) {
  const view = Object.fromEntries(["at", "before", "after", "alone"].map((key) => [key, values.getAll(key)]));
  const [viewport, renew] = [new Viewport(), scope.renewable()];
  const [found, note] = [h("div.stack"), h("p.hint")];
  const tool = (text, label, onclick) => h("button", { onclick, "aria-label": label }, text);
  const tools = h(
    "div.buttons",
    tool("−", "Zoom out", () => viewport.zoom(0.8)),
    tool("+", "Zoom in", () => viewport.zoom(1.25)),
    tool("Fit", "Fit", () => viewport.fit()),
  );
  const drawing = h("div.stack", viewport.element, note);
  let asked = 0;

  async function search(words) {
    const [ticket, listing] = [++asked, Boolean(words) || !view.at.length];
    const places = listing ? await get("/api/logic/places", { search: words }).then(placeList, failure) : [];
    if (ticket !== asked) return;
    fill(found, places);
    drawing.hidden = tools.hidden = listing;
  }

  async function load() {
    const [dagre, answer] = await Promise.all([loadDagre(), get("/api/logic", view)]);
    learn(answer.tags);
    const laidOut = layOut(dagre, answer);
    viewport.show(draw(renew(), laidOut, follow), laidOut);
    setText(note, answer.left_out ? `The view is full, so ${answer.left_out} more are left out. ${LEGEND}` : LEGEND);
    return laidOut.nodes;
  }

  /** The node stays where it is on the screen, as far as the scrolling allows. */
  async function follow(side, node) {
    const place = viewport.onScreen(node);
    view[side] = [...view[side].filter((id) => id !== node.id), node.id].slice(-MOST_FOLLOWED);
    remember(view);
    try {
      viewport.bring((await load()).find(({ id }) => id === node.id) ?? node, place);
      viewport.element.focus({ preventScroll: true });
    } catch (error) {
      fill(found, failure(error));
    }
  }

  const title = view.at.length ? ["Logic: ", breakable(view.at[0].split(":").at(-1))] : "Logic";
  fill(root, toolbar(title, searchBox("Find a tag, block or unit", "", search), tools), found, drawing);
  await search("");
  if (!view.at.length) return;
  try {
    const { x, y, width, height } = (await load()).find((node) => node.central);
    viewport.fit(true);
    viewport.bring({ x: x + width / 2, y: y + height / 2 });
  } catch (error) {
    fill(found, failure(error));
    drawing.hidden = tools.hidden = true;
  }
}

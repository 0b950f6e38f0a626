// The frame round every page: navigation, the header, the banners and the side panel.
import { address, link } from "../lib/address.js";
import { request } from "../lib/api.js";
import { fill, h, setText } from "../lib/dom.js";
import { clockText, words } from "../lib/format.js";
import { live, now } from "../lib/live.js";
import { plant, session } from "../lib/plant.js";
import { Scope } from "../lib/scope.js";
import { pages } from "../pages/index.js";
import { openSimulator } from "../panels/simulator.js";
import { icon, iconButton } from "../widgets/icons.js";
import { failure } from "../widgets/layout.js";
import { alarmBanner } from "./banner.js";
import { closeDrawer, drawer } from "./drawer.js";
import { linkBanner, linkState, notices } from "./status.js";
import { toggleTheme } from "./theme.js";

export function buildShell(root) {
  const scope = new Scope();
  const offered = pages.filter((page) => page.offered?.() ?? true);
  const links = offered.map((page) => h("a", { href: link(page.path) }, icon(page.icon), h("span", page.title)));
  const main = h("main", { tabindex: -1 });
  const brand = h("div.brand", h("img", { src: "static/icon.svg", alt: "" }), "heatloop");
  fill(
    root,
    h("button.skip", { onclick: () => main.focus() }, "Skip to the page"),
    h("nav", { "aria-label": "Pages" }, brand, links),
    h("div.column", header(scope), linkBanner(scope), alarmBanner(scope), h("div.work", main, drawer)),
  );
  root.className = "shell";

  const renew = scope.renewable();
  async function showPage() {
    const { page: path, values } = address();
    const page = offered.find((each) => each.path === path) ?? offered[0];
    const [own, content] = [renew(), h("div.page")];
    links.forEach((each, place) => (each.ariaCurrent = offered[place] === page ? "page" : null));
    links[offered.indexOf(page)].scrollIntoView({ block: "nearest", inline: "nearest" }); // a phone shows only some
    document.title = `${page.title} · ${plant.name}`;
    closeDrawer();
    fill(main, content).scrollTo(0, 0);
    try {
      const module = await import(`../pages/${page.path}.js`);
      if (!own.ended) await module.show(content, own, values);
    } catch (error) {
      fill(content, failure(error));
      // A browser never asks twice for a module that failed to load.
      let wasLost = false;
      own.on("link", () => {
        wasLost ||= live.link === "lost";
        if (wasLost && live.link === "live") location.reload();
      });
    }
  }
  addEventListener("hashchange", showPage);
  showPage();

  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || document.querySelector("dialog[open]")) return;
    if (event.key === "Escape") closeDrawer();
    const page = event.altKey && offered[event.code.match(/^Digit(\d)$/)?.[1] - 1];
    if (page) location.hash = link(page.path);
  });
}

function header(scope) {
  const clock = h("time.clock");
  scope.on("message", () => setText(clock, clockText(now())));
  const simulator = h("button.simulator", { onclick: openSimulator, "aria-label": "Simulator" });
  scope.on("speed", () =>
    fill(simulator, icon("simulator"), h("span", "Simulator"), live.speed !== 1 && `${live.speed}×`),
  );
  async function logOut() {
    if ((await request("DELETE", "/api/session")).status) location.reload();
  }
  return h(
    "header",
    h("div.plant-name", h("strong", words(plant.name.replaceAll("-", " "))), h("span", plant.description)),
    notices(scope),
    plant.simulated && simulator,
    linkState(scope),
    clock,
    iconButton("theme", "Switch between light and dark", toggleTheme),
    h("div.user", h("strong", session.open ? "No log-in" : session.name), h("span", session.role)),
    !session.open && iconButton("leave", "Log out", logOut),
  );
}

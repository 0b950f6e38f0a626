// Light or dark: the system's choice, until the operator makes one.
import { events } from "../lib/live.js";
import { prefer, preference } from "../lib/preferences.js";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
systemIsDark.addEventListener("change", applyTheme);

export function applyTheme() {
  document.documentElement.dataset.theme = preference("theme") ?? (systemIsDark.matches ? "dark" : "light");
  events.dispatchEvent(new Event("theme"));
}

export function toggleTheme() {
  prefer("theme", document.documentElement.dataset.theme === "dark" ? "light" : "dark");
  applyTheme();
}

// The runtime's own health: scans, devices and storage.
import { get } from "../lib/api.js";
import { fill, h, refill } from "../lib/dom.js";
import { durationText, numberText, words } from "../lib/format.js";
import { now } from "../lib/live.js";
import { openBlocks } from "../panels/faceplate.js";
import { card, empty, failure, row, stat, table, toolbar } from "../widgets/layout.js";

const TITLES = { retained: "Retained state", history: "History storage", station: "Station process" };
const verdict = (ok, good, bad) => h("span.pill", { class: !ok && "abnormal" }, ok ? `✓ ${good}` : `✕ ${bad}`);

function plain(key, value) {
  if (value === null || value === "") return "none";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value === "object") {
    const parts = Object.entries(value).map(
      ([name, inner]) => (Array.isArray(value) ? "" : `${name}: `) + plain(name, inner),
    );
    return parts.join(", ") || "none";
  }
  if (typeof value !== "number" || key === "pid") return String(value);
  return key.endsWith("bytes") ? `${numberText(value / 1e6, 1)} MB` : numberText(value);
}

function facts(part) {
  const label = (key) => ({ pid: "Process", bytes: "Size" })[key] ?? words(key);
  const shown = Object.entries(part).filter(([key]) => key !== "ok" && key !== "connected");
  return shown.map(([key, value]) => row(label(key), plain(key, value)));
}

function scans(scan) {
  const statistics = Object.keys(scan.duration);
  const times = ["duration", "lateness"].map((name) => [
    words(name),
    ...statistics.map((statistic) => durationText(Math.max(scan[name][statistic], 0))),
  ]);
  const failed = scan.failed_blocks.map((name) =>
    h("button.plain", { "data-key": name, onclick: () => openBlocks([name]) }, name),
  );
  return card(
    "Scans",
    table(["", ...statistics.map((name) => `${words(name)}.number`)], times),
    Object.entries(scan.tasks).map(([name, period]) => row(`Task ${name}`, `every ${durationText(period)}`)),
    row("Failed blocks", failed.length ? failed : "none"),
  );
}

function devices({ devices: all, simulated }) {
  const parts = Object.entries(all).map(([name, device]) =>
    card([name, verdict(device.connected, "Connected", "Not connected")], facts(device)),
  );
  if (parts.length) return parts;
  return card("Devices", empty(simulated ? "The simulator stands in for the devices." : "This plant has none."));
}

function report(health) {
  if (!health.scan) return empty("Control has yet to report.");
  const { scan, faults } = health;
  const others = Object.entries(health).filter(
    ([key, part]) => part?.constructor === Object && !["scan", "devices"].includes(key),
  );
  return [
    h(
      "div.tiles",
      stat("State", faults.length ? "Degraded" : "Healthy", faults.join(", ") || "Every part works"),
      stat(
        "Running for",
        durationText(Math.max(Math.round(now() - health.started), 1)),
        `${numberText(scan.scans)} scans`,
      ),
      stat("Version", health.version, "Of heatloop"),
      stat("Overruns", scan.overruns, "Times that scans were skipped"),
      stat("Watchdog trips", scan.watchdog_trips, "Times that a scan stuck"),
    ),
    h(
      "div.cards",
      scans(scan),
      devices(health),
      others.map(([key, part]) =>
        card([TITLES[key] ?? words(key), "ok" in part && verdict(part.ok, "Working", "Fault")], facts(part)),
      ),
    ),
  ];
}

export function show(root, scope) {
  const content = h("div.stack.live-only");
  fill(root, toolbar("System diagnostics"), content);
  scope.every(2, async () => refill(content, await get("/api/health").then(report, failure)));
}

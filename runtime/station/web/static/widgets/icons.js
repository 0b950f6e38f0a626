import { h, svg } from "../lib/dom.js";

const PATHS = {
  overview: "M3 4h7v7H3zM14 13h7v7h-7zM10 7.5h7.5V13M6.5 11v5.5H14",
  blocks: "M6 3v8M6 15v6M12 3v3M12 10v11M18 3v11M18 18v3M3.5 11h5v4h-5zM9.5 6h5v4h-5zM15.5 14h5v4h-5z",
  logic: "M2 4h6v5H2zM2 15h6v5H2zM16 9h6v6h-6zM8 6.5h4V11h4M8 17.5h4V13h4",
  alarms: "M6 16v-5a6 6 0 0 1 12 0v5l2 2H4zM10 21h4",
  schedules: "M4 5h16v16H4zM4 10h16M8 3v4M16 3v4M8 14h5M11 17.5h5",
  journal: "M5 3h14v18H5zM9 8h6M9 12h6M9 16h3",
  trends: "M3 4v16h18M7 15l4-5l3 3l6-7",
  energy: "M13 3L5 14h6l-1 7l9-11h-6z",
  batches: "M5 7h14v9a5 5 0 0 1-5 5h-4a5 5 0 0 1-5-5zM12 3v13M9 16h6",
  tags: "M3 4h8l10 10l-7 7L3 11zM7.5 8.5h.01",
  diagnostics: "M2 12h5l2.5-7l5 14l2.5-7h5",
  loops: "M2 19h3C8 19 7.5 5 11 5c2.5 0 2.5 7 5 7c1.5 0 2-2 3.5-2H22",
  file: "M5 3h9l5 5v13H5zM14 3v5h5M10.5 12.5l-2 2.5l2 2.5M13.5 12.5l2 2.5l-2 2.5",
  simulator: "M9 3h6M10 3v6L4.5 20h15L14 9V3M7.5 15h9",
  theme: "M20 14.5A8.5 8.5 0 0 1 9.5 4A8.5 8.5 0 1 0 20 14.5z",
  leave: "M10 4H4v16h6M15 8l4 4l-4 4M19 12H9",
  sound: "M3 9h4l5-4v14l-5-4H3zM16 9a4 4 0 0 1 0 6M18.5 6a8 8 0 0 1 0 12",
  muted: "M3 9h4l5-4v14l-5-4H3zM16 9l6 6M22 9l-6 6",
  unplugged: "M12 3l10 18H2zM12 10v5M12 18h.01",
  tick: "M4 12.5l5 5L20 6.5",
  close: "M6 6l12 12M18 6L6 18",
  earlier: "M15 5l-7 7l7 7",
  later: "M9 5l7 7l-7 7",
  download: "M12 4v11M7 11l5 5l5-5M4 20h16",
  link: "M10 14l4-4M8 11l-3 3a3.5 3.5 0 0 0 5 5l3-3M16 13l3-3a3.5 3.5 0 0 0-5-5l-3 3",
  zoom: "M4 9V4h5M20 9V4h-5M4 15v5h5M20 15v5h-5",
};

export const icon = (name) =>
  svg("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: PATHS[name] }));

export const iconButton = (name, label, onclick) =>
  h("button.quiet.square", { type: "button", title: label, "aria-label": label, onclick }, icon(name));

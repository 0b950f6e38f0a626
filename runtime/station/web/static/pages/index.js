// The pages, in the order of the menu. Each is the module `PATH.js` here, which exports
// `show(root, scope, values)`: the element to fill, a `Scope` that ends with the page, and the address's query.
import { may, plant } from "../lib/plant.js";

export const pages = [
  { path: "overview", title: "Overview", icon: "overview" },
  { path: "blocks", title: "Control", icon: "blocks", offered: () => Object.keys(plant.block_types).length > 0 },
  { path: "logic", title: "Logic", icon: "logic", offered: () => Object.keys(plant.block_types).length > 0 },
  { path: "alarms", title: "Alarms", icon: "alarms" },
  { path: "schedules", title: "Schedules", icon: "schedules", offered: () => "schedule" in plant.block_types },
  { path: "trends", title: "Trends", icon: "trends" },
  { path: "energy", title: "Energy", icon: "energy", offered: () => plant.energy.length > 0 },
  { path: "batches", title: "Batches", icon: "batches", offered: () => plant.batches.length > 0 },
  { path: "journal", title: "Journal", icon: "journal" },
  { path: "tags", title: "Tags", icon: "tags" },
  { path: "loops", title: "Loops", icon: "loops" },
  { path: "diagnostics", title: "System", icon: "diagnostics" },
  { path: "plant-file", title: "Plant file", icon: "file", offered: () => may("engineer") },
];

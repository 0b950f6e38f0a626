// What is known of the plant, and of who is looking at it.

const ROLES = ["viewer", "operator", "engineer"];
const UNKNOWN = { kind: "number", unit: "", labels: [] };
const described = new Map();

export const plant = {};
export const session = {};

export function learn(tags) {
  for (const [name, tag] of Object.entries(tags)) described.set(name, tag);
}

export const tagOf = (name) => described.get(name) ?? UNKNOWN;
export const titleOf = (name) => tagOf(name).description || name;
export const may = (role) => ROLES.indexOf(session.role) >= ROLES.indexOf(role);

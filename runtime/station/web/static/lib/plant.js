// What is known of the plant, and of who is looking at it.
import { get } from "./api.js";

const ROLES = ["viewer", "operator", "engineer"];
const UNKNOWN = { kind: "number", unit: "", labels: [] };
const described = new Map();

export const plant = {};
export const session = {};

export function learn(tags) {
  for (const [name, tag] of Object.entries(tags)) described.set(name, tag);
}

/** Search the tags, and learn those that are found. Gives `{count, found}`. */
export async function findTags(wanted) {
  const answer = await get("/api/catalogue", wanted);
  for (const tag of answer.found) described.set(tag.name, tag);
  return answer;
}

/** The same for blocks, and the tags that they are wired to. */
export async function findBlocks(wanted) {
  const answer = await get("/api/blocks", wanted);
  learn(answer.tags);
  return answer;
}

export const tagOf = (name) => described.get(name) ?? UNKNOWN;
export const titleOf = (name) => tagOf(name).description || name;
export const may = (role) => ROLES.indexOf(session.role) >= ROLES.indexOf(role);

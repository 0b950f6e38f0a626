// The live connection. It holds the newest values, and says when they can no longer be trusted.
import { request, urlOf } from "./api.js";
import { plant, session } from "./plant.js";

const LOST_AFTER = 2000; // ms of silence; the server speaks at least every 500
const ABANDONED_AFTER = 6000;
const RETRY = 1000;
const CHECK_EVERY = 200;
const MOST_WATCHED = 2000;

/** Events: `link`, `alarms`, `forces`, `faults`, `speed`, and `message` after each. */
export const events = new EventTarget();
/** `link` is `connecting`, `live`, `stale` (control has stopped) or `lost`. `stamp` is the newest scan's time. */
export const live = { link: "connecting", stamp: 0, alarms: [], forces: [], faults: [], speed: 1 };

const values = new Map();
const watchers = new Map(); // a set of functions for each signal
let uncertain = new Set();
let watchChanged = false;
let socket = null;
let heard = 0;
let clockOffset = 0; // s; a panel's own clock may be far out

/** Null is bad, and undefined has yet to arrive. */
export const valueOf = (signal) => values.get(signal);
export const isForced = (signal) => live.forces.some((force) => force.tag === signal);
export const now = () => Date.now() / 1000 + clockOffset;

export function qualityOf(signal) {
  const value = values.get(signal);
  if (value === undefined) return "waiting";
  return value === null ? "bad" : uncertain.has(signal) ? "uncertain" : "good";
}

/** Call `show` with the signals' values, now and whenever one changes. Gives a function that ends this. */
export function watch(signals, show) {
  const call = () => show(...signals.map(valueOf));
  for (const signal of signals) {
    if (!watchers.has(signal)) {
      watchers.set(signal, new Set());
      announceWatch();
    }
    watchers.get(signal).add(call);
  }
  call();
  return () => {
    for (const signal of signals) {
      if (watchers.get(signal)?.delete(call) && !watchers.get(signal).size) {
        watchers.delete(signal);
        values.delete(signal);
        announceWatch();
      }
    }
  };
}

function announceWatch() {
  if (!watchChanged) queueMicrotask(() => watchChanged && answer());
  watchChanged = true;
}

function answer() {
  if (socket?.readyState !== WebSocket.OPEN) return;
  const signals = watchChanged ? [...watchers.keys()] : null;
  socket.send(JSON.stringify(signals ? { watch: signals.slice(-MOST_WATCHED) } : {}));
  watchChanged = false;
  // Those beyond the limit get no more news, so their last values must not pass for live ones.
  for (const signal of signals?.slice(0, -MOST_WATCHED) ?? []) {
    values.set(signal, null);
    for (const call of [...(watchers.get(signal) ?? [])]) call();
  }
}

const tell = (name) => events.dispatchEvent(new Event(name));

function setLink(link) {
  if (live.link === link) return;
  live.link = link;
  tell("link");
}

function take(message, first) {
  const builtFor = { revision: plant.revision, simulated: plant.simulated, role: session.role };
  if (Object.entries(builtFor).some(([key, value]) => (message[key] ?? value) !== value)) {
    location.reload();
    return;
  }
  heard = performance.now();
  watchChanged ||= first;
  answer();
  if (!message.stale && message.stamp !== live.stamp && !first) clockOffset = message.stamp - Date.now() / 1000;
  live.stamp = message.stamp;
  const changed = Object.keys(message.values).filter((signal) => watchers.has(signal));
  for (const signal of changed) values.set(signal, message.values[signal]);
  if (message.uncertain) {
    changed.push(...uncertain, ...message.uncertain);
    uncertain = new Set(message.uncertain);
  }
  if (message.forces) changed.push(...[...live.forces, ...message.forces].map((force) => force.tag));
  const parts = ["alarms", "forces", "faults", "speed"].filter((part) => part in message);
  for (const part of parts) live[part] = message[part];
  for (const call of new Set(changed.flatMap((signal) => [...(watchers.get(signal) ?? [])]))) call();
  parts.forEach(tell);
  // A connection's first message has no values yet, so those on the page are still the old ones.
  if (!first) setLink(message.stale ? "stale" : "live");
  tell("message");
}

function open() {
  const own = (socket = new WebSocket(urlOf("/api/live").replace("http", "ws")));
  let first = true;
  heard = performance.now();
  own.onopen = () => {
    watchChanged = true;
    answer();
  };
  own.onmessage = (event) => {
    take(JSON.parse(event.data), first);
    first = false;
  };
  own.onclose = reconnect;
}

async function reconnect() {
  Object.assign(socket, { onopen: null, onmessage: null, onclose: null }).close();
  socket = null;
  setLink("lost");
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, RETRY));
    const { status, body } = await request("GET", "/api/session", undefined, ABANDONED_AFTER);
    if (status === 200) return body.role ? open() : location.reload();
  }
}

export function connect() {
  let checked = performance.now();
  let excused = false;
  open();
  setInterval(() => {
    const time = performance.now();
    // If the page itself was held up, a message may be waiting its turn: look once more.
    excused = !excused && time - checked > 3 * CHECK_EVERY;
    checked = time;
    if (!socket || excused) return;
    if (time - heard > ABANDONED_AFTER) reconnect();
    else if (time - heard > LOST_AFTER) setLink("lost");
  }, CHECK_EVERY);
}

// A signal's history, carried on with live values.
import { get } from "../lib/api.js";
import { live, now, valueOf } from "../lib/live.js";

export class Series {
  time = [];
  value = []; // null is a gap

  constructor(signal) {
    this.signal = signal;
  }

  async load(start, end, points) {
    if (this.signal.includes(":")) return; // an expression has no history
    const ticket = (this.ticket = {});
    const found = await get("/api/history", { tag: this.signal, start, end, points });
    if (ticket === this.ticket) Object.assign(this, found);
  }

  /** Add the present value, and drop what is older than `start`. The signal must be watched. */
  extend(start) {
    const value = live.link === "live" ? valueOf(this.signal) : null;
    if (value === undefined || now() <= this.time.at(-1)) return;
    const old = Math.max(this.time.findIndex((time) => time >= start) - 1, 0);
    this.time = [...this.time.slice(old), now()];
    this.value = [...this.value.slice(old), value];
  }

  /** The last sample at or before a time; undefined outside the record. */
  at(time) {
    return time > this.time.at(-1) + 2 ? undefined : this.value[this.time.findLastIndex((each) => each <= time)];
  }
}

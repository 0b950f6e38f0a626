// A scope holds what a page or a panel has started, and ends it all when that goes away.
import { events, live, watch } from "./live.js";

export class Scope {
  #endings = new Set();
  ended = false;

  atEnd(ending) {
    if (this.ended) ending();
    else this.#endings.add(ending);
  }

  end() {
    this.ended = true;
    for (const ending of this.#endings) ending();
    this.#endings.clear();
  }

  /** Call `show` with these signals' values, now and on every change. */
  watch(signals, show) {
    this.atEnd(watch([signals].flat(), show));
  }

  /** Call `show` now, and on each such event of the live connection. */
  on(event, show) {
    events.addEventListener(event, show);
    this.atEnd(() => events.removeEventListener(event, show));
    show();
  }

  /** Do `work` now, again `seconds` after each time, and when a lost connection returns. */
  every(seconds, work) {
    let timer, busy;
    const run = async () => {
      if (busy || this.ended) return;
      clearTimeout(timer);
      busy = true;
      try {
        if (live.link !== "lost") await work();
      } finally {
        busy = false;
        if (!this.ended) timer = setTimeout(run, seconds * 1000);
      }
    };
    this.on("link", run);
    this.atEnd(() => clearTimeout(timer));
  }

  /** For a part that is drawn again and again: each call of the result ends the last scope, and gives a new one. */
  renewable() {
    let inner;
    this.atEnd(() => inner?.end());
    return () => {
      inner?.end();
      inner = new Scope();
      if (this.ended) inner.end();
      return inner;
    };
  }
}

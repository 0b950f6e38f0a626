"""The engine with thousands of PID loops, each closed round a lag, every 100 ms."""

import gc
import tracemalloc
from functools import partial
from itertools import count

from figures import Figure, bare_loop_seconds, cpu_seconds
from heatloop.runtime.scan.engine import Engine
from support import make_plant


def loops_text(loops):
    blocks = "".join(
        f"  loop{n}: {{type: pid, pv: tank{n}.out, sp: 60, gain: 2, integral_time: 30s}}\n"
        f"  tank{n}: {{type: lag, input: loop{n}.out, time_constant: 10s, initial: 20}}\n"
        for n in range(loops)
    )
    return f"tasks: {{main: 100ms}}\nblocks:\n{blocks}"


def load_and_memory(loops):
    """Seconds and bytes, for each loop."""
    load = cpu_seconds(lambda: Engine(make_plant(loops_text(loops))), 3)
    tracemalloc.start()
    engine = Engine(make_plant(loops_text(loops)))
    gc.collect()
    memory = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return load / loops, memory / len(engine.blocks) * 2


def scan_timer(loops):
    engine, ticks = Engine(make_plant(loops_text(loops))), count()
    return lambda: cpu_seconds(lambda: [engine.scan(next(ticks), 0.0).time for _ in range(10)], 3) / 10 / loops


def measure():
    timers = [scan_timer(500), scan_timer(1000), scan_timer(5000), partial(bare_loop_seconds, scans=20)]
    gc.freeze()
    # In turns, so that a slow spell of the machine does not fall on one of them alone.
    turns = [[timer() for timer in timers] for _ in range(15)]
    small, usual, large, bare = (1e6 * min(times) for times in zip(*turns, strict=True))
    yield Figure("1,000 loops: one loop in a scan", usual, "µs", bare, "a bare script", at_most=3 * bare)
    yield Figure("5,000 loops: one loop in a scan", large, "µs", small, "with 500", at_most=1.25 * small)
    small, large = load_and_memory(500), load_and_memory(5000)
    yield Figure("5,000 loops: loading, for each", large[0] * 1e3, "ms", small[0] * 1e3, "with 500")
    yield Figure("the same, against a bare loop's step", large[0] * 1e6, "µs", bare, "that step", at_most=430 * bare)
    yield Figure("5,000 loops: memory for each", large[1] / 1e3, "kB", small[1] / 1e3, "with 500")

"""The engine with thousands of PID loops, each closed round a lag, every 100 ms."""

import gc
import tracemalloc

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


def costs(loops):
    """For each loop: seconds to load, seconds in a scan, and bytes."""
    built = []
    load = cpu_seconds(lambda: built.append(Engine(make_plant(loops_text(loops)))))
    engine, ticks = built[0], iter(range(10**9))
    gc.freeze()
    scan = cpu_seconds(lambda: [engine.scan(next(ticks), 0.0).time for _ in range(50)], 5) / 50
    tracemalloc.start()
    built.append(Engine(make_plant(loops_text(loops))))
    gc.collect()
    memory = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return load / loops, scan / loops, memory / loops


def measure():
    small, usual, large = costs(500), costs(1000), costs(5000)
    bare = bare_loop_seconds() * 1e6
    yield Figure("1,000 loops: one loop in a scan", usual[1] * 1e6, "µs", bare, "a bare script", at_most=3 * bare)
    for place, (name, unit, scale) in enumerate((("load", "ms", 1e3), ("scan", "µs", 1e6), ("memory", "kB", 1e-3))):
        yield Figure(f"5,000 loops: {name} for each", large[place] * scale, unit, small[place] * scale, "with 500")

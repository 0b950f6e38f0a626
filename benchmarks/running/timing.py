"""Whether a live scan keeps its time: 5,000 loops at 100 ms, and 100 loops at 10 ms, with history and a reader."""

import asyncio
import tempfile
import time
from pathlib import Path

from figures import Figure
from support import plant_text
from support.live import Live

from .engine import loops_text


async def empty_timer_lateness(period, ticks=1000):
    clock, late = asyncio.get_running_loop().time, []
    start = clock()
    for tick in range(1, ticks + 1):
        await asyncio.sleep(start + tick * period - clock())
        late.append(clock() - start - tick * period)
    return sorted(late)[ticks * 99 // 100]


def busy_run(loops, period, seconds):
    """The scan's health before and after a spell in which a client reads values and trends."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "plant.yaml")).write_text(plant_text(loops_text(loops).replace("100ms", period)))
        with Live("demo", path, "--data", Path(folder, "data")) as live:
            time.sleep(5)
            before, end = live.get("/api/health"), time.monotonic() + seconds
            while time.monotonic() < end:
                live.get("/api/tags/tank0.out")
                live.get("/api/history", tag="tank0.out")
                time.sleep(0.2)
            return before, live.get("/api/health")


def measure():
    before, after = busy_run(5000, "100ms", 30)
    yield Figure("5,000 loops: overruns in 30 s", after["scan"]["overruns"] - before["scan"]["overruns"], at_most=0)
    yield Figure("5,000 loops: a scan", after["scan"]["duration"]["median"] * 1e3, "ms", 100, "its period")
    yield Figure("5,000 loops: frames that the history missed", after["station"]["dropped_frames"], at_most=0)

    empty = asyncio.run(empty_timer_lateness(0.01)) * 1e3
    before, after = busy_run(100, "10ms", 15)
    late = after["scan"]["lateness"]["p99"] * 1e3
    yield Figure("at 10 ms: lateness, 99th percentile", late, "ms", empty, "an empty timer", at_most=empty + 1)
    yield Figure("at 10 ms: overruns", after["scan"]["overruns"] - before["scan"]["overruns"])

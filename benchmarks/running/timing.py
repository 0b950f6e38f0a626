"""Whether a live scan keeps its time, with history, export and viewers: 5,000 loops at 100 ms, and 100 at 10 ms."""

import asyncio
import json
import os
import tempfile
import time
from pathlib import Path
from statistics import median

from figures import Figure
from support import plant_text
from support.historians import VictoriaMetrics
from support.live import Live

from .engine import loops_text
from .viewers import view

VIEWERS = 5
WATCH = json.dumps({"watch": [f"tank{n}.out" for n in range(100)]})


async def empty_timer_lateness(period, ticks=1000):
    clock, late = asyncio.get_running_loop().time, []
    start = clock()
    for tick in range(1, ticks + 1):
        await asyncio.sleep(start + tick * period - clock())
        late.append(clock() - start - tick * period)
    return sorted(late)[ticks * 99 // 100]


async def look_on(live, seconds):
    """Viewers watch a hundred values, and one of them also asks for a trend each second."""
    viewers = [asyncio.create_task(view(live, WATCH, {})) for _ in range(VIEWERS)]
    await asyncio.sleep(5)
    before = live.get("/api/health")
    for _ in range(seconds):
        await asyncio.gather(asyncio.to_thread(live.get, "/api/history", tag="tank0.out"), asyncio.sleep(1))
    assert not any(viewer.done() for viewer in viewers)
    return before, live.get("/api/health")


def busy_run(loops, period, seconds):
    """The health report before and after a busy spell, and the wall time of each scan in it."""
    with tempfile.TemporaryDirectory() as folder, VictoriaMetrics(Path(folder, "server")) as server:
        export = f'export: {{url: "{server.url}", tags: ["tank*.out"], interval: 1s}}\n'
        (path := Path(folder, "plant.yaml")).write_text(plant_text(loops_text(loops).replace("100ms", period) + export))
        with Live("demo", path, "--data", Path(folder, "data"), env=os.environ | {"INFLUX_TOKEN": "x"}) as live:
            before, after = asyncio.run(look_on(live, seconds))
            stamps = live.get("/api/history", tag="tank0.out", start=time.time() - seconds, points=10_000)["time"]
    return before, after, stamps


def drift(stamps, period):
    """How far any hundred scans typically lie from the grid that the first hundred set."""

    def offset(stamp, origin):
        return (stamp - origin + period / 2) % period - period / 2

    origin = stamps[0] + median(offset(stamp, stamps[0]) for stamp in stamps[:100])
    hundreds = (stamps[first : first + 100] for first in range(0, len(stamps) - 99, 100))
    return max(abs(median(offset(stamp, origin) for stamp in hundred)) for hundred in hundreds)


def measure():
    before, after, _ = busy_run(5000, "100ms", 30)
    yield Figure("5,000 loops: overruns in 30 s", after["scan"]["overruns"] - before["scan"]["overruns"], at_most=0)
    yield Figure("5,000 loops: a scan", after["scan"]["duration"]["median"] * 1e3, "ms", 100, "its period")
    yield Figure("5,000 loops: frames that the history missed", after["station"]["dropped_frames"], at_most=0)
    yield Figure("5,000 loops: the export's lag", after["export"]["lag"], "s", at_most=5)

    empty = asyncio.run(empty_timer_lateness(0.01)) * 1e3
    before, after, stamps = busy_run(100, "10ms", 30)
    late = after["scan"]["lateness"]["p99"] * 1e3
    yield Figure("at 10 ms: lateness, 99th percentile", late, "ms", empty, "an empty timer", at_most=empty + 1)
    yield Figure("at 10 ms: overruns in 30 s", after["scan"]["overruns"] - before["scan"]["overruns"])
    yield Figure(f"at 10 ms: drift over {len(stamps)} scans", drift(stamps, 0.01) * 1e3, "ms", at_most=1)

"""The dashboard's feed with 50 viewers, one of which never reads its socket."""

import asyncio
import contextlib
import json
import statistics
import tempfile
import time
from pathlib import Path

from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed

from figures import Figure
from support import plant_text
from support.live import Live

VIEWERS, SHOWN, SECONDS = 50, 100, 40
PLANT = "tasks: {main: 100ms}\ntags: {wanted: {initial: 0, write: operator}}\nblocks:\n" + "".join(
    f"  meter{n}: {{type: totaliser, input: {n + 1}.1}}\n" for n in range(1000)
)
WATCH = json.dumps({"watch": ["wanted", *(f"meter{n}.out" for n in range(SHOWN))]})


def feed_of(live):
    return live.url.replace("http", "ws") + "/api/live"


async def view(live, watch, arrivals):
    async with connect(feed_of(live), proxy=None) as socket:
        await socket.send(watch)
        async for text in socket:
            await socket.send("{}")
            if value := json.loads(text)["values"].get("wanted"):
                arrivals.setdefault(value, []).append(time.monotonic())


async def never_read(url):
    """The worst such viewer: it keeps asking for more."""
    with contextlib.suppress(ConnectionClosed):
        async with connect(url, proxy=None, ping_interval=None, close_timeout=0) as socket:
            socket.transport.pause_reading()
            for _ in range(10 * (SECONDS + 5)):
                await socket.send(WATCH)
                await asyncio.sleep(0.1)


async def operate(live, viewers):
    """The delays from sending a write to each viewer's seeing it, the station's memory, and the scan's lateness."""
    arrivals, sent, memory = {}, {}, []
    jobs = [
        asyncio.create_task(view(live, WATCH, arrivals) if n else never_read(feed_of(live))) for n in range(viewers)
    ]
    station = live.station()
    await asyncio.sleep(2)
    used, begun = sum(station.cpu_times()[:2]), time.monotonic()
    for value in range(1, 2 * SECONDS + 1):
        sent[value] = time.monotonic()
        await asyncio.gather(asyncio.to_thread(live.put, "wanted", value), asyncio.sleep(0.513))  # at every phase
        memory.append(station.memory_info().rss / 1e6)
    load = 100 * (sum(station.cpu_times()[:2]) - used) / (time.monotonic() - begun)
    lateness = live.get("/api/health")["scan"]["lateness"]
    for job in jobs:
        job.cancel()
    await asyncio.gather(*jobs, return_exceptions=True)
    delays = [1000 * (arrival - sent[value]) for value, times in arrivals.items() for arrival in times]
    return delays, memory[-1] - memory[len(memory) // 4], lateness, load


def measure():
    results = []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plant.yaml").write_text(plant_text(PLANT))
        for viewers in (0, VIEWERS):
            with Live("demo", Path(folder, "plant.yaml"), "--data", Path(folder, str(viewers))) as live:
                results.append(asyncio.run(operate(live, viewers)))
    (_, growth_alone, late_alone, load_alone), (delays, growth, late, load) = results
    yield Figure("changes seen", len(delays), at_least=(VIEWERS - 1) * 2 * SECONDS)
    yield Figure("from a write to a viewer, median", statistics.median(delays), "ms")
    yield Figure("from a write to a viewer, worst", max(delays), "ms", at_most=300)
    yield Figure("station's memory growth, beyond that with no viewers", growth - growth_alone, "MB", at_most=5)
    yield Figure("station's processor use", load, "%", load_alone, "no viewers")
    for name in ("median", "p99"):
        yield Figure(f"scan lateness, {name}", 1000 * late[name], "ms", 1000 * late_alone[name], "no viewers")

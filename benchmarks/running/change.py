"""An on-line change of one gain among 5,000 loops at 100 ms."""

import tempfile
import time
from pathlib import Path

import httpx

from figures import Figure
from support import plant_text, wait_until
from support.live import Live

from .live import loops_text


def health_of(live):
    try:
        return live.get("/api/health")
    except httpx.TransportError:  # the station is being replaced
        return {}


def measure(loops=5000):
    text = plant_text(loops_text(True, loops) + "supervision: {watchdog: 10s}")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "plant.yaml")).write_text(text)
        with Live("run", path, "--data", Path(folder, "data")) as live:
            time.sleep(5)
            quiet = live.get("/api/health")["scan"]
            time.sleep(10)
            before, begun = live.get("/api/health"), time.perf_counter()
            edited = {"text": text.replace("gain: 2", "gain: 3", 1)}
            live.client.put("/api/plant/file", json=edited, timeout=120).raise_for_status()
            applied, station = time.perf_counter() - begun, before["station"]["pid"]
            wait_until(lambda: health_of(live).get("station", {}).get("pid", station) != station, 120)
            served, after = time.perf_counter() - begun, live.get("/api/health")["scan"]
    yield Figure("until it is applied and stored", applied, "s", at_most=5)
    yield Figure("until the dashboard is back", served, "s")
    yield Figure("scans skipped meanwhile", after["skipped"] - before["scan"]["skipped"], at_most=0)
    yield Figure("scans skipped in the 10 s before", before["scan"]["skipped"] - quiet["skipped"])

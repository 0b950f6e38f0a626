"""Control under `kill -9`, and with its station killed or frozen."""

import contextlib
import random
import tempfile
import time
from pathlib import Path

import httpx

from figures import Figure
from support import crashes, plant_text, wait_until
from support.live import Live


def scan_health(live):
    with contextlib.suppress(httpx.TransportError):
        return live.get("/api/health").get("scan")
    return None


def measure():
    with tempfile.TemporaryDirectory() as folder:
        plant = Path(folder, "plant.yaml")
        plant.write_text(plant_text(crashes.PLANT))
        count = crashes.crash_repeatedly(plant, Path(folder, "crashes"), 50, random.Random(2))
        yield Figure("commands acknowledged over 50 kills, none of them lost", count)

        plant.write_text(plant_text(crashes.PLANT.replace("10ms", "50ms")))
        worst = {}
        for fate in ("status", "kill", "suspend"):
            with Live("demo", plant, "--data", Path(folder, fate)) as live:
                getattr(live.station(), fate)()
                time.sleep(15)
                scan = wait_until(lambda live=live: scan_health(live))
            worst[fate] = scan["lateness"]["max"] * 1000
            if fate != "status":
                yield Figure(f"worst lateness, station {fate}", worst[fate], "ms", worst["status"], "undisturbed")
                yield Figure(f"overruns, station {fate}", scan["overruns"], at_most=0)

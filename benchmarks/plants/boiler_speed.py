"""How fast the boiler house simulates and starts, and whether its memory stays flat."""

import subprocess
import sys
import tempfile
import time

import psutil

from figures import Figure, bare_loop_seconds, cpu_seconds
from support import COMMAND
from support.live import Live
from support.plants.boiler_house import house


def wall_seconds(words):
    begun = time.perf_counter()
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - begun


def peak_megabytes(duration, folder):
    files = ["--out", f"{folder}/run.csv", "--report", f"{folder}/run.html", "--every", "10s"]
    with psutil.Popen(
        [*COMMAND, "simulate", "boiler-house", "--for", duration, *files], stdout=subprocess.DEVNULL
    ) as run:
        peak = 0
        while run.poll() is None:
            peak = max(peak, run.memory_info().rss)
            time.sleep(0.005)
    return peak / 1e6


def measure():
    run = house()
    turns = [(cpu_seconds(lambda: run.advance("10min")), bare_loop_seconds(scans=20)) for _ in range(36)]
    stretch, bare = map(min, zip(*turns, strict=True))
    yield Figure("speed", 600 / stretch, "× real time", at_least=3000)
    scan, bare = stretch / 1200 * 1e6, bare * 1e6
    yield Figure("one scan with its physics", scan, "µs", bare, "a bare PID loop", at_most=100 * bare)

    python = min(wall_seconds([sys.executable, "-c", "pass"]) for _ in range(5))
    helping = min(wall_seconds([*COMMAND, "--help"]) for _ in range(5))
    yield Figure("heatloop --help", helping, "s", python, "an empty Python", at_most=0.3)
    with tempfile.TemporaryDirectory() as folder:
        begun = time.perf_counter()
        with Live("demo", "--data", folder) as live:
            live.client.get("/").raise_for_status()
            yield Figure("demo serves its page", time.perf_counter() - begun, "s", python, "an empty Python", at_most=5)
        whole = wall_seconds([*COMMAND, "simulate", "boiler-house", "--for", "6h", "--out", f"{folder}/run.csv"])
        yield Figure("simulate for 6 h, with start-up and a CSV row a second", 6 * 3600 / whole, "× real time")
        yield Figure(
            "peak memory over 24 h", peak_megabytes("24h", folder), "MB", peak_megabytes("3h", folder), "over 3 h"
        )

"""Killing a runtime while commands pour in."""

import contextlib
import sqlite3
import threading

import httpx

from .live import Live

PLANT = """
    tasks: {main: 10ms}
    supervision: {watchdog: 60s}
    tags: {count: {initial: 0, write: operator}}
"""


def crash_repeatedly(plant, data, times, random):
    """Asserts after each kill that no acknowledged command is lost; returns how many were acknowledged."""
    acknowledged = []

    def pour(live):
        with contextlib.suppress(httpx.TransportError):
            value = live.value("count")
            while live.put("count", value := value + 1).status_code == 200:
                acknowledged.append(value)

    for round in range(times + 1):
        with Live("demo", plant, "--data", data) as live:
            assert live.value("count") >= max(acknowledged, default=0)
            assert "system.restart" not in live.alarms()
            journalled = {entry["new"] for entry in live.get("/api/journal", limit=10_000)}
            assert journalled >= set(acknowledged[-2000:])
            if round == times:
                break
            station, pouring = live.station(), threading.Thread(target=pour, args=(live,))
            pouring.start()
            pouring.join(random.uniform(0.05, 0.6))
            both = random.random() < 0.5
            live.stop(lambda control, both=both, station=station: (control.kill(), both and station.kill()))
            pouring.join()
    for path in data.glob("*.sqlite"):
        with contextlib.closing(sqlite3.connect(path)) as database:
            assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    return len(acknowledged)

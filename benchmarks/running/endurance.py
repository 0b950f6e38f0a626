"""A soak through the rig, with link faults, export outages, station kills and a hundred on-line changes. 20 minutes."""

import contextlib
import os
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import httpx
import psutil
from websockets.sync.client import connect

from figures import Figure
from support import COMMAND, free_port, plant_text, wait_until
from support.historians import VictoriaMetrics
from support.live import Live

from .engine import loops_text
from .viewers import feed_of

CHANGES, LOOPS, VISITS = 100, 200, 1500
LINK_FAULTS = [
    f"--fault=all={fault}@{start + delay}s"
    for start in range(10, 2400, 20)
    for delay, fault in ((0, "silence"), (3, "none"), (8, "disconnect"), (11, "none"))
]
SERIES = 'heatloop_value{tag="tank1.out"}'
HELD = (("memory", "MB", 1.05), ("open files", "", 1.25), ("threads", "", 1.25), ("asyncio tasks", "", 1.25))


def plant(gain, modbus, export):
    return plant_text(
        f"""{loops_text(LOOPS)}\
  loop: {{type: pid, pv: temp, sp: 60, out: valve, gain: {gain}, integral_time: 30s}}
devices: {{plc: {{driver: modbus-tcp, host: 127.0.0.1, port: {modbus}, poll: 100ms, timeout: 300ms}}}}
tags:
  temp: {{input: {{device: plc, table: input, address: 0}}}}
  valve: {{safe: 0, output: {{device: plc, table: holding, address: 0, type: float32}}}}
export: {{url: "{export}", org: test, bucket: test, tags: ["tank1*.out", temp, valve]}}
"""
    )


def answer(live, path):
    with contextlib.suppress(httpx.TransportError):
        return live.get(path)
    return {}


def health(live):
    return wait_until(lambda: (found := answer(live, "/api/health")).get("station") and found)


def held_by(report):
    """What a process holds, in the order of `HELD`."""
    process = psutil.Process(report["pid"])
    return process.memory_info().rss / 1e6, process.num_fds(), process.num_threads(), report["asyncio_tasks"]


def come_and_go(server, ended):
    while not ended.is_set():
        with server:
            ended.wait(25)
        ended.wait(20)


def change_and_kill(live, text_with):
    for change in range(CHANGES):
        text = text_with(change + 2)
        live.client.put("/api/plant/file", json={"text": text}).raise_for_status()
        wait_until(lambda text=text: answer(live, "/api/plant/file").get("text") == text)
        if change % 10 == 5:
            (station := live.station()).kill()
            wait_until(lambda old=station.pid: health(live)["station"]["pid"] != old)
        yield held_by(health(live))


def visit(live):
    """A change starts a new station, so its own turn comes afterwards: one visitor after another."""
    for _ in range(VISITS):
        with connect(feed_of(live), proxy=None) as socket:
            socket.send('{"watch": ["tank0.out", "temp"]}')
            socket.recv()
            live.get("/api/history", tag="tank0.out", start=time.time() - 60)
            live.put("loop0.gain", 3).raise_for_status()
            time.sleep(0.5)
        yield held_by(health(live)["station"])


def flatness(process, rows):
    fifth = len(rows) // 5
    for place, (name, unit, allowance) in enumerate(HELD):
        early, late = (max(row[place] for row in part) for part in (rows[2 * fifth : 3 * fifth], rows[-fifth:]))
        yield Figure(f"{process}'s {name}, last fifth", late, unit, early, "middle fifth", at_most=allowance * early)


def measure():
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as cleanup:
        path, port, server = Path(folder, "plant.yaml"), free_port(), VictoriaMetrics(Path(folder, "server"))
        server.command()  # skips here, if it is not installed
        path.write_text(plant(1, port, server.url))
        rig = subprocess.Popen([*COMMAND, "rig", path, "--port", "0", *LINK_FAULTS], stdout=subprocess.DEVNULL)
        cleanup.enter_context(rig)
        cleanup.callback(rig.terminate)
        live = Live("run", path, "--data", Path(folder, "data"), env=os.environ | {"INFLUX_TOKEN": "x"})
        cleanup.enter_context(live)
        outages = threading.Thread(target=come_and_go, args=(server, ended := threading.Event()))
        outages.start()
        try:
            yield from flatness("control", list(change_and_kill(live, lambda gain: plant(gain, port, server.url))))
            yield from flatness("station", list(visit(live)))
        finally:
            ended.set()
            outages.join()
        scan = health(live)["scan"]
        yield Figure(f"scans missed, of {scan['scans']}", scan["skipped"], at_most=0)
        with server:
            wait_until(lambda: health(live)["export"]["lag"] < 3)
            wait_until(lambda: len(server.points(SERIES)) >= scan["scans"])
            yield Figure("scans that reached the server", len(server.points(SERIES)), at_least=scan["scans"])

"""A hundred on-line changes through the rig, among link faults, station kills and an export that never gets through."""

import contextlib
import os
import subprocess
import tempfile
from pathlib import Path

import httpx
import psutil

from figures import Figure
from support import COMMAND, free_port, plant_text, wait_until
from support.live import Live

from .engine import loops_text

CHANGES, SETTLED_AFTER, LOOPS = 100, 20, 200


def plant(gain, modbus, export):
    return plant_text(
        f"""{loops_text(LOOPS)}\
  loop: {{type: pid, pv: temp, sp: 60, out: valve, gain: {gain}, integral_time: 30s}}
devices: {{plc: {{driver: modbus-tcp, host: 127.0.0.1, port: {modbus}, poll: 100ms, timeout: 300ms}}}}
tags:
  temp: {{input: {{device: plc, table: input, address: 0}}}}
  valve: {{safe: 0, output: {{device: plc, table: holding, address: 0, type: float32}}}}
export: {{url: "http://127.0.0.1:{export}", org: test, bucket: test}}
"""
    )


def answer(live, path):
    with contextlib.suppress(httpx.TransportError):
        return live.get(path)
    return {}


def measure():
    ports = free_port(), free_port()
    faults = [
        f"--fault=all={fault}@{start + delay}s"
        for start in range(10, 900, 20)
        for delay, fault in ((0, "silence"), (3, "none"), (8, "disconnect"), (11, "none"))
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.yaml")
        path.write_text(plant(1, *ports))
        rig = subprocess.Popen([*COMMAND, "rig", path, "--port", "0", *faults], stdout=subprocess.DEVNULL)
        try:
            with Live("run", path, "--data", Path(folder, "data"), env=os.environ | {"INFLUX_TOKEN": "x"}) as live:
                control, held = psutil.Process(live.process.pid), []
                for change in range(CHANGES):
                    text = plant(change + 2, *ports)
                    live.client.put("/api/plant/file", json={"text": text}).raise_for_status()
                    wait_until(lambda text=text: answer(live, "/api/plant/file").get("text") == text)
                    if change % 10 == 5:
                        station = live.station()
                        station.kill()
                        wait_until(
                            lambda old=station.pid: (
                                answer(live, "/api/health").get("station", {}).get("pid", old) != old
                            )
                        )
                    held.append((control.memory_info().rss / 1e6, control.num_fds(), control.num_threads()))
                scan = wait_until(lambda: answer(live, "/api/health").get("scan"))
        finally:
            rig.terminate()
            rig.wait()
    yield Figure(f"scans missed, of {scan['scans']}", scan["skipped"], at_most=0)
    early, late = held[SETTLED_AFTER : 2 * SETTLED_AFTER], held[-SETTLED_AFTER:]
    for place, (name, unit) in enumerate((("memory", "MB"), ("open files", ""), ("threads", ""))):
        first, last = (max(row[place] for row in rows) for rows in (early, late))
        yield Figure(f"control's {name} over the last 20 changes", last, unit, first, "over changes 21 to 40")

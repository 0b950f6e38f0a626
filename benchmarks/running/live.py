"""What 1,000 loops at 100 ms cost live, with history, over all of heatloop's processes."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from figures import Figure
from support import free_port, plant_text, wait_until
from support.live import Live

LOOPS, PERIOD = 1000, 0.1
SETTLING, SPELL = 15, 60  # s; a spell holds one sealing of the history
MEBIBYTE = 2**20

BARE = """
import asyncio, math
from simple_pid import PID

async def main(loops, period):
    controllers = [PID(2, 2 / 30, 0, setpoint=60, sample_time=None, output_limits=(0, 100)) for _ in range(loops)]
    temperatures, clock = [20.0 + place / 100 for place in range(loops)], asyncio.get_running_loop().time
    due = clock()
    while True:
        for place, controller in enumerate(controllers):
            temperatures[place] += (controller(temperatures[place], period) - temperatures[place]) * period / 10
        due += period
        await asyncio.sleep(due - clock())

asyncio.run(main(%d, %r))
"""
NODE = """
let [pv, integral] = context.get("state") ?? [%r, 0];
const error = 60 - pv;
integral = Math.min(Math.max(integral + (2 / 30) * error * 0.1, 0), 100);
pv += (Math.min(Math.max(2 * error + integral, 0), 100) - pv) * 0.1 / 10;
context.set("state", [pv, integral]);
return {payload: pv};
"""


def loops_text(moving, loops=LOOPS):
    """No two loops are alike. Moving ones are far from settled for minutes; the others start at rest."""
    blocks = ""
    for n in range(loops):
        level = 20 + n * 40 / loops
        target, first = (level + 30, "") if moving else (level, f", initial: {level}")
        blocks += f"  loop{n}: {{type: pid, pv: tank{n}.out, sp: {target}, gain: 2, integral_time: 30s{first}}}\n"
        blocks += f"  tank{n}: {{type: lag, input: loop{n}.out, time_constant: 10s, initial: {level}}}\n"
    return f"tasks: {{main: 100ms}}\nblocks:\n{blocks}"


def cost(pid, scans=lambda: time.monotonic() / PERIOD, spell=SPELL):
    """Of a process and its children: microseconds of processor time for one loop in one scan, and MiB."""
    time.sleep(SETTLING)
    processes = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]

    def used():
        return [sum(process.cpu_times()[:2]) for process in processes]

    first, before = scans(), used()
    time.sleep(spell)
    after, last = used(), scans()
    shares = [(end - start) / (last - first) / LOOPS * 1e6 for start, end in zip(before, after, strict=True)]
    return shares, sum(process.memory_info().rss for process in processes) / MEBIBYTE


def heatloop_cost(text, files=None):
    with tempfile.TemporaryDirectory() as folder:
        for name, content in ({"plant.yaml": plant_text(text)} | (files or {})).items():
            Path(folder, name).write_text(content)
        with Live("run", Path(folder, "plant.yaml"), "--data", Path(folder, "data")) as live:
            return cost(live.process.pid, lambda: live.get("/api/health")["scan"]["scans"])


def other_cost(words, ready=lambda: True, **options):
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, **options) as process:
        try:
            wait_until(ready, 120)
            shares, memory = cost(process.pid, spell=SPELL / 2)
        finally:
            process.kill()
    return sum(shares), memory


def node_red_cost():
    """One function node for each loop, and no history. None unless `node-red` is installed."""
    if not (program := shutil.which("node-red")):
        return None
    loops = [
        {"id": f"loop{n}", "type": "function", "z": "tab", "func": NODE % (20 + n / 100), "outputs": 1, "wires": [[]]}
        for n in range(LOOPS)
    ]
    clock = {"id": "clock", "type": "inject", "z": "tab", "repeat": PERIOD, "wires": [[each["id"] for each in loops]]}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "flows.json").write_text(json.dumps([{"id": "tab", "type": "tab"}, clock, *loops]))
        settings = {"uiHost": "127.0.0.1", "flowFile": "flows.json", "telemetry": {"enabled": False}}
        Path(folder, "settings.js").write_text(f"module.exports = {json.dumps(settings)};")
        words = [program, "--userDir", folder, "--port", str(free_port())]
        return other_cost(words, env=os.environ | {"NODE_RED_DISABLE_TELEMETRY": "1"})


def measure():
    bare, _ = other_cost([sys.executable, "-c", BARE % (LOOPS, PERIOD)])
    node_red = node_red_cost()
    for name, moving, most in (("all moving", True, 5), ("settled", False, 3.5)):
        shares, memory = heatloop_cost(loops_text(moving))
        yield Figure(f"{name}: one loop in a scan", sum(shares), "µs", bare, "a bare script", at_most=most * bare)
        yield Figure(f"{name}: control's share", shares[0], "µs")
        yield Figure(f"{name}: memory", memory, "MiB", node_red and node_red[1], "Node-RED", at_most=180)
        if node_red:
            yield Figure(f"{name}: against Node-RED", sum(shares), "µs", node_red[0], "Node-RED")

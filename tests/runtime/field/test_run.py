"""`heatloop run` on a device that notes every write."""

import os
import signal
import subprocess
import sys

import pytest

from support import make_plant, wait_until
from support.field import Driven, FakeDevice
from support.live import Live

PLANT = """
tasks: {main: 100ms}
supervision: {watchdog: 2s, warm_restart: 10min}
devices: {d: {driver: modbus-tcp, host: 127.0.0.1, port: %d, poll: 50ms, timeout: 30s}}
tags:
  temp: {input: {device: d, table: holding, address: 0}}
  valve: {unit: "%%", safe: 0, output: {device: d, table: holding, address: 1, scale: 0.01}}
  gas: {safe: 7, output: {device: d, table: holding, address: 9}}
  beat: {heartbeat: true, output: {device: d, table: coil, address: 0}}
  explode: {initial: false, write: operator}
  wanted: {initial: 60, write: operator}
blocks:
  loop: {type: pid, pv: temp, sp: wanted, out: valve, gain: 1, integral_time: 1s, limits: [0, 100]}
  fragile: {type: "support.blocks:Fragile", explode: explode, out: gas}
  stuck: {type: "stuck_block:Stuck"}
"""
STUCK = """
import os, time
from heatloop.controllers import Block

class Stuck(Block):
    def step(self, dt):
        while os.path.exists(os.path.join(os.path.dirname(__file__), "hold")):
            time.sleep(0.01)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
def test_every_way_of_stopping_is_safe_and_a_restart_has_no_bump(plant_file, tmp_path, monkeypatch):
    (tmp_path / "stuck_block.py").write_text(STUCK)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with FakeDevice({0: 60, 1: 0, 9: 0}, {0: 0}) as device:
        words = ("run", plant_file(PLANT % device.port), "--data", tmp_path / "data")
        with Live(*words) as live:
            device.words[0] = 40
            wait_until(lambda: device.words[1] > 3000)
            device.words[0] = 60
            wait_until(lambda: live.value("temp") == 60)
            held = round(100 * live.value("valve"))
            wait_until(lambda: device.words[1] == held)
            assert 0 < held < 10_000
            assert live.stop(lambda process: process.send_signal(signal.SIGINT)) == 0
        assert (device.words[1], device.words[9]) == (0, 7)

        device.writes.clear()
        with Live(*words) as live:
            sent = wait_until(lambda: [write[2] for write in device.writes if write[:2] == (6, 1)])
            assert (sent[0], set(sent) - {0}) == (held, {held})  # a busy machine may trip the watchdog
            wait_until(lambda: (device.words[1], device.words[9]) == (held, 50))

            (hold := tmp_path / "hold").touch()
            try:
                wait_until(lambda: (device.words[1], device.words[9]) == (0, 7))
                written, asked = len(device.writes), len(device.requests)
                wait_until(lambda: len(device.requests) > asked + 3)  # the polls go on
                assert all(write[0] != 5 for write in device.writes[written:])  # and the heartbeat does not
            finally:
                hold.unlink()
            wait_until(lambda: device.words[9] == 50)

            device.functions.remove(6)
            device.words[0] = 61
            wait_until(lambda: "system.device.d" in live.alarms() and "outputs" in live.get("/api/health")["faults"])
            device.functions.add(6)

            wait_until(lambda: live.put("explode", True).status_code == 200)
            wait_until(lambda: device.words[9] == 7)
            device.words[0] = 50
            wait_until(lambda: device.words[1] > 0)
            assert live.stop(subprocess.Popen.terminate) == 0
        assert device.words[1] == 0


def test_a_users_driver_that_raises_is_run_again(tmp_path, monkeypatch):
    (tmp_path / "flaky_driver.py").write_text("""
from heatloop.drivers import Driver

class Flaky(Driver):
    runs = 0

    async def run(self):
        (link,) = self.links
        self.runs += 1
        while self.runs > 1:
            link.deliver(dict.fromkeys(link.inputs, 42.0))
            link.alive()
            await self.pause(0.02)
        raise KeyError("on purpose")
""")
    monkeypatch.syspath_prepend(tmp_path)
    with Driven(make_plant("devices: {d: {driver: 'flaky_driver:Flaky'}}\ntags: {x: {input: {device: d}}}")) as field:
        assert wait_until(lambda: field["x"]) == 42
        assert field.health()["failures"] == 1

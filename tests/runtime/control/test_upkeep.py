"""Changing a running plant's devices, and restoring its site from a backup."""

import asyncio
import shutil
import sys
import time

import pytest
from typer.testing import CliRunner

from heatloop.config import load_plant
from heatloop.core.frames import Command
from heatloop.runtime.cli import application
from heatloop.runtime.cli.site import changes
from heatloop.runtime.control.changer import Changer
from heatloop.runtime.field.devices import DeviceField
from heatloop.runtime.field.simulated import SimulatedField
from heatloop.runtime.history.reader import reading
from heatloop.runtime.scan.engine import Engine
from support import HEAD, heatloop, wait_until
from support.field import FakeDevice
from support.live import Live

DEVICE = "  %s: {driver: modbus-tcp, host: 127.0.0.1, port: %d, poll: 20ms, timeout: 30s}\n"
LOGIC = """
tasks: {main: 10ms}
blocks:
  trip: {type: latch, set: temp > 90, reset: false, initial: false}
  burner: {type: expression, value: 0 if trip.out else 1 + 0 * temp, out: gas}
tags:
  temp: {input: {device: a, table: holding, address: 0}}
  gas: {safe: 0, output: {device: b, table: holding, address: 5}}
  pump: {initial: 3, write: operator, safe: 9, output: {device: a, table: holding, address: 5}}
"""


class Scanned:
    """A plant that is scanned and changed as control does it."""

    def __init__(self, path, make_field):
        self.engine = Engine(plant := load_plant(path))
        self.field, self.bad, self.frames = make_field(plant), set(), 0
        self._changer = Changer(path.parent, self.field, lambda: self.engine, lambda: self.scans(1), self._take_up)

    async def __aenter__(self):
        await self.field.start()
        self._scanning = asyncio.create_task(self._scan())
        await self.scans(3)
        return self

    async def __aexit__(self, *_):
        self._scanning.cancel()
        await self.field.stop(self.engine.safe_outputs())

    async def _scan(self):
        while True:
            frame = self.engine.scan(self.frames, 0.0, self.field.read(0.01))
            self.field.write(frame)
            self.values = dict(zip(self.engine.plant.slots, frame.values, strict=True))
            self.bad |= {name for name, value in self.values.items() if value is None}
            self.frames += 1
            await asyncio.sleep(0.01)

    def _take_up(self, engine, *_):
        self.engine = engine
        self.field.take_up(engine.plant)
        return self._answer.set_result

    async def until(self, condition):
        await asyncio.to_thread(wait_until, condition)

    async def scans(self, count):
        goal = self.frames + count
        await self.until(lambda: self.frames >= goal)

    async def change(self, text):
        self._answer = asyncio.get_running_loop().create_future()
        self._changer.start(
            Command("change", "plant file", details={"text": text, "files": {}}), self._answer.set_result
        )
        reply = await self._answer
        await self.scans(2)
        return reply


def test_sensors_and_devices_come_and_go_and_no_other_output_blinks(tmp_path):
    async def run(a, b, c):
        first = HEAD + "devices:\n" + DEVICE % ("a", a.port) + DEVICE % ("b", b.port) + LOGIC
        (path := tmp_path / "plant.yaml").write_text(first)
        async with Scanned(path, DeviceField) as plant:
            await plant.until(lambda: (a.words[5], b.words[5]) == (3, 1))

            more = first.replace("tags:\n", "tags:\n  second: {input: {device: a, table: holding, address: 1}}\n")
            more = more.replace("set: temp > 90", "set: 'max(temp, second) > 90'")
            assert (await plant.change(more)).stored and plant.values["second"] == 71

            moved = more.replace("devices:\n", "devices:\n" + DEVICE % ("c", c.port))
            moved = moved.replace("a, table: holding, address: 0}", "c, table: holding, address: 0, scale: 0.1}")
            assert (await plant.change(moved)).stored and plant.values["temp"] == 65
            c.words[0], a.words[1] = 660, 72
            await plant.until(lambda: (plant.values["temp"], plant.values["second"]) == (66, 72))

            login = "security: none, plain_login: true, user: a, password: {file: missing}"
            secret = f"  d: {{driver: opcua, url: 'opc.tcp://127.0.0.1:{c.port}', {login}}}\n"
            refusal = await plant.change(moved.replace("devices:\n", "devices:\n" + secret))
            assert not refusal.applied and "cannot be read" in refusal.message
            assert {write[2] for write in a.writes} == {3}

            alone = moved.replace(DEVICE % ("a", a.port), "").replace("device: a", "device: c")
            assert (await plant.change(alone)).stored
            await plant.until(lambda: (a.words[5], c.words[5], plant.values["second"]) == (9, 3, 40))
            assert (list(plant.field.health()), plant.bad) == (["c", "b"], set())
            assert (b.writes, len(b._sockets)) == ([(6, 5, 1)], 1)
        assert (b.words[5], c.words[5]) == (0, 9)

    with FakeDevice({0: 70, 1: 71, 5: 0}) as a, FakeDevice({5: 0}) as b, FakeDevice({0: 650, 1: 40, 5: 0}) as c:
        asyncio.run(run(a, b, c))


def test_a_simulated_sensor_can_be_added_and_removed(tmp_path):
    text = HEAD + "simulator: thermosiphon\ntags:\n  exhaust.flow: {}\n"
    (path := tmp_path / "plant.yaml").write_text(text)

    def field(plant):
        (simulated := SimulatedField(plant)).simulator.start(True)
        return simulated

    async def run():
        async with Scanned(path, field) as plant:
            assert (await plant.change(text.replace("exhaust.flow", "water.inlet_temp"))).stored
            assert plant.values["water.inlet_temp"] == pytest.approx(plant.values["sim.water.inlet_temp"], abs=0.2)

    asyncio.run(run())


MINE = """
from heatloop.controllers import Block, Input, Output

class Double(Block):
    input: float = Input("A number")
    out: float = Output("Twice that")

    def step(self, dt):
        self.out = 2 * self.input
"""
SITE = """
include: [parts/io.yaml]
tasks: {main: 100ms}
supervision: {watchdog: 60s}
simulator: "not_installed:Tank"
tags: {wanted: {initial: 1, write: operator}}
blocks: {twice: {type: "mine:Double", input: wanted, out: valve}}
"""


def test_a_site_is_restored_from_its_backup_alone(tmp_path, monkeypatch):
    site, copy = tmp_path / "site", tmp_path / "copy"
    (site / "parts").mkdir(parents=True)
    (site / "mine.py").write_text(MINE)
    (site / "p.yaml").write_text(HEAD + SITE)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def command(*words, typed=None):
        return CliRunner().invoke(application(), [*map(str, words)], input=typed)

    with FakeDevice({5: 0}) as device:
        valve = "tags: {valve: {safe: 0, output: {device: a, table: holding, address: 5}}}"
        (site / "parts" / "io.yaml").write_text("devices:\n" + DEVICE % ("a", device.port) + valve)
        with Live("run", site / "p.yaml", "--data", site / "data") as live:
            live.put("wanted", 3)
            edited = shutil.copytree(site, tmp_path / "edited", ignore=shutil.ignore_patterns("data"))
            (edited / "p.yaml").write_text(HEAD + SITE.replace("input: wanted", "input: wanted + 1"))
            assert command("change", edited / "p.yaml", "--on", live.url, "--yes").exit_code == 0
            wait_until(lambda: device.words[5] == 8)

            monkeypatch.setattr(changes, "_at_a_terminal", lambda: True)
            asked = command("rollback", "--on", live.url, typed="n\n").output
            assert "input wanted + 1 → wanted" in asked and asked.endswith("Nothing was changed.\n")
            (edited / "mine.py").write_text(MINE.replace("2 *", "100 *"))
            refused = heatloop("change", edited / "p.yaml", "--on", live.url, "--yes")
            assert refused.returncode == 2 and "mine.py has been edited" in refused.stderr

            assert f"heatloop run {copy / 'plant' / 'p.yaml'}" in command("backup", site / "data", copy).output
        shutil.rmtree(site)
        shutil.rmtree(edited)

        with Live("run", copy / "plant" / "p.yaml", "--data", copy):
            wait_until(lambda: device.words[5] == 8)
    with reading(copy) as reader:
        journal = reader.journal(0, time.time(), 10, (), "runtime")[::-1]
    assert [entry["action"] for entry in journal] == ["started", "started", "stopped"]
    assert ["without a stop" in entry["text"] for entry in journal] == [False, True, False]
    assert journal[2]["text"] == "it was told to; outputs went to their safe values"

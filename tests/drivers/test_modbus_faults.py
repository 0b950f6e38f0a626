"""A passing fault passes, and a lasting one is told."""

import asyncio
import socket
import time
from itertools import count, pairwise
from types import SimpleNamespace
from unittest.mock import AsyncMock

import pytest

from heatloop.drivers.modbus.errors import NoAnswer, Rejected
from heatloop.drivers.modbus.line import Line
from heatloop.runtime.field.devices import DeviceField
from support import make_plant, wait_until
from support.field import Driven, FakeDevice, modbus_plant, pty_pair, with_crc

READ = {"a": "input: {device: d, table: holding, address: 0}", "b": "input: {device: d, table: holding, address: 50}"}
VALVE = {"valve": "safe: 0, output: {device: d, table: holding, address: 10}"}
FAULTS = [NoAnswer("the reply has a wrong CRC"), TimeoutError(), Rejected(4), Rejected(5), Rejected(6)]


class Virtual:
    """A driver with the default timings, in virtual time. `fault(kind, address, count)` may give an error."""

    def __init__(self, monkeypatch, tags, **keys):
        self.now, self.fault, self.requests, self.values = 1000.0, lambda *_: None, [], {}
        monkeypatch.setattr(Line, "open", AsyncMock())
        monkeypatch.setattr(Line, "settle", AsyncMock())
        monkeypatch.setattr(Line, "read", lambda _, device, table, address, count: self._ask("read", address, count))
        monkeypatch.setattr(Line, "write", lambda _, device, table, address, data: self._ask("write", address, 1))
        for module in ("link", "modbus.client", "modbus.unit"):
            monkeypatch.setattr(f"heatloop.drivers.{module}.time", SimpleNamespace(monotonic=lambda: self.now))
        self.plant = modbus_plant(502, tags, **({"poll": "1s", "timeout": "1s"} | keys))
        self.field = DeviceField(self.plant)
        (self.driver,) = self.field._drivers
        (self.link,) = self.driver.links
        self.driver.pause = self._pause

    async def _pause(self, seconds):
        self.now += min(seconds, 0.05)
        if self.link.tried:
            samples = self.field.read(0.0)
            names = [self.plant.tags[slot].name for slot in samples.slots]
            self.values.update(zip(names, samples.values, strict=True))
            if None in self.values.values() or self.values["system.device.d.failed"]:
                self.upset.append(self.now)

    async def _ask(self, *request):
        self.requests.append(request)
        error = self.fault(*request)
        for _ in range(20 * isinstance(error, TimeoutError)):
            await self._pause(0.05)
        await self._pause(0.002)
        if error:
            raise NoAnswer("no reply") if isinstance(error, TimeoutError) else error
        return b"\0\7" * request[2]

    def run(self, seconds):
        """Returns the times, from its start, at which an input was bad or the device had failed."""

        async def turns():
            while self.now < start + seconds:
                await self.driver._take_turn()

        start, self.upset, self.requests = self.now, [], []
        asyncio.run(turns())
        return [when - start for when in self.upset]


@pytest.mark.parametrize("error", FAULTS, ids=repr)
@pytest.mark.parametrize("spoilt", range(8))
def test_one_spoilt_reply_upsets_nothing_wherever_it_falls(monkeypatch, error, spoilt):
    line, number = Virtual(monkeypatch, READ | VALVE), count()
    line.link.command({(valve := line.plant.slots["valve"]): 7.0})
    line.fault = lambda *_: error if next(number) == spoilt else None
    assert line.run(10) == []
    assert (line.values["a"], line.values["b"], line.link.unsent(), line.link.wanted(valve)) == (7, 7, [], 7)


@pytest.mark.parametrize("error", FAULTS, ids=repr)
@pytest.mark.parametrize("what", ["every request", "one read", "the writes"])
def test_a_lasting_fault_is_told_within_the_timeout_and_two_polls_and_then_passes(monkeypatch, error, what):
    line = Virtual(monkeypatch, READ | VALVE)
    line.run(2.01)
    hit = {"every request": lambda *_: True, "one read": lambda *asked: asked[1] == 50}
    line.fault = lambda *asked: error if hit.get(what, lambda kind, *_: kind == "write")(*asked) else None
    line.link.command({line.plant.slots["valve"]: 7.0})
    upset = line.run(20)
    assert upset[0] <= 3.05
    assert max(later - earlier for earlier, later in pairwise(upset)) < 0.1
    line.fault = lambda *_: None
    line.run(2.5)
    assert line.run(5) == []


@pytest.mark.parametrize("error", [FAULTS[0], Rejected(6)], ids=repr)
def test_a_fault_of_a_second_and_a_half_upsets_nothing(monkeypatch, error):
    line = Virtual(monkeypatch, READ)
    line.run(1.9)
    line.fault = lambda *_: error if line.now < 1003.5 else None
    assert line.run(5) == []


def test_a_long_round_gets_through_a_line_that_spoils_every_third_reply(monkeypatch):
    tags = {f"t{n}": f"input: {{device: d, table: holding, address: {20 * n}}}" for n in range(30)}
    line, number = Virtual(monkeypatch, tags), count()
    line.fault = lambda *_: FAULTS[0] if next(number) % 3 == 2 else None
    assert line.run(10) == []


@pytest.mark.parametrize("hole", [None, 40])
def test_split_reads_merge_again_within_a_minute(monkeypatch, hole):
    tags = {f"t{n}": f"input: {{device: d, table: holding, address: {n}}}" for n in range(112) if n != hole}
    line = Virtual(monkeypatch, tags)

    def usual(kind, address, count):
        return Rejected(2) if hole in range(address, address + count) else None

    line.fault = lambda kind, address, count: None if address == 111 else Rejected(4)
    line.run(3)
    line.fault = usual
    line.run(5)
    assert len(line.requests) > 400
    line.run(45)
    assert line.run(10) == []
    assert len(line.requests) <= (22 if hole else 11)


def test_one_wrong_crc_on_a_real_line_is_asked_again():
    device = FakeDevice({0: 1, 50: 2}, rtu=True)
    with device, Driven(modbus_plant(device.port, READ, rtu=True, quiet="10ms")) as field:
        sound, spoil = device.send, iter([True])
        device.send = lambda line, frame: sound(line, frame[:-2] + b"no" if next(spoil, False) else frame)
        wait_until(lambda: field.health()["retries"])
        field.polls()
        assert (field["a"], field.health()["failures"]) == (1, 0)


@pytest.mark.parametrize("readable", [True, False])
def test_a_device_that_closes_idle_connections_is_written_once(readable):
    with FakeDevice({0: 1, 10: 0, 50: 2}) as device, Driven(modbus_plant(device.port, READ | VALVE)) as field:
        answer = device._answer
        device._answer = lambda *asked: answer(*asked) if readable or asked[:2] != (3, 10) else b"\x83\x02"
        field.write(valve=5.0)
        wait_until(lambda: field.health()["writes"])
        for _ in range(5):
            device.hang_up()
            field.polls()
        assert (device.writes, field.health()["failures"]) == ([(6, 10, 5)], 0)


@pytest.mark.parametrize("tags", [VALVE, READ | VALVE])
@pytest.mark.parametrize("present", [True, False])
def test_an_echo_is_never_taken_for_a_reply(tags, present):
    with FakeDevice({0: 1, 10: 9, 50: 2}, rtu=True) as device:
        device.echoes = True
        device.silent = set() if present else {1}
        timeout = "30s" if present else "30ms"
        with Driven(modbus_plant(device.port, tags, rtu=True, timeout=timeout, quiet="5ms")) as field:
            field.write(valve=0.0)
            if present:
                wait_until(lambda: field.health()["writes"] == 1)
                field.polls()
                assert (device.words[10], field.health()["failures"], field.health()["retries"]) == (0, 0, 0)
                assert "a" not in tags or (field["a"], field["b"]) == (1, 2)
            else:
                wait_until(lambda: (1, 6, 10, 0) in device.requests and "only echoes" in field.health()["error"])
                failures = field.health()["failures"]
                wait_until(lambda: field.health()["failures"] > failures + 2)
                assert field.health()["writes"] == 0


def test_a_reply_that_begins_like_its_request_is_no_echo():
    tags = {"a": "input: {device: d, table: holding, address: 0x400, type: uint32}"}
    crc = with_crc(bytes.fromhex("010304000002"))[-2:]
    device = FakeDevice({0x400: 0, 0x401: 0x200 + crc[0]}, rtu=True)
    with device, Driven(modbus_plant(device.port, tags, rtu=True)) as field:
        assert field["a"] == 0x200 + crc[0]


@pytest.mark.parametrize("rtu", [False, True])
def test_a_pause_is_kept_between_requests(rtu):
    with FakeDevice({0: 1, 50: 2}, rtu=rtu) as device:
        sound, times = device.send, []
        device.send = lambda line, frame: (times.append(time.monotonic()), sound(line, frame))
        with Driven(modbus_plant(device.port, READ, rtu, pause="50ms")) as field:
            field.polls()
        assert min(later - earlier for earlier, later in pairwise(times)) >= 0.045


@pytest.mark.skipif(not hasattr(socket, "AF_UNIX"), reason="it needs pseudo-terminals")
def test_a_serial_line_that_never_answers_suggests_even_parity(tmp_path):
    with pty_pair(tmp_path) as (ours, _):
        device = f"devices: {{d: {{driver: modbus-rtu, port: '{ours}', timeout: 20ms}}}}"
        with Driven(make_plant(f"{device}\ntags: {{a: {{{READ['a']}}}}}")) as field:
            assert "8E1" in wait_until(lambda: field.health()["failures"] and field.health()["error"])

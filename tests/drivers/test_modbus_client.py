import asyncio
import time
from itertools import pairwise
from types import SimpleNamespace
from unittest.mock import AsyncMock

import pytest

from heatloop.drivers.modbus.errors import NoAnswer
from heatloop.drivers.modbus.line import Line
from heatloop.runtime.field.devices import DeviceField
from support import free_port, wait_until
from support.field import Driven, FakeDevice, with_crc
from support.field import modbus_plant as plant

READ = {"a": "input: {device: d, table: holding, address: 0}", "b": "input: {device: d, table: holding, address: 50}"}
OUT = {"out": "output: {device: d, table: holding, address: 1, type: int16, scale: 0.1}"}


def test_all_four_tables_and_the_order_of_device_and_tag():
    tags = {
        "a": "input: {device: d, reference: 40001, type: float32}",
        "b": "input: {device: d, table: input, address: 1, type: float32, order: ABCD}",
        "c": "input: {device: d, table: coil, address: 1}",
        "e": "input: {device: d, table: discrete, address: 0}",
        "f": "input: {device: d, table: holding, address: 1, bit: 14}",
    }
    with FakeDevice({0: 0, 1: 0x41AC, 2: 0}, {0: 0, 1: 1}) as device:
        with Driven(plant(device.port, tags, order="CDAB")) as field:
            assert [field[name] for name in tags] == [21.5, 21.5, True, False, True]
        assert {request[1] for request in device.requests} == {1, 2, 3, 4}


def test_a_read_across_a_hole_is_split_and_stays_split():
    tags = {f"t{place}": f"input: {{device: d, table: holding, address: {place}}}" for place in (10, 12, 13, 40)}
    with FakeDevice({10: 1, 12: 2, 13: 3}) as device, Driven(plant(device.port, tags)) as field:
        field.polls(3)
        assert [field[name] for name in tags] == [1, 2, 3, None]
        assert device.requests.count((1, 3, 10, 4)) == 1
        assert set(device.requests[1:]) == {(1, 3, 10, 1), (1, 3, 12, 2), (1, 3, 40, 1)}
        assert field.health()["unreadable"] == {"t40": "exception 2 (illegal data address)"}


def test_a_silent_unit_costs_its_neighbours_little(monkeypatch):
    """In virtual time, on a line whose answers take 2 ms."""
    units, silent, now, asked, values = {"d": 1, "e": 2, "f": 3}, {2}, 1000.0, [], {}
    tags = {f"{name}.x": f"input: {{device: {name}, table: holding, address: 0}}" for name in units}
    loaded = plant(502, tags, units=units, timeout="400ms")

    async def pause(seconds):
        nonlocal now
        now += seconds
        samples = field.read(0.0)
        values.update(zip(samples.slots, samples.values, strict=True))
        seen.add(tuple(values[loaded.slots[name]] for name in tags))

    async def read(line, device, *_):
        asked.append(device.unit)
        await pause(device.timeout if device.unit in silent else 0.002)
        if device.unit in silent:
            raise NoAnswer("no reply")
        return b"\0\7"

    async def run(seconds):
        seen.clear()
        end = now + seconds
        while now < end:
            await driver._take_turn()

    monkeypatch.setattr(Line, "open", AsyncMock())
    monkeypatch.setattr(Line, "read", read)
    for module in ("link", "modbus.client"):
        monkeypatch.setattr(f"heatloop.drivers.{module}.time", SimpleNamespace(monotonic=lambda: now))
    field, seen = DeviceField(loaded), set()
    (driver,) = field._drivers
    driver.pause = pause
    asyncio.run(run(1))
    asyncio.run(run(30))
    assert seen == {(7, None, 7)}
    assert asked.count(2) < 12
    assert asked.count(1) > 0.8 * 31 / 0.02
    silent.clear()
    asyncio.run(run(4.1))
    assert (7, 7, 7) in seen


@pytest.mark.parametrize("rtu", [False, True])
def test_a_late_reply_is_never_taken_for_the_next(rtu):
    with (
        FakeDevice({0: 1, 50: 2}, rtu=rtu) as device,
        Driven(plant(device.port, READ, rtu, timeout="300ms", **({"quiet": "1500ms"} if rtu else {}))) as field,
    ):
        prompt, retries = device.send, field.health()["retries"]

        def late(connection, frame):
            wait_until(lambda: field.health()["retries"] > retries)
            device.send = prompt
            time.sleep(0.1)
            prompt(connection, frame)

        device.send = late
        wait_until(lambda: field.health()["retries"] > retries)
        goal = field.health()["polls"] + 5
        while field.health()["polls"] < goal:
            assert (field["a"], field["b"]) in {(1, 2), (None, None), (None, 2), (1, None)}
            time.sleep(0.005)
        wait_until(lambda: (field["a"], field["b"]) == (1, 2))


def test_rtu_frames_in_pieces():
    with FakeDevice({0: 1, 50: 2}, rtu=True) as device:
        device.send = lambda connection, frame: [(connection.send(bytes([byte])), time.sleep(0.003)) for byte in frame]
        with Driven(plant(device.port, READ, rtu=True)) as field:
            assert (field["a"], field["b"]) == (1, 2)


@pytest.mark.parametrize(
    ("rtu", "spoil"),
    [
        (False, lambda frame: frame[:5] + b"\x03\x01\x03\x00"),
        (False, lambda frame: frame[:5] + b"\x02\x01\x03"),
        (False, lambda frame: frame[:5] + b"\x07\x01\x03\x04\0\x09\0\x09"),
        (False, lambda frame: frame[:-1]),
        (False, lambda frame: frame[:6] + b"\x02\x03\x02\0\x09"),
        (False, lambda frame: frame[:7] + b"\x04\x02\0\x09"),
        (False, lambda frame: b"HTTP/1.1 400 Bad Request\r\n\r\n"),
        (True, lambda frame: frame[:4] + b"\x09" + frame[5:]),
        (True, lambda frame: with_crc(b"\x02\x03\x02\0\x09")),
        (True, lambda frame: with_crc(b"\x01\x03\x00")),
    ],
)
def test_a_malformed_reply_is_bad_and_passes(rtu, spoil):
    with FakeDevice({0: 1, 50: 2}, rtu=rtu) as device:
        sound, device.send = device.send, lambda connection, frame: connection.sendall(spoil(frame))
        with Driven(plant(device.port, READ, rtu, timeout="200ms")) as field:
            assert (field["a"], field["b"], field.health()["polls"]) == (None, None, 0)
            assert "driver" not in field.health()["error"]
            device.send = sound
            wait_until(lambda: (field["a"], field["b"]) == (1, 2))


def test_a_value_that_does_not_fit_is_refused_and_fails_the_device():
    with FakeDevice({1: 0}) as device, Driven(plant(device.port, OUT)) as field:
        field.write(out=-12.5)
        wait_until(lambda: device.words[1] == 0xFF83)
        field.write(out=4000.0)
        wait_until(lambda: field["system.device.d.failed"])
        assert "does not fit" in field.health()["refused"]["out"]
        assert device.words[1] == 0xFF83
        field.write(out=-12.5)
        wait_until(lambda: not field["system.device.d.failed"])


@pytest.mark.parametrize(("writes", "function"), [("multiple", 16), ("single", 6)])
def test_the_write_function_can_be_chosen_and_a_refusal_is_shown(writes, function):
    tags = OUT | {"wide": "output: {device: d, table: holding, address: 5, type: float32}"}
    with FakeDevice({1: 0, 5: 0, 6: 0}) as device, Driven(plant(device.port, tags, writes=writes)) as field:
        device.functions = {3}
        field.write(out=1.0, wide=21.5)
        wait_until(lambda: field.health()["refused"] == dict.fromkeys(tags, "exception 1 (illegal function)"))
        device.functions.add(function)
        wait_until(lambda: field.health()["ok"])
        assert device.words == {1: 10, 5: 0x41AC, 6: 0}


def test_a_constant_is_written_once_and_again_after_a_reboot():
    with FakeDevice({1: 0}) as device, Driven(plant(device.port, OUT)) as field:
        for _ in range(10_000):
            field.write(out=5.0)
        field.polls(5)
        assert device.writes == [(6, 1, 50)]
        device.words[1] = 0
        device.hang_up()
        wait_until(lambda: device.words[1] == 50)


@pytest.mark.parametrize(("keys", "tag"), [({"refresh": "100ms"}, ""), ({"read_back": True}, ""), ({}, "protection")])
def test_a_device_that_forgets(keys, tag):
    tags = {"out": OUT["out"] + ", protection: true" * bool(tag)}
    with FakeDevice({1: 0}) as device, Driven(plant(device.port, tags, **keys)) as field:
        field.write(out=5.0)
        wait_until(lambda: device.writes)
        device.words[1] = 0
        wait_until(lambda: device.words[1] == 50)


def test_a_bit_leaves_the_rest_of_its_register():
    tags = {"x": "output: {device: d, table: holding, address: 1, bit: 0}"}
    with FakeDevice({1: 0xF000}) as device, Driven(plant(device.port, tags)) as field:
        field.write(x=True)
        assert wait_until(lambda: device.writes) == [(6, 1, 0xF001)]


def test_a_device_joins_late_and_gets_only_the_current_value():
    port = free_port()
    with Driven(plant(port, READ | OUT)) as field:
        assert (field["a"], field["system.device.d.connected"]) == (None, False)
        for value in (1.0, 2.0, 3.0):
            field.write(out=value)
        with FakeDevice({0: 1, 1: 0, 50: 2}, port=port) as device:
            wait_until(lambda: field["a"] == 1)
            assert device.writes == [(6, 1, 30)]
        wait_until(lambda: field["a"] is None)


def test_a_silent_link_is_bad_within_the_timeout_and_two_polls():
    with FakeDevice({0: 1, 50: 2}) as device, Driven(plant(device.port, READ, timeout="300ms")) as field:
        device.silent.add(1)
        asked = len(device.requests)
        wait_until(lambda: len(device.requests) > asked)
        time.sleep(0.3 + 2 * 0.02)
        assert field["a"] is None
        device.silent.clear()
        wait_until(lambda: field["a"] == 1)


def test_a_heartbeat_does_not_alias_and_stops_with_the_scans():
    tags = {"beat": "heartbeat: true, output: {device: d, table: coil, address: 0}"}
    with FakeDevice(bits={0: 0}) as device, Driven(plant(device.port, tags)) as field:
        for _ in range(5):  # an even number of scans in each poll
            field.write(beat=True)
            field.write(beat=False)
            field.polls(2)
        beats = [write[2] for write in device.writes]
        assert len(beats) >= 5
        assert all(one != other for one, other in pairwise(beats))
        field.polls(5)
        assert len(device.writes) == len(beats)


VALVE = {"valve": "safe: 0, output: {device: d, table: holding, address: 1}"}


def test_an_output_is_made_safe_once_although_the_reads_fail():
    with FakeDevice({0: 1, 1: 0, 50: 2}) as device, Driven(plant(device.port, READ | VALVE)) as field:
        field.write(valve=80.0)
        wait_until(lambda: device.words[1] == 80)
        sound = device.send
        device.send = lambda connection, frame: sound(
            connection, frame[:5] + b"\x03\x01\x03\x00" if frame[7] == 3 else frame
        )
        wait_until(lambda: field["a"] is None)
        field.write(valve=0.0)
        wait_until(lambda: device.writes[-1] == (6, 1, 0))
        writes, failures = len(device.writes), field.health()["failures"]
        wait_until(lambda: field.health()["failures"] > failures + 3)
        assert len(device.writes) == writes


def test_an_output_is_made_safe_again_after_a_write_that_was_not_confirmed():
    with FakeDevice({0: 1, 1: 9, 50: 2}) as device, Driven(plant(device.port, READ | VALVE, poll="1min")) as field:
        field.write(valve=0.0)
        wait_until(lambda: field.health()["writes"])
        device.send = lambda connection, frame: connection.sendall(frame[:5] + b"\x03\x01\x03\x00")
        field.write(valve=80.0)
        wait_until(lambda: device.words[1] == 80 and field["a"] is None)
        field.write(valve=0.0)
        wait_until(lambda: device.words[1] == 0, 20)


def test_a_stop_tries_again_when_the_device_is_busy(monkeypatch):
    for patience in ("LAST_WRITES", "_INSIST_FOR"):
        monkeypatch.setattr(f"heatloop.runtime.field.devices.{patience}", 60)
    with FakeDevice({1: 0}) as device:
        with Driven(plant(device.port, VALVE, poll="1min")) as field:
            field.write(valve=80.0)
            wait_until(lambda: device.words[1] == 80)
            answer, busy = device._answer, [b"\x86\x06"] * 2
            device._answer = lambda *request: busy.pop() if busy else answer(*request)
        assert device.words[1] == 0

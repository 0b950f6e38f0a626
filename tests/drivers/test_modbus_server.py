"""The registers of the station and of the rig, and the server's choice among its clients."""

import asyncio
import struct
from types import SimpleNamespace

import pytest

from heatloop.core.frames import Frame, Reply
from heatloop.drivers.modbus import server
from heatloop.runtime.station.scada.modbus import Registers, serve
from heatloop.runtime.testing.rig.bench import Bench
from heatloop.runtime.testing.rig.modbus import Terminals
from support import free_port, make_plant

PLANT = """
tags:
  total: {initial: 0, write: operator}
  a: {initial: false}
  b: {initial: false}
servers:
  modbus:
    write: operator
    map:
      - {tag: total, reference: 40001, type: float32}
      - {tag: a, reference: 30001, bit: 0, no_value: 0xFFFF}
      - {tag: b, reference: 30001, bit: 1, no_value: 0xFFFF}
"""


def registers(written=None, **shown):
    plant = make_plant(PLANT)

    async def command(command):
        written.append(command.value)
        return Reply("", True, stored=True)

    frame = Frame(0.0, 0.0, tuple(shown.get(tag.name) for tag in plant.tags))
    station = SimpleNamespace(plant=plant, stale=False, command=command, current=lambda: frame)
    return Registers(station, plant.settings.servers.modbus)


@pytest.mark.parametrize("value", [21.3, 12345678.0, 1234567.5, 0.1, 0.0])
def test_a_float32_is_written_as_it_was_meant(value):
    written = []
    asyncio.run(registers(written).write("holding", 0, struct.pack(">f", value), "peer"))
    assert written == [value]


@pytest.mark.parametrize(("a", "b", "wire"), [(None, False, "ffff"), (False, None, "ffff"), (False, True, "0002")])
def test_a_bad_bit_makes_its_whole_register_no_value(a, b, wire):
    assert registers(a=a, b=b).read("input", 0, 1).hex() == wire


def test_a_bad_bit_on_the_rig_leaves_its_neighbours_as_they_were():
    plant = make_plant("""
        devices: {d: {driver: modbus-tcp, host: 127.0.0.1}}
        tags:
          a: {input: {device: d, reference: 30001, bit: 0, no_value: 0xFFFF}}
          b: {input: {device: d, reference: 30001, bit: 1, no_value: 0xFFFF}}
    """)
    terminals, shown = Terminals(bench := Bench(plant)), []
    terminals.add(plant.devices["d"])
    for value in (True, None, False):
        bench.set("a", value)
        shown.append(terminals.read("input", 0, 1).hex())
    assert shown == ["0001", "ffff", "0000"]


def test_a_client_too_many_takes_the_place_of_the_longest_idle_and_not_of_the_newest(monkeypatch):
    monkeypatch.setattr(server, "MOST_CLIENTS", 2)

    async def echo(unit, request, peer):
        return request

    async def answered(client):
        client[1].write(bytes.fromhex("0001 0000 0002 01 03"))
        return bool(await client[0].read(8))

    async def run():
        serving, port = server.ModbusServer(echo), free_port()
        await serving.listen("127.0.0.1", port)
        idle = await asyncio.open_connection("127.0.0.1", port)
        assert await answered(idle)
        second, third = [await asyncio.open_connection("127.0.0.1", port) for _ in range(2)]
        try:
            assert await answered(third) and await answered(second)
        finally:
            await serving.close()
            for _, writer in (idle, second, third):
                writer.close()

    asyncio.run(run())


def test_a_server_with_a_unit_also_answers_as_0_and_255():
    plant = make_plant(f"{PLANT}    unit: 1\n    port: {(port := free_port())}\n")
    station = SimpleNamespace(plant=plant, current=lambda: Frame(0.0, 0.0, (1.0,) * len(plant.tags)))

    async def ask_each():
        up = asyncio.Event()
        serving = asyncio.create_task(serve(station, plant.settings.servers.modbus, lambda _: up.set()))
        await up.wait()
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        functions = []
        for unit in (0, 1, 2, 255):
            writer.write(struct.pack(">HHHBBHH", 1, 0, 6, unit, 3, 0, 2))
            functions.append(tuple((await reader.read(99))[6:8]))
        writer.close()
        serving.cancel()
        await asyncio.wait([serving])
        return functions

    assert asyncio.run(ask_each()) == [(0, 3), (1, 3), (2, 0x83), (255, 3)]

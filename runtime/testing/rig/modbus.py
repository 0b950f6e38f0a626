"""The rig's Modbus devices."""

import asyncio
import contextlib
from collections import defaultdict
from collections.abc import AsyncIterator
from typing import Any

from ....config.plant import DevicePlan
from ....core.errors import Refused
from ....drivers.modbus.codec import Codec
from ....drivers.modbus.errors import DEVICE_FAILURE, NO_TARGET, NoAnswer, Rejected
from ....drivers.modbus.server import ModbusServer, answer, exception_reply
from ....drivers.modbus.settings import ModbusRtuDevice, RtuDevice, Table
from .bench import Bench


class Terminals:
    """One unit. Every address exists; one that no tag has is plain memory."""

    def __init__(self, bench: Bench) -> None:
        self.devices: list[str] = []
        self._bench = bench
        self._memory: dict[str, bytearray] = defaultdict(lambda: bytearray(2 * 65536))
        self._points: dict[str, list[Codec]] = defaultdict(list)
        self._agreed: dict[Codec, object] = {}  # the value that each point's registers stand for

    def add(self, device: DevicePlan) -> None:
        self.devices.append(device.name)
        for slot, point in (*device.inputs.items(), *device.outputs.items()):
            codec = Codec(point, self._bench.plant.tags[slot], device.settings.order, slot)  # pyright: ignore
            self._points[codec.table].append(codec)

    def _within(self, table: Table, address: int, count: int) -> list[Codec]:
        return [point for point in self._points[table] if point.address < address + count and point.end > address]

    def _refresh(self, points: list[Codec]) -> bool:
        """Bring their registers up to date. False if one is bad, and has no way to say so."""
        shown = True
        for point in points:
            value, memory = self._bench.values[point.slot], self._memory[point.table]
            if self._agreed.get(point, ...) == value:
                continue
            if value is None and point.bit is not None:  # `read` shows it, so that the other bits are kept
                shown &= bool(point.encode_bad())
                continue
            place = slice(2 * point.address, 2 * point.end)
            try:
                data = point.encode_bad() if value is None else point.encode(value, bytes(memory[place]))
            except Refused:
                data = point.encode_bad()
            if data:
                memory[place], self._agreed[point] = data, value
            shown &= bool(data)
        return shown

    def read(self, table: Table, address: int, count: int) -> bytes:
        if not self._refresh(points := self._within(table, address, count)):
            raise Rejected(DEVICE_FAILURE)
        image = self._memory[table][2 * address : 2 * (address + count)]
        for point in points:
            if point.bit is not None and self._bench.values[point.slot] is None and (code := point.encode_bad()):
                image[2 * (point.address - address) : 2 * (point.end - address)] = code
        return bytes(image)

    async def write(self, table: Table, address: int, data: bytes, peer: str) -> None:
        points, memory = self._within(table, address, len(data) // 2), self._memory[table]
        self._refresh(points)
        memory[2 * address : 2 * address + len(data)] = data
        for point in points:
            self._agreed[point] = value = point.decode(memory, 2 * point.address)
            self._bench.drive(point.slot, value)


@contextlib.asynccontextmanager
async def serve_units(bench: Bench, devices: list[DevicePlan], place: str) -> AsyncIterator[None]:
    """The devices on one line, at a host or on a serial port."""
    units: dict[int, Terminals] = {}
    for device in devices:
        units.setdefault(device.settings.unit, Terminals(bench)).add(device)  # pyright: ignore
    line: Any = devices[0].settings
    rtu = isinstance(line, RtuDevice)

    async def respond(unit: int, request: bytes, peer: str) -> bytes | None:
        if unit not in units:
            return None if rtu else exception_reply(request, NO_TARGET)
        link = bench.fault_of(units[unit].devices)
        if link.fault == "disconnect":
            raise NoAnswer
        if link.fault == "silence":
            return None
        if link.fault == "exception" or (link.fault == "refuse-writes" and request[0] > 4):
            return exception_reply(request, link.code)
        reply = await answer(units[unit], request, peer)
        if link.fault == "delay":
            await asyncio.sleep(link.delay)
        return reply

    server = ModbusServer(respond, rtu)
    try:
        await (
            server.listen_serial(line, place) if isinstance(line, ModbusRtuDevice) else server.listen(place, line.port)
        )
        yield
    finally:
        await server.close()

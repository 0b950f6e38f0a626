"""The plant's tags as Modbus registers."""

import asyncio
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ....config.services.servers import ModbusServing
from ....core.errors import Refused
from ....core.frames import Command
from ....core.tags import Role, Value
from ....drivers.modbus.codec import Codec
from ....drivers.modbus.errors import (
    DEVICE_FAILURE,
    ILLEGAL_ADDRESS,
    ILLEGAL_FUNCTION,
    ILLEGAL_VALUE,
    NO_TARGET,
    Rejected,
)
from ....drivers.modbus.server import ModbusServer, answer, exception_reply
from ....drivers.modbus.settings import Table
from ..station import NoAnswer, Station
from . import may_write


class Registers:
    def __init__(self, station: Station, settings: ModbusServing) -> None:
        self._station = station
        self._role: Role | None = settings.write
        self._points: dict[tuple[str, int], list[Codec]] = defaultdict(list)
        for entry in settings.layout(station.plant.tags):
            slot, tag = station.plant.lookup(entry.tag)
            point = Codec(entry, tag, settings.order, slot)
            for address in range(point.address, point.end):
                self._points[point.table, address].append(point)

    def _within(self, table: Table, address: int, count: int) -> list[Codec]:
        """An unmapped register is refused, since a zero there would pass for a value."""
        places = [(table, place) for place in range(address, address + count)]
        if not all(place in self._points for place in places):
            raise Rejected(ILLEGAL_ADDRESS)
        return list(dict.fromkeys(point for place in places for point in self._points[place]))

    def read(self, table: Table, address: int, count: int) -> bytes:
        points, values = self._within(table, address, count), self._station.current().values
        start = points[0].address
        image = bytearray(2 * (points[-1].end - start))
        for point in sorted(points, key=lambda point: values[point.slot] is None):  # no bit may spoil a `no_value`
            place, value = slice(2 * (point.address - start), 2 * (point.end - start)), values[point.slot]
            try:
                data = point.encode_bad() if value is None else point.encode(value, bytes(image[place]))
            except Refused:
                data = point.encode_bad()
            if data is None:
                raise Rejected(DEVICE_FAILURE)
            image[place] = data
        return bytes(image[2 * (address - start) :][: 2 * count])

    async def write(self, table: Table, address: int, data: bytes, peer: str) -> None:
        if self._role is None:
            raise Rejected(ILLEGAL_FUNCTION)
        points = self._within(table, address, len(data) // 2)
        whole = (points[0].address, points[-1].end) == (address, address + len(data) // 2)
        if not whole or not all(may_write(self._role, point.tag) for point in points):
            raise Rejected(ILLEGAL_ADDRESS)
        writes = [(point, _as_meant(point, point.decode(data, 2 * (point.address - address)))) for point in points]
        # If one value does not fit, it alone is sent, to be refused and journalled.
        writes = [(point, value) for point, value in writes if not _fits(point, value)][:1] or writes
        commands = [Command("write", point.tag.name, value, who=f"modbus {peer}") for point, value in writes]
        if self._station.stale:
            raise Rejected(DEVICE_FAILURE)
        try:
            replies = await asyncio.gather(*map(self._station.command, commands))
        except NoAnswer:
            raise Rejected(DEVICE_FAILURE) from None
        if not all(reply.applied for reply in replies):
            raise Rejected(ILLEGAL_VALUE)
        if not all(reply.stored for reply in replies):
            raise Rejected(DEVICE_FAILURE)


def _as_meant(point: Codec, value: Value | None) -> Value | None:
    """A float32 cannot hold 21.3, and its nearest may lie just outside a limit. So: its shortest decimal."""
    return float(str(np.float32(value))) if point.type == "float32" and isinstance(value, float) else value


def _fits(point: Codec, value: Value | None) -> bool:
    try:
        point.tag.accept(value)
    except Refused:
        return False
    return True


async def serve(station: Station, settings: ModbusServing, listening: Callable[[Callable[[], int]], None]) -> None:
    registers = Registers(station, settings)

    async def respond(unit: int, request: bytes, peer: str) -> bytes:
        if settings.unit is not None and unit not in (settings.unit, 0, 255):  # those two mean whoever is here
            return exception_reply(request, NO_TARGET)
        return await answer(registers, request, peer)

    server = ModbusServer(respond)
    try:
        await server.listen(settings.host, settings.port)
        listening(lambda: len(server.clients))
        await asyncio.Future()
    finally:
        await server.close()

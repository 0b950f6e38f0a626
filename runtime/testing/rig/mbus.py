"""The rig's M-Bus meters."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Iterator
from datetime import datetime
from itertools import count
from typing import Any

from ....config.plant import DevicePlan
from ....core.conversion import converter
from ....core.errors import InputError
from ....core.tags import Tag, Value
from ....drivers.mbus import records, telegrams
from ....drivers.mbus.line import open_port
from ....drivers.mbus.quantities import AFTER_FD, QUANTITIES
from ....drivers.mbus.settings import ANY_METER, SELECTED, MbusPoint, MbusSerialDevice, selects
from ....drivers.modbus.errors import NoAnswer
from ....drivers.modbus.wire import Wire
from .bench import Bench

_ROOM, _USUAL_FILL = 239, 120  # bytes of records in a frame
_NO_UNIT = 0x13A
_MAKER_VERSION_MEDIUM = "90210104"  # "HLP", 1, heat
_INTEGER, _TEXT, _BUSY = 0x04, 0x0D, 8
_ACKNOWLEDGED = bytes([telegrams.ACKNOWLEDGE])


class _Meter:
    """It has a record for each tag of the devices at its address."""

    def __init__(self, bench: Bench, devices: list[DevicePlan]) -> None:
        self.names = [device.name for device in devices]
        self._bench, self._settings = bench, devices[0].settings
        self._points: dict[int, Any] = {slot: point for device in devices for slot, point in device.inputs.items()}
        self._serial = bench.plant.slots[f"system.device.{self.names[0]}.serial"]
        self._address = (self._settings.address or 0) % ANY_METER  # pyright: ignore[reportAttributeAccessIssue]
        mask = self._settings.secondary or f"{10_000_000 + self._address}FFFFFFFF"  # pyright: ignore
        self._model = _MAKER_VERSION_MEDIUM if mask[8:] == "FFFFFFFF" else mask[8:]
        if bench.values[self._serial] == bench.plant.tags[self._serial].initial:
            bench.set(bench.plant.tags[self._serial].name, mask[:8].replace("F", "0"))
        self._selected = False
        self._frame, self._count_bit = -1, 0
        self._frames()  # so that what cannot be served is refused at the start

    @property
    def _identity(self) -> str:
        return "".join(filter(str.isdecimal, str(self._bench.values[self._serial]))).zfill(8)[-8:] + self._model

    def hears(self, request: bytes) -> bool:
        address = request[1]
        if address == SELECTED and len(request) == 11 and request[2] == telegrams.SELECT:
            self._selected = selects((request[3:7][::-1] + request[7:]).hex().upper(), self._identity)
        if address == SELECTED:
            selected, self._selected = self._selected, self._selected and request[0] != telegrams.RESET
            return selected
        return address == ANY_METER or (address == self._address and not getattr(self._settings, "secondary", None))

    def answer(self, request: bytes, busy: bool) -> bytes:
        count_bit = request[0] & telegrams.COUNT_BIT
        if request[0] | 0x30 != telegrams.REQUEST | 0x30:
            self._frame, self._count_bit = -1, 0
            return _ACKNOWLEDGED
        if busy:
            content = bytes([telegrams.APPLICATION_ERROR, _BUSY])
        else:
            frames = self._frames()
            self._frame += count_bit != self._count_bit or self._frame < 0
            self._count_bit = count_bit
            header = bytes([telegrams.VARIABLE]) + telegrams.identity_bytes(self._identity)
            content = header + bytes([0, self._status(), 0, 0]) + frames[self._frame % len(frames)]
        return telegrams.long_frame(telegrams.RESPONSE, self._address, content)

    def _status(self) -> int:
        given = (self._bench.values[slot] for slot, point in self._points.items() if point.quantity == "status")
        return int(next(given, 0) or 0) % 256

    def _frames(self) -> list[bytes]:
        placed, free, frames = {}, [], [b""]
        for slot, point in self._points.items():
            if point.record is not None:
                placed[point.record] = self._record(slot, point)
            elif QUANTITIES[point.quantity].codes:
                free.append(self._record(slot, point))
        for place in count():
            if not (placed or free):
                break
            if place not in placed and len(frames[-1]) > _USUAL_FILL:
                frames[-1:] = [frames[-1] + bytes([records.MORE_FOLLOW]), b""]  # that mark is a record too
            else:
                frames[-1] += placed.pop(place, None) or (free.pop(0) if free else b"\x00" + _code_bytes(_NO_UNIT, []))
            if len(frames[-1]) > _ROOM or len(frames) > 250:
                raise InputError("its `record` numbers do not fit the frames of a reply; give some tags a `quantity`")
        return frames

    def _record(self, slot: int, point: MbusPoint) -> bytes:
        tag, value = self._bench.plant.tags[slot], self._bench.values[slot]
        # A record that is picked by its place must not pass for the present value of its quantity.
        extensions = [records.REVERSE] * (point.direction == "reverse") if point.quantity else [records.MAKERS_OWN]
        code, form, data = _encoded(point.quantity or _quantity_like(tag), tag, value)
        function = records.FUNCTIONS.index("error" if data is None else point.function)
        fields = [form | function << 4 | point.storage % 2 << 6]
        storage, tariff, subunit = point.storage >> 1, point.tariff, point.subunit
        while storage or tariff or subunit:
            fields.append(storage % 16 | tariff % 4 << 4 | subunit % 2 << 6)
            storage, tariff, subunit = storage >> 4, tariff >> 2, subunit >> 1
        text = tag.unit.encode("latin-1", "replace")[::-1] if code == _NO_UNIT and tag.unit else b""
        return _chained(fields) + _code_bytes(code, extensions, text) + (data or b"\x00\x00\x00\x80")


def _chained(fields: list[int]) -> bytes:
    return bytes([*(field | records.EXTENDED for field in fields[:-1]), fields[-1]])


def _code_bytes(code: int, extensions: list[int], unit: bytes = b"") -> bytes:
    if unit:  # in plain text, and in thousandths
        return bytes([0xFC, len(unit)]) + unit + _chained([0x73, *extensions])
    table = [] if code < AFTER_FD else [0x7D if code & AFTER_FD else 0x7B]
    return _chained([*table, code & 0x7F, *extensions])


def _quantity_like(tag: Tag) -> str:
    for name, quantity in QUANTITIES.items():
        with contextlib.suppress(InputError):
            if quantity.unit and converter(quantity.unit, tag.unit):
                return name
    return ""


def _encoded(name: str, tag: Tag, value: Value | None) -> tuple[int, int, bytes | None]:
    """The code of the finest unit in which it fits 32 bits, the data's form, and the data; None if it is bad."""
    quantity = QUANTITIES.get(name)
    codes = quantity.codes if quantity else (_NO_UNIT,)
    if quantity and quantity.kind == "label":
        with contextlib.suppress(ValueError):
            when = datetime.fromisoformat(str(value))
            day = [when.day | when.year % 100 % 8 << 5, when.month | when.year % 100 >> 3 << 4]
            return (
                (codes[0], 0x02, bytes(day)) if name == "date" else (codes[0], 4, bytes([when.minute, when.hour, *day]))
            )
    elif isinstance(value, str):
        text = value.encode("latin-1", "replace")[:40]
        return codes[0], _TEXT, bytes([len(text)]) + text[::-1]
    elif value is not None:
        for code, number in _in_each(codes, name, tag, float(value)):
            if abs(number) < 2**31 - 1:
                return code, _INTEGER, round(number).to_bytes(4, "little", signed=True)
    return codes[0], _INTEGER, None


def _in_each(codes: tuple[int, ...], name: str, tag: Tag, value: float) -> Iterator[tuple[int, float]]:
    for code in codes:
        scale, unit, _ = records.meaning(code)
        if unit:
            yield (
                code,
                converter(tag.unit or QUANTITIES[name].unit, unit, name == "temperature-difference")(value) / scale,
            )
        else:
            yield code, value * (1000 if code == _NO_UNIT and tag.unit else 1)


@contextlib.asynccontextmanager
async def serve_meters(bench: Bench, devices: list[DevicePlan], place: str) -> AsyncIterator[None]:
    """The meters of one line, at a host or on a serial port."""
    by_address: dict[object, list[DevicePlan]] = {}
    line: Any = devices[0].settings
    for device in devices:
        by_address.setdefault((device.settings.address, device.settings.secondary), []).append(device)  # pyright: ignore
    meters = [_Meter(bench, group) for group in by_address.values()]
    serving: set[asyncio.Task[None]] = set()

    async def respond(wire: Wire, request: bytes) -> None:
        replies = []
        for meter in [meter for meter in meters if meter.hears(request)]:
            link = bench.fault_of(meter.names)
            if link.fault == "disconnect" and not isinstance(line, MbusSerialDevice):
                wire.close()
            elif link.fault not in ("silence", "disconnect"):
                replies.append(meter.answer(request, busy=link.fault == "exception"))
                await asyncio.sleep(link.delay * (link.fault == "delay"))
        if replies and not wire.closed:
            wire.transport.write(replies[0] if len(set(replies)) == 1 else b"\x00" * 8)  # a collision

    async def serve(wire: Wire) -> None:
        with contextlib.closing(wire):
            while not wire.closed:
                try:
                    await wire.peek(1)
                    frame = await wire.peek(telegrams.frame_length(await wire.peek(4)))
                    if request := telegrams.body_of(frame):
                        await respond(wire, request)
                    del wire.buffer[: len(frame)]
                except NoAnswer:
                    del wire.buffer[:1]

    def opened(wire: Wire) -> None:
        serving.add(task := asyncio.create_task(serve(wire)))
        task.add_done_callback(serving.discard)

    with contextlib.ExitStack() as stack:
        if isinstance(line, MbusSerialDevice):
            opened(await open_port(line, place))
        else:
            stack.callback(
                (await asyncio.get_running_loop().create_server(lambda: Wire(opened), place, line.port)).close
            )
        try:
            yield
        finally:
            for task in serving:
                task.cancel()
            await asyncio.gather(*serving, return_exceptions=True)

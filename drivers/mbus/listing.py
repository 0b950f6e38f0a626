"""Finding the meters on a line, and what each has."""

import contextlib
from collections.abc import AsyncIterator, Iterator
from typing import Any

from ...core.errors import InputError
from ...core.tags import Kind, Tag
from ..listing import Listing
from ..modbus.errors import NoAnswer
from .line import Line, Unreachable
from .meter import Meter
from .quantities import QUANTITIES
from .readout import Readout, keys_for
from .records import Record
from .settings import MbusDevice, MbusPoint, MbusSerialDevice, MbusTcpDevice
from .telegrams import Garbled, selection

_MEDIA = {
    "01": "oil", "02": "electricity", "03": "gas", "04": "heat", "05": "steam", "06": "warm water", "07": "water",
    "08": "heat cost", "0A": "cooling", "0B": "cooling", "0C": "heat", "0D": "heat and cooling", "15": "hot water",
    "16": "cold water",
}  # fmt: skip
_STATUS = {2: "an application error", 4: "low power", 8: "a permanent error", 16: "a temporary error"}


async def list_meters(device: MbusTcpDevice | MbusSerialDevice, name: str, every: bool) -> Listing:
    """Of that meter, or of `every` one on its line."""
    listing = Listing()
    keys = {"driver": "mbus-tcp" if isinstance(device, MbusTcpDevice) else "mbus-serial"}
    given = device.model_dump(exclude_unset=True, exclude={"timeout"} if every else None)
    keys |= {key: given.pop(key) for key in ("host", "port") if key in given} | given
    with contextlib.closing(Line(device)) as line:
        if not every:
            _list_meter(listing, name, keys, await Meter(device, line).read())
            return listing
        found = [each async for each in _search(line, device)]
    if not found:
        raise NoAnswer("no meter answers to a secondary address; try --address 254 if it is alone, or another --baud")
    for identity, readout in found:
        if readout:
            _list_meter(listing, f"{name}_{identity[:8]}", keys | {"secondary": identity}, readout)
        else:
            listing.remark(f"{identity[:8]} cannot be read. Several meters may have that number.")
    return listing


async def _search(line: Line, device: MbusDevice, digits: str = "") -> AsyncIterator[tuple[str, Readout | None]]:
    """Each meter's secondary address, found digit by digit. Meters that share all eight give no readout."""
    for digit in "0123456789":
        mask = (digits + digit).ljust(16, "F")
        try:
            await line.ask(device, selection(mask))
        except Unreachable:
            raise
        except Garbled:
            pass
        except NoAnswer:
            continue
        try:
            found = await Meter(device.model_copy(update={"secondary": mask, "frames": 1}), line).read()
            # Replies on top of each other can add up to a valid one, but no meter then has its address.
            exact = found.frames[0].identity
            yield exact, await Meter(device.model_copy(update={"secondary": exact}), line).read()
        except NoAnswer:
            if len(digits) == 7:
                yield mask, None
            else:
                async for deeper in _search(line, device, digits + digit):
                    yield deeper


def _describe(readout: Readout) -> str:
    first = readout.frames[0]
    medium = _MEDIA.get(first.identity[14:], f"medium {first.identity[14:]}")
    said = [f"{first.maker} {first.identity[:8]}".strip(), medium, f"address {first.address}"]
    said += [f"secondary {first.identity}", *(f"reports {text}" for bit, text in _STATUS.items() if first.status & bit)]
    return ", ".join([*said, *filter(None, [*(frame.hidden for frame in readout.frames), readout.missing])])


def _list_meter(listing: Listing, device: str, settings: dict[str, Any], readout: Readout) -> None:
    """A tag for each record, by its quantity wherever that picks it."""
    listing.device(device, settings, _describe(readout))
    for name, keys, record in _named(device, readout):
        point = MbusPoint.model_validate({"device": device} | keys)
        kind: Kind = point.kind() or ("label" if isinstance(record.value, str) else "number")
        unit = QUANTITIES[point.quantity].usual_unit if point.quantity else record.unit[:40]
        try:
            value = readout.value(point, Tag(name, kind, unit))
            now = f"{value:.12g}" if isinstance(value, float) else str(value)[:40]
        except InputError as error:
            now = f"bad: {error}"
        if not point.quantity:
            now = ", ".join([now, record.note, *(f"{key} {value}" for key, value in keys_for(record).items())])
            now += "".join(f", extension {code:02X}" for code in record.qualifiers)
        listing.tag([device, name], {"kind": kind if kind != "number" else "", "unit": unit}, device, keys, now)


def _named(device: str, readout: Readout) -> Iterator[tuple[str, dict[str, object], Record]]:
    for place, record in enumerate(readout.records):
        picks = keys_for(record)
        keys = {"quantity": record.quantity} | picks
        if record.quantity and readout.find(MbusPoint.model_validate({"device": device} | keys)) is record:
            words = [value if isinstance(value, str) else f"{key}{value}" for key, value in picks.items()]
            yield "_".join([record.quantity, *words]), keys, record
        elif place < len(readout.numbered) and record.head[0] & 0x0F != 0x0F:
            yield f"record{place}", {"record": place}, record

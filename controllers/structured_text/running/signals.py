"""Between a plant's signals and a program's ports. Times and dates are signals in seconds."""

import struct
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from ....core.tags import Kind
from ..model.images import code_of, decode, encode
from ..model.types import BOOL, LREAL, REAL, Scalar, Text, Type
from ..reading.literals import SECOND
from .ports import Port

#: What putting in a value that does not fit its port raises.
MISFITS = (ValueError, OverflowError, KeyError, struct.error)
_ROW_CODES: dict[Type, Any] = {BOOL: "?", REAL: "f", LREAL: "d"}


def kind_of(port: Port) -> Kind:
    if isinstance(port.type, Text) or port.type.labels:
        return "label"
    return "boolean" if port.type.family == "boolean" else "number"


def labels_of(port: Port) -> tuple[str, ...]:
    return tuple(name for name, _ in (port.type.labels or {}).values()) if isinstance(port.type, Scalar) else ()


def unit_of(port: Port) -> str:
    return "s" if isinstance(port.type, Scalar) and port.type.count else ""


def way_in(port: Port, memory: memoryview) -> tuple[Callable[[Any], Any], Callable[[Any], Any]]:
    """What makes a signal into the port's value, and what stores that. Both are built in where possible, for speed."""
    type = port.type
    if isinstance(type, Text):
        return partial(_string, type), partial(memory.__setitem__, slice(port.address, port.address + type.size))
    store = partial(struct.Struct("<" + code_of(type)).pack_into, memory, port.address)
    if labels := type.labels:
        return lambda label: labels[label.upper()][1], store
    if type.count:
        return lambda seconds: round(seconds * 1e6) * 1000, store
    if type.base:
        return partial(_within, type), store
    return {"boolean": bool, "real": float}.get(type.family, round), store


def way_out(port: Port, memory: memoryview) -> tuple[Callable[[Any], Any], Any]:
    """What makes the port's value into a signal, and a sequence whose first item is that value."""
    type = port.type
    if isinstance(type, Text):
        return partial(decode, type, memory), (port.address,)
    view: Any = memory[port.address : port.address + type.size]
    view = view.cast(code_of(type))
    if type.labels:
        return {number: name for name, number in reversed(type.labels.values())}.get, view
    if type.count:
        return SECOND.__rtruediv__, view
    return bool if type.family == "boolean" else float, view


def rows_out(ports: Iterable[Port], memory: memoryview) -> dict[tuple[str, ...], Any]:
    """Reals or booleans that lie side by side, as in an array, by their names. Each row is read at one go."""
    rows: list[list[Port]] = []
    for port in ports:
        last = rows[-1][-1] if rows else None
        if last and last.type is port.type and last.address + last.type.size == port.address:
            rows[-1].append(port)
        elif port.type in _ROW_CODES:
            rows.append([port])
    spans = ((row, memory[row[0].address : row[-1].address + row[0].type.size]) for row in rows if len(row) >= 8)
    return {tuple(port.name for port in row): span.cast(_ROW_CODES[row[0].type]) for row, span in spans}


def _string(type: Text, text: str) -> bytes:
    if len(text) > type.capacity:
        raise ValueError
    return encode(type, text)


def _within(type: Scalar, value: float) -> int:
    if not type.low <= (whole := round(value)) <= type.high:
        raise ValueError
    return whole

"""Finding out how a device stores a value."""

from collections.abc import Iterator
from typing import get_args

from ...core.tags import Tag
from .codec import Codec
from .errors import Rejected
from .line import Device, Line
from .settings import BIT_TABLES, Order, Register, Table, Type


async def read_some(device: Device, table: Table, address: int) -> bytes:
    """Four registers, or as many of them as the device has."""
    line = Line(device)
    try:
        for count in () if table in BIT_TABLES else (4, 2):
            if address + count <= 65536:
                try:
                    return await line.read(device, table, address, count)
                except Rejected:
                    continue
        return await line.read(device, table, address, 1)
    finally:
        line.close()


def decodings(data: bytes) -> Iterator[list[str]]:
    """For each type that fits, its name and its value in each order."""
    for kind in get_args(Type):
        register = Register.model_validate({"table": "holding", "address": 0, "type": kind})
        if 2 * register.size <= len(data):
            values = [Codec(register, Tag("probe"), order).decode(data) for order in get_args(Order)]
            form = ".7g" if kind == "float32" else ".15g"
            yield [kind, *("bad" if value is None else format(value, form) for value in values)]

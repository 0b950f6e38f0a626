"""Values as they lie in memory."""

import struct
from typing import Any

from .types import Array, Scalar, Text, Type


def code_of(type: Scalar) -> str:
    """Its letter in the `struct` module."""
    if type.family == "real":
        return "f" if type.size == 4 else "d"
    return ("bhiq" if type.signed else "BHIQ")[type.size.bit_length() - 1]


def encode(type: Type, value: Any) -> bytes:
    if isinstance(type, Scalar):
        return struct.pack("<" + code_of(type), value)
    if isinstance(type, Text):
        characters = value.encode("utf-16-le", "surrogatepass")[: 2 * type.capacity]
        return (struct.pack("<HH", type.capacity, len(characters) // 2) + characters).ljust(type.size, b"\0")
    return value


def decode(type: Scalar | Text, memory: Any, address: int = 0) -> Any:
    if isinstance(type, Scalar):
        return struct.unpack_from("<" + code_of(type), memory, address)[0]
    (length,) = struct.unpack_from("<H", memory, address + 2)
    return bytes(memory[address + 4 : address + 4 + 2 * length]).decode("utf-16-le", "replace")


def default_image(type: Type) -> bytes:
    if isinstance(type, Scalar):
        if type.labels:
            return encode(type, next(iter(type.labels.values()))[1])
        return encode(type, type.low if type.base else 0)
    if isinstance(type, Text):
        return encode(type, "")
    return default_image(type.element) * type.length if isinstance(type, Array) else type.image

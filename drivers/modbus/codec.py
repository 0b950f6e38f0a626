"""Between a tag's value and the bytes of its registers. Here a coil is a register that holds 0 or 1."""

import math
import struct

from ...core.errors import Refused
from ...core.tags import Tag, Value
from .settings import BIT_TABLES, FORMATS, Order, Register, Table

_BYTE_RANGES = {"int8": range(-128, 128), "uint8": range(256)}
_NEGATIVE = {*range(-128, 0), *range(128, 256)}  # an int8's, as a register may hold them


def _swap_pairs(data: bytes) -> bytes:
    swapped = bytearray(data)
    swapped[0::2], swapped[1::2] = data[1::2], data[0::2]
    return bytes(swapped)


class Codec:
    def __init__(self, register: Register, tag: Tag, order: Order = "ABCD", slot: int = 0) -> None:
        self.table: Table = register.place[0]
        self.address = register.place[1]
        self.size, self.bit, self.type, self.tag, self.slot = register.size, register.bit, register.type, tag, slot
        self.end = self.address + self.size
        order = "ABCD" if self.table in BIT_TABLES else register.order or order
        self._struct = struct.Struct((">" if order in ("ABCD", "BADC") else "<") + FORMATS[self.type])
        self._swapped = order in ("BADC", "CDAB")
        self._float = self.type.startswith("float")
        self._offset = register.offset
        # Dividing by 10 gives 0.3 where multiplying by 0.1 gives 0.30000000000000004.
        inverse = round(1 / register.scale)
        exact = inverse and math.isclose(inverse * register.scale, 1, rel_tol=1e-12)
        self._times, self._over = (1.0, float(inverse)) if exact else (register.scale, 1.0)
        self._no_value = [self._as_read(code) for code in register.no_value]
        if self.type == "int8":  # not every device extends the sign
            self._no_value += [code - 256 if code > 0 else code + 256 for code in self._no_value if code in _NEGATIVE]
        self._plain = tag.kind == "number" and self.type not in _BYTE_RANGES

    def _as_read(self, code: float) -> float:
        """A manual may give an int16's code as 0x8000 or as −32768."""
        if self._float:
            return self._struct.unpack(self._struct.pack(code))[0]
        pattern = (int(code) % (1 << 16 * self.size)).to_bytes(2 * self.size, "big")
        return struct.unpack(">" + FORMATS[self.type], pattern)[0]

    def decode(self, data: bytes | bytearray, at: int = 0) -> Value | None:
        """The value whose registers start at byte `at`; None if it is bad."""
        if self._swapped:
            data, at = _swap_pairs(bytes(data[at : at + 2 * self.size])), 0
        (raw,) = self._struct.unpack_from(data, at)
        if raw in self._no_value:
            return None
        if not self._plain:
            return self._decode_other(raw)
        value = raw * self._times / self._over + self._offset
        return value if math.isfinite(value) else None

    def _decode_other(self, raw: int) -> Value | None:
        if self.bit is not None:
            return bool(raw >> self.bit & 1)
        if self.type == "int8" and 128 <= raw < 256:  # not every device extends the sign
            raw -= 256
        if self.type in _BYTE_RANGES and raw not in _BYTE_RANGES[self.type]:
            return None
        value = raw * self._times / self._over + self._offset
        if self.tag.kind == "number":
            return value
        choices = self.tag.labels or (False, True)
        return choices[int(value)] if value in range(len(choices)) else None

    def encode(self, value: Value, present: bytes = b"\0\0") -> bytes:
        """Raises `Refused` if it does not fit. A bit is set among those `present` in its register."""
        if self.bit is not None:
            (word,) = self._struct.unpack(_swap_pairs(present) if self._swapped else present)
            return self._pack(word & ~(1 << self.bit) | bool(value) << self.bit)
        try:
            number = self.tag.labels.index(value) if isinstance(value, str) else float(value)
            raw = (number - self._offset) * self._over / self._times
            raw = raw if self._float else round(raw)
            if not math.isfinite(raw) or (self.type in _BYTE_RANGES and raw not in _BYTE_RANGES[self.type]):
                raise OverflowError
            data = self._pack(raw)
        except (struct.error, OverflowError, ValueError):
            raise Refused(f"{value} does not fit {self.type} × {self._times / self._over:g}") from None
        if self._no_value and self.decode(data) is None:
            raise Refused(f'{value} would be sent as a "no value" code')
        return data

    def encode_bad(self) -> bytes | None:
        """What tells a client that there is no value; None where nothing can."""
        if self._no_value:
            return self._pack(self._no_value[0])
        return self._pack(math.nan) if self._float else None

    def _pack(self, raw: float) -> bytes:
        data = self._struct.pack(raw)
        return _swap_pairs(data) if self._swapped else data


def bits_to_registers(packed: bytes, count: int) -> bytes:
    return bytes(byte for place in range(count) for byte in (0, packed[place >> 3] >> (place & 7) & 1))


def registers_to_bits(data: bytes) -> bytes:
    bits = data[1::2]
    return sum(bit << place for place, bit in enumerate(bits)).to_bytes((len(bits) + 7) // 8, "little")

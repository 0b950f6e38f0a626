"""How a plant file addresses a Modbus device."""

import struct
import sys
from collections.abc import Hashable, Iterable
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ...core.errors import InputError, quoted
from ...core.settings import Settings
from ...core.tags import Kind
from ...core.units import Duration, Period

Order = Literal["ABCD", "CDAB", "BADC", "DCBA"]
Table = Literal["coil", "discrete", "input", "holding"]
Type = Literal["int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"]
BIT_TABLES = ("coil", "discrete")
#: For `struct`. An 8-bit value has a register to itself.
FORMATS: dict[str, str] = {
    "int8": "h", "uint8": "H", "int16": "h", "uint16": "H", "int32": "i", "uint32": "I",
    "int64": "q", "uint64": "Q", "float32": "f", "float64": "d",
}  # fmt: skip
_LARGEST = {"float32": 3.4028235e38, "float64": sys.float_info.max}
_LIKE_BITS = 1 << 30
#: The digit with which a reference starts.
TABLE_DIGITS: dict[str, Table] = {"0": "coil", "1": "discrete", "3": "input", "4": "holding"}


def _code(written: object) -> object:
    return int(written, 16) if isinstance(written, str) and written.lower().startswith("0x") else written


def _listed(written: object) -> object:
    return written if isinstance(written, list | tuple) else [written]


Codes = Annotated[tuple[Annotated[int | float, BeforeValidator(_code)], ...], BeforeValidator(_listed)]


def place_of(reference: str, table: Table | None = None) -> tuple[Table, int]:
    """The table and wire address that a manual's 40001 or 400001 means."""
    digits = reference.zfill(6) if table == "coil" else reference  # a coil's leading zeros are easily lost
    if not (digits.isascii() and digits.isdigit() and len(digits) in (5, 6) and digits[0] in TABLE_DIGITS):
        raise InputError(f"{quoted(reference)} is not a reference like 40001, 300001, or 1 with `table: coil`")
    if not 1 <= int(digits[1:]) <= 65536:
        raise InputError(f"there is no reference {reference}; the first of its table is {digits[0]}0001")
    if table not in (None, found := TABLE_DIGITS[digits[0]]):
        raise InputError(f"reference {reference} is in the {found} table, not in {table}")
    return found, int(digits[1:]) - 1


class Register(Settings):
    """A value's place and form."""

    table: Table | None = None
    """Which of the four tables."""
    address: int | None = Field(None, ge=0, le=65535)
    """Counted from zero, as on the wire."""
    reference: str | None = None
    """In place of `table` and `address`, where the manual says 40001 or 400001 for the first holding register."""
    type: Type = "uint16"
    """Of a value in registers."""
    bit: int | None = Field(None, ge=0, le=15)
    """One bit of a register, as true or false; 0 is the least significant."""
    order: Order | None = None
    """Of the bytes on the wire, where A is the most significant. Unless given, the device's."""
    scale: float = 1.0
    """The value is the raw number × `scale` + `offset`."""
    offset: float = 0.0
    """In the tag's unit."""
    no_value: Codes = ()
    """Raw numbers that mean "no value", such as `[0x8000, 0x7FFF]`. They are read as bad, and never written."""

    @property
    def place(self) -> tuple[Table, int]:
        if self.reference is not None:
            return place_of(self.reference, self.table)
        assert self.table and self.address is not None
        return self.table, self.address

    @property
    def size(self) -> int:
        """In registers, or in bits."""
        return struct.calcsize(">" + FORMATS[self.type]) // 2

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if self.reference is not None and self.address is not None:
            raise InputError("give `address` or `reference`, not both")
        if self.reference is None and (self.table is None or self.address is None):
            raise InputError("needs `table` and `address`, or a `reference` such as 40001")
        table, address = self.place
        if self.kind() and (self.type != "uint16" or self.scale != 1 or self.offset):
            raise InputError("a bit has no `type`, `scale` or `offset`")
        if table in BIT_TABLES and (self.bit is not None or self.no_value):
            raise InputError(f"`bit` and `no_value` are for registers, not for the {table} table")
        if address + self.size > 65536:
            raise InputError(f"a {self.type} at {address} runs past the last address, 65535")
        if abs(self.scale) < 1e-30:
            raise InputError("`scale` cannot be zero")
        span = 1 << 16 * self.size
        for code in self.no_value:
            if "float" in self.type and isinstance(code, int) and code >= _LIKE_BITS:
                raise InputError(
                    f"a float's `no_value` is its number, not its bits, and 0x{code:X} might be either; "
                    "write it like 3.4028235e+38, the largest float32. NaN is always bad"
                )
            whole = code == int(code) and -span // 2 <= code < span
            if not (abs(code) <= _LARGEST[self.type] if self.type in _LARGEST else whole):
                raise InputError(f"the `no_value` {code} does not fit a {self.type}")
        return self

    def kind(self) -> Kind | None:
        return "boolean" if self.place[0] in BIT_TABLES or self.bit is not None else None

    def footprint(self) -> Iterable[Hashable]:
        table, address = self.place
        bits = range(16) if self.bit is None else (self.bit,)
        return [(table, address + word, bit) for word in range(self.size) for bit in bits]


class ModbusDevice(Settings):
    unit: int = Field(1, ge=0, le=255)
    """The unit identifier, or slave address."""
    poll: Period = 1.0
    """How often it is read."""
    timeout: Period = 1.0
    """How long an answer may take."""
    stale_after: Period | None = None
    """Inputs are bad when no poll has ended for this long. By default `timeout`, two polls, `quiet` and pauses."""
    retry: Period | None = None
    """The longest wait before it is tried again while others on its line answer. By default 10 timeouts."""
    pause: Duration = Field(0.0, le=10)
    """The least silence on its line before each request, for a slow device or gateway."""
    order: Order = "ABCD"
    """Of the bytes on the wire, for its tags that give none."""
    writes: Literal["auto", "single", "multiple"] = "auto"
    """`single`: only functions 5 and 6. `multiple`: only 15 and 16. `auto`: by the length of the write."""
    refresh: Period | None = None
    """Unchanged outputs are written again this often, for a device that forgets them."""
    read_back: bool = False
    """Read the outputs at every poll, and write again those that differ."""
    longest_request: int = Field(125, ge=4, le=125)
    """The most registers in one request; 16 times as many bits."""
    longest_gap: int = Field(8, ge=0, le=123)
    """The most unused registers that a merged read may span; 16 times as many bits."""


class ModbusTcpDevice(ModbusDevice):
    host: str = Field(max_length=253, pattern=r"^[A-Za-z0-9_.:%-]+$")
    """Its name or IP address."""
    port: int = Field(502, ge=1, le=65535)
    """Its TCP port."""


class RtuDevice(ModbusDevice):
    unit: int = Field(1, ge=1, le=255)
    """The slave address."""
    quiet: Duration | None = None
    """The silence awaited after a missed or garbled reply, in which a late one is dropped. By default `timeout`."""


class ModbusRtuOverTcpDevice(RtuDevice, ModbusTcpDevice):
    pass


class ModbusRtuDevice(RtuDevice):
    port: str = Field(pattern=r"^[^\x00]+$")
    """The serial port, such as `/dev/ttyUSB0` or `COM3`."""
    baud: int = Field(19200, ge=50, le=4_000_000)
    """Bits a second."""
    parity: Literal["none", "even", "odd"] = "none"
    """The parity bit."""
    stop_bits: Literal[1, 2] = 1
    """After the 8 data bits."""

"""The data records of a reply (EN 13757-3).

pyMeterBus supplies the code tables and the field decoders. The walk over the records is here, because its own drops
records without data, gives up on a whole frame for one bad record, and ignores the extensions that change a meaning.
"""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction

from meterbus import DataEncoding, DataInformationBlock, TelegramField, VIFTable

from .quantities import AFTER_FB, AFTER_FD, QUANTITY_OF
from .settings import Function

MAKERS_DATA, MORE_FOLLOW, FILLER = 0x0F, 0x1F, 0x2F
EXTENDED = 0x80
FORWARD, REVERSE, UNCORRECTED, AT_BASE_CONDITIONS, MAKERS_OWN = 0x3B, 0x3C, 0x3A, 0x3E, 0x7F
FUNCTIONS: tuple[Function, ...] = ("present", "maximum", "minimum", "error")
_PLAIN_TEXT, _ANOTHER_TABLE, _MOST_EXTENSIONS = 0x7C, 0x7C, 10
_DATE = "date"  # in the place of a unit
_TIME_UNITS = ("s", "min", "h", "d")
_UNITS = {
    "C": "degC", "seconds": "s", "none": "", "H.C.A": "", "date time": _DATE, "Currency unit": "", "%RH": "%",
    "feet^3": "ft3", "American gallon": "USgal", "American gallon/min": "USgal/min", "American gallon/h": "USgal/h",
}  # fmt: skip
# Where the library's table is wrong, or older than the standard.
_CORRECTED = {
    0x171: (1, ""), 0x174: (1, "d"), 0x208: (1e8, "J"), 0x209: (1e9, "J"), 0x20C: (0.1, "Mcal"), 0x20D: (1, "Mcal"),
    0x20E: (10, "Mcal"), 0x20F: (100, "Mcal"), 0x21B: (1, "%"), 0x230: (1e8, "J/h"), 0x231: (1e9, "J/h"),
    0x279: (0.01, "W"), 0x130: (1, _DATE), 0x170: (1, _DATE),
}  # fmt: skip
_RESERVED = {0x6F, 0x7E, 0x119, 0x11F, 0x123, 0x12A, 0x12B, *range(0x13B, 0x140), 0x172, 0x173, *range(0x175, 0x180)}
_UNSIGNED = {0x7A, 0x108, 0x109, 0x10A, 0x117, 0x118, 0x11A, 0x11B}
_DATE_OF = {0x39, 0x42, 0x43, 0x46, 0x47, 0x4A, 0x4B, 0x4E, 0x4F, 0x6A, 0x6B, 0x6E, 0x6F}
_RECORD_ERRORS = {0x15: "no data", 0x16: "overflow", 0x17: "underflow", 0x18: "a data error"}


@dataclass(frozen=True)
class Record:
    head: bytes = b""  # all that comes before the data
    quantity: str = ""  # empty, where a plant file has no name for it
    unit: str = ""
    value: Fraction | str | None = None
    fault: str = ""  # why the value is not to be used
    function: Function = "present"
    storage: int = 0
    tariff: int = 0
    subunit: int = 0
    qualifiers: tuple[int, ...] = ()  # the extensions that make it something other than the plain quantity
    note: str = ""  # for a listing


class Undecodable(Exception):
    pass


class _Bytes:
    def __init__(self, data: bytes) -> None:
        self.data, self.place = data, 0

    def take(self, count: int) -> bytes:
        if self.place + count > len(self.data):
            raise Undecodable("it is cut short")
        self.place += count
        return self.data[self.place - count : self.place]

    def extensions(self, last: int) -> list[int]:
        """The bytes that follow one whose top bit is set."""
        found: list[int] = []
        while last & EXTENDED:
            if len(found) == _MOST_EXTENSIONS:
                raise Undecodable("it has too many extensions")
            found.append(last := self.take(1)[0])
        return found


def split(data: bytes, high_byte_first: bool = False) -> Iterator[Record]:
    """Raises `Undecodable` at a record whose end cannot be found, which hides those after it."""
    stream = _Bytes(data)
    while stream.place < len(data):
        first = data[stream.place]
        if first in (MAKERS_DATA, MORE_FOLLOW):
            yield Record(bytes([first]), value=data[stream.place + 1 :].hex(" ").upper(), note="the maker's own data")
            return
        if first == FILLER:
            stream.take(1)
        elif first & 0x0F == 0x0F:
            raise Undecodable(f"it has the reserved code {first:02X}")
        else:
            yield _record(stream, high_byte_first)


def _record(stream: _Bytes, high_byte_first: bool) -> Record:
    start, first = stream.place, stream.take(1)[0]
    block = DataInformationBlock([first, *stream.extensions(first)])
    storage, tariff, subunit = block.parse_dife()
    code = stream.take(1)[0]
    text = _text(stream.take(stream.take(1)[0])) if code & ~EXTENDED == _PLAIN_TEXT else None
    extensions = [byte & ~EXTENDED for byte in stream.extensions(code)]
    head = stream.data[start : stream.place]
    (length, encoding), sign = block.length_encoding, 1
    if encoding == DataEncoding.ENCODING_VARIABLE_LENGTH:
        length, encoding, sign = _variable_length(stream.take(1)[0])
    data = stream.take(length)[:: -1 if high_byte_first else 1]

    if code in (0xFD, 0xFB):
        code = (AFTER_FD if code == 0xFD else AFTER_FB) | extensions.pop(0)
    else:
        code &= ~EXTENDED
    record = Record(head, QUANTITY_OF.get(code, ""), function=FUNCTIONS[first >> 4 & 3], storage=storage)
    record = replace(record, tariff=tariff or 0, subunit=subunit or 0)
    try:
        scale, unit, note = (Fraction(1), _UNITS.get(text, text), text) if text is not None else meaning(code)
        record, scale = _qualified(replace(record, unit=unit, note=note), scale, extensions * (code != MAKERS_OWN))
        if record.unit == _DATE:
            record = replace(record, unit="", value=_date(data))
        elif encoding == DataEncoding.ENCODING_VARIABLE_LENGTH:
            record = replace(record, value=_text(data))
        else:
            record = replace(record, value=sign * scale * _number(data, encoding, code))
    except Undecodable as error:
        return replace(record, fault=record.fault or str(error))
    return replace(record, fault="the meter marks it as in error") if record.function == "error" else record


def meaning(code: int) -> tuple[Fraction, str, str]:
    """The scale, the unit and the library's name of a value information code."""
    scale, unit, name = VIFTable.lut.get(code, (1, "Reserved", ""))
    scale, unit = _CORRECTED.get(code, (scale, getattr(unit, "value", unit)))
    if unit == "Reserved" or code in _RESERVED:
        raise Undecodable(f"its unit has the unknown code {code & 0xFF:02X}")
    name = QUANTITY_OF.get(code) or str(getattr(name, "name", name)).lower().replace("_", " ")
    return Fraction(repr(scale)), _UNITS.get(unit, str(unit).replace("^", "")), name


def _qualified(record: Record, scale: Fraction, extensions: list[int]) -> tuple[Record, Fraction]:
    """An extension can scale the value, report an error, or turn a flow into the date of its peak."""
    for code in extensions:
        if 0x70 <= code <= 0x77 or code == 0x7D:
            scale *= Fraction(10) ** (3 if code == 0x7D else code - 0x76)
        elif code:
            record = replace(record, qualifiers=(*record.qualifiers, code))
        if code in (MAKERS_OWN, _ANOTHER_TABLE):
            break
        if 0 < code < 0x20 and code not in (0x12, 0x1D):  # those two say "average" and "standard content"
            record = replace(record, qualifiers=record.qualifiers[:-1])
            record = replace(record, fault=f"the meter reports {_RECORD_ERRORS.get(code, f'error {code}')} for it")
        elif 0x20 <= code <= 0x23:
            record = replace(record, unit=f"{record.unit}/{_TIME_UNITS[code & 3]}")
        elif 0x24 <= code <= 0x26 or 0x2C <= code <= 0x38:
            record = replace(record, unit=f"{record.unit} with extension {code:02X}")
        elif 0x78 <= code <= 0x7B:
            scale *= Fraction(10) ** (code - 0x7B)
        elif code in _DATE_OF:
            record = replace(record, unit=_DATE, note=f"a date for {record.note}")
        elif code in (0x41, 0x49):
            record, scale = replace(record, unit="", note=f"a count for {record.note}"), Fraction(1)
        elif 0x50 <= code <= 0x67:
            record = replace(record, unit="s", note=f"a duration for {record.note}")
            scale = Fraction((1, 60, 3600, 86400)[code & 3])
    return record, scale


def _variable_length(code: int) -> tuple[int, DataEncoding, int]:
    """The length, the encoding and the sign."""
    if code < 0xC0:
        return code, DataEncoding.ENCODING_VARIABLE_LENGTH, 1
    if code < 0xE0 and code & 0x0F <= 9:
        return code & 0x0F, DataEncoding.ENCODING_BCD, 1 if code < 0xD0 else -1
    if 0xE0 <= code <= 0xF6:
        length = code - 0xE0 if code < 0xF0 else {0xF5: 48, 0xF6: 64}.get(code, 4 * (code - 0xEC))
        return length, DataEncoding.ENCODING_INTEGER, 1
    raise Undecodable(f"its length has the reserved code {code:02X}")


def bcd(data: bytes) -> int:
    """A meter shows a fault with digits such as E, which the library would add up as numbers."""
    if not (digits := data[::-1].hex()).removeprefix("f").isdigit():
        raise Undecodable(f"the meter shows {digits.upper()}, which is no number")
    return TelegramField(list(data)).decodeBCD


def _number(data: bytes, encoding: DataEncoding, code: int) -> Fraction:
    if not data or len(data) > 9:
        raise Undecodable("it holds no number")
    if encoding == DataEncoding.ENCODING_BCD:
        return Fraction(bcd(data))
    if encoding == DataEncoding.ENCODING_REAL:
        if not math.isfinite(number := TelegramField(list(data)).decodeReal):
            raise Undecodable("it holds no number")
        return Fraction(number)
    number = int.from_bytes(data, "little", signed=code not in _UNSIGNED)
    if number == -(1 << 8 * len(data) - 1) and code in QUANTITY_OF:
        raise Undecodable("the meter marks it as invalid")
    return Fraction(number)


def _text(data: bytes) -> str:
    return "".join(filter(str.isprintable, data[::-1].decode("latin-1"))).strip()


def _date(data: bytes) -> str:
    """Types G, F and I, in ISO 8601 and by the meter's own clock."""
    decoders = {2: "decodeDate", 4: "decodeDateTime", 6: "decodeDateTimeWithSeconds"}
    marked_invalid = len(data) > 2 and data[len(data) // 2 - 2] & 0x80
    with contextlib.suppress(ValueError, KeyError):
        datetime.fromisoformat(text := getattr(TelegramField(list(data)), decoders[len(data)]))
        if not marked_invalid:
            return text
    raise Undecodable("it holds no valid date")

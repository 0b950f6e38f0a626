"""Sparkplug B's payload: the few fields of its protocol buffer that an edge node without devices needs."""

import struct
from collections.abc import Iterable, Iterator, Mapping

from ...core.errors import InputError
from ...core.tags import Kind, Value

# Its data types.
INT32, INT64, DOUBLE, BOOLEAN, STRING = 3, 4, 10, 11, 12
TYPES: dict[Kind, int] = {"number": DOUBLE, "boolean": BOOLEAN, "label": STRING}
_SIGNED_BITS = {1: 8, 2: 16, INT32: 32, INT64: 64}
# The numbers of the fields: of a payload, of a metric, and of a set of properties.
_TIME, _METRICS, _SEQUENCE = 1, 2, 3
_NAME, _METRIC_TIME, _TYPE, _IS_NULL, _PROPERTIES = 1, 3, 4, 7, 9
_INT, _LONG, _FLOAT, _DOUBLE, _BOOLEAN, _STRING = range(10, 16)
_KEYS, _VALUES = 1, 2
_PLACES = {INT32: _INT, INT64: _LONG, DOUBLE: _DOUBLE, BOOLEAN: _BOOLEAN, STRING: _STRING}
_EARLIER_IN_A_PROPERTY = 7  # its value's fields are in the same order as a metric's


def _varint(number: int) -> bytes:
    data = bytearray()
    while number > 0x7F:
        data.append(number & 0x7F | 0x80)
        number >>= 7
    return bytes([*data, number])


def _field(number: int, value: Value | int | bytes) -> bytes:
    if isinstance(value, int):
        return bytes([number << 3]) + _varint(value)
    if isinstance(value, float):
        return bytes([number << 3 | 1]) + struct.pack("<d", value)
    data = value.encode(errors="replace") if isinstance(value, str) else value
    return bytes([number << 3 | 2]) + _varint(len(data)) + data


def metric(
    name: str, data_type: int, value: Value | int | None, stamp: float, properties: Mapping[str, Value | int] = {}
) -> bytes:
    fields = _field(_NAME, name) + _field(_METRIC_TIME, round(stamp * 1000)) + _field(_TYPE, data_type)
    if properties:
        listed = b"".join(_field(_KEYS, key) for key in properties)
        for each in properties.values():
            kind = {bool: BOOLEAN, int: INT32, float: DOUBLE, str: STRING}[type(each)]
            listed += _field(_VALUES, _field(1, kind) + _field(_PLACES[kind] - _EARLIER_IN_A_PROPERTY, each))
        fields += _field(_PROPERTIES, listed)
    if value is None:
        return fields + _field(_IS_NULL, True)
    return fields + _field(_PLACES[data_type], float(value) if data_type == DOUBLE else value)


def payload(metrics: Iterable[bytes], stamp: float, sequence: int | None) -> bytes:
    fields = _field(_TIME, round(stamp * 1000)) + b"".join(_field(_METRICS, each) for each in metrics)
    return fields if sequence is None else fields + _field(_SEQUENCE, sequence)


def _fields(data: bytes) -> Iterator[tuple[int, int | bytes]]:
    place = 0

    def varint() -> int:
        nonlocal place
        number = 0
        for shift, byte in enumerate(data[place : place + 10]):
            number |= (byte & 0x7F) << 7 * shift
            if byte < 0x80:
                place += shift + 1
                return number
        raise InputError("it is not a Sparkplug B payload")

    while place < len(data):
        number, form = divmod(varint(), 8)
        if form == 0:
            yield number, varint()
            continue
        length = varint() if form == 2 else {1: 8, 5: 4}.get(form, len(data))
        if (place := place + length) > len(data):
            raise InputError("it is not a Sparkplug B payload")
        yield number, data[place - length : place]


def metrics_in(data: bytes) -> list[tuple[str, Value | None]]:
    """Names and values. One that is null, or is no single value, is None."""
    found = []
    for number, content in _fields(data):
        if number == _METRICS and isinstance(content, bytes):
            name = (fields := dict(_fields(content))).get(_NAME)
            found.append((name.decode(errors="replace") if isinstance(name, bytes) else "", _value(fields)))
    return found


def _value(fields: dict[int, int | bytes]) -> Value | None:
    given = [(number, fields[number]) for number in range(_INT, _STRING + 1) if number in fields]
    if len(given) != 1 or fields.get(_IS_NULL):
        return None
    ((number, content),) = given
    if isinstance(content, bytes):
        if (number, len(content)) in ((_FLOAT, 4), (_DOUBLE, 8)):
            return struct.unpack("<f" if number == _FLOAT else "<d", content)[0]
        return content.decode(errors="replace") if number == _STRING else None
    if number not in (_INT, _LONG):
        return bool(content) if number == _BOOLEAN else None
    stated = fields.get(_TYPE, INT32 if number == _INT else INT64)
    if bits := _SIGNED_BITS.get(stated if isinstance(stated, int) else 0):  # sent as unsigned, in two's complement
        content = (content + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)
    return float(content)

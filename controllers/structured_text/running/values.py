"""Values as people read and write them."""

from typing import Any

import numpy as np

from ..model.types import Scalar, Text
from ..reading import literals
from ..reading.literals import UNITS

_PREFIXES = {"duration": "T", "date": "D", "time of day": "TOD", "moment": "DT"}


def label_of(type: Scalar, number: int) -> str | None:
    return next((name for name, value in (type.labels or {}).values() if value == number), None)


def real_text(type: Scalar, value: float) -> str:
    """With just the digits that tell it from its neighbours."""
    return repr(float(str(np.float32(value))) if type.size == 4 else value)


def calendar_text(type: Scalar, nanoseconds: int) -> str:
    """In ISO 8601."""
    day, _, clock = str(np.datetime64(nanoseconds // 1000, "us")).partition("T")
    clock = clock.rstrip("0").rstrip(".")
    return {"date": day, "time of day": clock}.get(type.family, f"{day}T{clock}")


def read_temporal(type: Scalar, text: str) -> int:
    """From a literal, with or without its prefix, or from ISO 8601. It may raise `ValueError`."""
    if "#" not in text:
        text = f"{_PREFIXES[type.family]}#{text.replace('T', '-').replace(' ', '-')}"
    name, value = literals.temporal(text)
    if name.removeprefix("L") != {"T": "TIME", "D": "DATE"}.get(prefix := _PREFIXES[type.family], prefix):
        raise ValueError(f"{text} is not a {type.name}")
    return value


def literal_of(type: Scalar | Text, value: Any) -> str:
    """As Structured Text would write it."""
    if isinstance(type, Text):
        return "'" + value.replace("$", "$$").replace("'", "$'").replace("\n", "$N") + "'"
    if type.family == "duration":
        parts, rest = [], abs(value)
        for unit, size in UNITS.items():
            count, rest = divmod(rest, size)
            parts += [f"{count}{unit.lower()}"] * bool(count)
        return f"T#{'-' * (value < 0)}{''.join(parts) or '0s'}"
    if type.count:
        return f"{_PREFIXES[type.family]}#{calendar_text(type, value).replace('T', '-')}"
    if type.family == "real":
        return real_text(type, value)
    if type.family == "boolean":
        return "TRUE" if value else "FALSE"
    is_bits = type.plain.name.endswith(("BYTE", "WORD"))
    return label_of(type, value) or (f"16#{value:0{2 * type.size}X}" if is_bits else str(value))

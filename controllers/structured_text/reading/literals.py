"""What literals stand for. Each function raises `ValueError` with the cause."""

import math
import re
from fractions import Fraction

import numpy as np

from ....core.errors import quoted

MILLISECOND, SECOND = 10**6, 10**9  # ns
DAY = 86_400 * SECOND
UNITS = {"D": DAY, "H": 3600 * SECOND, "M": 60 * SECOND, "S": SECOND, "MS": MILLISECOND, "US": 1000, "NS": 1}

_LONGEST_NUMBER = 400  # characters
_PART = re.compile(r"(\d+(?:\.\d+)?)(MS|US|NS|D|H|M|S)")
_ESCAPES = {"$": "$", "'": "'", '"': '"', "L": "\n", "N": "\n", "P": "\f", "R": "\r", "T": "\t"}
_FULL_NAMES = {"T": "TIME", "D": "DATE", "TIME_OF_DAY": "TOD", "DATE_AND_TIME": "DT"}


def integer(text: str) -> int:
    base, _, digits = text.replace("_", "").upper().rpartition("#")
    if base not in ("", "2", "8", "10", "16") or not re.fullmatch("[0-9A-F]+" if base == "16" else "[0-9]+", digits):
        advice = "; write a hexadecimal one as 16#FF, and a time as T#5s"
        raise ValueError(f"{quoted(text)} is not a number{advice}")
    if base in ("2", "8") and max(digits) >= base:
        raise ValueError(f"{quoted(text)} has a digit that base {base} lacks")
    if len(digits) > _LONGEST_NUMBER or (value := int(digits, int(base or 10))) >= 2**64:
        raise ValueError(f"{quoted(text)} is too large for any integer type")
    return value


def real(text: str) -> float:
    if math.isinf(value := float(text.replace("_", ""))):
        raise ValueError(f"{quoted(text)} is too large even for an LREAL")
    return value


def string(text: str) -> str:
    def unescaped(escape: re.Match[str]) -> str:
        code = escape[1].upper()
        if len(code) > 1:
            return chr(int(code, 16))
        if code not in _ESCAPES:
            raise ValueError(f"{quoted(escape[0])} means nothing in a string; write $$ for a dollar sign")
        return _ESCAPES[code]

    return re.sub(rf"\$([0-9A-Fa-f]{{{2 if text[0] != chr(34) else 4}}}|.)", unescaped, text[1:-1])


def temporal(text: str) -> tuple[str, int]:
    """The name of its type, and its value in ns: since 1970 for a date, and since midnight for a time of day."""
    prefix, _, rest = text.upper().partition("#")
    long, prefix = "L" * prefix.startswith("L"), prefix.removeprefix("L")
    name, rest = _FULL_NAMES.get(prefix, prefix), rest.replace("_", "")
    try:
        value = {"TIME": _duration, "DATE": _date, "TOD": _time_of_day, "DT": _moment}[name](rest[:_LONGEST_NUMBER])
    except (ValueError, OverflowError):
        example = {"TIME": "T#1m30s", "DATE": "D#2024-01-31", "TOD": "TOD#06:30:00", "DT": "DT#2024-01-31-06:30:00"}
        raise ValueError(f"{quoted(text)} is not a valid {name}; an example is {example[name]}") from None
    if abs(value) >= 2**63:
        reach = "292 years" if name == "TIME" else "the years 1678 to 2261"
        raise ValueError(f"{quoted(text)} is out of range: a {name} covers {reach}")
    return long + name, value


def _duration(text: str) -> int:
    parts = _PART.findall(unsigned := text.lstrip("+-"))
    sizes = [UNITS[unit] for _, unit in parts]
    if not parts or "".join(map("".join, parts)) != unsigned or sizes != sorted(set(sizes), reverse=True):
        raise ValueError
    value = round(sum(Fraction(count) * UNITS[unit] for count, unit in parts))
    return -value if text.startswith("-") else value


def _date(text: str) -> int:
    year, month, day = map(int, text.split("-"))
    return int(np.datetime64(f"{min(year, 9999):04}-{month:02}-{day:02}").astype(int)) * DAY


def _time_of_day(text: str) -> int:
    hours, minutes, seconds = (*text.split(":"), "0")[:3]
    if int(hours) > 23 or int(minutes) > 59 or Fraction(seconds) >= 60:
        raise ValueError
    return round((int(hours) * 3600 + int(minutes) * 60 + Fraction(seconds)) * SECOND)


def _moment(text: str) -> int:
    day, _, clock = text.rpartition("-")
    return _date(day) + _time_of_day(clock)

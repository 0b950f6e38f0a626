"""Units are checked, never converted: a conversion is written out where a reader can see it."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from .errors import InputError, quoted

_SPELLINGS = {"percent": "%", "sec": "s", "hr": "h", "К": "K", "°K": "K", "А": "A"}
_DEGREES = re.compile(r"(?:° ?|[Dd]eg ?)([CcСсFf])")
_DEGREE_SIGNS = str.maketrans(dict.fromkeys("º˚⁰ᵒ∘◦", "°"))
_AS_LATIN = str.maketrans("АВСЕНКМОРТХасеорхкΑΒΕΗΚΜΝΟΡΤ", "ABCEHKMOPTXaceopxkABEHKMNOPT")
_SECONDS = {"ms": 0.001, "s": 1.0, "sec": 1.0, "m": 60.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_DURATION_PART = re.compile(r"(\d+\.?\d*|\.\d+)\s*(ms|min|sec|s|m|h|d)\s*")
#: A tag in one of these is most likely a meter's total.
METERED_UNITS = ("Wh", "kWh", "MWh", "GWh", "MJ", "GJ", "Gcal", "m3")
LONGEST_DURATION = 100 * 365 * 86400.0


@lru_cache(maxsize=256)
def standard_unit(unit: str) -> str:
    """The one spelling of a unit: `°C` is `degC`, and `m³/h` is `m3/h`. Signs that look alike are one."""
    # NFKC gives the Greek μ for the micro sign, which is the one on keyboards.
    unit = unicodedata.normalize("NFKC", unit.translate(_DEGREE_SIGNS)).replace("μ", "µ").strip()
    unit = re.sub("[⋅∙•]", "·", re.sub("[⁄∕]", "/", unit)).replace("^", "").replace("−", "-")
    unit = re.sub(r"[\u00ad\u200b-\u200f\ufeff]", "", unit).replace("°С", "°C")
    if degrees := _DEGREES.fullmatch(unit):
        return "degF" if degrees[1] in "Ff" else "degC"
    latin = unit.translate(_AS_LATIN)
    if re.search("[A-Za-z]", unit) and re.sub("[µ°·]", "", latin).isascii():
        unit = latin  # a unit that is all Cyrillic stays so: its В is a volt
    return _SPELLINGS.get(unit, unit)


def difference_unit(unit: str) -> str:
    """The unit of the difference between two values."""
    return "K" if unit == "degC" else unit


def parse_duration(duration: object) -> float:
    """Seconds, from a number of seconds or from text such as `100ms`, `5min` or `1h 30min`."""
    seconds = duration if type(duration) is float else _seconds_in(str(duration).strip().lower()[:60])
    if not 0 <= seconds <= LONGEST_DURATION:
        raise InputError(f"{quoted(duration)} is not a duration; write it like 100ms, 30s, 5min, 6h or 7d")
    return seconds


@lru_cache(maxsize=256)
def _seconds_in(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        parts = _DURATION_PART.findall(text)
        whole = parts and not _DURATION_PART.sub("", text)
        return sum(float(number) * _SECONDS[unit] for number, unit in parts) if whole else math.nan


def format_duration(seconds: float) -> str:
    """The inverse of `parse_duration`, to the millisecond."""
    if 0 < seconds < 1:
        return f"{round(seconds * 1000, 3):g}ms"
    parts, seconds = [], round(seconds, 3)
    for unit in ("d", "h", "min"):
        count, seconds = divmod(seconds, _SECONDS[unit])
        if count:
            parts.append(f"{count:.0f}{unit}")
    if round(seconds, 3) or not parts:
        parts.append(f"{round(seconds, 3):g}s")
    return " ".join(parts)


def _longer_than_zero(seconds: float) -> float:
    if seconds <= 0:
        raise InputError("must be longer than zero")
    return seconds


def _rising(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] >= limits[1]:
        raise InputError(f"the low limit {limits[0]:g} must be below the high limit {limits[1]:g}")
    return limits


# Not `format: duration`, which to other tools means ISO 8601.
_DURATION_SCHEMA = {
    "type": ["string", "number"],
    "minimum": 0,
    "pattern": r"^ *([0-9.]+ *(ms|min|sec|s|m|h|d) *)*[0-9.]*$",
    "examples": [90, "15min"],
}
Duration = Annotated[float, BeforeValidator(parse_duration), WithJsonSchema(_DURATION_SCHEMA)]
Period = Annotated[Duration, AfterValidator(_longer_than_zero)]
Limits = Annotated[tuple[float, float], AfterValidator(_rising)]
Unit = Annotated[str, Field(max_length=40), AfterValidator(standard_unit)]

"""What a column's header says beside its name: a unit, a time base, a temperature scale, a radix."""

import re
import unicodedata
from typing import Literal

from ...core.units import standard_unit

Scale = Literal["degC", "degF", "K"]

SECONDS_IN = {
    name: seconds
    for seconds, names in (
        (1e-9, "ns nanos nanosecond nanoseconds"),
        (1e-6, "us μs usec micros microsecond microseconds мкс"),
        (1e-3, "ms msec msecs millis millisec millisecond milliseconds millisekunden мс"),
        (1, "s sec secs second seconds sek sekunde sekunden sekundy secondes segundos с сек секунда секунды 秒"),
        (60, "m min mins minute minutes minuten minuty minuti minutos мин минута минуты минут хв хвилини 分 分钟"),
        (3600, "h hr hrs hour hours std stunde stunden heure heures hora horas godz ч часы часов год години 小时"),
        (86400, "d day days doy tag tage jour jours сут сутки дни день доба"),
    )
    for name in names.split()
}
_LAST_UNIT = re.compile(r"\s*(?:\((.*)\)|\[(.*)\]|,\s*(\S+))$")
_INNER_UNIT = re.compile(r"\[([^\]]{1,16})\]|,\s*([^\s,(]{1,12})\s*\(")
_DEGREES = re.compile(r"(?:[°º˚]|\bdeg(?:rees?)?[ ._]?)\s?[CFСcfс](?![^\W\d_])|[℃℉]")
_SCALE_WORDS: dict[str, Scale] = {
    word: scale
    for scale, words in (
        ("degC", "c degc oc celsius centigrade tempc tmpc"),
        ("degF", "f degf of fahrenheit fahr tempf tmpf temperaturef"),
        ("K", "k degk kelvin tempk temperaturek"),
    )
    for word in words.split()
}  # pyright: ignore[reportAssignmentType]


def fold(name: str) -> str:
    """A header without its letter case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("# ")


def without_unit(name: str) -> str:
    return _LAST_UNIT.sub("", name)


def stem(name: str) -> str:
    """A header up to its first bracket or comma."""
    return re.split(r"\s*[(\[,]", name)[0]


def words_of(header: str) -> list[str]:
    """`elapsedMin`, `elapsed_min` and `Elapsed (min)` have the same two."""
    return re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)))


def unit_in(header: str) -> str:
    if degrees := _DEGREES.search(header):
        last = _LAST_UNIT.search(header)
        if not (last and last.start() <= degrees.start() and len(last[0]) <= 16):  # as in (°C/min)
            return degrees[0]
    match = _INNER_UNIT.search(header) or _LAST_UNIT.search(header)
    return next(filter(None, match.groups()), "") if match else ""


def degrees_in(text: str) -> set[str]:
    """The temperature scales that a text writes out with their degrees."""
    return {"degF" if found[-1] in "Ff℉" else "degC" for found in _DEGREES.findall(text)}


def scale_in(header: str) -> Scale | None:
    """The temperature scale that a header or a unit names, wherever in it."""
    if len(degrees := degrees_in(header)) == 1:
        return "degF" if "degF" in degrees else "degC"
    # `oF` is a degree sign typed as a letter; `of` is a word.
    words = words_of(re.sub(r"\bof\b(?![)\]]|$)", "", standard_unit(header[:200]), flags=re.IGNORECASE))
    named: set[Scale] = {_SCALE_WORDS[word] for word in words if word in _SCALE_WORDS}
    return named.pop() if len(named) == 1 else None


def time_unit_in(header: str) -> str | None:
    """The word for the unit of plain times. In `time of day` and `time (h:mm)` there is none."""
    words = words_of(re.sub(r"(?i)of[ _-]?(the )?day|\w+:[\w:.]+", "", header))
    return next((word for word in words if word in SECONDS_IN), None)


def names_minutes_and_seconds(header: str) -> bool | None:
    """Whether 14:30 under this header is minutes and seconds; None if it does not say."""
    folded = fold(header)
    if re.search(r"\b(h+|hours?|hrs?|std|чч?) ?[:_] ?(m+|min\w*|мм?)\b", folded):
        return False
    if re.search(r"(?<![a-z])(m+|min[a-z]*|мм|мин) ?[:_.]? ?(ss|sec[a-z]*|sek|сс|сек)\b|\bm(in)?:s\b", folded):
        return True
    seconds = SECONDS_IN.get(time_unit_in(header) or "")
    return None if seconds is None else seconds <= 60


def radix_in(header: str) -> Literal["decimal", "hex"] | None:
    folded = fold(header)
    hexadecimal = re.search(r"hex|0x|\(h\)|\[h\]|base.?16|шестн|十六进制|16进制", folded)
    decimal = re.search(r"(?<!hexa)de[cz]|base.?10|десят|十进制", folded)
    return None if bool(hexadecimal) == bool(decimal) else "hex" if hexadecimal else "decimal"

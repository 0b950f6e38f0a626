"""Numbers as people write them. The decimal mark is settled for a whole table, never cell by cell."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from .grids import Exact

Decimal = Literal["point", "comma"]

MISSING = frozenset(
    {"", "-", "--", "---", "—", "–", "?", "nan", "-nan", "na", "n/a", "n.a.", "null", "none", "bad", "missing"}
    | {"inf", "-inf", "+inf", "infinity", "-infinity", "∞", "#n/a", "#div/0!", "#value!", "#ref!", "#num!"}
    | {"#name?", "#null!", "#н/д", "#nv"}
)
#: What loggers and historians write in the place of a reading.
_LOGGED_NOTHING = re.compile(
    r"[*#?x_-]+|un(available|known|defined|certain)|no.?(data|value|result|sample|signal|reading)|not.?(available|"
    r"connected|a.number)|(i/?o.?)?time.?out|comm?s?\.?.?(fail\w*|error|loss|lost)|(bad|invalid)([ _a-z:]*)|"
    r"err(or)?[ :]?\d*|fail(ed|ure)?|fault|offline|disconnected|shutdown|pt created|scan off|configure|calc failed|"
    r"intf shut|(over|under).?(range|flow)|out.of.(range|serv(ice)?)|[-+]?ol|nil|nat|n/v|n\.v\.?|k\.a\.?|fehler|"
    r"н/д|нет данных|ошибка|обрыв|-?1\.#(qnan|ind|inf)0*|-?nan\(ind\)|<(na|null)>|\(null\)"
)
#: Numbers that they write there: nines, the ends of an integer's range, and a 1-Wire sensor's fault.
_MARKS = np.array(
    [sign * (10.0**digits - 10.0**-places) for sign in (-1, 1) for digits in range(3, 10) for places in (0, 1, 2)]
    + [
        end / 10**places
        for end in (32767, -32767, -32768, 65535, 2**31 - 1, -(2**31), 2**32 - 1)
        for places in (0, 1, 2)
    ]
    + [-99.9, -99.0, -127.0, -6999.0, -7999.0, -8888.0]
)
_WITH_UNIT = re.compile(r"(.*?[\d)])\s*((?:[°º˚℃℉%‰]|[^\W\d_])[^\s]{0,11}(?: [CF])?)")
_PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_MACHINE_WRITTEN = {"point": re.compile(r"[-+0-9eE. ]+"), "comma": re.compile(r"[-+0-9eE, ]+")}
_GROUP_SPACES = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{2,3}})*\{mark}\d{{3}}(?!\d)(\{other}\d*)?")
    for mark, other in (",.", ".,")
}


def tidy(text: str) -> str:
    """Undo typography: wide digits, typographic and trailing minus signs, brackets, spaces between thousands."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").strip().lstrip("'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-") and len(text) > 1:
        text = "-" + text[:-1]
    return _GROUP_SPACES.sub("", text)


def parse_number(text: str, decimal: Decimal) -> float | None:
    """The number; NaN for a cell that says it has none; None for anything else."""
    if not ((decimal == "point" or isinstance(text, Exact)) and _PLAIN.fullmatch(text)):
        if text.lower() in MISSING:
            return math.nan
        text = tidy(text)
        mark, grouping = (".", ",") if decimal == "point" else (",", ".")
        if grouping in text and not _GROUPED[grouping].fullmatch(text):
            return None
        text = text.replace(grouping, "").replace(mark, ".")
        if not _PLAIN.fullmatch(text):
            return None
    return number if math.isfinite(number := float(text)) else math.nan


def says_nothing(text: str) -> bool:
    """Whether a logger wrote this in the place of a reading, like `unavailable` or `I/O Timeout`."""
    return bool(_LOGGED_NOTHING.fullmatch(text[:60].lower()))


def marks_of_nothing(numbers: np.ndarray) -> np.ndarray:
    """Where a number like −9999 stands for no value. It does so only if it is far from all the others."""
    marked = np.isin(numbers.round(2), _MARKS.round(2))
    others = numbers[~marked & ~np.isnan(numbers)]
    if not marked.any() or len(np.unique(others)) < 2:  # an output may well jump between 0 and 32767
        return marked & (numbers <= -999)
    low, high = others.min(), others.max()
    return marked & (np.maximum(low - numbers, numbers - high) > max(high - low, 0.1 * max(-low, high)))


def split_unit(text: str) -> tuple[str, str]:
    """`55.03 °C` as its number and its unit, which is empty if there is none."""
    match = None if _PLAIN.fullmatch(text.replace(",", ".")) else _WITH_UNIT.fullmatch(text[:80])
    if match and any(parse_number(match[1], mark) is not None for mark in ("point", "comma")):
        return match[1], match[2]
    return text, ""


def plain_numbers(cells: Sequence[str], decimal: Decimal) -> np.ndarray | None:
    """A whole column at once, if a machine wrote it: nothing in it but digits, signs, exponents and the mark."""
    text = " ".join(cells)
    if not _MACHINE_WRITTEN[decimal].fullmatch(text):
        return None
    try:
        numbers = np.array(text.replace(",", ".").split(" "), dtype=float)
    except ValueError:
        return None
    return np.where(np.isfinite(numbers), numbers, np.nan) if len(numbers) == len(cells) else None


def decimal_shown(cells: Iterable[str]) -> Decimal | None:
    """The decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        if ("," in cell or "." in cell) and not isinstance(cell, Exact):
            as_point, as_comma = parse_number(cell, "point"), parse_number(cell, "comma")
            if (as_point is None) != (as_comma is None):
                return "point" if as_comma is None else "comma"
    return None


def reads_two_ways(cell: str) -> bool:
    """Whether this is like 1,234 or 1.234."""
    if not ("," in cell or "." in cell) or isinstance(cell, Exact) or cell.lower() in MISSING:
        return False
    return parse_number(cell, "point") is not None and parse_number(cell, "comma") is not None

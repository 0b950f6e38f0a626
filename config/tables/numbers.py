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

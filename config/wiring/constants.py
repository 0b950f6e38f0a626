"""The `constants` section."""

import re

from ...core.errors import InputError, quoted
from ...core.tags import Tag, Value, kind_of
from ...core.units import parse_duration
from ..expressions.syntax import KEYWORDS
from ..reading.document import Document
from .tag_table import check_name

_NAME = re.compile(r"[^\W\d]\w*(\.\w+)*")
_SPELLINGS_OF_VALUES = ("on", "off", "yes", "no", "inf", "infinity", "nan")


def read_constants(document: Document) -> None:
    entries = document.tree.get("constants") or {}
    if not isinstance(entries, dict):
        document.report(("constants",), "must be a mapping of names to values, like {water_heat: 4.19}")
        document.finish()
    mistakes = len(document.mistakes)
    for name, written in entries.items():
        with document.at("constants", name):
            check_name(name)
            if not _NAME.fullmatch(name) or name.lower() in (*KEYWORDS, *_SPELLINGS_OF_VALUES):
                raise InputError(f"{quoted(name)} cannot be a constant's name; use one such as water_heat")
            document.constants[name] = _value_of(written)
    if len(document.mistakes) > mistakes:
        document.finish()  # every use of the missing constants would be a mistake too


def _value_of(written: object) -> Value:
    if isinstance(written, bool | int | float):
        return Tag("a constant", kind_of(written)).accept(written)
    try:
        return parse_duration(written)
    except InputError:
        raise InputError(f"must be a number, a duration such as 5min, true or false, not {quoted(written)}") from None

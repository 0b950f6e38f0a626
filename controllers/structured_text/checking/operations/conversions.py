"""The conversion functions, such as REAL_TO_INT, TO_STRING and WORD_BCD_TO_UINT."""

import re
from typing import NamedTuple

from ...model.folding import operate
from ...model.tree import Constant, Operation, Value
from ...model.types import (
    ANY_REAL,
    BOOL,
    CHAR,
    DINT,
    ELEMENTARY,
    LINT,
    LREAL,
    REAL,
    STRING,
    ULINT,
    Scalar,
    Text,
    family_of,
)
from ...reading.literals import DAY
from ...remarks import Token, Wrong
from ..scope import Scope
from .implicit import a, called, coerce, convert, scalar, settled

_TYPE = "|".join(sorted(ELEMENTARY, key=len, reverse=True))
_NAME = re.compile(rf"(?:({_TYPE})_)?(TO|TRUNC|BCD_TO|TO_BCD)(?:_({_TYPE}))?")
_WRITERS = {"duration": "__TIME_TEXT", "date": "__DATE_TEXT", "time of day": "__TOD_TEXT", "moment": "__DT_TEXT"}
_READERS = {"boolean": "BOOL", "integer": "INTEGER", "real": "REAL", "duration": "TIME"}
_READERS |= {"date": "DT", "moment": "DT", "time of day": "TOD"}


class Conversion(NamedTuple):
    source: Scalar | Text | None
    manner: str
    target: Scalar | Text | None


def conversion_named(key: str) -> Conversion | None:
    if not (found := _NAME.fullmatch(key)) or (not found[3] and found[2] in ("TO", "BCD_TO")):
        return None
    return Conversion(ELEMENTARY.get(found[1]), found[2], ELEMENTARY.get(found[3]))


def apply_conversion(scope: Scope, conversion: Conversion, value: Value, wanted: Scalar | None, at: Token) -> Value:
    """`wanted` is the integer type that the context asks for, which decides where the name does not."""
    source, manner, target = conversion
    if isinstance(source, Scalar) and source.family == "real" and value.nominal is ANY_REAL:
        source = LREAL
    value = coerce(scope, value, source, at, f"the argument of {at.key}") if source else settled(value, at)
    if not family_of(value.type):
        raise Wrong(at, f"{at.key} cannot convert {called(value)}")
    if manner == "TO":
        assert target
        if source is CHAR and isinstance(target, Scalar):
            return convert(Operation(DINT, "__CODE", [value, Constant(DINT, 1)], at), target, at)
        if target is CHAR and isinstance(value.type, Scalar):
            return Operation(CHAR, "__CHARACTER", [convert(value, DINT, at)], at)
        return _converted(scope, value, target, at)
    if manner == "TRUNC":
        whole = operate(LREAL, "TRUNC", [coerce(scope, value, LREAL, at, f"the argument of {at.key}")], at)
        if target:
            return _converted(scope, whole, target, at)
        return operate(DINT if DINT.covers(wanted or DINT) else LINT, "CONVERT", [whole], at, wanted)
    if family_of(value.type) != "integer":
        raise Wrong(at, f"{at.key} takes an integer, not {called(value)}")
    digits = scope.call_library("__FROM_BCD" if manner == "BCD_TO" else "__TO_BCD", [convert(value, ULINT, at)], at)
    return _converted(scope, digits, target or wanted or scalar(value).plain, at)


def _converted(scope: Scope, value: Value, target: Scalar | Text, at: Token) -> Value:
    if isinstance(target, Text):
        text = value if isinstance(value.type, Text) else _written(scope, value, at)
        return Operation(CHAR, "CONCAT", [text], at) if target is CHAR else text
    if isinstance(value.type, Text):
        read = scope.call_library(f"__READ_{_READERS[target.family]}", [value], at)
        return _converted(scope, read, target, at)
    source = scalar(value)
    if target is BOOL:
        return operate(BOOL, "<>", [value, Constant(source, 0.0 if source.family == "real" else 0)], at)
    if source.count and target.count:
        return _between_times(value, target, at)
    if (source.count or target.count) > 1 and scope.names.files.configurations:
        unit = "milliseconds" if (source.count or target.count) < 10**9 else "seconds"
        if unit == "milliseconds":
            scope.remarks.warn(at, f"{at.key} counts {unit} here, as in CODESYS; OpenPLC counts seconds")
    if source.count or target.count:
        working = LREAL if "real" in (source.family, target.family) else LINT
        count = convert(Constant(LINT, source.count or target.count), working, at)
        value = operate(working, "/" if source.count else "*", [convert(value, working, at), count], at)
    return convert(value, target, at)


def _between_times(value: Value, target: Scalar, at: Token) -> Value:
    families, value = (scalar(value).family, target.family), convert(value, LINT, at)
    if families in (("moment", "date"), ("moment", "time of day")):
        day = Constant(LINT, DAY)
        within = operate(LINT, "MOD", [operate(LINT, "+", [operate(LINT, "MOD", [value, day], at), day], at), day], at)
        value = within if target.family == "time of day" else operate(LINT, "-", [value, within], at)
    elif families[0] != families[1] and families != ("date", "moment") and set(families) != {"duration", "time of day"}:
        raise Wrong(at, f"a {families[0]} cannot be converted to {a(target)}")
    return convert(value, target, at)


def _written(scope: Scope, value: Value, at: Token) -> Value:
    type = scalar(value)
    if type.labels:
        text: Value = scope.call_library("__INTEGER_TEXT", [convert(value, LINT, at)], at)
        names = [Constant(Text(len(name)), name) for name, _ in type.labels.values()]
        numbers = [Constant(type, number) for _, number in type.labels.values()]
        return Operation(STRING, "LOOK_UP", [value, text, *numbers, *names], at)
    if type is BOOL:
        return Operation(Text(5), "SEL", [value, Constant(Text(5), "FALSE"), Constant(Text(4), "TRUE")], at)
    if type.family == "real":
        digits = Constant(DINT, 7 if type is REAL else 15)
        return scope.call_library("__REAL_TEXT", [convert(value, LREAL, at), digits], at)
    if type.family == "integer" and not type.signed:
        return scope.call_library("__DIGITS", [convert(value, ULINT, at), Constant(DINT, 1)], at)
    return scope.call_library(_WRITERS.get(type.family, "__INTEGER_TEXT"), [convert(value, LINT, at)], at)

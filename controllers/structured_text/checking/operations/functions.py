"""The standard functions that take more than one type. The others are in the library."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from ...limits import LONGEST_STRING
from ...model.folding import operate
from ...model.tree import After, Assign, Constant, Operation, Reference, Statement, Value, refer
from ...model.types import (
    ANY_INT,
    ANY_REAL,
    BOOL,
    CHAR,
    DINT,
    ELEMENTARY,
    INT,
    LINT,
    LREAL,
    TIME,
    UDINT,
    ULINT,
    Array,
    Scalar,
    Structure,
    Text,
    Type,
    aligned,
    alignment_of,
    family_of,
)
from ...remarks import Token, Wrong
from ..scope import Scope
from .implicit import called, coerce, convert, is_literal, nominal_of, scalar, settled, unify
from .operators import NUMBERS, binary, real_function, unary

_LEAST_ROOM = 255  # characters for a result, since a VAR_IN_OUT string may be longer than it is declared


@dataclass
class Site:
    """One call of a function."""

    scope: Scope
    at: Token
    values: list[Value]
    wanted: Scalar | None  # the integer type that the context asks for

    def require(self, place: int, *families: str) -> Value:
        if family_of((value := self.values[place]).type) not in families:
            needed = {"integer": "an integer", "real": "a number", "string": "a string", "boolean": "a BOOL"}
            message = f"argument {place + 1} of {self.at.key} must be {needed[families[-1]]}, not {called(value)}"
            raise Wrong(self.at, message)
        return value

    def count(self, place: int) -> Value:
        """An integer of any type, as a DINT."""
        value = settled(self.require(place, "integer"), self.at)
        if not DINT.covers(type := scalar(value)):
            ends = [Constant(type, end) for end in (max(type.low, DINT.low), DINT.high)]
            value = operate(type, "LIMIT", [ends[0], value, ends[1]], self.at)
        return convert(value, DINT, self.at)

    def unified(self, first: int = 0) -> tuple[list[Value], Type, Scalar | None]:
        return unify(self.values[first:], self.at, self.at.key)


class Function(NamedTuple):
    parameters: str  # a last one of `...` stands for more of the same
    build: Callable[[Site], Value]


def chain(scope: Scope, first: Value, steps: list[Callable[[Value], Value]], at: Token) -> Value:
    """Apply each step to the result of the last. A long chain is cut up, so that the tree stays shallow."""
    statements: list[Statement] = []
    for number, step in enumerate(steps, 1):
        first = step(first)
        if number % 12 == 0 and not isinstance(first, Constant):
            statements.append(Assign(held := scope.temporary(first.type, at), first))
            first = Reference(held.type, held.variable, nominal=first.nominal)
    return After(first.type, statements, first, nominal=first.nominal) if statements else first


def _operator(name: str, site: Site) -> Value:
    steps = [partial(binary, site.scope, name, right=value, at=site.at) for value in site.values[1:]]
    return chain(site.scope, site.values[0], list(steps), site.at)


def _comparison(name: str, site: Site) -> Value:
    """GT(a, b, c) is a > b AND b > c."""
    if len(site.values) == 2:
        return _operator(name, site)
    values = [settled(value, site.at) for value in site.unified()[0]]
    held = [site.scope.temporary(value.type, site.at) for value in values]
    tests = [binary(site.scope, name, left, right, site.at) for left, right in pairwise(held)]
    every = _operator("AND", Site(site.scope, site.at, tests, None))
    return After(BOOL, [Assign(*pair) for pair in zip(held, values, strict=True)], every)


def _ordered(name: str, site: Site) -> Value:
    values, type, nominal = site.unified()
    if not family_of(type):
        raise Wrong(site.at, f"{name} cannot compare {called(values[0])}")
    if name == "LIMIT":
        return operate(type, name, values, site.at, nominal)
    steps = [lambda last, value=value: operate(type, name, [last, value], site.at, nominal) for value in values[1:]]
    return chain(site.scope, values[0], steps, site.at)


def _choice(name: str, site: Site) -> Value:
    key = coerce(site.scope, site.values[0], BOOL, site.at, "the G of SEL") if name == "SEL" else site.count(0)
    if all(map(is_literal, site.values[1:])):
        site.values[1:] = [settled(value, site.at) for value in site.unified(1)[0]]
        if family_of(site.values[1].type) == "integer":  # they have no width, so the context gives one
            least = site.wanted or DINT
            site.values[1:] = [
                replace(each, nominal=max(least, nominal_of(each), key=_size)) for each in site.values[1:]
            ]
    choices, type, nominal = site.unified(1)
    if isinstance(key, Constant) and 0 <= key.value < len(choices):
        chosen = choices[key.value]
        return operate(type, "CONVERT", [chosen], site.at, nominal) if isinstance(type, Scalar) else chosen
    return Operation(type, name, [key, *choices], site.at, nominal=nominal)


def _size(type: Scalar) -> int:
    return type.size


def _shift(name: str, site: Site) -> Value:
    value, nominal = site.require(0, "integer"), None
    if isinstance(value, Constant) and is_literal(value):  # it has no width, so the context gives one
        type = site.wanted if site.wanted and site.wanted.covers(nominal_of(value)) else None
        if name in ("SHL", "SHR") or not type:
            wide = max(nominal_of(value).size, type.size if type else 0) == 8
            nominal, type = type, (LINT if wide else DINT) if value.value < 0 else ULINT if wide else UDINT
    else:
        type = nominal_of(value)
    return operate(type, name, [convert(value, type, site.at), site.count(1)], site.at, nominal)


def _mathematical(name: str, exact: Callable[..., float], site: Site) -> Value:
    values = [site.require(place, *NUMBERS) for place in range(len(site.values))]
    return real_function(site.scope, f"__{name}", exact, values, site.at)


def _square_root(site: Site) -> Value:
    (value, _), type, nominal = unify([site.require(0, *NUMBERS), Constant(ANY_REAL, 0.0)], site.at, "SQRT")
    if type is ANY_REAL and isinstance(value, Constant) and value.value < 0:
        value, type, nominal = settled(value, site.at), LREAL, ANY_REAL
    return operate(type, "SQRT", [value], site.at, nominal)


def _text(name: str, strings: int | None, site: Site) -> Value:
    """The first arguments are `strings`, or all are; the rest are lengths and positions."""
    if name == "CONCAT" and [family_of(value.type) for value in site.values] == ["date", "time of day"]:
        return _operator("+", site)
    texts = [site.require(place, "string") for place in range(strings or len(site.values))]
    counts = [site.count(place) for place in range(len(texts), len(site.values))]
    if name in ("LEN", "FIND"):
        return operate(INT, name, texts, site.at, site.wanted if site.wanted and site.wanted.size == 1 else None)
    room = sum(text.type.capacity for text in texts if isinstance(text.type, Text))
    return operate(Text(min(max(room, _LEAST_ROOM), LONGEST_STRING)), name, [*texts, *counts], site.at)


def _bound(upper: bool, site: Site) -> Value:
    array, dimension = site.values
    if not isinstance(dimension, Constant) or family_of(dimension.type) != "integer" or dimension.value < 1:
        raise Wrong(site.at, f"the dimension of {site.at.key} must be a constant, counted from 1")
    type = array.type
    for _ in range(min(dimension.value - 1, type.depth)):
        type = type.element if isinstance(type, Array) else type
    if not isinstance(type, Array):
        raise Wrong(site.at, f"{called(array)} has no dimension {dimension.value}")
    if type.open and isinstance(array, Reference) and array.variable.bounds:
        return Operation(DINT, "CONVERT", [refer(array.variable.bounds[upper])], site.at, nominal=INT)
    return Constant(ANY_INT, type.high if upper else type.low)


def size_in_a_plc(type: Type) -> int:
    """What SIZEOF gives: a PLC's strings, times and dates are smaller than ours."""
    if isinstance(type, Array):
        return type.length * size_in_a_plc(type.element)
    if isinstance(type, Structure):
        end, widest = 0, 1
        for field in type.fields.values():
            size = size_in_a_plc(field.type)
            alignment = 1 if isinstance(field.type, Text) else min(alignment_of(field.type), size)
            end = max(end, size) if type.kind == "UNION" else aligned(end, alignment) + size
            widest = max(widest, alignment)
        return aligned(end, widest)
    return type.capacity + 1 if isinstance(type, Text) else 4 if type.count > 1 else type.size


def _primitive(name: str, result: Type, types: tuple[Type, ...], site: Site) -> Value:
    values = [coerce(site.scope, *pair, site.at) for pair in zip(site.values, types, strict=True)]
    return Operation(result, name, values, site.at)


_TWO, _MANY = "IN1 IN2", "IN1 IN2 ..."
_EXACT = {name.upper(): getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp")}
_EXACT |= {"LN": math.log, "LOG": math.log10}

FUNCTIONS: dict[str, Function] = {
    **{name: Function("IN", partial(_mathematical, name, exact)) for name, exact in _EXACT.items()},
    "ATAN2": Function("Y X", partial(_mathematical, "ATAN2", math.atan2)),
    "SQRT": Function("IN", _square_root),
    "ABS": Function("IN", lambda site: unary("ABS", site.values[0], site.at)),
    "MOVE": Function("IN", lambda site: site.values[0]),
    **{name: Function(_MANY, partial(_operator, name)) for name in ("AND", "OR", "XOR")},
    **{name: Function(_MANY, partial(_operator, sign)) for name, sign in (("ADD", "+"), ("MUL", "*"))},
    **{
        name: Function(_TWO, partial(_operator, sign))
        for sign, names in {
            "+": "ADD_TIME ADD_LTIME ADD_TOD_TIME ADD_DT_TIME CONCAT_DATE_TOD",
            "-": "SUB SUB_TIME SUB_LTIME SUB_DATE_DATE SUB_TOD_TIME SUB_TOD_TOD SUB_DT_TIME SUB_DT_DT",
            "*": "MULTIME MUL_TIME MUL_LTIME",
            "/": "DIV DIVTIME DIV_TIME DIV_LTIME",
            "MOD": "MOD",
            "**": "EXPT",
            "<>": "NE",
        }.items()
        for name in names.split()
    },
    **{
        name: Function(_MANY, partial(_comparison, sign))
        for name, sign in {"GT": ">", "GE": ">=", "EQ": "=", "LE": "<=", "LT": "<"}.items()
    },
    **{name: Function(_MANY, partial(_ordered, name)) for name in ("MIN", "MAX")},
    "LIMIT": Function("MN IN MX", partial(_ordered, "LIMIT")),
    "SEL": Function("G IN0 IN1", partial(_choice, "SEL")),
    "MUX": Function("K IN0 ...", partial(_choice, "MUX")),
    **{name: Function("IN N", partial(_shift, name)) for name in ("SHL", "SHR", "ROL", "ROR")},
    **{
        wide + name: Function(parameters, partial(_text, name, None if name == "CONCAT" else parameters.count("IN")))
        for wide in ("", "W")
        for name, parameters in {
            "CONCAT": _MANY,
            "LEN": "IN",
            "FIND": _TWO,
            "LEFT": "IN L",
            "RIGHT": "IN L",
            "MID": "IN L P",
            "DELETE": "IN L P",
            "INSERT": "IN1 IN2 P",
            "REPLACE": "IN1 IN2 L P",
        }.items()
    },
    "LOWER_BOUND": Function("ARR DIM", partial(_bound, False)),
    "UPPER_BOUND": Function("ARR DIM", partial(_bound, True)),
    "SIZEOF": Function("IN", lambda site: Constant(ANY_INT, size_in_a_plc(settled(site.values[0], site.at).type))),
    "TIME": Function("", partial(_primitive, "CLOCK", TIME, ())),
    "LTIME": Function("", partial(_primitive, "CLOCK", ELEMENTARY["LTIME"], ())),
}
#: What the library is built on.
PRIMITIVES = {
    name: Function(" ".join(["IN"] * len(types)), partial(_primitive, name, result, tuple(types)))
    for name, (result, *types) in {
        "__BITS": (LINT, LREAL),
        "__FROM_BITS": (LREAL, LINT),
        "__NEAREST": (LREAL, LREAL),
        "__CODE": (DINT, Text(LONGEST_STRING), DINT),  # of the character at a position; 0 beyond the end
        "__CHARACTER": (CHAR, DINT),
        "__REFUSE": (BOOL, Text(LONGEST_STRING)),  # stops the program, with this cause
    }.items()
}

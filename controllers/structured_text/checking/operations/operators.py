"""The operators, on numbers, bits, times and strings."""

import contextlib
import math
from collections.abc import Callable

from ...model.folding import fitted, operate
from ...model.tree import Constant, Value
from ...model.types import (
    ANY_INT,
    ANY_REAL,
    BOOL,
    DINT,
    DT,
    LINT,
    LREAL,
    LWORD,
    REAL,
    TIME,
    Scalar,
    family_of,
)
from ...remarks import Token, Wrong
from ..scope import Scope
from .implicit import called, convert, is_literal, nominal_of, scalar, settled, unify

COMPARISONS = ("=", "<>", "<", ">", "<=", ">=")
LOGICAL = ("AND", "OR", "XOR", "AND_THEN", "OR_ELSE")
NUMBERS = ("integer", "real")
_CALENDAR = ("date", "time of day", "moment")


def binary(scope: Scope, name: str, left: Value, right: Value, at: Token) -> Value:
    families = family_of(left.type), family_of(right.type)
    if name in COMPARISONS:
        return _compare(name, left, right, at)
    if name in LOGICAL:
        return _logical(name, left, right, at)
    if families[0] in NUMBERS and families[1] in NUMBERS:
        return _power(scope, left, right, at) if name == "**" else _arithmetic(name, left, right, at)
    if found := _temporal(name, left, right, at):
        return found
    advice = ""
    if "string" in families and name == "+":
        advice = "; join strings with CONCAT"
    elif "boolean" in families:
        advice = "; BOOL_TO_INT makes a number of a BOOL"
    elif "duration" in families and name in ("+", "-"):
        advice = "; write a time as T#5s"
    raise Wrong(at, f"`{at.text}` cannot combine {called(left)} with {called(right)}{advice}")


def _compare(name: str, left: Value, right: Value, at: Token) -> Value:
    operands, type, _ = unify([left, right], at, f"`{at.text}`")
    if not family_of(type):
        raise Wrong(at, f"{called(left)} cannot be compared as a whole; compare its parts")
    return operate(BOOL, name, operands, at)


def _logical(name: str, left: Value, right: Value, at: Token) -> Value:
    families = {family_of(left.type), family_of(right.type)}
    if not families <= {"boolean", "integer"} or (len(families) == 2 and not (is_literal(left) or is_literal(right))):
        advice = "; a comparison may be missing" * ("boolean" in families)
        raise Wrong(at, f"{at.key} cannot combine {called(left)} with {called(right)}{advice}")
    if families == {"integer"}:
        name = name.partition("_")[0]
        left, right = _as_mask(left, right), _as_mask(right, left)
    operands, type, nominal = unify([left, right], at, at.key)
    return operate(type, name, operands, at, left.nominal or right.nominal if type is ANY_INT else nominal)


def _as_mask(value: Value, other: Value) -> Value:
    """A literal such as 16#8000 or NOT 1 is a pattern of bits, in the width of what it is applied to."""
    if isinstance(value, Constant) and is_literal(value) and not is_literal(other):
        type = scalar(other).plain
        if -(256**type.size) <= value.value < 256**type.size and not other.nominal:
            return Constant(type, fitted(type, value.value))
    return value


def _arithmetic(name: str, left: Value, right: Value, at: Token) -> Value:
    operands, type, nominal = unify([left, right], at, f"`{at.text}`")
    assert isinstance(type, Scalar)
    if name == "MOD" and type.family == "real":
        raise Wrong(at, "MOD takes integers; for reals, use LMOD")
    if type.family == "integer" and type is not ANY_INT:
        nominal, type = nominal or type.plain, type.plain
        if type.size < 8 and name == "*" and nominal.size == 2 and not nominal.signed:
            type = LINT  # such a product may be beyond a DINT
        elif type.size < 4:
            type = DINT
        operands = [convert(operand, type, at) if operand.type is not type else operand for operand in operands]
    result = operate(type, name, operands, at, None if nominal is type else nominal)
    if not is_literal(result) or isinstance(result, Constant):
        return result
    if name in ("/", "MOD") and isinstance(right, Constant) and not right.value:
        raise Wrong(at, "this is a division by zero")
    raise Wrong(at, "the result is too large for any type")


def _power(scope: Scope, base: Value, exponent: Value, at: Token) -> Value:
    result = real_function(scope, "__POWER", math.pow, [base, exponent], at)
    if family_of(base.type) == family_of(exponent.type) == "integer":
        if isinstance(result, Constant) and is_literal(result) and result.value.is_integer() and result.value < 2**53:
            return Constant(ANY_INT, int(result.value))
        return operate(LREAL, "CONVERT", [result], at, ANY_INT)  # a real, which an integer may take too
    return result


def real_function(scope: Scope, name: str, exact: Callable[..., float], operands: list[Value], at: Token) -> Value:
    """One of the library's functions of LREALs. For REALs, its result is rounded to a REAL."""
    _, type, nominal = unify([*operands, Constant(ANY_REAL, 0.0)], at, at.key)
    assert isinstance(type, Scalar)
    operands = [convert(operand, LREAL, at) for operand in operands]
    values = [operand.value for operand in operands if isinstance(operand, Constant)]
    if len(values) == len(operands):
        with contextlib.suppress(ArithmeticError, ValueError):
            return Constant(type, fitted(type, exact(*values)), nominal=nominal)
    result = scope.call_library(name, operands, at)
    if type is REAL:
        return convert(result, REAL, at)
    result.nominal = None if type is LREAL and not nominal else ANY_REAL
    return result


def _temporal(name: str, left: Value, right: Value, at: Token) -> Value | None:
    first, second = family_of(left.type), family_of(right.type)
    if name in ("+", "*") and first != second and second in (*_CALENDAR, "duration") and first not in _CALENDAR:
        left, right, first, second = right, left, second, first
    if name in ("+", "-") and second == "duration" and first in (*_CALENDAR, "duration"):
        result = scalar(left) if first != "duration" or scalar(left).count == 1 else scalar(right)
    elif name == "-" and first == second and first in _CALENDAR:
        result = TIME
    elif name == "+" and (first, second) == ("date", "time of day"):
        result = DT
    elif first == "duration" and (
        (name in ("*", "/") and second == "integer") or (name, second) == ("MOD", "duration")
    ):
        result = scalar(left)
    elif first == "duration" and name in ("*", "/") and second == "real":
        scaled = operate(LREAL, name, [convert(left, LREAL, at), convert(right, LREAL, at)], at)
        return convert(scaled, scalar(left), at)
    else:
        return None
    return operate(result, name, [convert(left, result, at), convert(right, result, at)], at)


def unary(name: str, operand: Value, at: Token) -> Value:
    """`name` is +, -, ABS or NOT."""
    family = family_of(operand.type)
    if family not in (("boolean", "integer") if name == "NOT" else (*NUMBERS, "duration")):
        raise Wrong(at, f"`{at.text}` cannot be applied to {called(operand)}")
    if name == "+":
        return operand
    type, name = scalar(operand).plain, "NEGATE" if name == "-" else name
    if is_literal(operand):
        result = operate(type, name, [operand], at, LWORD if name == "NOT" else None)
        return result if isinstance(result, Constant) else unary(at.kind, settled(operand, at), at)
    if name == "NOT" or family != "integer":
        type = nominal_of(operand) if family == "integer" else type
        return operate(type, name, [convert(operand, type, at)], at, None if name == "NOT" else operand.nominal)
    working = DINT if type.size < 4 else LINT if type.size == 4 and not type.signed and name == "NEGATE" else type
    nominal = nominal_of(operand)
    return operate(working, name, [convert(operand, working, at)], at, None if nominal is working else nominal)

"""Working out operations on constants, to the same result as the generated code."""

import math
import operator
import struct
from collections.abc import Callable
from typing import Any

from ..remarks import Token
from .tree import Constant, Operation, Value
from .types import ANY_INT, Scalar, Type

_SIMPLE: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "AND": operator.and_,
    "AND_THEN": operator.and_,
    "OR": operator.or_,
    "OR_ELSE": operator.or_,
    "XOR": operator.xor,
    "NEGATE": operator.neg,
    "ABS": abs,
    "MIN": min,
    "MAX": max,
    "LIMIT": lambda low, value, high: min(max(value, low), high),
    "SQRT": math.sqrt,
    "TRUNC": lambda value: math.copysign(math.trunc(value), value),
    "SEL": lambda second, *choices: choices[second],
    "LEN": len,
}


def operate(type: Type, name: str, operands: list[Value], at: Token, nominal: Scalar | None = None) -> Value:
    """The operation; or its result, if that is known already. What would be a fault is left for the run."""
    values = [operand.value for operand in operands if isinstance(operand, Constant)]
    if len(values) == len(operands) > 0:
        try:
            if (result := _work_out(type, name, values)) is not None:
                return Constant(type, result, nominal=nominal)
        except (ArithmeticError, ValueError):
            pass
    return Operation(type, name, operands, at, nominal=nominal)


def _work_out(type: Type, name: str, values: list[Any]) -> Any:
    if not isinstance(type, Scalar):
        return "".join(values) if name == "CONCAT" else None
    if name in _SIMPLE:
        return fitted(type, _SIMPLE[name](*values))
    first, last, bits = values[0], values[-1], 8 * type.size
    match name:
        case "/" if type.family == "real":
            return fitted(type, first / last)
        case "/" | "MOD":
            quotient = abs(first) // abs(last) * (1 if (first < 0) == (last < 0) else -1)
            return fitted(type, quotient if name == "/" else first - quotient * last)
        case "NOT":
            return 1 - first if type.family == "boolean" else fitted(type, ~first)
        case "SHL" | "SHR":
            places = last if 0 <= last < bits else bits
            return fitted(type, first << places if name == "SHL" else first >> places)
        case "ROL" | "ROR":
            places, pattern = (last if name == "ROL" else -last) % bits, first % 2**bits
            return fitted(type, pattern << places | pattern >> (bits - places))
        case "CONVERT" if isinstance(first, float) and type.family != "real":
            return min(max(round(first), type.plain.low), type.plain.high)
        case "CONVERT":
            return fitted(type, first)
    return None


def fitted(type: Scalar, value: Any) -> Any:
    """`value` as the type holds it: a real is rounded, and an integer wraps around."""
    if type.family == "real":
        if not math.isfinite(value):
            raise OverflowError
        return struct.unpack("<f", struct.pack("<f", value))[0] if type.size == 4 else float(value)
    if type is ANY_INT:
        if not type.low <= value <= type.high:
            raise OverflowError
        return int(value)
    low, high = type.plain.low, type.plain.high
    return (int(value) - low) % (high - low + 1) + low

"""The arithmetic of a `FUNCTION` term."""

import math
import operator
from collections.abc import Callable, Mapping

from .tokens import Token, Tokens

Formula = Callable[[Mapping[str, float]], float]

_SUMS = {"+": operator.add, "-": operator.sub}
_PRODUCTS = {"*": operator.mul, "/": operator.truediv, "%": math.fmod}
_OF_ONE = "SIN COS TAN ASIN ACOS ATAN SINH COSH TANH EXP SQRT LOG10 FABS FLOOR CEIL"
_FUNCTIONS: dict[str, tuple[int, Callable[..., float]]] = {
    **{name: (1, getattr(math, name.lower())) for name in _OF_ONE.split()},
    **{name: (2, function) for name, function in (("MIN", min), ("MAX", max), ("POW", math.pow))},
    **{name.upper(): (2, getattr(operator, name)) for name in ("gt", "ge", "lt", "le", "eq")},
    "ATAN2": (2, math.atan2),
    "FMOD": (2, math.fmod),
    "ABS": (1, math.fabs),
    "LN": (1, math.log),
    "LOG": (1, math.log10),
}


def read_formula(tokens: Tokens, variable: Callable[[Token], Formula], natural_log: bool) -> Formula:
    """`variable` resolves a name. The formula gives NaN where it is undefined."""
    functions = _FUNCTIONS | {"LOG": _FUNCTIONS["LN"]} if natural_log else _FUNCTIONS

    def chain(operators: Mapping[str, Callable[[float, float], float]], operand: Callable[[], Formula]) -> Formula:
        first, rest = operand(), []
        while sign := tokens.accept(*operators):
            rest.append((operators[sign.word], operand()))

        def folded(values: Mapping[str, float]) -> float:
            result = first(values)
            for apply, other in rest:
                result = apply(result, other(values))
            return result

        return folded if rest else first

    def total() -> Formula:
        return chain(_SUMS, lambda: chain(_PRODUCTS, power))

    def power() -> Formula:
        with tokens.nested():
            if sign := tokens.accept("+", "-", "~"):
                signed = power()
                return signed if sign.word == "+" else lambda values: -signed(values)
            base = atom()
            if not tokens.accept("^", "**"):
                return base
            exponent = power()
            return lambda values: _call(math.pow, [base(values), exponent(values)])

    def atom() -> Formula:
        if tokens.next.kind == "number":
            number = tokens.number()
            return lambda values: number
        if tokens.accept("("):
            inner = total()
            tokens.expect(")")
            return inner
        name = tokens.name("a number, a variable or `(`")
        if name.word not in functions or not tokens.accept("("):
            return variable(name)
        count, function = functions[name.word]
        arguments = [total()]
        while len(arguments) < count:
            tokens.expect(",")
            arguments.append(total())
        tokens.expect(")")
        return lambda values: _call(function, [argument(values) for argument in arguments])

    formula = total()

    def guarded(values: Mapping[str, float]) -> float:
        try:
            return formula(values)
        except (ArithmeticError, ValueError):
            return math.nan

    return guarded


def _call(function: Callable[..., float], arguments: list[float]) -> float:
    """`min`, `pow` and the comparisons would turn an undefined value into a number."""
    return math.nan if any(map(math.isnan, arguments)) else float(function(*arguments))

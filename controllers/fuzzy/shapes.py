"""Membership functions, under the names that jFuzzyLogic and fuzzylite give them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from inspect import signature
from itertools import pairwise
from typing import NamedTuple

from ...core.errors import InputError


class Shape(NamedTuple):
    degree: Callable[[float], float]
    #: Its corners, or for a smooth shape its middle and where it has all but levelled out.
    knots: Sequence[float]
    monotonic: bool = False


def points(*numbers: float) -> Shape:
    """Straight lines through x, y, x, y…, level beyond both ends. A vertical edge has its higher degree."""
    xs, ys = numbers[::2], numbers[1::2]
    if not xs or len(xs) != len(ys) or not all(map(math.isfinite, numbers)):
        raise InputError("each point needs a finite position and a degree")
    _in_order(*xs)
    if not all(0 <= y <= 1 for y in ys):
        raise InputError("a degree of membership must be from 0 to 1")

    def degree(x: float) -> float:
        place = bisect_left(xs, x)
        if place == len(xs):
            return ys[-1]
        if xs[place] == x:
            return max(ys[place : bisect_right(xs, x)])
        if place == 0:
            return ys[0]
        return ys[place - 1] + (ys[place] - ys[place - 1]) * (x - xs[place - 1]) / (xs[place] - xs[place - 1])

    return Shape(degree, xs, ys[0] != ys[-1] and list(ys) in (sorted(ys), sorted(ys, reverse=True)))


def _in_order(*positions: float) -> None:
    for earlier, later in pairwise(positions):
        if later < earlier:
            raise InputError(f"its points must run from left to right, but {later:g} follows {earlier:g}")


def _width(width: float) -> float:
    if not 1e-100 < abs(width) < 1e100:
        raise InputError(f"its width or slope cannot be {width:g}")
    return abs(width)


def _trapezoid(a: float, b: float, c: float, d: float) -> Shape:
    _in_order(a, b, c, d)

    def degree(x: float) -> float:
        if x < a or x > d:
            return 0.0
        if x < b:
            return (x - a) / (b - a) if a > -math.inf else 1.0
        return 1.0 if x <= c or d == math.inf else (d - x) / (d - c)

    return Shape(degree, (a, b, c, d))


def _ramp(start: float, end: float) -> Shape:
    _width(end - start)
    return Shape(lambda x: min(max((x - start) / (end - start), 0.0), 1.0), (start, end), True)


def _gaussian(mean: float, deviation: float) -> Shape:
    width = _width(deviation)
    return Shape(
        lambda x: math.exp(-0.5 * min(abs(x - mean) / width, 1e3) ** 2), (mean - 4 * width, mean, mean + 4 * width)
    )


def _two_gaussians(left: float, left_deviation: float, right: float, right_deviation: float) -> Shape:
    rising, falling = _gaussian(left, left_deviation), _gaussian(right, right_deviation)
    knots = (*rising.knots[:2], *falling.knots[1:])
    return Shape(lambda x: rising.degree(min(x, left)) * falling.degree(max(x, right)), knots)


def _logistic(x: float) -> float:
    return 1 / (1 + math.exp(min(-x, 700.0)))


def _bell(centre: float, width: float, slope: float) -> Shape:
    width = _width(width)
    reach = width * 999 ** min(0.5 / _width(slope), 3)
    return Shape(
        lambda x: _logistic(-2 * slope * math.log(max(abs(x - centre) / width, 1e-300))),
        (centre - reach, centre - width, centre, centre + width, centre + reach),
    )


def _sigmoid(centre: float, slope: float) -> Shape:
    reach = 9 / _width(slope)
    return Shape(lambda x: _logistic(slope * (x - centre)), (centre - reach, centre, centre + reach), True)


def _joined(join: Callable[[float, float], float], first: Shape, second: Shape) -> Shape:
    return Shape(lambda x: join(first.degree(x), second.degree(x)), (*first.knots, *second.knots))


def _sigmoid_difference(left: float, rising: float, falling: float, right: float) -> Shape:
    return _joined(lambda a, b: abs(a - b), _sigmoid(left, rising), _sigmoid(right, falling))


def _sigmoid_product(left: float, rising: float, falling: float, right: float) -> Shape:
    return _joined(lambda a, b: a * b, _sigmoid(left, rising), _sigmoid(right, falling))


def _spline(start: float, end: float, rises: bool) -> Shape:
    _in_order(start, end)

    def degree(x: float) -> float:
        share = 0.0 if x <= start else 1.0 if x >= end else (x - start) / (end - start)
        risen = 2 * share**2 if share < 0.5 else 1 - 2 * (1 - share) ** 2
        return risen if rises else 1 - risen

    return Shape(degree, (start, end), True)


def _cosine(centre: float, width: float) -> Shape:
    half = _width(width) / 2
    return Shape(
        lambda x: (1 + math.cos(math.pi * min(abs(x - centre) / half, 1.0))) / 2, (centre - half, centre, centre + half)
    )


def _spike(centre: float, width: float) -> Shape:
    width = _width(width)
    return Shape(lambda x: math.exp(-10 * abs(x - centre) / width), (centre - width, centre, centre + width))


def _concave(inflection: float, end: float) -> Shape:
    _width(span := end - inflection)
    return Shape(lambda x: 1 / (1 + max((end - x) / span, 0.0)), (end - 20 * span, inflection, end), True)


def _binary(start: float, direction: float) -> Shape:
    return Shape(lambda x: float(x >= start if direction > start else x <= start), (start,))


SHAPES: dict[str, Callable[..., Shape]] = {
    # jFuzzyLogic
    "TRIAN": lambda left, top, right: _trapezoid(left, top, top, right),
    "TRAPE": _trapezoid,
    "GAUSS": _gaussian,
    "GAUSS2": _two_gaussians,
    "GBELL": lambda width, slope, centre: _bell(centre, width, slope),
    "SIGM": lambda slope, centre: _sigmoid(centre, slope),
    "DSIGM": lambda rising, left, falling, right: _sigmoid_difference(left, rising, falling, right),
    "COSINE": lambda half_width, centre: _cosine(centre, 2 * half_width),
    # fuzzylite
    "Triangle": lambda left, top, right: _trapezoid(left, top, top, right),
    "Trapezoid": _trapezoid,
    "Rectangle": lambda left, right: _trapezoid(left, left, right, right),
    "Ramp": _ramp,
    "Gaussian": _gaussian,
    "GaussianProduct": _two_gaussians,
    "Bell": _bell,
    "Sigmoid": _sigmoid,
    "SigmoidDifference": _sigmoid_difference,
    "SigmoidProduct": _sigmoid_product,
    "SShape": lambda start, end: _spline(start, end, True),
    "ZShape": lambda start, end: _spline(start, end, False),
    "PiShape": lambda a, b, c, d: _joined(lambda a, b: a * b, _spline(a, b, True), _spline(c, d, False)),
    "Cosine": _cosine,
    "Spike": _spike,
    "Concave": _concave,
    "Binary": _binary,
}
_PARAMETERS = {name: tuple(signature(make).parameters) for name, make in SHAPES.items()}
_BY_CAPITALS = {name.upper(): name for name in reversed(SHAPES)}


def shape_name(written: str) -> str | None:
    """Case counts only between `Cosine` and `COSINE`, whose numbers differ."""
    return written if written in SHAPES else _BY_CAPITALS.get(written.upper())


def named_shape(name: str, *numbers: float) -> Shape:
    """One more number than the shape needs is its height."""
    count = len(_PARAMETERS[name])
    if len(numbers) == count + 1 and 0 <= numbers[-1] <= 1:
        full = named_shape(name, *numbers[:-1])
        return full._replace(degree=lambda x: numbers[-1] * full.degree(x))
    if len(numbers) != count:
        raise InputError(f"{name} takes {count} numbers ({', '.join(_PARAMETERS[name])}), not {len(numbers)}")
    may_be_infinite = name.upper().startswith(("TR", "RECT", "BINARY"))
    if any(math.isnan(number) or (math.isinf(number) and not may_be_infinite) for number in numbers):
        raise InputError(f"the numbers of {name} must be finite")
    return SHAPES[name](*numbers)

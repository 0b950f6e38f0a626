"""Straight lines between points."""

from bisect import bisect_right
from collections.abc import Sequence


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """The line through the points at `x`, level beyond both ends. `xs` must rise."""
    after = bisect_right(xs, x)
    if after == 0:
        return ys[0]
    if after == len(xs):
        return ys[-1]
    left, height = xs[after - 1], ys[after - 1]
    return height + (ys[after] - height) * (x - left) / (xs[after] - left)

"""Economic dispatch: the cheapest way to share a demand among units whose costs are convex.

At the least cost, every unit that is not at a limit has the same marginal cost. So one table, of each unit's load at
each marginal cost, serves every demand and every set of running units.
"""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError

_SAMPLES = 9  # of a polynomial above the second degree
_TILT = 1e-9  # of the marginal cost across a unit's range, so that units with equal straight costs share evenly
_ROUNDING = 1e-6  # a marginal cost may fall by this share of itself


class CostCurve:
    """A smooth convex curve through some points. Points on a parabola give that parabola."""

    def __init__(self, points: Sequence[tuple[float, float]], least: float, most: float) -> None:
        if not 0 <= least <= most:
            raise InputError(f"its limits, {least:g} to {most:g}, must rise from zero or more")
        if any(later[0] <= earlier[0] for earlier, later in pairwise(points)):
            raise InputError("the loads of its points must rise")
        self.least, self.most = least, most
        middles = [(x0 + x1) / 2 for (x0, _), (x1, _) in pairwise(points)]
        slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(points)]
        scale = max(map(abs, slopes))
        if any(later < earlier - _ROUNDING * scale for earlier, later in pairwise(slopes)):
            raise InputError("its cost is not convex: each further unit of load must cost no less than the last")
        # Each chord has the curve's slope at its middle. Between the middles, the slope is taken as straight.
        self.loads = [least, *(x for x in middles if least < x < most), most]
        self.marginals = [_extended(x, middles, slopes) for x in self.loads]
        self._points, self._inner = points, middles[1:-1]

    @classmethod
    def of_polynomial(cls, coefficients: Sequence[float], least: float, most: float) -> "CostCurve":
        count = 3 if len(coefficients) <= 3 else _SAMPLES
        step = (most - least if most > least else 1.0) / (count - 1)
        loads = [least + step * place for place in range(count)]
        return cls([(x, sum(c * x**power for power, c in enumerate(coefficients))) for x in loads], least, most)

    def cost(self, load: float) -> float:
        """By the parabola through the three nearest points."""
        points = self._points
        if len(points) == 2:
            return _extended(load, *zip(*points, strict=True))
        start = bisect_right(self._inner, load)
        (x0, y0), (x1, y1), (x2, y2) = points[start : start + 3]
        first, second = (y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1)
        return y0 + (load - x0) * (first + (load - x1) * (second - first) / (x2 - x0))


def _extended(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Straight lines between points, carried on beyond both ends."""
    if len(xs) == 1:
        return ys[0]
    after = min(max(bisect_right(xs, x), 1), len(xs) - 1)
    return ys[after - 1] + (ys[after] - ys[after - 1]) * (x - xs[after - 1]) / (xs[after] - xs[after - 1])


class Survey(NamedTuple):
    """An entry for each set of units. Bit n of its place says whether unit n is in it."""

    members: np.ndarray
    least: np.ndarray
    most: np.ndarray
    cost: np.ndarray  # at the demand, or at the limit that is nearest to it


class Split:
    """The cheapest shares among one set of units, quick enough for every scan."""

    def __init__(self, rows: np.ndarray) -> None:
        self._rows: list[list[float]] = rows.tolist()  # the total, and then each unit's load
        self._totals = [row[0] for row in self._rows]
        self.least, self.most = self._totals[0], self._totals[-1]

    def shares(self, demand: float) -> list[float]:
        after = bisect_right(self._totals, demand)
        if after in (0, len(self._totals)):
            return self._rows[-1 if after else 0][1:]
        low, high = self._rows[after - 1], self._rows[after]
        part = (demand - low[0]) / (high[0] - low[0])
        return [a + (b - a) * part for a, b in zip(low[1:], high[1:], strict=True)]


class Dispatch:
    def __init__(self, curves: Sequence[CostCurve]) -> None:
        self.curves = curves
        tilt = _TILT * (max(abs(marginal) for curve in curves for marginal in curve.marginals) or 1.0)
        knots = [_rising(curve, tilt) for curve in curves]
        self._marginals = np.array(sorted({marginal for each in knots for marginal in each}))
        self._loads = np.array(
            [np.interp(self._marginals, each, curve.loads) for each, curve in zip(knots, curves, strict=True)]
        )

    def split(self, running: Sequence[bool]) -> Split:
        loads = self._loads * np.array(running)[:, None]
        return Split(np.vstack([loads.sum(axis=0), loads]).T)

    def survey(self, demand: float) -> Survey:
        members, marginals = _all_sets(len(self.curves)), self._marginals
        totals = members @ self._loads
        # A set's cost is its cost at its least, and then the area under the marginal cost up to the demand.
        rises = np.diff(totals)
        taken = np.clip(demand - totals[:, :-1], 0.0, rises)
        mean = marginals[:-1] + np.diff(marginals) * taken / (2 * np.where(rises > 0, rises, 1.0))
        idling = members @ np.array([curve.cost(curve.least) for curve in self.curves])
        return Survey(members, totals[:, 0], totals[:, -1], idling + (taken * mean).sum(axis=1))


def _rising(curve: CostCurve, tilt: float) -> list[float]:
    marginals = [curve.marginals[0]]
    for marginal in curve.marginals[1:]:
        marginals.append(max(marginal, marginals[-1] + tilt / (len(curve.marginals) - 1)))
    return marginals


@cache
def _all_sets(count: int) -> np.ndarray:
    return (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(float)

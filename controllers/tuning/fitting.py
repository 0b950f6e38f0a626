"""Fitting models to a record by least squares on the simulated response.

The gain, the resting level, a drift, an unfinished earlier response and a load's size all enter linearly, so they
are solved for directly, and only the lags and the dead time are searched for.
"""

import itertools
import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.optimize import least_squares

from ..series import autocorrelation, block_means
from .model import Kind, Model
from .record import Record

Extra = Literal["drift", "unsettled"]
SEARCH_POINTS = 1500  # a longer record is averaged down to about this many for the search
_MOST_STEPS = 120_000


@dataclass(frozen=True)
class Load:
    """A change of load during the test."""

    time: float  # s
    lag: float  # s

    def shape(self, time: np.ndarray) -> np.ndarray:
        return -np.expm1(-np.maximum(time - self.time, 0.0) / self.lag)


@dataclass(frozen=True)
class Fit:
    model: Model
    extras: tuple[Extra, ...]
    drift: float  # of the measurement, each second
    fitted: np.ndarray  # at the record's times
    residual: float  # root mean square
    independent: float  # how many independent samples the residuals are worth
    gain_error: float  # one standard deviation, as a share of the gain
    dead_time_error: float  # s; one standard deviation

    @property
    def unknowns(self) -> int:
        return 3 + len(self.model.lags) + len(self.extras)


class Fitter:
    """Fits to the means of blocks of `thinning` samples. Those before the first move count `rest_weight` times."""

    def __init__(self, record: Record, thinning: int = 1, rest_weight: float = 1.0, load: Load | None = None) -> None:
        self._record, self._thinning, self._load = record, thinning, load
        self._time, self._scale = block_means(record.time, thinning), float(np.std(record.pv))
        self._level = float(np.mean(record.pv))
        self._pv = (block_means(record.pv, thinning) - self._level) / self._scale
        self._emphasis = np.where(self._time <= record.first_move, math.sqrt(rest_weight), 1.0)
        # Whole sample intervals where they are even, so that each move of the output falls on the grid.
        steps = max(round(record.span / record.interval), 1)
        steps = min(steps * math.ceil(2000 / steps), _MOST_STEPS if thinning == 1 else 4 * SEARCH_POINTS)
        self._moves, self._grid = record.moves(steps), np.linspace(0, record.span, steps + 1)
        self._reach = record.span - record.first_move  # how long the response was watched for

    def search(self, kind: Kind, extras: tuple[Extra, ...]) -> Fit:
        """The best fit from several of the best points of a coarse grid."""
        shortest = self._record.interval * self._thinning
        lags = [0.0] if kind == "integrating" else np.geomspace(shortest, 2 * self._reach, 10).tolist()
        delays = [0.0, *np.geomspace(shortest, 0.7 * self._reach, 13).tolist()]
        costs = {}
        for lag in lags:
            response = self._response(Model(kind, 1.0, lag))
            for delay in delays:
                shape = Model(kind, 1.0, lag, 0.0, delay)
                costs[shape] = float(np.sum(self._solve(shape, extras, response)[1] ** 2))
        starts = sorted(costs, key=costs.__getitem__)[:2]
        return min((self.refine(start, extras) for start in starts), key=lambda fit: fit.residual)

    def refine(self, start: Model, extras: tuple[Extra, ...]) -> Fit:
        """The best fit near `start`."""
        shortest, unit = self._record.interval / 20, max(start.dead_time, sum(start.lags) / 5, self._record.interval)

        def shape(point: np.ndarray) -> Model:
            lags = [*sorted(np.exp(point[1:]).tolist(), reverse=True), 0.0, 0.0]
            return Model(start.kind, 1.0, lags[0], lags[1], (float(point[0]) - 1) * unit)

        # The dead time is counted from 1, since the solver sizes its first step by the distance from zero.
        low = np.array([1.0] + [math.log(shortest)] * len(start.lags))
        high = np.array([1 + 0.9 * self._reach / unit] + [math.log(100 * self._record.span)] * len(start.lags))
        first = np.clip([1 + start.dead_time / unit, *np.log(start.lags)], low + 1e-3, high - 1e-3)
        found = least_squares(
            lambda point: self._solve(shape(point), extras)[1], first, bounds=(low, high), ftol=1e-6, max_nfev=25
        )
        return self._finish(shape(np.where(found.x < low + 1e-4, low, found.x)), extras)

    def _response(self, shape: Model) -> np.ndarray:
        return shape.undelayed_response(self._moves, float(self._grid[1]))

    def _columns(self, shape: Model, extras: tuple[Extra, ...], response: np.ndarray | None = None) -> np.ndarray:
        response = self._response(shape) if response is None else response
        columns = [np.interp(self._time - shape.dead_time, self._grid, response), np.ones(len(self._time))]
        if "drift" in extras:
            columns.append(self._time)
        if "unsettled" in extras:
            columns.append(np.exp(-self._time / shape.time_constant))
        if self._load:
            columns.append(self._load.shape(self._time))
        return np.array(columns)

    def _solve(
        self, shape: Model, extras: tuple[Extra, ...], response: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The linear unknowns, and the weighted residuals."""
        columns, pv = self._columns(shape, extras, response) * self._emphasis, self._pv * self._emphasis
        weights = _inverse(columns) @ (columns @ pv)
        return weights, pv - weights @ columns

    def _finish(self, shape: Model, extras: tuple[Extra, ...]) -> Fit:
        weights, residuals = self._solve(shape, extras)
        residuals /= self._emphasis
        columns, variance = self._columns(shape, extras), max(float(np.mean(residuals**2)), 1e-10)
        independent = independent_samples(residuals)
        nudge = self._record.interval
        nudged = [shape.delayed(nudge)]
        if shape.lags:
            nudged.append(replace(shape, time_constant=1.01 * shape.time_constant))
        slopes = [weights @ (self._columns(other, extras) - columns) for other in nudged]
        errors = np.sqrt(
            np.abs(np.diag(_inverse(np.vstack([columns, *slopes])))) * variance * len(residuals) / independent
        )
        return Fit(
            replace(shape, gain=float(weights[0]) * self._scale),
            extras,
            float(weights[2]) * self._scale if "drift" in extras else 0.0,
            (self._pv - residuals) * self._scale + self._level,
            math.sqrt(variance) * self._scale,
            independent,
            float(errors[0] / max(abs(weights[0]), 1e-300)),
            float(errors[len(columns)]) * nudge,
        )


def _inverse(columns: np.ndarray) -> np.ndarray:
    """Of the normal equations' matrix, kept finite where two columns are alike."""
    products = columns @ columns.T
    sizes = np.sqrt(np.diag(products)) + 1e-60
    scales = np.outer(sizes, sizes)
    return np.linalg.inv(products / scales + 1e-12 * np.eye(len(columns))) / scales


def independent_samples(residuals: np.ndarray) -> float:
    """A real plant's residuals wander, so a thousand of them may say no more than ten would."""
    alike = itertools.takewhile(lambda correlation: correlation > 0, autocorrelation(residuals)[1:].tolist())
    return len(residuals) / (1 + 2 * sum(alike))

"""Arrays that a block can keep as its state, and the two things that the network blocks do with them."""

from typing import Annotated

import numpy as np
from pydantic import GetPydanticSchema
from pydantic_core import core_schema


def _array(saved: object) -> np.ndarray:
    try:
        array = np.array(saved, dtype=float)
    except TypeError:
        raise ValueError("not an array of numbers") from None
    if not np.isfinite(array).all():
        raise ValueError("not an array of finite numbers")
    return array


_SCHEMA = core_schema.no_info_plain_validator_function(
    _array, serialization=core_schema.plain_serializer_function_ser_schema(np.ndarray.tolist)
)
Array = Annotated[np.ndarray, GetPydanticSchema(lambda source, handler: _SCHEMA)]
EMPTY = np.zeros(0)
CELLS = 24  # along each pipe


def carry(cells: np.ndarray, inlet: np.ndarray, moved: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Push `moved` of each pipe's content out of it; gives its cells' new temperatures, and that of what left.

    Each row is a pipe, from inlet to outlet. Heat is conserved, however much is moved.
    """
    shift = np.maximum(moved, 1e-6)[:, None] * CELLS
    running = np.zeros((len(cells), CELLS + 1))
    np.cumsum(cells - inlet[:, None], axis=1, out=running[:, 1:])
    edges = np.maximum(np.arange(CELLS + 1) - shift, 0.0)  # where each cell's edge was before
    whole = edges.astype(int)
    index = whole + np.arange(0, running.size, CELLS + 1)[:, None]
    before = running.take(index)
    stayed = before + (running.take(index + 1) - before) * (edges - whole)
    left = inlet + (running[:, -1] - stayed[:, -1]) / shift[:, 0]
    return inlet[:, None] + stayed[:, 1:] - stayed[:, :-1], left


class Baselines:
    """Many Kalman filters side by side. Each learns `reading = a × first + b × second`, and how noisy that is.

    It works in place on `table`, which is its block's state. A reading of NaN is no reading.
    """

    ROWS = 7
    _NOISE_SAMPLES = 500
    _OUTLIER = 4.0  # standard deviations

    def __init__(self, table: np.ndarray, first: np.ndarray, second: np.ndarray) -> None:
        self._a, self._b, self._aa, self._ab, self._bb, self.noise_factor, self.samples = table
        self._lean_a = self._aa * first + self._ab * second
        self._lean_b = self._ab * first + self._bb * second
        self.expected = self._a * first + self._b * second
        #: The variance of `expected`.
        self.doubt = np.maximum(self._lean_a * first + self._lean_b * second, 0.0)

    @classmethod
    def untaught(cls, count: int, a_spread: float, b_spread: float) -> np.ndarray:
        """A table in which `a` and `b` are thought to be zero, give or take these."""
        return np.repeat(np.array([[0, 0, a_spread**2, 0, b_spread**2, 1, 0]], dtype=float).T, count, axis=1)

    def learn(self, residual: np.ndarray, usual_variance: np.ndarray, b_wander: float = 0.0) -> None:
        """`residual` is the reading less `expected`; `b_wander` the variance that `b` has gained since the last."""
        seen = np.isfinite(residual)
        variance = usual_variance * self.noise_factor + self.doubt
        limit = self._OUTLIER * np.sqrt(variance)
        residual, weight = np.where(seen, np.minimum(np.maximum(residual, -limit), limit), 0.0), seen / variance
        self._a += self._lean_a * residual * weight
        self._b += self._lean_b * residual * weight
        self._aa -= self._lean_a**2 * weight
        self._ab -= self._lean_a * self._lean_b * weight
        self._bb += b_wander - self._lean_b**2 * weight
        self.samples += seen
        surprise = (residual**2 * weight - seen) / np.minimum(self.samples + 10, self._NOISE_SAMPLES)
        np.maximum(self.noise_factor * (1 + surprise), 0.05, out=self.noise_factor)

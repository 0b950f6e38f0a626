"""Linguistic variables and their terms."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from .formulas import Formula
from .shapes import Shape

Values = Mapping[str, float]


@dataclass(eq=False)
class Term:
    """A fuzzy set has a `shape`. A singleton or a Takagi–Sugeno consequent has `spikes`."""

    name: str
    line: int
    shape: Callable[[Values], Shape] | None = None
    spikes: tuple[tuple[Formula, float], ...] = ()  # where, and how high
    moves: bool = False  # with the inputs


@dataclass(eq=False)
class Variable:
    name: str
    line: int
    role: str  # input, output or local
    initial: float | None = None
    terms: dict[str, Term] = field(default_factory=dict)
    range: tuple[float, float] | None = None
    kept_in_range: bool = False
    enabled: bool = True
    method: str | None = None
    accumulation: str | None = None
    default: float | None = None
    holds: bool = False  # its last value, when no rule fires

    def extent(self, values: Values) -> tuple[float, float]:
        """Its `RANGE`, or else as far as its terms reach."""
        low, high = self.range or (-math.inf, math.inf)
        if math.isfinite(high - low):
            return low, high
        knots = [knot for term in self.terms.values() if term.shape for knot in term.shape(values).knots]
        knots += [where(values) for term in self.terms.values() for where, _ in term.spikes]
        knots = [knot for knot in knots if math.isfinite(knot)] or [0.0, 1.0]
        return low if math.isfinite(low) else min(knots), high if math.isfinite(high) else max(knots)

    def limited(self, value: float) -> float:
        return min(max(value, self.range[0]), self.range[1]) if self.range and self.kept_in_range else value

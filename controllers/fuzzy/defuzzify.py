"""From the conclusions that have fired to one number."""

import math
from collections.abc import Callable
from functools import reduce
from itertools import pairwise

import numpy as np

from ...core.errors import InputError
from .operators import FOR_ARRAYS, OR
from .shapes import Shape
from .variables import Term, Values, Variable

#: A term, how strongly it is concluded, and the activation operator.
Fired = list[tuple[Term, float, str]]
#: Gives None if nothing has any weight.
Defuzzifier = Callable[[Fired, Values], float | None]

_STEPS, _STEPS_BETWEEN_KNOTS, _MOST_EXTRA_STEPS = 500, 32, 1000
_LEVEL = 1 - 1e-9  # of the highest degree: what still counts as a maximum


def defuzzifier(output: Variable, values: Values) -> Defuzzifier:
    """Raises `InputError` if the method does not suit the terms."""
    terms = output.terms.values()
    sets = [term for term in terms if not term.spikes]
    singletons = [term for term in terms if term.spikes]
    if output.method in ("COGS", "COGSS"):
        for term in sets:
            if term.shape and (term.moves or not term.shape(values).monotonic):
                raise InputError(f"{output.method} needs singletons, but {term.name} is a fuzzy set; use COG")
    elif sets and singletons:
        raise InputError(f"{singletons[0].name} is a singleton, but {sets[0].name} is a fuzzy set; use one kind")
    elif sets:
        if not any(term.moves for term in terms):
            return _Sampled(output, values)
        return lambda fired, values: _Sampled(output, values)(fired, values)
    return lambda fired, values: _weigh(output, fired, values)


class _Sampled:
    """Mamdani. The sets are sampled evenly over the range, and more closely between their own corners."""

    def __init__(self, output: Variable, values: Values) -> None:
        low, high = output.extent(values)
        if not 1e-100 < high - low < 1e100:
            raise InputError("its terms have no usable width; give a RANGE")
        shapes = {term: term.shape(values) for term in output.terms.values() if term.shape}
        knots = sorted({knot for shape in shapes.values() for knot in shape.knots if low <= knot <= high})
        steps = min(_STEPS_BETWEEN_KNOTS, _MOST_EXTRA_STEPS // max(len(knots), 1) + 1)
        parts = [np.linspace(low, high, _STEPS + 1), *(np.linspace(a, b, steps + 1) for a, b in pairwise(knots))]
        parts += [np.array(knots) + side * (high - low) for side in (-1e-9, 0, 1e-9)]  # for vertical edges
        grid = self._grid = np.unique(np.clip(np.concatenate(parts), low, high))
        self._edges = np.concatenate([[low], (grid[1:] + grid[:-1]) / 2, [high]])
        self._widths = np.diff(self._edges)
        self._moments = self._widths * grid
        self._shapes, self._samples = shapes, {}
        self._method, self._accumulation = output.method or "COG", output.accumulation or "MAX"

    def _sampled(self, term: Term) -> np.ndarray:
        if term not in self._samples:  # on first use, so that loading the rules is quick
            self._samples[term] = np.array(list(map(self._shapes[term].degree, self._grid.tolist())))
        return self._samples[term]

    def __call__(self, fired: Fired, values: Values) -> float | None:
        if self._accumulation == "MAX":  # then only the strongest rule for each term counts
            strongest: dict[tuple[Term, str], float] = {}
            for term, degree, activation in fired:
                if degree > strongest.get((term, activation), 0.0):
                    strongest[term, activation] = degree
            fired = [(term, degree, activation) for (term, activation), degree in strongest.items()]
        sets = [FOR_ARRAYS[activation](self._sampled(term), degree) for term, degree, activation in fired]
        degrees = reduce(FOR_ARRAYS[self._accumulation], sets)
        area = float(degrees @ self._widths)
        if not area > 0:
            return None if area == 0 else math.nan
        if self._method == "COG":
            return float(degrees @ self._moments) / area
        if self._method == "COA":
            # Where a gap divides two equal halves, the bisector is the middle of the gap.
            so_far = np.concatenate([[0.0], np.cumsum(degrees * self._widths)]) / area
            return float(np.interp([0.5 - 1e-7, 0.5 + 1e-7], so_far, self._edges).mean())
        highest = degrees >= degrees.max() * _LEVEL
        places = self._grid[highest]
        if self._method != "MM":
            return float(places[0 if self._method == "LM" else -1])
        plateaus = np.diff(self._grid) * (highest[1:] & highest[:-1])
        if plateaus.sum() > 1e-6 * (self._grid[-1] - self._grid[0]):
            return float(plateaus @ self._edges[1:-1] / plateaus.sum())
        return float(self._grid[highest & ~np.concatenate([[False], highest[:-1]])].mean())  # separate peaks


def _weigh(output: Variable, fired: Fired, values: Values) -> float | None:
    """Singletons, Takagi–Sugeno and Tsukamoto."""
    accumulate = OR[output.accumulation or "SUM"]
    by_term: dict[Term, float] = {}
    spikes = []
    for term, degree, _ in fired:
        if term.spikes:
            by_term[term] = float(accumulate(by_term[term], degree)) if term in by_term else degree
        elif term.shape:
            spikes.append((_where_it_reaches(term.shape(values), degree), degree))
    activations = {term: activation for term, _, activation in fired}
    for term, degree in by_term.items():
        for where, height in term.spikes:
            weight = degree if height == 1 else float(FOR_ARRAYS[activations[term]](degree, height))
            spikes.append((where(values), weight))
    total, moment = sum(weight for _, weight in spikes), sum(where * weight for where, weight in spikes)
    if not total > 0:
        return None
    if output.method == "COGSS" or not math.isfinite(moment):
        return moment
    if output.method in (None, "COG", "COGS"):
        return moment / total
    spikes.sort()
    if output.method == "COA":
        passed = np.cumsum([weight for _, weight in spikes])
        return spikes[int(np.searchsorted(passed, total / 2 * _LEVEL))][0]
    top = max(weight for _, weight in spikes) * _LEVEL
    highest = [where for where, weight in spikes if weight >= top]
    return {"LM": highest[0], "RM": highest[-1]}.get(output.method, sum(highest) / len(highest))


def _where_it_reaches(shape: Shape, degree: float) -> float:
    low, high = min(shape.knots), max(shape.knots)
    if shape.degree(low) > shape.degree(high):
        low, high = high, low
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if shape.degree(middle) < degree else (low, middle)
    return high

"""The degree of sulfation and the colour of a batch, from laboratory tables.

degree = A(SO₃ for each mol charged) + B(SO₃ in the gas) + C(temperature until ratio 0.5) + D(temperature after)
"""

from bisect import bisect_right
from dataclasses import dataclass

BLEND_AMIDE = 0.1  # by mass
SECOND_STAGE = 0.5  # the ratio at which D takes over from C


class _Table:
    """Points of (argument, degree in %), each with its colour where that is worse than the best."""

    def __init__(self, best_colour: float, *points: tuple[float, ...]) -> None:
        self._best, self._arguments = best_colour, [point[0] for point in points]
        self._points = [(*point, best_colour)[:3] for point in points]

    def at(self, argument: float) -> tuple[float, float]:
        """The degree and the colour. The end slopes carry on."""
        after = min(max(bisect_right(self._arguments, argument), 1), len(self._points) - 1)
        (x0, degree0, colour0), (x1, degree1, colour1) = self._points[after - 1 : after + 1]
        part = (argument - x0) / (x1 - x0)
        return degree0 + (degree1 - degree0) * part, max(colour0 + (colour1 - colour0) * part, self._best)


# fmt: off
_ALCOHOL_TEMP = _Table(1, (35, -0.05), (40, 0.15), (45, 0), (50, -0.45, 2), (55, -1.3, 4))
_ALCOHOL = (
    _Table(1, (0, 0), (0.5, 47.4), (0.7, 67.6), (0.9, 85.3), (1, 92.2), (1.04, 93.4), (1.06, 94.1), (1.08, 93.5, 2),
           (1.1, 93.0, 4), (1.15, 91.2, 6)),
    _Table(1, (2.5, 0.1), (3.5, 0.1), (4, 0), (4.5, 0), (5, 0), (5.5, -0.1), (6, -0.6, 2)),
    _ALCOHOL_TEMP,
    _ALCOHOL_TEMP,
)
_BLEND = (
    _Table(2, (0, 0), (0.5, 47.1), (0.7, 67.2), (0.9, 84.3), (1, 91.0), (1.04, 91.9), (1.06, 92.5), (1.08, 92.9),
           (1.1, 92.0, 6), (1.15, 90.5, 10)),
    _Table(2, (2.5, 0.4), (3.5, 0.4), (4, 0.4), (4.5, 0.1), (5, 0), (5.5, -0.7, 4), (6, -1.9, 6)),
    _Table(2, (35, -1.75, 6), (40, -0.4), (45, 0), (50, -0.2, 4), (55, -1.25, 8)),
    _Table(2, (28, -0.8, 4), (32, 0.6), (35, 0.45), (40, 0.2), (45, 0), (50, -0.2, 4), (55, -1.25, 8)),
)
# fmt: on


@dataclass(slots=True)
class _Mean:
    """Of one term, over the SO₃ fed in its stage."""

    fed: float = 0.0
    degree: float = 0.0
    colour: float = 0.0

    def add(self, fed: float, degree: float, colour: float) -> None:
        self.fed += fed
        self.degree += (degree - self.degree) * fed / self.fed
        self.colour += (colour - self.colour) * fed / self.fed


class Quality:
    def __init__(self) -> None:
        self._means = [_Mean(), _Mean(), _Mean()]
        self.degree = self.colour = 0.0

    def dose(self, fed: float, ratio: float, gas: float, temp: float, amide: float) -> None:
        """`fed` more SO₃, as `gas` % by volume at `temp` °C, has taken a batch with this share of amide to `ratio`."""
        blend = min(amide / BLEND_AMIDE, 1.0)

        def term(table: int, argument: float) -> tuple[float, float]:
            (degree, colour), (other_degree, other_colour) = _ALCOHOL[table].at(argument), _BLEND[table].at(argument)
            return degree + (other_degree - degree) * blend, colour + (other_colour - colour) * blend

        stage = 1 if ratio <= SECOND_STAGE else 2
        self._means[0].add(fed, *term(1, gas))
        self._means[stage].add(fed, *term(1 + stage, temp))
        degree, colour = term(0, ratio)
        self.degree = max(degree + sum([mean.degree for mean in self._means]), 0.0)
        self.colour = float(round(max(colour, *(mean.colour for mean in self._means))))  # the scale has whole steps

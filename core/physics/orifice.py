"""An orifice plate in a water pipe, to ISO 5167-2."""

import math
from typing import Literal

from .water import density, viscosity

Taps = Literal["corner", "flange", "d-and-d/2"]
_INCH = 0.0254  # m


class OrificePlate:
    def __init__(self, pipe: float, bore: float, taps: Taps = "corner") -> None:
        """Diameters in m."""
        beta = self._beta = bore / pipe
        self._pipe = pipe
        self._area = math.pi / 4 * bore**2 / math.sqrt(1 - beta**4)  # m², with the velocity of approach
        small_pipe = 0.011 * (0.75 - beta) * max(2.8 - pipe / _INCH, 0.0)
        # How far each tap is from the plate, in pipe diameters.
        before, after = {"corner": (0, 0), "flange": (_INCH / pipe, _INCH / pipe), "d-and-d/2": (1, 0.47)}[taps]
        self._upstream = (0.043 + 0.08 * math.exp(-10 * before) - 0.123 * math.exp(-7 * before)) / (beta**-4 - 1)
        spacing = 2 * after / (1 - beta)
        downstream = 0.031 * (spacing - 0.8 * spacing**1.1) * beta**1.3
        self._limit = 0.5961 + 0.0261 * beta**2 - 0.216 * beta**8 + small_pipe - downstream
        steadier = 170_000 * beta**2 * pipe if taps == "flange" else 16_000 * beta**2 * (beta > 0.56)
        self.lowest_reynolds = max(5000.0, steadier)

    def reynolds(self, flow: float, temperature: float) -> float:
        return 4 * flow / (math.pi * self._pipe * viscosity(temperature))

    def discharge_coefficient(self, reynolds: float) -> float:
        """Reader-Harris/Gallagher. Below the standard's range it is held at that range's edge."""
        beta, inverse = self._beta, 1e6 / max(reynolds, 5000.0)
        viscous = (0.019 * beta * inverse) ** 0.8
        slope, upstream = 0.0188 + 0.0063 * viscous, self._upstream * (1 - 0.11 * viscous)
        return self._limit + 0.000521 * (beta * inverse) ** 0.7 + slope * beta**3.5 * inverse**0.3 + upstream

    def share_lost(self, reynolds: float) -> float:
        """The share of the differential that the water does not regain downstream."""
        jet = self.discharge_coefficient(reynolds) * self._beta**2
        root = math.sqrt(1 - self._beta**4 + jet**2)
        return (root - jet) / (root + jet)

    def differential(self, flow: float, temperature: float) -> float:
        """kPa across the plate at `flow` kg/s."""
        coefficient = self.discharge_coefficient(self.reynolds(flow, temperature))
        return (flow / (coefficient * self._area)) ** 2 / (2000 * density(temperature))

    def flow(self, differential: float, temperature: float) -> float:
        """kg/s at `differential` kPa."""
        ideal = self._area * math.sqrt(2000 * differential * density(temperature))
        reynolds, coefficient = self.reynolds(ideal, temperature), self._limit
        for _ in range(3):  # each pass gains about two digits
            coefficient = self.discharge_coefficient(reynolds * coefficient)
        return ideal * coefficient

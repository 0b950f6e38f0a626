"""An orifice plate with corner taps in a water pipe, to ISO 5167-2."""

import math

from .water import density, viscosity


class OrificePlate:
    def __init__(self, pipe: float, bore: float) -> None:
        """Diameters in m."""
        beta = self._beta = bore / pipe
        self._pipe = pipe
        self._area = math.pi / 4 * bore**2 / math.sqrt(1 - beta**4)  # m², with the velocity of approach
        small_pipe = 0.011 * (0.75 - beta) * max(2.8 - pipe / 0.0254, 0.0)
        self._limit = 0.5961 + 0.0261 * beta**2 - 0.216 * beta**8 + small_pipe

    def reynolds(self, flow: float, temperature: float) -> float:
        return 4 * flow / (math.pi * self._pipe * viscosity(temperature))

    def discharge_coefficient(self, reynolds: float) -> float:
        """Reader-Harris/Gallagher. Below the standard's range it is held at that range's edge."""
        beta, inverse = self._beta, 1e6 / max(reynolds, 5000.0)
        slope = 0.0188 + 0.0063 * (0.019 * beta * inverse) ** 0.8
        return self._limit + 0.000521 * (beta * inverse) ** 0.7 + slope * beta**3.5 * inverse**0.3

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

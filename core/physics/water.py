"""Liquid water from 0 to 150 °C, at the pressures of a heat network."""

import math
from typing import TYPE_CHECKING, TypeVar, cast

from .curves import interpolate

if TYPE_CHECKING:
    import numpy as np

Numbers = TypeVar("Numbers", float, "np.ndarray")

SPECIFIC_HEAT = 4.19  # kJ/(kg·K); within 0.7 % from 5 to 100 °C
USUAL_DENSITY = 975.0  # kg/m³, at 75 °C; for the time that water takes through a pipe
COMPRESSIBILITY = 4.6e-7  # per kPa; within 7 % from 10 to 100 °C
_BOILING_TERMS = (
    (-7.85951783, 1), (1.84408259, 1.5), (-11.7866497, 3), (22.6807411, 3.5), (-15.9618719, 4), (1.80122502, 7.5),
)  # fmt: skip


def density(temperature: Numbers) -> Numbers:
    """kg/m³ near atmospheric pressure, by Kell's equation (1975)."""
    t = temperature
    numerator = 999.83952 + t * (
        16.945176 + t * (-7.9870401e-3 + t * (-46.170461e-6 + t * (105.56302e-9 - t * 280.54253e-12)))
    )
    return numerator / (1 + 16.879850e-3 * t)


def viscosity(temperature: Numbers) -> Numbers:
    """Dynamic viscosity in Pa·s, by Vogel's equation."""
    return cast(Numbers, 2.414e-5 * 10.0 ** (247.8 / (temperature + 133.15)))


def conductivity(temperature: float) -> float:
    """Thermal conductivity in W/(m·K)."""
    temperatures = (0, 20, 40, 60, 80, 100, 125, 150)
    return interpolate(temperature, temperatures, (0.556, 0.598, 0.629, 0.651, 0.667, 0.677, 0.683, 0.681))


def prandtl(temperature: float) -> float:
    return viscosity(temperature) * SPECIFIC_HEAT * 1000 / conductivity(temperature)


def boiling_pressure(temperature: float) -> float:
    """kPa absolute at which it boils, by Wagner and Pruss's equation (1993). It holds up to 373 °C."""
    share = (temperature + 273.15) / 647.096  # of the critical temperature
    return 22064 * math.exp(sum(factor * (1 - share) ** power for factor, power in _BOILING_TERMS) / share)


def expansivity(temperature: float) -> float:
    """The share by which its volume grows for each kelvin."""
    return (density(temperature - 0.5) - density(temperature + 0.5)) / density(temperature)


def sound_speed(temperature: float) -> float:
    """m/s in open water."""
    temperatures = (0, 10, 20, 30, 40, 60, 80, 100, 125, 150)
    return interpolate(temperature, temperatures, (1402, 1447, 1482, 1509, 1529, 1551, 1554, 1543, 1512, 1466))

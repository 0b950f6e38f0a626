"""Liquid water from 0 to 150 °C, at the pressures of a heat network."""

import math

SPECIFIC_HEAT = 4.19  # kJ/(kg·K); within 0.7 % from 5 to 100 °C


def density(temperature: float) -> float:
    """kg/m³ near atmospheric pressure, by Kell's equation (1975)."""
    t = temperature
    numerator = 999.83952 + t * (
        16.945176 + t * (-7.9870401e-3 + t * (-46.170461e-6 + t * (105.56302e-9 - t * 280.54253e-12)))
    )
    return numerator / (1 + 16.879850e-3 * t)


def viscosity(temperature: float) -> float:
    """Dynamic viscosity in Pa·s, by Vogel's equation."""
    return 2.414e-5 * math.pow(10, 247.8 / (temperature + 133.15))

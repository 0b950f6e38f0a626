"""Moist air, by the Magnus formula with Sonntag's constants (1990)."""

import math

DENSITY, SPECIFIC_HEAT = 1.28, 1.0  # kg/m³ and kJ/(kg·K), of outdoor air in the heating season
LOWEST_FROST_POINT = -80.0  # °C; what quite dry air is given
_AT_FREEZING = 611.2  # Pa
_OVER_WATER, _OVER_ICE = (17.62, 243.12), (22.46, 272.62)


def capacity_flow(flow: float) -> float:
    """kW/K carried by a flow in m³/h."""
    return flow / 3600 * DENSITY * SPECIFIC_HEAT


def vapour_pressure(temperature: float, humidity: float) -> float:
    """Pa, at a relative humidity in % over water."""
    slope, shift = _OVER_WATER
    return humidity / 100 * _AT_FREEZING * math.exp(slope * temperature / (shift + temperature))


def saturation_point(pressure: float) -> float:
    """°C at which vapour at this many Pa settles: the dew point, or below 0 °C the frost point."""
    if pressure <= 0:
        return LOWEST_FROST_POINT
    excess = math.log(pressure / _AT_FREEZING)
    slope, shift = _OVER_WATER if excess >= 0 else _OVER_ICE
    return max(shift * excess / (slope - excess), LOWEST_FROST_POINT)

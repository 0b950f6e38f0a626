"""The water vapour in the flue gas of natural gas, taken as methane, at atmospheric pressure."""

from .curves import interpolate
from .water import boiling_pressure

USUAL_HUMIDITY = 10.0  # g of water in each kg of dry combustion air
_ATMOSPHERE = 101.325  # kPa
_HEATING_VALUE = 802.3  # kJ/mol, the lower
_OXYGEN_IN_AIR = 0.2095
_WATER, _AIR = 18.015, 28.96  # g/mol
_TEMPERATURES = [step / 2 for step in range(201)]  # °C
_PRESSURES = [boiling_pressure(temperature) for temperature in _TEMPERATURES]


def _products(excess_air: float, humidity: float) -> tuple[float, float]:
    """Moles of dry gas and of vapour from each mole of methane."""
    air = excess_air * 2.0 / _OXYGEN_IN_AIR
    return air - 1.0, 2.0 + air * humidity / 1000.0 * _AIR / _WATER


def dew_point(excess_air: float, humidity: float = USUAL_HUMIDITY) -> float:
    """°C."""
    dry, vapour = _products(excess_air, humidity)
    return interpolate(_ATMOSPHERE * vapour / (dry + vapour), _PRESSURES, _TEMPERATURES)


def latent_share(excess_air: float, cooled_to: float, humidity: float = USUAL_HUMIDITY) -> float:
    """The heat of the vapour that condenses down to this many °C, as a share of the fuel's lower heating value."""
    dry, vapour = _products(excess_air, humidity)
    temperature = 0.0 if cooled_to < 0.0 else 99.0 if cooled_to > 99.0 else cooled_to
    pressure = interpolate(temperature, _TEMPERATURES, _PRESSURES)
    condensed = max(vapour - dry * pressure / (_ATMOSPHERE - pressure), 0.0)
    latent_heat = 2501.0 - 2.38 * temperature  # kJ/kg
    return condensed * _WATER / 1000.0 * latent_heat / _HEATING_VALUE

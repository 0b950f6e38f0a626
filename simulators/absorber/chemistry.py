"""Nitrogen oxides, water and nitric acid. Amounts are in kmol, temperatures in K and pressures in atm."""

import math
from typing import Any, NamedTuple

ACID, WATER, AMMONIA, AIR, NO2 = 63.013, 18.015, 17.031, 28.96, 46.006  # kg/kmol
OXYGEN_IN_AIR = 0.2095
GAS_CONSTANT = 0.082057  # m³·atm/(kmol·K)
KELVIN, ATMOSPHERE = 273.15, 101.325  # at 0 °C; kPa
OXIDATION_HEAT, ABSORPTION_HEAT = 57e3, 36e3  # kJ for each kmol of NO oxidised, and of HNO₃ made


class Gas(NamedTuple):
    """Flows in kmol/s. `no2` counts each N₂O₄ as two."""

    no: float = 0.0
    no2: float = 0.0
    oxygen: float = 0.0
    inert: float = 0.0
    vapour: float = 0.0


class Liquid(NamedTuple):
    """Flows in kg/s."""

    acid: float = 0.0
    water: float = 0.0


def oxidation_constant(temperature: Any) -> Any:
    """k in −dp(NO)/dt = k·p(NO)²·p(O₂)."""
    return 10 ** (652.1 / temperature - 0.7356)


def dimer_constant(temperature: Any) -> Any:
    """p(N₂O₄) / p(NO₂)²."""
    return 10 ** (2993 / temperature - 9.226)


def acid_constant(temperature: Any, mass_fraction: Any) -> Any:
    """p(NO) / p(NO₂)³ in equilibrium with the acid."""
    return 10 ** (2.188e7 / temperature**2.58 - 4.571e4 * mass_fraction / temperature**1.424)


def vapour_pressure(temperature: float) -> float:
    """Of water, by Antoine's equation."""
    return 10 ** (8.07131 - 1730.63 / (temperature - 39.724)) / 760


def oxidised(no: float, oxygen: float, total: float, pressure: float, reach: float) -> float:
    """kmol/s of NO that become NO₂ in a gas space. `reach` is k × its volume / RT.

    The rate law is integrated at the oxygen that is left afterwards, which gives a quadratic.
    """
    progress = reach * (pressure / total) ** 3 * no
    middle, last = 1 + progress * (oxygen + no / 2), progress * no * oxygen
    return 2 * last / (middle + math.sqrt(middle * middle - 2 * progress * last))

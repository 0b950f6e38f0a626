"""What lies upstream of the column, with no hold-up: the ammonia burner, the cooler and the secondary air."""

from typing import NamedTuple

from . import chemistry
from .chemistry import ACID, GAS_CONSTANT, OXYGEN_IN_AIR, WATER, Gas, Liquid

_WEAK_ACID = 0.40  # mass fraction of the cooler's condensate
_COOLER_APPROACH, _VAPOUR_OVER_WEAK_ACID = 20.0, 0.6  # K above the cooling water; of pure water's pressure
_COOLER_VOLUME, _DUCT_VOLUME = 25.0, 25.0  # m³ in which NO oxidises, before and after the secondary air joins
_MIXTURE_TEMP, _GAS_HEAT = 200.0, 33.6  # °C before the gauze; kJ/(kmol·K) of the gas as it warms
_TO_NO, _TO_NITROGEN = 226_500.0, 316_800.0  # kJ from a kmol of ammonia


class Feed(NamedTuple):
    gas: Gas  # to the foot of the column
    weak_acid: Liquid
    gas_strength: float  # mole fraction of NO behind the gauze
    gauze_temp: float  # °C
    fixed_nitrogen: float  # kmol/s of NO made
    water: float  # kmol/s made by burning or brought by the air


def feed(
    air: float, ammonia: float, secondary: float, no_yield: float, humidity: float, cooling_temp: float, pressure: float
) -> Feed:
    """From kmol/s of dry air and of ammonia. `humidity` is kmol of water for each of air."""
    oxygen_for_each = 1.25 * no_yield + 0.75 * (1 - no_yield)  # what gives no NO burns to N₂
    burnt = min(ammonia, air * OXYGEN_IN_AIR / oxygen_for_each)
    made = no = burnt * no_yield
    oxygen = max(air * OXYGEN_IN_AIR - burnt * oxygen_for_each, 0.0)
    inert = air * (1 - OXYGEN_IN_AIR) + (burnt - no) / 2 + ammonia - burnt + 1e-9
    water = 1.5 * burnt + air * humidity
    burnt_gas = no + oxygen + inert + water
    strength = no / burnt_gas
    gauze_temp = _MIXTURE_TEMP + (_TO_NO * no + _TO_NITROGEN * (burnt - no)) / (_GAS_HEAT * burnt_gas)

    temperature = cooling_temp + _COOLER_APPROACH
    reach = chemistry.oxidation_constant(temperature) / (GAS_CONSTANT * temperature)
    no2 = chemistry.oxidised(no, oxygen, no + oxygen + inert, pressure, reach * _COOLER_VOLUME)
    no, oxygen = no - no2, oxygen - no2 / 2
    saturated = _VAPOUR_OVER_WEAK_ACID * chemistry.vapour_pressure(temperature) / pressure
    vapour = min(water, saturated * (no + no2 + oxygen + inert))
    # 3 NO₂ + H₂O → 2 HNO₃ + NO, in the condensate
    water_for_each = 0.5 + ACID * (1 / _WEAK_ACID - 1) / WATER
    acid = min((water - vapour) / water_for_each, no2 / 1.5)
    no, no2 = no + acid / 2, no2 - 1.5 * acid
    weak_acid = Liquid(acid * ACID, (water - vapour - acid / 2) * WATER)

    oxygen, inert = oxygen + secondary * OXYGEN_IN_AIR, inert + secondary * (1 - OXYGEN_IN_AIR)
    more = chemistry.oxidised(no, oxygen, no + no2 + oxygen + inert, pressure, reach * _DUCT_VOLUME)
    gas = Gas(no - more, no2 + more, oxygen - more / 2, inert, vapour + secondary * humidity)
    return Feed(gas, weak_acid, strength, gauze_temp, made, water + secondary * humidity)

"""Substations that take what the weather and the hour ask for."""

import math

import numpy as np

from ...core.physics.curves import interpolate
from ...core.physics.water import SPECIFIC_HEAT

_OUTDOOR = (-21.0, -0.2, 18.0)  # °C, and the temperatures that the consumers were designed for:
_SUPPLY, _RETURN = (100.0, 90.0, 70.0), (62.0, 52.0, 42.0)
_INDOOR = 21.0  # °C
_HEATING, _TAP_WATER = 114.0, 34.0  # kW for each kg/s of design flow: at −21 °C, and as the day's mean
_HOURS = (0, 2, 5, 7, 9, 12, 16, 19, 21, 24)
_TAP_PATTERN = (0.55, 0.25, 0.3, 1.65, 1.25, 1.0, 0.95, 1.7, 1.6, 0.55)
_BUILDING_LAG, _VALVE_LAG, _WHIM_TIME = 3600.0, 180.0, 900.0  # s
_WHIM = 0.15  # of the tap water: each substation's own random swing
_LEAST_FLOW, _MOST_FLOW, _NEEDED_DIFFERENTIAL = 0.08, 1.3, 80.0  # of design flow, twice; kPa


def design_supply_temp(outdoor: float) -> float:
    return interpolate(outdoor, _OUTDOOR, _SUPPLY)


class Consumers:
    """One at each node, with a design flow of zero where there is none."""

    def __init__(self, design_flow: np.ndarray, random: np.random.Generator) -> None:
        self._design_flow, self._random = design_flow, random
        size = len(design_flow)
        self._hours_late = random.uniform(-0.75, 0.75, size)
        self._return_offset = random.uniform(-2, 2, size)  # K
        self._whim = np.zeros(size)
        self._felt_outdoor = 0.0
        self.flow, self.return_temp = np.zeros(size), np.zeros(size)

    def step(self, dt: float, hour: float, outdoor: float, arriving: np.ndarray, differential: np.ndarray) -> None:
        """An infinite `dt` settles them."""
        self._felt_outdoor += (outdoor - self._felt_outdoor) * -math.expm1(-dt / _BUILDING_LAG)
        outdoor = self._felt_outdoor
        if dt < math.inf:
            kept = math.exp(-dt / _WHIM_TIME)
            self._whim = self._whim * kept + self._random.normal(0, _WHIM * math.sqrt(1 - kept**2), len(arriving))
        tap = _TAP_WATER * np.interp((hour - self._hours_late) % 24, _HOURS, _TAP_PATTERN) * np.exp(self._whim)
        heat = tap + _HEATING * max(_INDOOR - outdoor, 0.0) / (_INDOOR - _OUTDOOR[0])

        # Cold tap water cools the return further, and a hotter supply warms it a little.
        usual = interpolate(outdoor, _OUTDOOR, _RETURN) + self._return_offset - 0.1 * (tap - _TAP_WATER)
        leaving = np.minimum(usual + 0.15 * (arriving - design_supply_temp(outdoor)), arriving)
        wanted = np.maximum(heat / (SPECIFIC_HEAT * np.maximum(arriving - leaving, 5.0)), _LEAST_FLOW)
        most = _MOST_FLOW * np.sqrt(np.minimum(np.maximum(differential, 0.0) / _NEEDED_DIFFERENTIAL, 1.0))
        share = -math.expm1(-dt / _VALVE_LAG)
        self.flow += (np.minimum(wanted, most) * self._design_flow - self.flow) * share
        self.return_temp += (leaving - self.return_temp) * share

"""Heat exchangers by effectiveness, which holds where the log-mean difference does not."""

import math
from typing import Literal

from pydantic import Field

from ..settings import Settings
from .water import density


def counterflow_effectiveness(transfer_units: float, capacity_ratio: float) -> float:
    """The share of the greatest possible heat flow that a counter-flow exchanger passes."""
    imbalance = 1 - capacity_ratio
    if imbalance < 1e-9:
        return transfer_units / (1 + transfer_units)
    approach = -math.expm1(-transfer_units * imbalance)
    return approach / (imbalance + capacity_ratio * approach)


def log_mean_difference(one_end: float, other_end: float) -> float | None:
    """Of the temperature differences at an exchanger's two ends; None unless both are above zero."""
    if one_end <= 0 or other_end <= 0:
        return None
    if math.isclose(one_end, other_end, rel_tol=1e-9):
        return one_end
    return (one_end - other_end) / math.log(one_end / other_end)


def counterflow_heat(
    conductance: float, hot_capacity: float, hot_inlet: float, cold_capacity: float, cold_inlet: float
) -> float:
    """kW from the hot side to the cold. The conductance (UA) and heat-capacity flows are in kW/K."""
    smaller, larger = (hot_capacity, cold_capacity) if hot_capacity < cold_capacity else (cold_capacity, hot_capacity)
    if smaller < 1e-9:
        return 0.0
    effectiveness = counterflow_effectiveness(conductance / smaller, smaller / larger)
    return effectiveness * smaller * (hot_inlet - cold_inlet)


class PlatePack(Settings):
    """The plates of a water-to-water exchanger."""

    plate_area: float = Field(gt=0)
    """Of one plate, in m²."""
    thickness: float = Field(gt=0)
    """Of a plate, in mm."""
    conductivity: float = Field(gt=0)
    """Of the plates' metal, in W/(m·K)."""
    hot_channels: int = Field(ge=1)
    """How many carry the hot water."""
    cold_channels: int = Field(ge=1)
    """How many carry the cold water."""
    channel_section: float = Field(gt=0)
    """Of one channel, in m²."""
    cleanliness: float = Field(0.85, gt=0, le=1)
    """β: the share of the bare plates' coefficient that is left in normal service."""
    area_factor: float = Field(1.0, gt=0)
    """Multiplies the area, to fit the maker's rating."""

    def conductance(self, hot_flow: float, hot_temp: float, cold_flow: float, cold_temp: float) -> float:
        """UA in kW/K, at each side's flow in kg/s and its mean temperature."""
        if hot_flow <= 0 or cold_flow <= 0:
            return 0.0
        resistance = (
            1 / self._film(hot_flow / self.hot_channels, hot_temp)
            + self.thickness / 1000 / self.conductivity
            + 1 / self._film(cold_flow / self.cold_channels, cold_temp)
        )
        area = (self.hot_channels + self.cold_channels - 1) * self.plate_area * self.area_factor
        return self.cleanliness * area / resistance / 1000

    def _film(self, channel_flow: float, temperature: float) -> float:
        """α in W/(m²·K)."""
        t = min(max(temperature, 0.0), 150.0)
        velocity = max(channel_flow / density(t) / self.channel_section, 1e-12)
        return 1.16 * 0.492 * (23_000 + 283 * t - 0.63 * t * t) * velocity**0.73


class Rotor(Settings):
    """A rotary heat wheel, by an empirical law: it leaves φ · exp(−k · speed) of the difference unrecovered."""

    motor_power: float = Field(gt=0, le=5000)
    """At full speed, in W."""
    wiring: Literal["delta", "star"] = "delta"
    """Of the motor: φ is 1 for `delta`, and 0.644 for `star`."""

    @property
    def steepness(self) -> float:
        """k."""
        return 5.83 + 0.078 * self.motor_power

    def unrecovered(self, speed: float) -> float:
        """The share of the difference between room and outdoors that is left, at a speed from 0 to 1."""
        return (1.0 if self.wiring == "delta" else 0.644) * math.exp(-self.steepness * speed)

    def speed_leaving(self, share: float) -> float:
        """The inverse of `unrecovered`, kept within 0 to 1."""
        if share <= self.unrecovered(1.0):
            return 1.0
        return math.log(max(self.unrecovered(0.0) / share, 1.0)) / self.steepness

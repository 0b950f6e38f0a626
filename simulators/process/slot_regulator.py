"""A tank that drains through a slot. A splitter skims the top of the stream into a bin, which drains as a jet."""

import math

from ...core.tags import Value
from .. import Simulator

_GRAVITY = 9.81  # m/s²
_SLOT = 2 / 3 * 0.62 * 0.05 * math.sqrt(2 * _GRAVITY)  # m³/s at a head of 1 m, for a width of 50 mm
_TANK_AREA, _BIN_AREA, _NOZZLE_AREA = 0.25, 0.005, math.pi / 4 * 0.01**2  # m²
_SPLITTER, _HIGH_LEVEL, _BIN_HEIGHT, _DROP = 0.07, 0.11, 0.5, 0.2  # m
_NOZZLE_SPEED, _NOZZLE_ANGLE = 0.97, math.radians(22)
_NEAREST_CELL, _FURTHEST_CELL = 300.0, 800.0  # mm
_VALVE_FLOW, _USUAL_SUPPLY = 16 / 3600, 100.0  # m³/s, kPa


class SlotRegulator(Simulator):
    """A flow regulator for about 8 m³/h."""

    type_name = "slot-regulator"
    longest_step = 0.5

    def build(self) -> None:
        self._supply = self.disturbance("supply_pressure", 100, "Ahead of the valve", unit="kPa", range=(0, 600))
        self._density = self.disturbance("density", 1000, "Of the liquid", unit="kg/m3", range=(600, 1600))
        self._blockage = self.disturbance("nozzle_blockage", 0, "Share of the nozzle's area", range=(0, 1))
        self._valve, self._shutoff = self.actuator("supply.valve", travel_time=30), self.relay("supply.shutoff")
        self._bubbler = self.sensor("slot.level", "mm", lag=1, noise=0.2, resolution=0.01)
        self._jet = self.sensor("jet.range", "mm", noise=1, resolution=0.1)
        self._float = self.switch("tank.not_high")
        self._flow = self.truth("flow", "Through the slot", unit="m3/h")
        self._level = self.truth("tank.level", "Above the slot's sill", unit="mm")
        self._bin = self.truth("bin.level", "Above the nozzle", unit="mm")

    def start(self, cold: bool) -> None:
        """Empty: the warm-up is long enough to fill it."""

    def advance(self, dt: float) -> list[Value | None]:
        """The photocells give no reading while the jet falls beside them."""
        readings = super().advance(dt)
        return [
            None if sensor is self._jet and not _NEAREST_CELL <= float(reading or 0) <= _FURTHEST_CELL else reading
            for sensor, reading in zip(self.sensors, readings, strict=True)
        ]

    def step(self, dt: float) -> None:
        level, bin_level = self._level.value / 1000, self._bin.value / 1000
        opening = self._shutoff.position * self._valve.position / 100
        fed = _VALVE_FLOW * opening * math.sqrt(self._supply.value / _USUAL_SUPPLY)
        drained, skimmed = _SLOT * level**1.5, _SLOT * max(level - _SPLITTER, 0.0) ** 1.5
        speed = _NOZZLE_SPEED * math.sqrt(2 * _GRAVITY * bin_level)
        jet = speed * _NOZZLE_AREA * (1 - self._blockage.value)
        self._level.value = 1000 * max(level + (fed - drained) * dt / _TANK_AREA, 0.0)
        self._bin.value = 1000 * min(max(bin_level + (skimmed - jet) * dt / _BIN_AREA, 0.0), _BIN_HEIGHT)

        rising = speed * math.sin(_NOZZLE_ANGLE)
        flight = (rising + math.sqrt(rising**2 + 2 * _GRAVITY * _DROP)) / _GRAVITY
        self._jet.true = 1000 * speed * math.cos(_NOZZLE_ANGLE) * flight if jet else 0.0
        self._flow.value, self._float.true = 3600 * drained, level < _HIGH_LEVEL
        self._bubbler.true = self._level.value * self._density.value / 1000

"""The metering points: meters that disagree, behind a mobile link that drops out."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.physics.hydraulics import Tree
from ...core.physics.network import READINGS, Network
from ...core.tags import Value
from .. import Sensor, Simulator
from .mains import Mains

_FLOW_NOISE, _FLOW_ERROR, _MAKEUP_NOISE = 0.005, 0.01, 0.01  # of the reading; the fixed error is the most
_NOISE = {"kg/s": 0.005, "kPa": 0.3, "degC": 0.03}
_MOST_OFFSET = {"kg/s": 0.0, "kPa": 2.0, "degC": 0.05}
_MEAN_DROPOUT = 900.0  # s


class Stations:
    def __init__(
        self, district: Simulator, network: Network, tree: Tree, dropouts: float, random: np.random.Generator
    ) -> None:
        self._random = random
        self._sensors = [
            district.sensor(f"{name}.{reading}", unit, noise=_NOISE[unit])
            for name in network.stations
            for reading, unit in READINGS.items()
        ]
        self.makeup = district.sensor("makeup.flow", "kg/s")
        self._offline = [
            district.disturbance(f"{name}.offline", False, "Its link is down") for name in network.stations
        ]
        stations = network.stations.values()
        places = np.array([tree.place[station.section] for station in stations])
        at_far_end = np.array([tree.node_place[station.node] for station in stations]) == places
        self._columns = places + tree.size * at_far_end
        # A station at the source is on a cable.
        self._dropout_rate = np.array([station.node != network.source for station in stations]) * dropouts / 86400
        self._down_for = np.zeros(len(places))  # s

        units = [sensor.unit for sensor in self._sensors]
        is_flow = np.array([unit == "kg/s" for unit in units] + [True])
        self._gains = 1 + is_flow * random.uniform(-_FLOW_ERROR, _FLOW_ERROR, len(is_flow))
        self._offsets = np.array([*(_MOST_OFFSET[unit] for unit in units), 0]) * random.uniform(-1, 1, len(is_flow))
        self._noises = np.append(is_flow[:-1] * _FLOW_NOISE, _MAKEUP_NOISE)
        self._shown = np.full(len(is_flow), np.nan)
        self._is_flow, self._curves = is_flow[:-1], None
        self._design_flows = np.repeat(tree.beyond(tree.design_draw)[places], len(READINGS)) + 1e-9

    def bend(self, most: float, random: np.random.Generator) -> None:
        """Give each flow meter an error that grows as its flow falls."""
        self._curves = self._is_flow * random.uniform(-most, most, len(self._is_flow))

    @property
    def sensors(self) -> list[Sensor]:
        return [*self._sensors, self.makeup]

    def measure(self, mains: Mains) -> None:
        near = np.vstack((mains.near_flow, mains.near_pressure(), mains.near_temp))
        far = np.vstack((mains.far_flow, mains.pressure, mains.far_temp))
        values = np.hstack((near, far))[:, self._columns].T.ravel().tolist()
        for sensor, value in zip(self._sensors, values, strict=True):
            sensor.true = value

    def report(self, dt: float, readings: Sequence[Value | None]) -> list[Value | None]:
        """What reaches the control room, of what `sensors` read."""
        random, count = self._random, len(self._down_for)
        gains = self._gains + self._noises * random.normal(size=len(readings))
        values = np.array(readings, dtype=float)
        if self._curves is not None:
            gains[:-1] += self._curves * (1 / np.maximum(np.abs(values[:-1]) / self._design_flows, 0.2) - 1)
        shown = np.round(values * gains + self._offsets, 3)
        stuck = np.isfinite(self._shown) & [sensor.fault.value == "stuck" for sensor in self.sensors]
        self._shown = np.where(stuck, self._shown, shown)

        drops = random.random(count) < self._dropout_rate * dt
        self._down_for = np.maximum(self._down_for - dt, drops * random.exponential(_MEAN_DROPOUT, count))
        down = (self._down_for > 0) | [variable.value for variable in self._offline]
        shown = np.where(np.append(np.repeat(down, len(READINGS)), False), np.nan, self._shown)
        return [None if math.isnan(value) else value for value in shown.tolist()]

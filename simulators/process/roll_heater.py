"""A rolling-mill roll under a hot spray. Heat is conducted in radius and length, through half of the roll."""

import math

import numpy as np

from .. import Simulator
from .lags import lagged

_BANDS = (0.25, 0.75, 1.25, 2.0, 2.8)  # m
_DR, _DZ = 0.025, 0.05  # m
_RINGS, _NECK_RINGS, _BARREL_SLICES, _SLICES = 17, 10, 28, 63
_CONDUCTIVITY, _IRON_HEAT, _EXPANSION = 45.0, 7200 * 540.0, 10.5e-6  # W/(m·K), J/(m³·K), 1/K
_SPRAYED, _STEAMY, _STILL = 10_000.0, 100.0, 10.0  # W/(m²·K)
_HALL_TEMP = _REFERENCE_TEMP = 20.0  # °C
_WATER_PER_WIDTH, _ROLL_SPEED, _DRIVE_LAG = 20.0, 6.0, 2.0  # m³/h for each m of band; 1/min; s


class _Roll:
    """Finite volumes of 25 × 50 mm, by slice and ring, in one flat array. Cells outside the necks have no links."""

    def __init__(self) -> None:
        edges = np.arange(_RINGS + 1) * _DR
        self._sections = math.pi * np.diff(edges**2)
        solid = np.ones((_SLICES + 1, _RINGS + 1), bool)
        solid[_BARREL_SLICES:, _NECK_RINGS:] = solid[-1] = solid[:, -1] = False
        inside, outward, onward = solid[:-1, :-1], solid[:-1, 1:], solid[1:, :-1]
        rims = 2 * math.pi * edges[1:] * _DZ
        self._radial = (inside * outward * rims * _CONDUCTIVITY / _DR).ravel()[:-1]
        self._axial = (inside * onward * self._sections * _CONDUCTIVITY / _DZ).ravel()[:-_RINGS]
        self._rims, self._ends = (inside & ~outward) * rims, (inside & ~onward) * self._sections
        self._per_joule = np.tile(1 / (self._sections * _DZ * _IRON_HEAT), _SLICES)
        self.temps = np.zeros(_SLICES * _RINGS)
        self._surroundings: tuple[float, ...] = ()

    def surround(self, band: float, water: float, air: float) -> None:
        if (band, water, air) == self._surroundings:
            return
        self._surroundings, film = (band, water, air), _STEAMY if band else _STILL
        wet = np.clip(band / 2 / _DZ - np.arange(_SLICES), 0, 1)[:, None]
        to_water = (self._rims * wet * _through(_SPRAYED, _DR)).ravel()
        to_air = (self._rims * (1 - wet) * _through(film, _DR) + self._ends * _through(film, _DZ)).ravel()
        self._losing, self._gaining = to_water + to_air, to_water * water + to_air * air

    def step(self, dt: float) -> None:
        temps = self.temps
        heat = self._gaining - self._losing * temps
        for links, offset in ((self._radial, 1), (self._axial, _RINGS)):
            passed = links * (temps[offset:] - temps[:-offset])
            heat[:-offset] += passed
            heat[offset:] -= passed
        temps += heat * self._per_joule * dt

    def growth(self, place: int) -> float:
        """Of the radius in one slice, in mm."""
        mean = float(self.temps[place * _RINGS : (place + 1) * _RINGS] @ self._sections) / (
            math.pi * (_RINGS * _DR) ** 2
        )
        return _EXPANSION * _RINGS * _DR * 1000 * (mean - _REFERENCE_TEMP)


def _through(film: float, cell: float) -> float:
    """W/(m²·K) from the surroundings to the middle of a cell at the surface."""
    return 1 / (1 / film + cell / 2 / _CONDUCTIVITY)


class RollHeater(Simulator):
    """A cast-iron roll, 2.8 m by 0.85 m, in a chamber with five spray headers."""

    type_name = "roll-heater"
    longest_step = 4.0

    def build(self) -> None:
        self._first = self.disturbance("start_temp", 20, "A change loads a new roll", unit="degC", range=(-10, 95))
        self._water = self.disturbance("water_temp", 90, "Of the spray", unit="degC", range=(5, 100))
        self._steam = self.disturbance("chamber_temp", 75, "While the spray runs", unit="degC", range=(10, 100))
        self._seized = self.disturbance("rotation.failure", False, "The roll stops turning")
        self._dry = self.disturbance("water.failure", False, "No water arrives")
        self._door = self.disturbance("door.open", False, "The chamber's door is open")
        self._headers = [(width, self.relay(f"header{number}.open")) for number, width in enumerate(_BANDS, 1)]
        self._pump, self._drive = self.relay("spray.pump"), self.relay("roll.drive")
        self._thermometers = [
            [
                self.sensor(f"{name}.{kind}", "degC", lag=3, noise=0.05, resolution=0.01)
                for kind in ("temp", "check_temp")
            ]
            for name in ("water", "chamber", "surface")
        ]
        self._flow = self.sensor("water.flow", "m3/h", lag=0.5, noise=0.05, resolution=0.01)
        self._speed = self.sensor("roll.speed", "1/min", lag=0.5, noise=0.01, resolution=0.001)
        self._turning, self._shut, self._locked = (
            self.switch(n) for n in ("roll.turning", "door.closed", "door.latched")
        )
        self._pumping = self.switch("spray.pumping")
        self._growth = self.truth("growth", "Of the radius, at the middle", unit="mm")
        self._crown = self.truth("crown", "Growth at the middle less that at the barrel's edge", unit="mm")
        self._band = self.truth("band", "Width that is wetted", unit="m")
        self._dry_for = self.truth("since_spray", "Time since the roll was last wetted", unit="s")
        self._roll = _Roll()

    def start(self, cold: bool) -> None:
        self._roll.temps[:] = self._loaded = self._first.value
        self._speed.true = 0.0

    def step(self, dt: float) -> None:
        if self._first.value != self._loaded:
            self._roll.temps[:] = self._loaded = self._first.value
        driven = self._drive.position and not self._seized.value
        self._speed.true = lagged(self._speed.true, _ROLL_SPEED * driven, dt, _DRIVE_LAG)
        self._turning.true = self._speed.true > _ROLL_SPEED / 2
        self._pumping.true = self._pump.position
        self._shut.true = self._locked.true = not self._door.value
        opened = [
            width for width, valve in self._headers if valve.position and self._pump.position and not self._dry.value
        ]
        band = self._band.value = max(opened, default=0.0)
        self._flow.true, self._dry_for.value = _WATER_PER_WIDTH * sum(opened), 0.0 if band else self._dry_for.value + dt

        roll, air = self._roll, self._steam.value if band else _HALL_TEMP
        roll.surround(band, self._water.value, air)
        roll.step(dt)
        self._growth.value = roll.growth(0)
        # The edge is half a cell beyond the middle of the barrel's last slice.
        edge = 1.5 * roll.growth(_BARREL_SLICES - 1) - 0.5 * roll.growth(_BARREL_SLICES - 2)
        self._crown.value = self._growth.value - edge
        for pair, temp in zip(self._thermometers, (self._water.value, air, float(roll.temps[_RINGS - 1])), strict=True):
            pair[0].true = pair[1].true = temp

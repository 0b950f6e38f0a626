"""The whole plant: its instruments, its gas and water lines, the column and the sump."""

import math
from collections import deque

from pydantic import Field

from ...core.settings import Settings
from ...core.tags import Value
from ...core.units import Duration
from .. import Simulator
from . import burner
from .chemistry import ACID, AIR, AMMONIA, ATMOSPHERE, GAS_CONSTANT, KELVIN, NO2, WATER, Gas, Liquid
from .column import GAS_SPACES, Column

DESIGN_AIR, DESIGN_SECONDARY_AIR, DESIGN_PRESSURE, DESIGN_AMMONIA = 16.9, 4.0, 716.0, 0.105  # kg/s, kg/s, kPa
SAMPLED_TRAYS = (1, 3, 6, 9, 12, 16, 24, 40)
_FASTEST_LOAD_CHANGE = 0.05 / 60  # of design, each second
# What each valve passes when wide open: kg/s, and for the tail gas kmol/s at the design pressure
_MOST_AMMONIA, _MOST_SECONDARY_AIR, _MOST_WATER, _MOST_ACID, _MOST_TAIL_GAS = 2.0, 10.0, 4.0, 14.0, 1.2
_FULL_SUMP = 6000.0  # kg
_GAS_HELD = (float(GAS_SPACES.sum()) + 200) / (GAS_CONSTANT * 300 * ATMOSPHERE)  # kmol for each kPa, with the ducts
_COOLING_LAG = 300.0  # s for the cooling circuit to follow a change
_COLUMN_STEP = 5.0  # s; the trays are slow, and cost most of the time


class Absorber(Simulator):
    """A 355 t/day nitric acid plant at 0.716 MPa, from the ammonia valve to the tail gas."""

    type_name = "absorber"

    class Parameters(Settings):
        analyser_delay: Duration = Field(300.0, le=3600)
        """The dead time of the acid strength analyser."""
        start_strength: float = Field(58.0, ge=45, le=62)
        """The acid, in % by mass, that the column is making at a warm start."""

    def build(self) -> None:
        disturbance, sensor, truth = self.disturbance, self.sensor, self.truth
        self._load = disturbance("load", 1.0, "Air to the burner, of design", range=(0, 1.3))
        self._yield = disturbance("no_yield", 0.96, "Share of the ammonia that burns to NO", range=(0, 1))
        self._cooling = disturbance("cooling_temp", 20.0, "Cooling water", unit="degC", range=(2, 50))
        self._efficiency = disturbance("tray_efficiency", 0.7, "Approach to equilibrium on a tray", range=(0.1, 1))
        self._fouling = disturbance("tray_fouling", 0.0, "Tray efficiency lost each hour", unit="1/h", range=(0, 1))
        self._humidity = disturbance("humidity", 1.0, "Water in the air, by volume", unit="%", range=(0, 4))

        self._ammonia_shutoff = self.relay("ammonia.shutoff")
        self._ammonia_valve = self.actuator("ammonia.valve", travel_time=15)
        self._secondary_valve = self.actuator("secondary_air.valve", travel_time=30)
        self._water_valve = self.actuator("water.valve", travel_time=30)
        self._acid_valve = self.actuator("acid.valve", travel_time=30)
        self._tail_valve = self.actuator("tail.valve", travel_time=20)

        self._air = sensor("air.flow", "kg/s", lag=1, noise=0.015, resolution=0.001)
        self._ammonia = sensor("ammonia.flow", "kg/s", lag=1, noise=0.001, resolution=0.0001)
        self._secondary = sensor("secondary_air.flow", "kg/s", lag=1, noise=0.008, resolution=0.001)
        self._water = sensor("water.flow", "kg/s", lag=1, noise=0.002, resolution=0.001)
        self._acid = sensor("acid.flow", "kg/s", lag=1, noise=0.01, resolution=0.001)
        self._gas_strength = sensor("gas.strength", "%", lag=30, noise=0.01, resolution=0.001)
        self._strength = sensor("acid.strength", "%", lag=30, noise=0.03, resolution=0.01)
        self._nox = sensor("tail.nox", "ppm", lag=40, noise=5, resolution=1)
        self._oxygen = sensor("tail.oxygen", "%", lag=20, noise=0.02, resolution=0.01)
        self._pressure = sensor("column.pressure", "kPa", lag=1, noise=0.15, resolution=0.1)
        self._level = sensor("sump.level", "%", lag=2, noise=0.1, resolution=0.1)
        self._coolant = sensor("cooling.temp", "degC", lag=10, noise=0.03, resolution=0.01)
        self._trays = [
            (
                tray,
                sensor(f"tray{tray}.temp", "degC", lag=20, noise=0.05, resolution=0.1),
                sensor(f"tray{tray}.strength", "%", lag=120, noise=0.2, resolution=0.1),
            )
            for tray in SAMPLED_TRAYS
        ]
        self._gauze = sensor("gauze.temp", "degC", lag=2, noise=0.3, resolution=0.1)

        self._true_efficiency = truth("trays.efficiency", "Tray efficiency, after fouling")
        self._released = truth("nox_released", "NOx in the tail gas so far, as NO₂", unit="kg")
        self._nitrogen_error = truth("nitrogen_imbalance", "Fixed nitrogen unaccounted for, of that fed", unit="%")
        self._water_error = truth("water_imbalance", "Water unaccounted for, of that fed", unit="%")

    def start(self, cold: bool) -> None:
        self._coolant.true, self._lost_efficiency = self._cooling.value, 0.0
        self._pressure.true = ATMOSPHERE if cold else DESIGN_PRESSURE
        self.column = Column(self._coolant.true + KELVIN)
        self._sump_acid, self._sump_water = 0.0, _FULL_SUMP / 2  # kg
        if not cold:
            self._start_running()
        self._clock = self._waited = 0.0
        self._gathered = [0.0] * 8  # the gas, the weak acid and the water fed since the column's last step
        self._in_sample_line = deque([(0.0, self._sump_strength())])
        self._show_column()
        self.end_warm_up()

    def _start_running(self) -> None:
        load, strength = self._load.value, self.parameters.start_strength / 100
        self._air.true, self._secondary.true = DESIGN_AIR * load, DESIGN_SECONDARY_AIR * load
        self._ammonia.true = self._air.true / AIR * DESIGN_AMMONIA / (1 - DESIGN_AMMONIA) * AMMONIA
        feed = self._feed()
        self._water.true = self.column.settle(strength, feed.gas, feed.weak_acid, *self._conditions())
        product = self.column.product
        if flow := sum(product):
            self._sump_acid, self._sump_water = (_FULL_SUMP / 2 * part / flow for part in product)
        self._ammonia_shutoff.place(True)
        for valve, share in (
            (self._ammonia_valve, self._ammonia.true / _MOST_AMMONIA),
            (self._secondary_valve, self._secondary.true / _MOST_SECONDARY_AIR),
            (self._water_valve, self._water.true / _MOST_WATER),
            (self._acid_valve, flow / _MOST_ACID),
            (self._tail_valve, sum(self.column.tail) / _MOST_TAIL_GAS),
        ):
            valve.place(min(100 * share, 100.0))

    def end_warm_up(self) -> None:
        self._released.value = self._nitrogen_error.value = self._water_error.value = 0.0
        self._nitrogen_in = self._water_in = 0.0  # kmol
        self._nitrogen_left, self._water_left = self._inventory()  # what the flows in and out should have left

    def advance(self, dt: float) -> list[Value | None]:
        readings = super().advance(dt)
        # The analyser has just read the far end of its sample line; `sim.acid.strength` is the sump itself.
        self._strength.true = self._sump_strength()
        return readings

    def step(self, dt: float) -> None:
        self._move_flows(dt)
        feed = self._feed()
        self._gas_strength.true, self._gauze.true = 100 * feed.gas_strength, feed.gauze_temp
        flows = (*feed.gas, *feed.weak_acid, self._water.true)
        self._gathered = [gathered + flow * dt for gathered, flow in zip(self._gathered, flows, strict=True)]
        self._count_in(feed.fixed_nitrogen * dt, (feed.water + self._water.true / WATER) * dt)
        self._clock, self._waited = self._clock + dt, self._waited + dt
        if self._waited >= _COLUMN_STEP - 1e-9:
            self._step_column()

        pressure = self._pressure.true
        driving = math.sqrt(max(pressure**2 - ATMOSPHERE**2, 0.0) / (DESIGN_PRESSURE**2 - ATMOSPHERE**2))
        vented = _MOST_TAIL_GAS * self._tail_valve.position / 100 * driving
        self._pressure.true = max(pressure + (sum(self.column.tail) - vented) * dt / _GAS_HELD, ATMOSPHERE)
        self._drain_sump(dt)

        line = self._in_sample_line
        while len(line) > 1 and line[1][0] <= self._clock:
            line.popleft()
        self._strength.true = line[0][1]

    def _move_flows(self, dt: float) -> None:
        # The compressor's head runs out above the design pressure, so a shut tail valve cannot burst the column.
        head = min(max((1.4 - self._pressure.true / DESIGN_PRESSURE) / 0.2, 0.0), 1.0)
        reach = _FASTEST_LOAD_CHANGE * DESIGN_AIR * dt
        self._air.true += min(max(DESIGN_AIR * self._load.value * head - self._air.true, -reach), reach)
        self._ammonia.true = _MOST_AMMONIA * self._ammonia_valve.position / 100 * self._ammonia_shutoff.position
        self._secondary.true = _MOST_SECONDARY_AIR * self._secondary_valve.position / 100 * head
        self._water.true = _MOST_WATER * self._water_valve.position / 100
        self._coolant.true += (self._cooling.value - self._coolant.true) * dt / _COOLING_LAG
        if not self.warming_up:
            self._lost_efficiency += self._fouling.value * dt / 3600

    def _feed(self) -> burner.Feed:
        flows = self._air.true / AIR, self._ammonia.true / AMMONIA, self._secondary.true / AIR
        pressure, cooling, _ = self._conditions()
        return burner.feed(*flows, self._yield.value, self._humidity.value / 100, cooling, pressure)

    def _conditions(self) -> tuple[float, float, float]:
        efficiency = max(self._efficiency.value - self._lost_efficiency, 0.1)
        return self._pressure.true / ATMOSPHERE, self._coolant.true + KELVIN, efficiency

    def _step_column(self) -> None:
        dt, column = self._waited, self.column
        *gas, acid, weak_water, water = (gathered / dt for gathered in self._gathered)
        self._waited, self._gathered = 0.0, [0.0] * 8
        column.step(dt, Gas(*gas), Liquid(acid, weak_water), water, *self._conditions())
        self._sump_acid += column.product.acid * dt
        self._sump_water += column.product.water * dt
        self._in_sample_line.append((self._clock + self.parameters.analyser_delay, self._sump_strength()))

        nox = (column.tail.no + column.tail.no2) * dt
        self._released.value += nox * NO2
        self._nitrogen_left -= nox
        self._water_left -= column.tail.vapour * dt
        nitrogen, water = self._inventory()
        self._nitrogen_error.value = 100 * (self._nitrogen_left - nitrogen) / max(self._nitrogen_in, 1.0)
        self._water_error.value = 100 * (self._water_left - water) / max(self._water_in, 1.0)
        self._show_column()

    def _drain_sump(self, dt: float) -> None:
        mass = self._sump_acid + self._sump_water
        drawn = min(_MOST_ACID * self._acid_valve.position / 100 * dt, mass / 20)  # the pump loses its suction
        share = max(drawn, mass - 1.2 * _FULL_SUMP) / mass  # a flooded sump overflows
        acid, water = self._sump_acid * share, self._sump_water * share
        if mass > 1.0:
            self._sump_acid, self._sump_water = self._sump_acid - acid, self._sump_water - water
            self._nitrogen_left -= acid / ACID
            self._water_left -= water / WATER + acid / ACID / 2
        self._acid.true, self._level.true = drawn / dt, min(100 * mass / _FULL_SUMP, 100.0)

    def _count_in(self, nitrogen: float, water: float) -> None:
        self._nitrogen_in, self._nitrogen_left = self._nitrogen_in + nitrogen, self._nitrogen_left + nitrogen
        self._water_in, self._water_left = self._water_in + water, self._water_left + water

    def _inventory(self) -> tuple[float, float]:
        """kmol of fixed nitrogen and of water held. Each HNO₃ has taken half a water."""
        no, no2, _, _, vapour, weak_acid, weak_water, fed = self._gathered
        acid = (sum(self.column.acid) + self._sump_acid + weak_acid) / ACID
        water = (sum(self.column.water) + self._sump_water + weak_water + fed) / WATER
        return acid + no + no2, water + vapour + acid / 2

    def _sump_strength(self) -> float:
        return 100 * self._sump_acid / (self._sump_acid + self._sump_water)

    def _show_column(self) -> None:
        column, tail = self.column, self.column.tail
        dry = sum(tail) - tail.vapour or 1.0
        self._nox.true, self._oxygen.true = 1e6 * (tail.no + tail.no2) / dry, 100 * tail.oxygen / dry
        self._true_efficiency.value = self._conditions()[2]
        for tray, temperature, strength in self._trays:
            temperature.true, strength.true = column.temperatures[tray - 1] - KELVIN, column.strength(tray)

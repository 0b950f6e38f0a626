"""Five gas-turbine compressors in parallel, between a suction header and a pipeline.

Each has a check valve to the pipeline, and a recycle valve back to the suction.
"""

import math

from .. import Simulator
from .lags import lagged

_COMPRESSOR_HEALTH = (0.98, 0.95, 0.90, 0.85, 0.80)
_TURBINE_HEALTH = (0.95, 0.80, 0.98, 0.70, 0.88)
_RATED_FLOW, _RATED_SUCTION, _RATED_HEAD = 160.0, 5.2, 50.0  # kg/s, MPa, kJ/kg
_GAS_ENERGY, _EXPONENT = 130.0, 0.3  # Z·R·T in kJ/kg; (n − 1) / n of the polytropic path
_IDLING_FUEL, _FUEL_PER_POWER = 650.0, 195.0  # kg/h; kg/h for each MW
_SURGE_COEFFICIENT, _LEAST_EFFICIENCY = 0.65, 0.3
_SPEED_LAG, _SUCTION_LAG = 10.0, 300.0  # s
_START_TIME, _START_FUEL = 600.0, 300.0  # s, kg
_RECYCLE_FLOW = 150.0  # kg/s through the open valve
_RUN_DOWN = 6.0  # s after leaving the line, by when a unit surges unless its recycle valve is half open
_LINE_PACK = 26e-6  # MPa for each kg
_USUAL_PRESSURE, _FULL_OFFTAKE, _NO_OFFTAKE = 7.2, 6.0, 4.0  # MPa: below the second, consumers get less than they want


class _Unit:
    def __init__(self, station: Simulator, name: str, compressor_health: float, turbine_health: float) -> None:
        self._health = station.disturbance(f"{name}.health", compressor_health, "X: the compressor's", range=(0.5, 1))
        self._fuel_health = station.disturbance(
            f"{name}.fuel_health", turbine_health, "Y: the turbine's", range=(0.4, 1)
        )
        self._failure = station.disturbance(f"{name}.failure", False, "The turbine shuts itself down")
        self._runaway = station.disturbance(f"{name}.runaway", 0, "The governor's error in speed", range=(-0.5, 0.5))
        self._run = station.relay(f"{name}.run")
        self._governor = station.actuator(f"{name}.speed_demand", "", travel_time=0, span=(0.0, 1.2))
        self._recycle = station.actuator(f"{name}.recycle", travel_time=4)
        self._flow = station.sensor(f"{name}.flow", "kg/s", lag=0.5, noise=0.1, resolution=0.01)
        self._speed = station.sensor(f"{name}.speed", "", lag=0.5, noise=0.0001, resolution=0.00001)
        self._power = station.sensor(f"{name}.power", "MW", lag=0.5, noise=0.005, resolution=0.001)
        self.fuel = station.sensor(f"{name}.fuel", "kg/h", lag=0.5, noise=1, resolution=0.1)
        self._on_line, self._healthy = station.switch(f"{name}.on_line"), station.switch(f"{name}.healthy")
        self.surging = station.truth(f"{name}.surging", "The compressor is in surge", initial=False)
        self.surges = 0
        self._starting_for, self._off_line_for = 0.0, math.inf  # s

    def start_running(self, head: float, suction: float, flow: float) -> None:
        reduced = flow / _RATED_FLOW * _RATED_SUCTION / suction
        self._speed.true = math.sqrt((head / _RATED_HEAD + 0.25 * reduced**2) / 1.25)
        self._governor.place(self._speed.true)
        self._run.place(True)
        self._starting_for = _START_TIME

    def step(self, dt: float, head: float, suction: float, hurry: float) -> float:
        """Returns the kg/s that it gives the pipeline."""
        self._healthy.true = not self._failure.value
        firing = self._run.position and self._healthy.true
        self._starting_for = self._starting_for + dt * hurry if firing else 0.0
        on_line = self._on_line.true = self._starting_for >= _START_TIME
        wanted = (self._governor.position + self._runaway.value) * min(1.25 * self._starting_for / _START_TIME, 1.0)
        speed = self._speed.true = lagged(self._speed.true, max(wanted, 0.0), dt, _SPEED_LAG)
        if not on_line:
            self._off_line_for += dt
            self._note_surge(_RUN_DOWN <= self._off_line_for < _RUN_DOWN + dt and self._recycle.position < 50)
            self._flow.true = self._power.true = 0.0
            self.fuel.true = _START_FUEL / _START_TIME * 3600 if firing else 0.0
            return 0.0
        self._off_line_for = 0.0
        reduced = math.sqrt(max(5 * speed**2 - 4 * head / _RATED_HEAD, 0.0))
        self._note_surge(reduced <= _SURGE_COEFFICIENT * speed)
        coefficient = _SURGE_COEFFICIENT if self.surging.value else reduced / speed
        flow = coefficient * speed * _RATED_FLOW * suction / _RATED_SUCTION
        efficiency = max(0.85 - 0.6 * (coefficient - 1) ** 2, _LEAST_EFFICIENCY)
        self._power.true = flow * head / (1000 * efficiency * self._health.value)
        self.fuel.true = (_IDLING_FUEL + _FUEL_PER_POWER * self._power.true) / self._fuel_health.value
        self._flow.true = 0.0 if self.surging.value else flow  # in surge the gas only swings to and fro
        return max(self._flow.true - _RECYCLE_FLOW * self._recycle.position / 100, 0.0)

    def _note_surge(self, surging: bool) -> None:
        self.surges += surging and not self.surging.value
        self.surging.value = surging


class Compressors(Simulator):
    """A compressor station of five unequally worn 10 MW units."""

    type_name = "compressors"

    def build(self) -> None:
        self._demand = self.disturbance("demand", 750, "Drawn from the pipeline", unit="kg/s", range=(0, 1200))
        self._supply = self.disturbance("suction_pressure", 5.2, "Upstream", unit="MPa", range=(4, 6.5))
        healths = enumerate(zip(_COMPRESSOR_HEALTH, _TURBINE_HEALTH, strict=True), 1)
        self._units = [_Unit(self, f"unit{number}", *health) for number, health in healths]
        self._discharges, self._suctions = (
            [self.sensor(name + suffix, "MPa", lag=0.5, noise=0.0002, resolution=0.0001) for suffix in ("", "_b", "_c")]
            for name in ("station.pressure", "station.suction")
        )
        self._offtake = self.sensor("station.offtake", "kg/s", lag=1, noise=0.3, resolution=0.1)
        self._delivery = self.truth("station.flow", "Given to the pipeline", unit="kg/s")
        self._fuel = self.truth("station.fuel", "Burnt by all units", unit="kg/h")
        self._surges = self.truth("surges", "How often a unit has gone into surge")

    def start(self, cold: bool) -> None:
        self._pressure, self._suction = _USUAL_PRESSURE, self._supply.value
        for unit in () if cold else self._units:
            unit.start_running(self._head(), self._suction, 0.85 * _RATED_FLOW * self._suction / _RATED_SUCTION)

    def end_warm_up(self) -> None:
        for unit in self._units:
            unit.surges = 0

    def _head(self) -> float:
        return _GAS_ENERGY * (max(self._pressure / self._suction, 1.0) ** _EXPONENT - 1) / _EXPONENT

    def step(self, dt: float) -> None:
        suction = self._suction = lagged(self._suction, self._supply.value, dt, _SUCTION_LAG)
        head, hurry = self._head(), 6.0 if self.warming_up else 1.0
        self._delivery.value = sum([unit.step(dt, head, suction, hurry) for unit in self._units])
        served = min(max((self._pressure - _NO_OFFTAKE) / (_FULL_OFFTAKE - _NO_OFFTAKE), 0.0), 1.0)
        self._offtake.true = self._demand.value * served
        # Below the suction pressure, gas flows through the station's bypass.
        self._pressure = max(self._pressure + _LINE_PACK * (self._delivery.value - self._offtake.true) * dt, suction)
        for discharge_sensor, suction_sensor in zip(self._discharges, self._suctions, strict=True):
            discharge_sensor.true, suction_sensor.true = self._pressure, suction
        self._fuel.value = sum([unit.fuel.true for unit in self._units])
        self._surges.value = float(sum([unit.surges for unit in self._units]))

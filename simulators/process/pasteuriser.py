"""A juice pasteuriser with a large regenerator and a heat pump.

feed → balance tank → regenerator → condenser → steam heater → holding tube → diversion valve → (or back to the tank)
product ← cooler ← evaporator ← regenerator ←──────────────────────────────────┘
"""

import math
from collections import deque

from .. import Simulator
from .lags import lagged

_RATED_FLOW, _MOST_FLOW = 5 / 3.6, 12.5 / 3.6  # kg/s
_JUICE_HEAT = 5.06 / _RATED_FLOW  # kJ/(kg·K)
_TANK, _TUBE, _HEATER, _CHILLER = 200.0, 40.0, 5.0, 20.0  # kg of juice; the last two in each of two exchangers
_CELLS, _CELL = 6, 10.0  # of the regenerator; kg on each side of one
_STANDING_LAG = 10.0  # s in which the regenerator's sides even out while one stands still
_HEAT_PUMP, _STEAM, _COOLER = 30.0, 150.0, 200.0  # kW
_HEAT_PUMP_LAG, _STEAM_LAG, _COOLER_LAG, _PUMP_LAG, _BOOSTER_LAG = 30.0, 20.0, 10.0, 5.0, 3.0  # s
_CARNOT_SHARE, _CONDENSER_APPROACH, _EVAPORATING = 0.55, 4.0, -10.0  # K, °C
_STEAM_TEMP, _COOLANT_TEMP, _HOLDING_TEMP = 120.0, 0.0, 84.0  # °C
_BOOST, _FASTEST_JUICE, _SAFE_LETHALITY = 50.0, 1.2, 0.5  # kPa; times the mean speed; PU
_KELVIN = 273.15


class _Tube:
    """Plug flow."""

    def __init__(self, temp: float) -> None:
        self._parcels = deque([[_TUBE, temp]])  # kg and °C, the outlet's first

    def push(self, mass: float, temp: float) -> float:
        """Returns the mean temperature of what comes out."""
        parcels, left, heat = self._parcels, mass, 0.0
        parcels.append([mass, temp])
        while parcels[0][0] <= left:
            part, its_temp = parcels.popleft()
            left, heat = left - part, heat + part * its_temp
        parcels[0][0] -= left
        return (heat + left * parcels[0][1]) / mass

    def content(self) -> float:
        return sum(mass * temp for mass, temp in self._parcels)


class Pasteuriser(Simulator):
    """5 t/h of apple juice, from 14 °C to 84 °C and back to 5 °C."""

    type_name = "pasteuriser"

    def build(self) -> None:
        self._feed = self.disturbance("feed_temp", 14, "Of the raw juice", unit="degC", range=(1, 60))
        self._conductance = self.disturbance("regenerator_ua", 83.5, "At 5 t/h", unit="kW/K", range=(0, 300))
        self._surge = self.disturbance("flow_surge", 0, "Flow beyond what the pump is set to", unit="%", range=(0, 250))
        self._heat_pump_failure = self.disturbance("heat_pump.failure", False, "Its compressor stops")
        self._steam_failure = self.disturbance("steam.failure", False, "No steam arrives")
        self._booster_failure = self.disturbance("booster.failure", False, "The booster pump stops")
        self._pump_run, self._booster, self._forward, self._compressor = (
            self.relay(name) for name in ("pump.run", "booster.run", "valve.forward", "heat_pump.run")
        )
        self._pump, self._load, self._steam_valve, self._coolant_valve = (
            self.actuator(name, travel_time=5)
            for name in ("pump.speed", "heat_pump.load", "steam.valve", "cooler.valve")
        )
        self._flow = self.sensor("juice.flow", "t/h", lag=0.5, noise=0.004, resolution=0.001)
        self._difference = self.sensor("regenerator.boost", "kPa", lag=0.5, noise=0.2, resolution=0.01)
        self._tank, self._regenerated, self._heated, self._held, self._checked, self._chilled, self._product = (
            self.sensor(name, "degC", lag=1, noise=0.01, resolution=0.001)
            for name in (
                "tank.temp", "regenerator.temp", "heater.temp", "hold.temp", "hold.check_temp", "evaporator.temp",
                "product.temp",
            )
        )  # fmt: skip
        self._is_forward, self._boosting, self._heat_pump_ready = (
            self.switch(name) for name in ("valve.is_forward", "booster.running", "heat_pump.healthy")
        )
        self._recovered = self.truth("regenerated_heat", "Passed in the regenerator", unit="kW")
        self._steam = self.truth("steam_heat", "Given by the steam heater", unit="kW")
        self._pumped = self.truth("heat_pump.heat", "Given by the condenser", unit="kW")
        self._power = self.truth("heat_pump.power", "Electricity for the heat pump", unit="kW")
        self._cooling = self.truth("cooler_heat", "Taken by the cooler", unit="kW")
        self._lethality = self.truth("lethality", "Of the fastest juice that leaves the holding tube", unit="PU")
        self._unsafe = self.truth("unsafe_product", "Sent forward under 0.5 PU", unit="kg")

    def start(self, cold: bool) -> None:
        """A warm start begins where heating up ends: the juice is hot, and still goes round."""
        temp = self._feed.value if cold else _HOLDING_TEMP
        self._raw, self._treated, self._tube = [temp] * _CELLS, [temp] * _CELLS, _Tube(temp)
        self._tank.true = self._condensed = self._heated.true = self._held.true = temp
        self._chilled.true = self._product.true = self._feed.value

    def end_warm_up(self) -> None:
        self._unsafe.value = 0.0

    def stored_heat(self) -> float:
        """kJ in all the juice, above 0 °C."""
        exchangers = _HEATER * (self._condensed + self._heated.true) + _CHILLER * (
            self._chilled.true + self._product.true
        )
        regenerator = _CELL * (sum(self._raw) + sum(self._treated))
        return _JUICE_HEAT * (_TANK * self._tank.true + regenerator + exchangers + self._tube.content())

    def step(self, dt: float) -> None:
        wanted = _MOST_FLOW * self._pump_run.position * self._pump.position / 100 * (1 + self._surge.value / 100)
        flow = lagged(self._flow.true / 3.6, wanted, dt, _PUMP_LAG)
        flow = flow if flow > 1e-3 else 0.0
        self._flow.true, self._is_forward.true = flow * 3.6, self._forward.position
        self._boosting.true = self._booster.position and not self._booster_failure.value
        self._difference.true = lagged(self._difference.true, _BOOST * self._boosting.true, dt, _BOOSTER_LAG)
        self._follow_duties(dt)
        parts = math.ceil(flow * dt / _HEATER) or 1  # no vessel may be flushed more than once in a step
        for _ in range(parts):
            self._move_juice(dt / parts, flow)

    def _follow_duties(self, dt: float) -> None:
        self._heat_pump_ready.true = not self._heat_pump_failure.value
        load = self._load.position / 100 * self._compressor.position * self._heat_pump_ready.true
        self._pumped.value = lagged(self._pumped.value, _HEAT_PUMP * load, dt, _HEAT_PUMP_LAG)
        condensing = self._condensed + _CONDENSER_APPROACH
        share = (condensing - _EVAPORATING) / (_CARNOT_SHARE * (condensing + _KELVIN))
        self._power.value = self._pumped.value * min(share, 1.0)
        # Neither steam nor coolant can take the juice beyond its own temperature.
        steam = _STEAM * self._steam_valve.position / 100 * (not self._steam_failure.value)
        most = max(_STEAM_TEMP - self._heated.true, 0.0) * _HEATER * _JUICE_HEAT / dt
        self._steam.value = min(lagged(self._steam.value, steam, dt, _STEAM_LAG), most)
        cooling = _COOLER * self._coolant_valve.position / 100
        most = max(self._product.true - _COOLANT_TEMP, 0.0) * _CHILLER * _JUICE_HEAT / dt
        self._cooling.value = min(lagged(self._cooling.value, cooling, dt, _COOLER_LAG), most)

    def _move_juice(self, dt: float, flow: float) -> None:
        """Every vessel passes on what it held at the start of the step, so no heat is made or lost."""
        mass, heat = flow * dt, dt / _JUICE_HEAT  # kg; kg·K for each kW
        onward = mass if self._forward.position else 0.0
        if mass:
            self._held.true = self._tube.push(mass, self._heated.true)
        held = self._checked.true = self._held.true
        minutes = _TUBE / max(flow, 0.01) / _FASTEST_JUICE / 60
        self._lethality.value = minutes * 10 ** (min(held - 80, 60) / 10)
        if self._lethality.value < _SAFE_LETHALITY:
            self._unsafe.value += onward

        tank, chilled, product, heated = self._tank, self._chilled, self._product, self._heated
        evaporated = self._pumped.value - self._power.value
        product.true += (onward * (chilled.true - product.true) - self._cooling.value * heat) / _CHILLER
        chilled.true += (onward * (self._treated[0] - chilled.true) - evaporated * heat) / _CHILLER
        heated.true += (mass * (self._condensed - heated.true) + self._steam.value * heat) / _HEATER
        self._condensed += (mass * (self._raw[-1] - self._condensed) + self._pumped.value * heat) / _HEATER
        self._regenerate(dt, mass, onward, held)
        tank.true += mass * ((self._feed.value if onward else held) - tank.true) / _TANK

    def _regenerate(self, dt: float, mass: float, onward: float, held: float) -> None:
        """Each cell is a small counter-flow exchanger, so the whole has the exact effectiveness NTU / (1 + NTU)."""
        raw, treated = self._raw, self._treated
        raw_in, treated_in = [self._tank.true, *raw[:-1]], [*treated[1:], held]
        if onward:
            flow = mass / dt
            units = self._conductance.value * (flow / _RATED_FLOW) ** 0.6 / (flow * _JUICE_HEAT) / _CELLS
            passed = [mass * units / (1 + units) * (hot - cold) for cold, hot in zip(raw_in, treated_in, strict=True)]
        else:
            evening = _CELL / 2 * dt / _STANDING_LAG
            passed = [evening * (hot - cold) for cold, hot in zip(raw, treated, strict=True)]
        for cell, gain in enumerate(passed):
            raw[cell] += (mass * (raw_in[cell] - raw[cell]) + gain) / _CELL
            treated[cell] += (onward * (treated_in[cell] - treated[cell]) - gain) / _CELL
        self._recovered.value, self._regenerated.true = sum(passed) * _JUICE_HEAT / dt, raw[-1]

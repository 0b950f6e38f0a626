"""A building's substation.

network supply → valve → ┐ plates ┌ → supply pipe → radiators → rooms → outdoors
network return ← ─────── ┘        └ ← pump ← ───────────┘
"""

import math

from ...core.physics.curves import interpolate
from ...core.physics.exchangers import PlatePack
from ...core.physics.water import SPECIFIC_HEAT
from ...core.settings import Settings
from .. import Simulator
from ..exchanger import Exchanger, Holdup

_SIDE_WATER, _PIPE_WATER = 17.0, 40.0  # kg on each side of the plates, and on the way to the supply sensor
_STANDING_CONDUCTANCE = 2.0  # kW/K
_VALVE, _PRIMARY_PATH = 0.45, 0.5  # kg/s per √kPa: the linear valve wide open, and all that is in series with it
_NETWORK_LAG = 1800.0  # s behind the weather
_NETWORK_SUPPLY = ((-21.0, 2.0), (110.0, 70.0))  # °C outdoors, and °C
_NETWORK_DIFFERENTIAL = ((-21.0, 16.0), (120.0, 200.0))  # °C outdoors, and kPa: it rises as other consumers shut

_PUMP_FLOW, _PUMP_LAG = 3.6, 3.0  # kg/s, s
_ROOM_TEMP, _BUILDING_LOSS, _BUILDING_LAG = 20.0, 9.2, 40 * 3600.0  # °C, kW/K, s; 377 kW at −21 °C
_SECTIONS, _SECTION_WATER = 3, 800.0  # the radiators, as mixed sections in series; kg
_SECTION_RATING, _RADIATOR_EXPONENT = 0.7317, 1.3  # kW/K^1.3, for 90 °C out and 65 °C back at −21 °C
_HASTE, _HASTY_ROOM_LAG = 8.0, 120.0  # a warm-up divides the radiators' mass by this, and gives the rooms this lag


class PlateExchanger(Exchanger):
    def __init__(self, plates: PlatePack) -> None:
        super().__init__(Holdup(_SIDE_WATER, SPECIFIC_HEAT), Holdup(_SIDE_WATER, SPECIFIC_HEAT), _STANDING_CONDUCTANCE)
        self._plates = plates
        self.conductance = 0.0  # kW/K

    def pass_water(
        self, dt: float, hot_flow: float, hot_inlet: float, cold_flow: float, cold_inlet: float, fouling: float = 0.0
    ) -> None:
        """`fouling` is the share of the conductance that is lost."""
        hot_mean, cold_mean = (hot_inlet + self.hot.temp) / 2, (cold_inlet + self.cold.temp) / 2
        self.conductance = (1 - fouling) * self._plates.conductance(hot_flow, hot_mean, cold_flow, cold_mean)
        self.step(dt, self.conductance, hot_flow, hot_inlet, cold_flow, cold_inlet)


class Substation(Simulator):
    """A plate exchanger between a heat network and a building's radiators."""

    type_name = "substation"
    longest_step = 2.0

    class Parameters(Settings):
        plates: PlatePack
        """The exchanger's plate pack."""

    def build(self) -> None:
        self._outdoor = self.disturbance("outdoor_temp", -5, "Outdoor temperature", unit="degC", range=(-70, 60))
        self._fouling = self.disturbance("exchanger.fouling", 0, "Conductance lost", unit="%", range=(0, 95))
        self._shift = self.disturbance("network.shift", 0, "Of its supply from its curve", unit="K", range=(-60, 30))
        self._head = self.disturbance("network.head", 100, "Of its usual differential", unit="%", range=(0, 300))
        self._opening = self.disturbance(
            "radiators.flow", 100, "Of the design flow, as their valves allow", unit="%", range=(0, 150)
        )
        self._pump_failure = self.disturbance("pump.failure", False, "The circulating pump has failed")

        self._valve = self.actuator("primary.valve", travel_time=60)
        self._pump = self.relay("secondary.pump")
        self._outdoor_sensor = self.sensor("outdoor.temp", "degC", lag=60, noise=0.02, resolution=0.01)
        self._primary_supply, self._primary_return, self._supply, self._return = (
            self.sensor(name, "degC", lag=8, noise=0.03, resolution=0.01)
            for name in ("primary.supply_temp", "primary.return_temp", "secondary.supply_temp", "secondary.return_temp")
        )
        self._primary_flow = self.sensor("primary.flow", "kg/s", lag=2, noise=0.003, resolution=0.001)
        self._flow = self.sensor("secondary.flow", "kg/s", lag=2, noise=0.005, resolution=0.001)

        self._room = self.truth("building.temp", "In the rooms", unit="degC")
        self._emitted = self.truth("radiators.heat", "Given to the rooms", unit="kW")
        self._passed = self.truth("exchanger.heat", "Through the plates", unit="kW")
        self._conductance = self.truth("exchanger.conductance", "UA", unit="kW/K")
        self._stored = self.truth("stored_heat", "In the plates, pipes and radiators, above 0 °C", unit="kJ")

        self._exchanger = PlateExchanger(self.parameters.plates)
        self._pipe = Holdup(_PIPE_WATER, SPECIFIC_HEAT)
        self._radiators = [Holdup(_SECTION_WATER, SPECIFIC_HEAT) for _ in range(_SECTIONS)]
        self._holdups = [self._exchanger.hot, self._exchanger.cold, self._pipe, *self._radiators]

    def start(self, cold: bool) -> None:
        outdoor = self._network_weather = self._outdoor.value
        self._room.value = max(outdoor, 12.0 if cold else _ROOM_TEMP)
        load = 0.0 if cold else _BUILDING_LOSS * (self._room.value - outdoor)
        water = self._room.value + (load / _SECTIONS / _SECTION_RATING) ** (1 / _RADIATOR_EXPONENT)
        for holdup in self._holdups:
            holdup.temp = water

    def step(self, dt: float) -> None:
        outdoor = self._outdoor_sensor.true = self._outdoor.value
        self._network_weather += (outdoor - self._network_weather) * dt / _NETWORK_LAG
        primary_temp = interpolate(self._network_weather, *_NETWORK_SUPPLY) + self._shift.value
        differential = interpolate(self._network_weather, *_NETWORK_DIFFERENTIAL) * self._head.value / 100
        valve = _VALVE * self._valve.position / 100
        primary_flow = math.sqrt(differential) * valve * _PRIMARY_PATH / math.hypot(valve, _PRIMARY_PATH)

        pumping = self._pump.position and not self._pump_failure.value
        wanted = _PUMP_FLOW * self._opening.value / 100 * pumping
        flow = wanted + (self._flow.true - wanted) * math.exp(-dt / _PUMP_LAG)

        # Each holdup is fed what the one before it held at the start of the step, so that no heat is made or lost.
        exchanger, returning, leaving = self._exchanger, self._radiators[-1].temp, self._pipe.temp
        self._pipe.step(dt, flow, exchanger.cold.temp)
        exchanger.pass_water(dt, primary_flow, primary_temp, flow, returning, self._fouling.value / 100)
        self._heat_building(dt, flow, leaving, outdoor)

        self._primary_supply.true, self._primary_return.true = primary_temp, exchanger.hot.temp
        self._supply.true, self._return.true = self._pipe.temp, self._radiators[-1].temp
        self._primary_flow.true, self._flow.true = primary_flow, flow
        self._passed.value, self._conductance.value = exchanger.heat, exchanger.conductance
        self._stored.value = sum([holdup.stored_heat for holdup in self._holdups])

    def _heat_building(self, dt: float, flow: float, entering: float, outdoor: float) -> None:
        room, emitted = self._room.value, 0.0
        for section in self._radiators:
            excess, leaving = section.temp - room, section.temp
            heat = _SECTION_RATING * math.copysign(abs(excess) ** _RADIATOR_EXPONENT, excess)
            section.step(dt * _HASTE if self.warming_up else dt, flow, entering, -heat)
            entering, emitted = leaving, emitted + heat
        lag = _HASTY_ROOM_LAG if self.warming_up else _BUILDING_LAG
        self._room.value += (outdoor + emitted / _BUILDING_LOSS - room) * dt / lag
        self._emitted.value = emitted

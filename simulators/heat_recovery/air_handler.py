"""An air handler with equal supply and extract flows.

outdoors → wheel → fan → heating coil → supply
outdoors ← wheel ← ───────────────────── room

A pump keeps the water moving through the coil, and a three-way valve mixes hot water into it.
"""

import math

from ...core.physics import air, water
from ...core.physics.exchangers import Rotor
from ...core.settings import Settings
from .. import Simulator
from ..exchanger import Exchanger, Holdup

_RATED_FLOW, _FAN_LAG = 7000.0, 8.0  # m³/h, s
_ROTOR_AIR = 75.0  # kg of air that hold as much heat as each half of the rotor
_CLEAN_DROP = 150.0  # Pa across the extract side at the rated flow
_ICING, _THAWING = 1 / 60_000, 1 / 20_000  # share of the rotor a second, for each K below and above freezing
_MOST_ICE = 0.8
_COIL_CONDUCTANCE, _COIL_STANDING = 3.5, 0.3  # kW/K at the rated flow, and in still air
_COIL_FLOW, _COIL_WATER, _COIL_AIR = 1.2, 25.0, 60.0  # kg/s; kg of water; kg of air that stand for the fins
_OUTDOOR_HUMIDITY, _DAMPEST_WEATHER = 60.0, 20.0  # %; °C above which outdoor air holds no more water
_THERMOSTAT_TEMP = 5.0  # °C behind the coil


class AirHandler(Simulator):
    """A rotary heat wheel and a hot-water coil, for 7,000 m³/h."""

    type_name = "air-handler"
    longest_step = 5.0

    class Parameters(Settings):
        rotor: Rotor
        """The wheel and its motor."""

    def build(self) -> None:
        self._outdoor = self.disturbance("outdoor_temp", 10, "Outdoor temperature", unit="degC", range=(-70, 60))
        self._room = self.disturbance("room_temp", 22, "Of the air drawn from the room", unit="degC", range=(-20, 50))
        self._humidified = self.disturbance(
            "room_humidity", 0, "The room is kept at least this humid; 0 adds no moisture", unit="%", range=(0, 100)
        )
        self._fan_heat = self.disturbance("fan_heat", 0, "Δ: the offset after the wheel", unit="K", range=(-5, 5))
        self._share = self.disturbance("air_flow", 100, "Of the rated flow", unit="%", range=(0, 130))
        self._hot_water = self.disturbance("hot_water_temp", 70, "Offered to the coil", unit="degC", range=(5, 95))
        self._broken = self.disturbance("wheel.belt_broken", False, "The motor turns, but the wheel does not")

        self._drive = self.actuator("wheel.speed", "", travel_time=30, span=(0.0, 1.0))
        self._valve = self.actuator("coil.valve", travel_time=60)
        self._fans = self.relay("fans.run")
        self._surroundings = [
            (self.sensor("outdoor.temp", "degC", lag=20, noise=0.02, resolution=0.01), self._outdoor),
            (self.sensor("room.temp", "degC", lag=20, noise=0.02, resolution=0.01), self._room),
        ]
        self._humidity = self.sensor("room.humidity", "%", lag=30, noise=0.02, resolution=0.01)
        self._after_wheel, self._exhaust, self._supply, self._coil_return = (
            self.sensor(name, "degC", lag=10, noise=0.02, resolution=0.01)
            for name in ("wheel.temp", "exhaust.temp", "supply.temp", "coil.return_temp")
        )
        self._flow = self.sensor("supply.flow", "m3/h", lag=2, noise=10, resolution=1)
        self._turning = self.sensor("wheel.measured_speed", "", resolution=0.0001)
        self._drop = self.sensor("wheel.pressure_drop", "Pa", lag=2, noise=0.5, resolution=0.1)
        self._coil_heat = self.sensor("coil.heat", "kW", lag=5, resolution=0.001)
        self._thermostat = self.switch("coil.thermostat_healthy")

        self._ice = self.truth("wheel.ice", "Share of the rotor that is blocked", unit="%")
        self._recovered = self.truth("wheel.heat", "Passed to the supply air", unit="kW")
        self._motor = self.truth("wheel.motor_power", "Drawn by the motor", unit="kW")
        self._stored = self.truth("stored_heat", "In the rotor and the coil, above 0 °C", unit="kJ")

        self._supply_half, self._extract_half = (Holdup(_ROTOR_AIR, air.SPECIFIC_HEAT) for _ in range(2))
        self._coil = Exchanger(
            Holdup(_COIL_WATER, water.SPECIFIC_HEAT), Holdup(_COIL_AIR, air.SPECIFIC_HEAT), _COIL_STANDING
        )

    def start(self, cold: bool) -> None:
        # The unit stands indoors, behind shut dampers, and the warm-up is long enough to start it from rest.
        for holdup in (self._supply_half, self._extract_half, self._coil.hot, self._coil.cold):
            holdup.temp = max(self._room.value, 15.0)

    def step(self, dt: float) -> None:
        for sensor, disturbance in self._surroundings:
            sensor.true = disturbance.value
        self._humidity.true = max(self._humidified.value, self._humidity_from_outdoors())
        wanted = _RATED_FLOW * self._share.value / 100 * self._fans.position
        volume = self._flow.true = wanted + (self._flow.true - wanted) * math.exp(-dt / _FAN_LAG)
        flow, share = volume / 3600 * air.DENSITY, volume / _RATED_FLOW
        self._heat_coil(dt, flow, share)
        self._turn_wheel(dt, flow, share)
        self._stored.value = self._coil.stored_heat + self._supply_half.stored_heat + self._extract_half.stored_heat

    def _humidity_from_outdoors(self) -> float:
        """% in a room whose only moisture is what the outdoor air brings."""
        brought = air.vapour_pressure(min(self._outdoor.value, _DAMPEST_WEATHER), _OUTDOOR_HUMIDITY)
        return min(100 * brought / air.vapour_pressure(self._room.value, 100.0), 100.0)

    def _heat_coil(self, dt: float, flow: float, share: float) -> None:
        coil = self._coil
        rise = (self._hot_water.value - coil.hot.temp) * self._valve.position / 100
        coil.step(dt, _COIL_CONDUCTANCE * share**0.6, _COIL_FLOW, coil.hot.temp + rise, flow, self._supply_half.temp)
        self._coil_heat.true = _COIL_FLOW * water.SPECIFIC_HEAT * rise
        self._supply.true, self._coil_return.true = coil.cold.temp, coil.hot.temp
        self._thermostat.true = coil.cold.temp > _THERMOSTAT_TEMP

    def _turn_wheel(self, dt: float, flow: float, share: float) -> None:
        rotor: Rotor = self.parameters.rotor
        outdoor, room, capacity = self._outdoor.value, self._room.value, flow * air.SPECIFIC_HEAT
        speed = self._turning.true = 0.0 if self._broken.value else self._drive.position
        clear = 1 - self._ice.value / 100
        heat = capacity * (room - outdoor) * (1 - rotor.unrecovered(speed)) * clear
        self._supply_half.step(dt, flow, outdoor, heat + capacity * self._fan_heat.value)
        self._extract_half.step(dt, flow, room, -heat)
        self._after_wheel.true, self._exhaust.true = self._supply_half.temp, self._extract_half.temp
        self._recovered.value, self._motor.value = heat, self._drive.position * rotor.motor_power / 1000
        self._drop.true = _CLEAN_DROP * share / clear**2  # the rotor's passages are laminar

        # Ice grows below both the frost point and 0 °C. Above the frost point it melts or sublimes.
        exhaust = self._extract_half.temp
        if exhaust < 0 or self._ice.value:
            below = min(air.saturation_point(air.vapour_pressure(room, self._humidity.true)), 0.0) - exhaust
            growth = below * (_ICING if below > 0 else _THAWING) * share * dt
            self._ice.value = 100 * min(max(1 - clear + growth, 0.0), _MOST_ICE)

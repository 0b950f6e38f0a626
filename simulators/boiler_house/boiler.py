"""One water-tube boiler: from the flame, through the tubes, to the water."""

import math

from ...core.physics.water import SPECIFIC_HEAT
from .. import Simulator
from .furnace import AIR_TEMP, FLUE_SPECIFIC_HEAT, Furnace

_HALF_WATER = 2000.0  # kg in each of two mixed halves
_METAL_LAG = 30.0  # s
_DESIGN_FLUE_FLOW, _DESIGN_TRANSFER_UNITS = 4.15, 3.02  # kg/s; gives 180 °C at design load
_RADIATION_LOSS = 0.024  # of the heat released
_CASING = 0.9  # kW/K from the water to the room
_CONDUCTANCE = 6.7  # kg/s per √kPa on the water side
_SWITCHING_FLOW = 20.0  # kg/s, above which the flow switch is made
_BLEED = 0.015  # of that, past the shut valve; it keeps a standby boiler warm


class Boiler:
    def __init__(self, house: Simulator, name: str) -> None:
        self.furnace = Furnace(house, name)
        self.water_valve = house.actuator(f"{name}.water_valve", travel_time=60)
        self.water_flow = house.sensor(f"{name}.water_flow", "kg/s", lag=0.5, noise=0.1, resolution=0.1)
        self._inlet = house.sensor(f"{name}.inlet_temp", "degC", lag=5, noise=0.03, resolution=0.01)
        self._outlet = house.sensor(f"{name}.outlet_temp", "degC", lag=5, noise=0.03, resolution=0.01)
        self._limit = house.sensor(f"{name}.limit_temp", "degC", lag=5, noise=0.03, resolution=0.1)
        self._flow_switch = house.switch(f"{name}.flow_switch")
        self._flue = house.sensor(f"{name}.flue_temp", "degC", lag=10, noise=0.1, resolution=0.1)
        self._fouling = house.disturbance(f"{name}.fouling", 0, "Heat transfer lost", unit="%", range=(0, 90))
        self.fill(AIR_TEMP)

    def fill(self, temperature: float) -> None:
        self._middle_temp = self.outlet_temp = self.flue_temp = temperature
        self.output = self.casing_loss = self._through_metal = 0.0  # kW

    def find_conductance(self) -> float:
        """Of the water side, with its valve as it now stands."""
        self._conductance = _CONDUCTANCE * (_BLEED + (1.0 - _BLEED) * self.water_valve.position / 100.0)
        return self._conductance

    @property
    def stored_heat(self) -> float:
        """kJ above 0 °C."""
        water = _HALF_WATER * SPECIFIC_HEAT * (self._middle_temp + self.outlet_temp)
        return water + self._through_metal * _METAL_LAG

    def pass_water(self, root: float) -> None:
        """`root` is that of the pressure across it, in √kPa."""
        flow = root * self._conductance
        self.water_flow.true, self._flow_switch.true = flow, flow > _SWITCHING_FLOW

    def step(self, dt: float, inlet_temp: float) -> None:
        flow = self.water_flow.true
        released, flue_flow = self.furnace.released, self.furnace.flue_flow
        middle, outlet = self._middle_temp, self.outlet_temp
        absorbed, self.flue_temp = 0.0, middle
        if flue_flow > 1e-6:
            capacity = flue_flow * FLUE_SPECIFIC_HEAT
            flame_temp = AIR_TEMP + released * (1.0 - _RADIATION_LOSS) / capacity
            units = _DESIGN_TRANSFER_UNITS * (_DESIGN_FLUE_FLOW / flue_flow) ** 0.2
            self.flue_temp += (flame_temp - middle) * math.exp(-units * (1.0 - self._fouling.value / 100.0))
            absorbed = capacity * (flame_temp - self.flue_temp)

        standing_loss = _CASING * (middle - AIR_TEMP)
        half = (self._through_metal - standing_loss) / (2.0 * SPECIFIC_HEAT)
        self._through_metal += (absorbed - self._through_metal) * dt / _METAL_LAG
        self._middle_temp += (flow * (inlet_temp - middle) + half) * dt / _HALF_WATER
        self.outlet_temp += (flow * (middle - outlet) + half) * dt / _HALF_WATER
        self.output = flow * SPECIFIC_HEAT * (outlet - inlet_temp)
        self.casing_loss = standing_loss + released * _RADIATION_LOSS
        self._inlet.true = inlet_temp
        self._outlet.true = self._limit.true = self.outlet_temp
        self._flue.true = self.flue_temp

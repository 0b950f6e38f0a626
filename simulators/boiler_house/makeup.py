"""The make-up water's way in: the stage I heater, the softener, and the utilisers behind the boilers."""

import math

from ...core.physics.exchangers import counterflow_heat
from ...core.physics.water import SPECIFIC_HEAT
from .. import Simulator
from ..exchanger import Holdup
from .boiler import Boiler
from .furnace import FLUE_SPECIFIC_HEAT

RAW_TEMP, RAW_FOR_MAKEUP = 5.0, 1.2  # °C; the rest rinses the softener and goes to drain
_HEATER_CONDUCTANCE, _HEATER_WATER = 6.0, 80.0  # kW/K, kg
_MOST_HEATING_WATER = 1.5  # kg/s
_UTILISER_CONDUCTANCE, _RATED_GAS_FLOW = 0.061 * 27, 3.48  # kW/K at this many kg/s
_UTILISER_WATER = 120.0  # kg, with the plates counted as water


class Utiliser:
    def __init__(self, house: Simulator, name: str, boiler: Boiler) -> None:
        self._boiler = boiler
        self.water_valve = house.relay(f"{name}.water_valve")
        self._bypass = house.actuator(f"{name}.bypass", travel_time=40)
        self._water = house.sensor(f"{name}.water_temp", "degC", lag=5, noise=0.03, resolution=0.01)
        self._gas = house.sensor(f"{name}.gas_temp", "degC", lag=10, noise=0.1, resolution=0.1)
        self._stack = house.sensor(f"{name}.stack_temp", "degC", lag=10, noise=0.1, resolution=0.1)
        self._fouling = house.disturbance(f"{name}.fouling", 0, "Conductance lost", unit="%", range=(0, 95))
        self.holdup = Holdup(_UTILISER_WATER, SPECIFIC_HEAT)
        self.heat = 0.0  # kW

    def step(self, dt: float, inlet_temp: float, flow: float) -> None:
        flue_temp, through = self._boiler.flue_temp, 1.0 - self._bypass.position / 100.0
        gas_flow = self._boiler.furnace.flue_flow * through
        self.heat = drop = 0.0
        if gas_flow > 1e-6:
            clean = _UTILISER_CONDUCTANCE * (gas_flow / _RATED_GAS_FLOW) ** 0.6
            capacity = gas_flow * FLUE_SPECIFIC_HEAT
            conductance = clean * (1.0 - self._fouling.value / 100.0)
            flowing = counterflow_heat(conductance, capacity, flue_temp, flow * SPECIFIC_HEAT, inlet_temp)
            # When the flow stops, the gas goes on heating the water that stands in the exchanger.
            standing = -math.expm1(-conductance / capacity) * capacity * (flue_temp - self.holdup.temp)
            self.heat = flowing if flow > 0.0 and flowing > standing else standing
            drop = self.heat / capacity
        self.holdup.step(dt, flow, inlet_temp, self.heat)
        self._water.true, self._gas.true = self.holdup.temp, flue_temp - drop
        self._stack.true = flue_temp - drop * through


class MakeupTrain:
    def __init__(self, house: Simulator, boilers: list[Boiler]) -> None:
        self.utilisers = [Utiliser(house, f"utiliser{n}", boiler) for n, boiler in enumerate(boilers, 1)]
        self._valve = house.actuator("heater.valve", travel_time=30)
        self._softened = house.sensor("heater.temp", "degC", lag=5, noise=0.03, resolution=0.01)
        self._flow = house.sensor("makeup.flow", "kg/s", lag=1, noise=0.01, resolution=0.001)
        self._temp = house.sensor("makeup.temp", "degC", lag=5, noise=0.03, resolution=0.01)
        self._heater_heat = house.truth("heater.heat", "Passed by the stage I heater", unit="kW")
        self._recovered = house.truth("utiliser.heat", "Recovered by all the utilisers", unit="kW")
        self._heater = Holdup(_HEATER_WATER, SPECIFIC_HEAT)
        self.outlet_temp = 20.0
        self.heater_heat = self.recovered = 0.0  # kW

    @property
    def softened_temp(self) -> float:
        return self._heater.temp

    @property
    def heating_water(self) -> float:
        """kg/s through the stage I heater, with the network pump at full speed."""
        return _MOST_HEATING_WATER * self._valve.position / 100.0

    @property
    def stored_heat(self) -> float:
        """kJ above 0 °C."""
        return self._heater.stored_heat + sum(utiliser.holdup.stored_heat for utiliser in self.utilisers)

    def step(self, dt: float, flow: float, heating_flow: float, heating_temp: float) -> None:
        raw, softened = flow * RAW_FOR_MAKEUP, self.softened_temp
        heat = self.heater_heat = counterflow_heat(
            _HEATER_CONDUCTANCE, heating_flow * SPECIFIC_HEAT, heating_temp, raw * SPECIFIC_HEAT, RAW_TEMP
        )
        self._heater.step(dt, raw, RAW_TEMP, heat)

        # With every utiliser shut off, the water goes round them.
        open_temps = [utiliser.holdup.temp for utiliser in self.utilisers if utiliser.water_valve.position]
        self.outlet_temp = sum(open_temps) / len(open_temps) if open_temps else softened
        self.recovered = 0.0
        for utiliser in self.utilisers:
            utiliser.step(dt, softened, flow / len(open_temps) if utiliser.water_valve.position else 0.0)
            self.recovered += utiliser.heat
        self._softened.true, self._flow.true, self._temp.true = self.softened_temp, flow, self.outlet_temp
        self._heater_heat.value, self._recovered.value = heat, self.recovered

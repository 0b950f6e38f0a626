"""The gas side of one boiler: fan, burner, flame and flue. Gas and air volumes are at 0 °C and 101.3 kPa."""

import math

from .. import Simulator

HEATING_VALUE = 34_600.0  # kJ/m³, lower
AIR_FOR_GAS = 8.96  # m³/m³; gives 12.2 m³ of flue gas at an excess air of 1.25
GAS_DENSITY, AIR_DENSITY = 0.73, 1.293  # kg/m³
FLUE_SPECIFIC_HEAT = 1.08  # kJ/(kg·K)
AIR_TEMP = 30.0  # °C
GAS_PRESSURE = 20.0  # kPa

_MOST_GAS, _MOST_AIR = 0.36, 3.9  # m³/s
_DESIGN_AIR, _DESIGN_AIR_PRESSURE = 2.69, 2.6  # m³/s, kPa
_FAN_LAG = 1.5  # s
_DAMPER_SHUT, _DAMPER_OPEN = 0.002, 0.46  # kg/s per √Pa
_LEAK_BY_DRAUGHT, _LEAK_BY_FLOW = (
    0.004,
    0.1017,
)  # kg/s per Pa, and per kg/s; 0.15 of excess air at design load
_SEEPAGE = 0.005  # of the control valve's capacity, which it passes when shut
_FLAME_LIFTS = 150.0  # Pa
_RICHEST, _LEANEST = 0.6, 2.5  # excess air that will burn


class Furnace:
    def __init__(self, house: Simulator, name: str) -> None:
        self.gas_valve = house.relay(f"{name}.gas_valve")
        self._igniter = house.relay(f"{name}.igniter")
        self._gas_control = house.actuator(f"{name}.gas_control", travel_time=20)
        self._fan_speed = house.actuator(f"{name}.fan_speed", travel_time=20)
        self._damper = house.actuator(f"{name}.damper", travel_time=15)
        self._gas_flow = house.sensor(f"{name}.gas_flow", "m3/s", lag=0.5, noise=0.0003, resolution=0.0001)
        self._air_flow = house.sensor(f"{name}.air_flow", "m3/s", lag=0.5, noise=0.003, resolution=0.001)
        self._air_pressure = house.sensor(f"{name}.air_pressure", "kPa", lag=0.2, noise=0.003, resolution=0.001)
        self._draught = house.sensor(f"{name}.draught", "Pa", lag=0.5, noise=0.4, resolution=0.1)
        self._oxygen = house.sensor(f"{name}.oxygen", "%", lag=15, noise=0.03, resolution=0.01)
        self._monoxide = house.sensor(f"{name}.co", "ppm", lag=20, noise=1, resolution=1)
        self._flame = house.switch(f"{name}.flame")
        self._burner_pressure = house.sensor(f"{name}.burner_pressure", "kPa", lag=0.3, noise=0.02, resolution=0.01)
        self._valve_shut = house.switch(f"{name}.gas_valve_shut")
        self._draught_switch = house.switch(f"{name}.draught_switch")
        self._valve_leak = house.disturbance(
            f"{name}.valve_leak", 0, "Of the shut-off valve's seat, as a share of full gas", unit="%", range=(0, 100)
        )
        self._flame_failure = house.disturbance(f"{name}.flame_failure", False, "The flame goes out, or will not light")
        self._fan_failure = house.disturbance(f"{name}.fan_failure", False, "The fan stops")
        self._blockage = house.disturbance(f"{name}.flue_blockage", 0, "Of the flue", unit="%", range=(0, 99))
        self._excess_air = house.truth(f"{name}.excess_air", "α in the furnace; bad with no gas")
        self._unburnt = house.truth(f"{name}.unburnt_gas", "Gas that flows with no flame", unit="m3/s")
        self.gas = self.air = 0.0  # m³/s
        self.released = 0.0  # kW
        self.flue_flow = 0.0  # kg/s at the exit

    def step(self, dt: float, gas_pressure: float, gas_quality: float, suction: float, powered: bool) -> None:
        """`gas_quality` scales the heating value and the air needed; `suction` is the chimney's, in Pa."""
        fan = self._fan_speed.position / 100.0 if powered and not self._fan_failure.value else 0.0
        air = self.air = self.air + (_MOST_AIR * fan - self.air) * dt / _FAN_LAG
        gas = self._pass_gas(gas_pressure, powered)
        furnace_flow = gas * GAS_DENSITY + air * AIR_DENSITY

        # draught = suction − (flue flow / conductance)², and the flue flow grows with the draught through leaks.
        opening = self._damper.position / 100.0 * (1.0 - self._blockage.value / 100.0)
        conductance = _DAMPER_SHUT + _DAMPER_OPEN * opening
        sealed_flow, give = furnace_flow * (1.0 + _LEAK_BY_FLOW), _LEAK_BY_DRAUGHT / conductance
        root = (math.sqrt(1.0 + 4.0 * give * (sealed_flow / conductance + give * suction)) - 1.0) / (2.0 * give)
        draught = suction - root * root
        leak = furnace_flow * _LEAK_BY_FLOW + _LEAK_BY_DRAUGHT * draught
        leak = leak if leak > 0.0 else 0.0

        lit, excess_air = False, None
        if gas > 1e-6:
            needed = gas * AIR_FOR_GAS * gas_quality
            excess_air = air / needed
            stable = _RICHEST < excess_air < _LEANEST and draught < _FLAME_LIFTS
            lit = stable and (self._flame.true or self._igniter.position) and not self._flame_failure.value
            if lit:
                burnt = excess_air if excess_air < 1.0 else 1.0
                self.released = gas * HEATING_VALUE * gas_quality * burnt
                all_air = air + leak / AIR_DENSITY
                self._oxygen.true = 20.95 * (all_air - needed * burnt) / (all_air - gas)  # dry
                self._monoxide.true = 20.0 + 5000.0 / (1.0 + math.exp((excess_air - 1.0) / 0.018))
        if not lit:
            self.released, self._oxygen.true, self._monoxide.true = 0.0, 20.95, 0.0

        self.gas, self.flue_flow = gas, furnace_flow + leak
        self._flame.true, self._excess_air.value = lit, excess_air
        self._unburnt.value, self._draught_switch.true = 0.0 if lit else gas, draught > 0.0
        self._gas_flow.true, self._air_flow.true, self._draught.true = gas, air, draught
        self._air_pressure.true = _DESIGN_AIR_PRESSURE * (air / _DESIGN_AIR) ** 2

    def _pass_gas(self, pressure: float, powered: bool) -> float:
        """m³/s through the shut-off valve and then the control valve. The burner pressure is taken between them."""
        shut = self._valve_shut.true = not (self.gas_valve.position and powered)
        if shut and not self._valve_leak.value:
            self._burner_pressure.true = 0.0
            return 0.0
        opening = self._gas_control.position / 100.0
        if opening < _SEEPAGE:
            opening = _SEEPAGE
        if shut:
            pressure /= 1.0 + (100.0 * opening / self._valve_leak.value) ** 2
        self._burner_pressure.true = pressure
        return _MOST_GAS * opening * math.sqrt(pressure / GAS_PRESSURE)

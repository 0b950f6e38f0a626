"""One wickless heat pipe filled with Dowtherm, as three temperatures and the resistances between them.

gas → evaporator wall → fill and its vapour → condenser wall → sleeve → water
"""

import math

_PERIMETER = 2 * (0.040 + 0.020)  # m
_EVAPORATOR_AREA, _CONDENSER_AREA = 1.5 * _PERIMETER, 0.3 * _PERIMETER  # m²
_BOILING, _CONDENSING, _THROUGH_SOLID = 1100.0, 1400.0, 200.0  # W/(m²·K)
CARRYING_LIMIT = 2800.0  # W
SLEEVE_RESISTANCE = 0.09  # K/W; the gap keeps the water from boiling on a condenser at 300 °C
_EVAPORATOR_MASS, _FILL_MASS, _CONDENSER_MASS = 3400.0, 900.0, 500.0  # J/K; the evaporator's with its fins
MELTING_POINT, _HEAT_TO_MELT = 12.0, 44_000.0  # °C, J
_VAPOUR_RESISTANCE, _AT_TEMP = 0.0008, 150.0  # K/W at this °C
_STABLE_TEMP, _BREAKDOWN, _DOUBLING = 350.0, 2e-4 / 3600, 15.0  # °C; share of the condenser a second; K
_GAS_TEMP = 335.0  # °C of vapour at which an amount of gas is stated
_END, _END_LAG, _MOST_BLANKETED = 0.1, 30.0, 0.98  # the last tenth of the condenser; s; vapour always gets a little in


def vapour_pressure(temperature: float) -> float:
    """kPa. An Antoine curve through 0.5 kPa at 100 °C, one atmosphere at 257 °C and 950 kPa at 390 °C."""
    return math.exp(14.21 - 4200 / (max(temperature, 0.0) + 181))


_AT_PRESSURE, _GAS_PRESSURE = vapour_pressure(_AT_TEMP), vapour_pressure(_GAS_TEMP)


class HeatPipe:
    def __init__(self, temperature: float) -> None:
        self.evaporator_temp = self.vapour_temp = self.condenser_temp = self.end_temp = temperature
        self._fill_heat = _FILL_MASS * (temperature - MELTING_POINT) + _HEAT_TO_MELT * (temperature > MELTING_POINT)
        self.gas_made = 0.0  # share of the condenser that it would blanket at 335 °C
        self.blanketed = 0.0  # share of the condenser
        self.carried = self.delivered = 0.0  # W, by the vapour and to the water

    @property
    def frozen(self) -> bool:
        return self._fill_heat < _HEAT_TO_MELT

    @property
    def stored_heat(self) -> float:
        """J, from an arbitrary zero."""
        return _EVAPORATOR_MASS * self.evaporator_temp + self._fill_heat + _CONDENSER_MASS * self.condenser_temp

    def step(self, dt: float, heat: float, water_temp: float, gas_added: float = 0.0) -> None:
        """`heat` is the W that reach the evaporator wall. `dt` must be 2 s or less."""
        vapour, pressure = self.vapour_temp, vapour_pressure(self.vapour_temp)
        # The vapour sweeps the gas to the far end, and squeezes it there as its own pressure rises.
        self.blanketed = min((self.gas_made + gas_added) * _GAS_PRESSURE / pressure, _MOST_BLANKETED)
        active = 1 - self.blanketed
        # Thin vapour can hardly flow, which is why the condenser stays cold until the liquid is near 100 °C.
        resistance = 1 / (_CONDENSING * _CONDENSER_AREA * active) + _VAPOUR_RESISTANCE * (_AT_PRESSURE / pressure) ** 2
        taken = (_THROUGH_SOLID if self.frozen else _BOILING) * _EVAPORATOR_AREA * (self.evaporator_temp - vapour)
        self.carried = min(max(vapour - self.condenser_temp, 0.0) / resistance, CARRYING_LIMIT)  # never downwards
        self.delivered = active * (self.condenser_temp - water_temp) / SLEEVE_RESISTANCE

        self.evaporator_temp += (heat - taken) * dt / _EVAPORATOR_MASS
        self._fill_heat += (taken - self.carried) * dt
        sensible = self._fill_heat - min(max(self._fill_heat, 0.0), _HEAT_TO_MELT)
        self.vapour_temp = MELTING_POINT + sensible / _FILL_MASS
        self.condenser_temp += (self.carried - self.delivered) * dt / _CONDENSER_MASS
        end = water_temp + (self.condenser_temp - water_temp) * max(1 - self.blanketed / _END, 0.0)
        self.end_temp += (end - self.end_temp) * dt / _END_LAG
        if vapour > _STABLE_TEMP:
            self.gas_made += _BREAKDOWN * (2 ** ((vapour - _STABLE_TEMP) / _DOUBLING) - 1) * dt

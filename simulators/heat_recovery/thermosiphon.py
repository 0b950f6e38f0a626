"""A bank of heat pipes between an exhaust duct and a water jacket. All the pipes are alike.

exhaust ─┬→ evaporators ─┬→ stack
         └→ bypass ──────┘
"""

import math

from ...core.physics.exchangers import counterflow_effectiveness
from ...core.physics.water import SPECIFIC_HEAT
from .. import Simulator
from ..exchanger import Holdup
from .heat_pipe import SLEEVE_RESISTANCE, HeatPipe

PIPES = 60
GAS_SPECIFIC_HEAT = 1.1  # kJ/(kg·K)
_FIN_CONDUCTANCE, _RATED_GAS_FLOW = 2.4, 2.0  # kW/K of the whole bank, at this many kg/s
_DAMPER_LEAK = 0.01  # share of the gas that reaches the pipes with the bypass wide open
_CASING_LOSS = 0.005  # kW/K
_JACKET_WATER, _RELIEF_TEMP, _PUMP_LAG = 300.0, 133.0, 2.0  # kg; °C, at which it blows off steam at 3 bar; s
_RUNNING_TEMP = 320.0  # °C; the most at which a warm start finds the vapour


class Thermosiphon(Simulator):
    """Sixty Dowtherm heat pipes that warm water from an exhaust."""

    type_name = "thermosiphon"

    def build(self) -> None:
        self._exhaust = self.disturbance("exhaust_temp", 450, "Exhaust temperature", unit="degC", range=(-40, 700))
        self._exhaust_flow = self.disturbance("exhaust_flow", 2, "Exhaust flow", unit="kg/s", range=(0, 4))
        self._outdoor = self.disturbance("outdoor_temp", 5, "Around the bank", unit="degC", range=(-70, 60))
        self._feed = self.disturbance("water_temp", 20, "Of the cooling water", unit="degC", range=(1, 80))
        self._feed_flow = self.disturbance("water_flow", 0.9, "That the pump gives", unit="kg/s", range=(0, 3))
        self._failure = self.disturbance("water_failure", False, "The cooling water has failed")
        self._gas = self.disturbance(
            "pipe.gas", 0, "Gas added, as the share of the condenser blanketed at 335 °C", unit="%", range=(0, 90)
        )

        self._bypass = self.actuator("exhaust.bypass", travel_time=20)
        self._pump = self.relay("water.pump")
        self._inlet_gas, self._stack, self._evaporator, self._vapour, self._condenser, self._end = (
            self.sensor(name, "degC", lag=4, noise=0.1, resolution=0.1)
            for name in (
                *("exhaust.temp", "stack.temp"),
                *("pipe.evaporator_temp", "pipe.vapour_temp", "pipe.condenser_temp", "pipe.end_temp"),
            )
        )
        self._gas_flow = self.sensor("exhaust.flow", "kg/s", lag=2, noise=0.003, resolution=0.001)
        self._inlet = self.sensor("water.inlet_temp", "degC", lag=5, noise=0.02, resolution=0.01)
        self._outlet = self.sensor("water.outlet_temp", "degC", lag=5, noise=0.02, resolution=0.01)
        self._flow = self.sensor("water.flow", "kg/s", lag=1, noise=0.002, resolution=0.001)

        self._carried = self.truth("pipe.heat", "Carried by one pipe's vapour", unit="W")
        self._blanketed = self.truth("pipe.blanketed", "Share of the condenser under gas", unit="%")
        self._frozen = self.truth("pipe.frozen", "Some of the fill is solid", initial=False)
        self._taken = self.truth("exhaust.heat", "Taken from the exhaust", unit="kW")
        self._lost = self.truth("lost_heat", "Through the casing, and as steam from the relief valve", unit="kW")
        self._stored = self.truth("stored_heat", "In the pipes and the jacket, from an arbitrary zero", unit="kJ")

    def start(self, cold: bool) -> None:
        self._bypass.place(100.0)
        feed = self._feed.value
        self._jacket = Holdup(_JACKET_WATER, SPECIFIC_HEAT, feed)
        if cold:
            self._pipe = HeatPipe(self._outdoor.value)
            return
        gas_side = self._gas_conductance(self._exhaust_flow.value)
        share = gas_side / (gas_side + PIPES / SLEEVE_RESISTANCE / 1000)
        self._pipe = HeatPipe(min(feed + (self._exhaust.value - feed) * share, _RUNNING_TEMP))

    def _gas_conductance(self, flow: float) -> float:
        """kW for each K by which the entering gas is above the evaporators."""
        capacity = flow * GAS_SPECIFIC_HEAT
        if capacity < 1e-9:
            return 0.0
        return capacity * counterflow_effectiveness(_FIN_CONDUCTANCE * (flow / _RATED_GAS_FLOW) ** 0.6 / capacity, 0.0)

    def step(self, dt: float) -> None:
        pipe, jacket, exhaust, gas_flow = self._pipe, self._jacket, self._exhaust.value, self._exhaust_flow.value
        through = gas_flow * (1 - (1 - _DAMPER_LEAK) * self._bypass.position / 100)
        taken = self._gas_conductance(through) * (exhaust - pipe.evaporator_temp)
        lost = _CASING_LOSS * (pipe.evaporator_temp - self._outdoor.value)
        pipe.step(dt, (taken - lost) * 1000 / PIPES, jacket.temp, self._gas.value / 100)

        wanted = self._feed_flow.value if self._pump.position and not self._failure.value else 0.0
        flow = self._flow.true = wanted + (self._flow.true - wanted) * math.exp(-dt / _PUMP_LAG)
        jacket.step(dt, flow, self._feed.value, pipe.delivered * PIPES / 1000)
        if jacket.temp > _RELIEF_TEMP:  # a header tank makes up the water
            lost += (jacket.temp - _RELIEF_TEMP) * _JACKET_WATER * SPECIFIC_HEAT / dt
            jacket.temp = _RELIEF_TEMP

        self._inlet_gas.true, self._gas_flow.true = exhaust, gas_flow
        self._stack.true = exhaust - taken / (gas_flow * GAS_SPECIFIC_HEAT) if taken else exhaust
        self._evaporator.true, self._vapour.true = pipe.evaporator_temp, pipe.vapour_temp
        self._condenser.true, self._end.true = pipe.condenser_temp, pipe.end_temp
        self._inlet.true, self._outlet.true = self._feed.value, jacket.temp
        self._carried.value, self._blanketed.value, self._frozen.value = pipe.carried, 100 * pipe.blanketed, pipe.frozen
        self._taken.value, self._lost.value = taken, lost
        self._stored.value = pipe.stored_heat * PIPES / 1000 + jacket.stored_heat

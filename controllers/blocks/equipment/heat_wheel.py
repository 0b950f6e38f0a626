"""The speed at which a rotary heat wheel and the coil behind it cost least.

At speed n the wheel leaves u = φ·exp(−k·n) of the difference D between room and outdoors, so the air reaches
T = room − D·u + Δ. With `running` the cost of an hour at full speed, and `kelvin` that of an hour of one K from the
coil,

    cost = running·n + kelvin·max(0, setpoint − T).

While the coil is needed, d(cost)/dn = running − kelvin·D·k·u, which rises with n and is zero at
u = running / (kelvin·D·k). Once u = (room + Δ − setpoint) / D the setpoint is met, and more speed only costs. So the
best speed leaves the larger of these two shares. For cold in summer, D and the shortfall change sign.
"""

import math
from typing import Literal

from ....core.physics.air import capacity_flow
from ....core.physics.exchangers import Rotor
from ... import Block, Input, Output, Parameter, State

Aim = Literal["nothing to gain", "meeting the setpoint", "as far as it pays", "recovering cold", "held by frost"]


class HeatWheel(Block):
    """The least-cost speed of a heat wheel: the lower of the speed that just meets the setpoint, and the one at which
    more stops paying. In summer it recovers cold by the same rule."""

    type_name = "heat-wheel"

    outdoor_temp: float = Input("Of the air entering the wheel", unit="degC")
    room_temp: float = Input("Of the air drawn from the room", unit="degC")
    setpoint: float = Input("For the supply air", unit="degC")
    air_flow: float = Input("Of the supply air", unit="m3/h")
    electricity_price: float = Input("Of a kWh. At zero the wheel does all that it can before the coil starts")
    gas_price: float = Input("Of a cubic metre")
    offset: float = Input("Δ: how much warmer the air leaves than the wheel's law says", unit="K", default=0.0)
    least_exhaust_temp: float = Input("The exhaust is not cooled below this", unit="degC", default=-273.0)
    measured_speed: float | None = Input("0 to 1; for `expected_temp`", default=None)

    speed: float = Output("The best speed, 0 to 1")
    aim: Aim = Output("What decides it")
    fastest: float = Output("The highest speed that `least_exhaust_temp` allows")
    expected_temp: float | None = Output("After the wheel at the measured speed, without Δ", unit="degC")
    cost: float = Output("Of an hour's electricity and gas at the best speed")
    full_speed_cost: float = Output("The same at `fastest`")

    rotor: Rotor = Parameter("The wheel and its motor")
    heating_value: float = Parameter("Of the gas", unit="MJ/m3", default=43.0, gt=0)
    efficiency: float = Parameter("Of the heat source", default=1.0, gt=0)
    cooling_performance: float = Parameter("kWh of cold that a kWh of electricity would buy", default=3.0, gt=0)
    least_difference: float = Parameter(
        "It starts once room and outdoors differ by this, and stops at half of it", unit="K", default=0.2, ge=0
    )
    distinct: bool = State(False)

    def step(self, dt: float) -> None:
        rotor, difference = self.rotor, self.room_temp - self.outdoor_temp
        capacity = capacity_flow(max(self.air_flow, 0.0))
        running = max(self.electricity_price, 0.0) * rotor.motor_power / 1000
        kelvin = max(self.gas_price, 0.0) * capacity * 3.6 / (self.heating_value * self.efficiency)
        spare = self.room_temp + self.offset - self.setpoint  # K above the setpoint, were all recovered

        self.distinct = abs(difference) > self.least_difference * (0.5 if self.distinct else 1.0)
        self.fastest = 1.0
        if difference > 0:
            self.fastest = rotor.speed_leaving((self.least_exhaust_temp - self.outdoor_temp) / difference)
        self.speed, self.aim = 0.0, "nothing to gain"
        if self.distinct and capacity:
            self._choose(difference, spare, self._kelvins_per_hour_run(difference, capacity, running, kelvin))

        self.cost, self.full_speed_cost = (
            running * speed + kelvin * max(difference * rotor.unrecovered(speed) - spare, 0.0)
            for speed in (self.speed, self.fastest)
        )
        self.expected_temp = None
        if self.measured_speed is not None:
            self.expected_temp = self.room_temp - difference * rotor.unrecovered(max(self.measured_speed, 0.0))

    def _kelvins_per_hour_run(self, difference: float, capacity: float, running: float, kelvin: float) -> float:
        """How many K on the supply air are worth as much as the motor at full speed."""
        if difference < 0:  # cold is bought with electricity too, so its price drops out
            return self.rotor.motor_power / 1000 * self.cooling_performance / capacity
        return running / kelvin if kelvin else math.inf if running else 0.0

    def _choose(self, difference: float, spare: float, break_even: float) -> None:
        meeting = self.rotor.speed_leaving(spare / difference)
        paying = self.rotor.speed_leaving(break_even / (abs(difference) * self.rotor.steepness))
        best = min(meeting, paying)
        self.speed = min(best, self.fastest)
        if best > self.fastest:
            self.aim = "held by frost"
        elif best and difference < 0:
            self.aim = "recovering cold"
        elif best:
            self.aim = "meeting the setpoint" if meeting < paying else "as far as it pays"

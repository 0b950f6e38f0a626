"""The mains, and three consumers one beyond the other."""

import math

from ...core.physics.curves import interpolate
from ...core.physics.pipes import PlugFlowPipe
from ...core.physics.water import SPECIFIC_HEAT
from .. import Simulator

GROUND_TEMP = 5.0  # °C
_OUTDOOR = (-21.0, -0.2, 18.0)  # °C, and the temperatures that the consumers were designed for:
_SUPPLY, _RETURN = (100.0, 90.0, 70.0), (60.0, 50.0, 40.0)
_HEATING, _TAP_WATER, _INDOOR = 11_400.0, 3400.0, 21.0  # kW at −21 °C, kW, °C
_EXCHANGER_EFFICIENCY, _TRANSFER_UNITS = 0.98, 2.0
_DESIGN_FLOW, _DESIGN_DIFFERENTIAL, _DESIGN_DROP = 100.1, 250.0, 2.0  # kg/s, kPa, K in each main
_SHARES = (0.35, 0.35, 0.30)
_TRANSIT = (300.0, 240.0, 300.0)  # s through each section at design flow
_FRICTION = (100.0, 8.0, 6.0)  # kPa in each section at design flow, out and back
_VALVE_LAG = 40.0  # s


class Consumer:
    """Its valve follows the weather, not the rooms, so it takes more heat when it is pushed more water."""

    def __init__(self, house: Simulator, number: int) -> None:
        name = f"consumer{number}"
        self.share = _SHARES[number - 1]
        self.throttle = house.disturbance(f"{name}.valve", 1, "Opening, as a share of its usual", range=(0, 2))
        self.flow = house.truth(f"{name}.flow", "Through the consumer", unit="kg/s")
        self.heat = house.truth(f"{name}.heat", "Delivered to its buildings", unit="kW")
        self.conductance = 0.0  # kg/s per √kPa


def _pass_settled(pipe: PlugFlowPipe, temp: float, flow: float, dt: float) -> float:
    return pipe.steady_outlet(temp, flow)


def _refill(pipe: PlugFlowPipe, temp: float, flow: float, dt: float) -> float:
    pipe.fill(temp, flow)
    return pipe.steady_outlet(temp, flow)


class Network:
    def __init__(self, house: Simulator) -> None:
        self.consumers = [Consumer(house, number) for number in (1, 2, 3)]
        self._differential = house.sensor("network.differential", "kPa", lag=1, noise=0.3, resolution=0.1)
        self._heating_on = house.disturbance("heating_on", True, "False in summer, when only tap water is heated")
        self._load = house.disturbance("load", 1, "Scales the whole load", range=(0, 1.5))
        self._needed_supply = house.truth("network.needed_supply", "What the true weather calls for", unit="degC")
        self._needed_heat = house.truth("network.needed_heat", "What all consumers' buildings need", unit="kW")

        flows = [_DESIGN_FLOW * sum(_SHARES[place:]) for place in range(3)]
        self._resistances = [drop / flow**2 for drop, flow in zip(_FRICTION, flows, strict=True)]
        masses = [flow * transit for flow, transit in zip(flows, _TRANSIT, strict=True)]
        self.mass = 2 * sum(masses)  # kg

        def main(hot: float) -> list[PlugFlowPipe]:
            kept = (hot - _DESIGN_DROP - GROUND_TEMP) / (hot - GROUND_TEMP)
            return [PlugFlowPipe(mass, -sum(masses) / _DESIGN_FLOW / math.log(kept), GROUND_TEMP) for mass in masses]

        self._supply, self._return = main(_SUPPLY[0]), main(_RETURN[0] + _DESIGN_DROP)
        self.pipes = self._supply + self._return
        self._conditions: tuple[float, bool, float] | None = None
        self._usual_flow = self._sink_temp = 0.0
        self._beyond = [0.0, 0.0, 0.0]  # conductance of each section and all that it feeds
        self.design_supply = self.design_return = GROUND_TEMP
        self.delivered = self.exchanger_loss = 0.0  # kW

    def follow_weather(self, outdoor: float, dt: float) -> float:
        """Move the consumers' valves; returns the whole network's conductance, in kg/s per √kPa."""
        if (conditions := (outdoor, self._heating_on.value, self._load.value)) != self._conditions:
            self._conditions = conditions
            self._find_usual_flow(*conditions)
        usual, share, beyond = (
            self._usual_flow / math.sqrt(_DESIGN_DIFFERENTIAL),
            min(dt / _VALVE_LAG, 1.0),
            0.0,
        )
        for place in (2, 1, 0):
            consumer = self.consumers[place]
            consumer.conductance += (usual * consumer.share * consumer.throttle.value - consumer.conductance) * share
            parallel = consumer.conductance + beyond + 1e-9
            beyond = self._beyond[place] = parallel / math.sqrt(1.0 + self._resistances[place] * parallel**2)
        return beyond

    def _find_usual_flow(self, outdoor: float, heating_on: bool, scale: float) -> None:
        heating = _HEATING * max(_INDOOR - outdoor, 0.0) / (_INDOOR - _OUTDOOR[0]) * heating_on
        supply = self.design_supply = interpolate(outdoor, _OUTDOOR, _SUPPLY)
        self.design_return = interpolate(outdoor, _OUTDOOR, _RETURN)
        leaving = self.design_return + _DESIGN_DROP
        self._needed_supply.value, self._needed_heat.value = supply, (heating + _TAP_WATER) * scale
        taken = self._needed_heat.value / _EXCHANGER_EFFICIENCY / SPECIFIC_HEAT  # kg·K/s
        lost_on_the_way = _DESIGN_FLOW * _DESIGN_DROP * (supply - GROUND_TEMP) / (_SUPPLY[0] - GROUND_TEMP)
        self._usual_flow = (taken + lost_on_the_way) / (supply - leaving)
        arriving, kept = supply - lost_on_the_way / self._usual_flow, math.exp(-_TRANSFER_UNITS)
        self._sink_temp = (leaving - arriving * kept) / (1 - kept)

    def step(self, dt: float, temp: float, flow: float, settled: bool = False, refill: bool = False) -> float:
        """Carry `flow` kg/s at `temp` out and back; returns its temperature at the house.

        If `settled`, the transport delays are skipped; `refill` also leaves the pipes in that state.
        """
        carry = _refill if settled and refill else _pass_settled if settled else PlugFlowPipe.step
        taken, branches = 0.0, []
        for place, consumer in enumerate(self.consumers):
            temp = carry(self._supply[place], temp, flow, dt)
            root = flow / (consumer.conductance + (self._beyond[place + 1] if place < 2 else 0.0) + 1e-9)
            own = consumer.conductance * root if place < 2 else flow
            if place == 1:
                self._differential.true = root * root
            leaving = temp
            if own > 1e-6 and temp > self._sink_temp:
                units = _TRANSFER_UNITS * (self._usual_flow * consumer.share / own) ** 0.4
                leaving = self._sink_temp + (temp - self._sink_temp) * math.exp(-units)
            heat = own * SPECIFIC_HEAT * (temp - leaving)
            consumer.flow.value, consumer.heat.value = own, heat * _EXCHANGER_EFFICIENCY
            branches.append((flow, own, leaving))
            taken, flow = taken + heat, flow - own

        for pipe, (flow, own, leaving) in zip(reversed(self._return), reversed(branches), strict=True):
            temp = carry(pipe, temp + (leaving - temp) * own / flow if flow > 1e-9 else leaving, flow, dt)
        self.delivered, self.exchanger_loss = (
            taken * _EXCHANGER_EFFICIENCY,
            taken * (1 - _EXCHANGER_EFFICIENCY),
        )
        return temp

    def fill(self, supply_temp: float, return_temp: float) -> None:
        for pipe in self.pipes:
            pipe.fill(supply_temp if pipe in self._supply else return_temp, 0.0)

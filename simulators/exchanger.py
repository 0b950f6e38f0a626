"""Thermal mass: the fluid and metal that heat must warm on its way through a plant."""

from dataclasses import dataclass

from ..core.physics.exchangers import counterflow_heat

_STILL = 0.02  # kW/K of heat-capacity flow, below which a side counts as standing


@dataclass(slots=True)
class Holdup:
    """A well-mixed body of fluid that a flow passes through. What leaves is at `temp`."""

    mass: float  # kg, with its metal counted as fluid
    specific_heat: float  # kJ/(kg·K)
    temp: float = 20.0  # °C

    @property
    def stored_heat(self) -> float:
        """kJ above 0 °C."""
        return self.mass * self.specific_heat * self.temp

    def step(self, dt: float, flow: float, inlet_temp: float, heat: float = 0.0) -> None:
        """`flow` is in kg/s and `heat` in kW. Energy is conserved while a step passes less than the mass;
        a longer one goes straight to the steady state."""
        mass = self.mass if self.mass > flow * dt else flow * dt
        self.temp += (flow * (inlet_temp - self.temp) + heat / self.specific_heat) * dt / mass


@dataclass(slots=True)
class Exchanger:
    """A counter-flow exchanger with a holdup on each side. Its steady state is exactly that of its effectiveness."""

    hot: Holdup
    cold: Holdup
    standing_conductance: float  # kW/K between the holdups while either side has no flow
    heat: float = 0.0  # kW

    @property
    def stored_heat(self) -> float:
        return self.hot.stored_heat + self.cold.stored_heat

    def step(
        self, dt: float, conductance: float, hot_flow: float, hot_inlet: float, cold_flow: float, cold_inlet: float
    ) -> None:
        hot, cold = self.hot, self.cold
        hot_capacity, cold_capacity = hot_flow * hot.specific_heat, cold_flow * cold.specific_heat
        heat = counterflow_heat(conductance, hot_capacity, hot_inlet, cold_capacity, cold_inlet)
        stillness = 1 - min(hot_capacity, cold_capacity) / _STILL
        if stillness > 0:
            heat += stillness * self.standing_conductance * (hot.temp - cold.temp)
        hot.step(dt, hot_flow, hot_inlet, -heat)
        cold.step(dt, cold_flow, cold_inlet, heat)
        self.heat = heat

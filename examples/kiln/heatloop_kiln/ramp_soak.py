"""A setpoint programmer."""

from typing import Literal

from heatloop.controllers import Block, Input, Output, Parameter, State
from heatloop.core.units import Duration


class RampSoak(Block):
    """Ramps a setpoint to a peak, holds it there, and ends. Its clock stops while the load is too far from it."""

    run: bool = Input("The programme runs while this is true")
    temperature: float = Input("The load's temperature", unit="degC")

    setpoint: float = Output("The temperature wanted", unit="degC", default=0.0)
    phase: Literal["idle", "ramp", "soak", "done"] = Output("Where the programme is", default="idle")

    peak: float = Parameter("The soak temperature", unit="degC", write="engineer")
    rate: float = Parameter("The ramp", unit="K/min", gt=0)
    soak: Duration = Parameter("How long the peak is held", unit="s")
    hold_back: float = Parameter("The clock stops beyond this error", unit="K", default=10.0, gt=0)

    soaked: float = State(0.0)  # s

    def step(self, dt: float) -> None:
        if not self.run:
            self.phase, self.setpoint, self.soaked = "idle", self.temperature, 0.0
        elif self.phase == "idle":
            self.phase, self.setpoint = "ramp", self.temperature
        elif abs(self.setpoint - self.temperature) > self.hold_back:
            return
        elif self.phase == "ramp":
            self.setpoint = min(self.setpoint + self.rate * dt / 60, self.peak)
            self.phase = "soak" if self.setpoint == self.peak else "ramp"
        elif self.phase == "soak":
            self.soaked += dt
            self.phase = "done" if self.soaked >= self.soak else "soak"

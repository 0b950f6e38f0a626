"""A small simulator as a user might write one, with ways to crash that a fault can reach."""

import os

from heatloop.core.settings import Settings
from heatloop.simulators import Simulator


class HeatedTank(Simulator):
    class Parameters(Settings):
        raises_above: float = 1000.0
        exits_below: float = -1000.0

    def build(self):
        self.temp = self.sensor("tank.temp", "degC", noise=0.05)
        self.second = self.sensor("tank.second", "degC", noise=0.05)
        self.valve = self.actuator("tank.valve", travel_time=10)
        self.draw = self.disturbance("draw", 0, "Cooling by the water that is drawn", unit="K")

    def start(self, cold):
        self.temp.true = self.second.true = 60.0

    def step(self, dt):
        self.temp.true += (20 + self.valve.position - self.draw.value - self.temp.true) * dt / 60
        self.second.true = self.temp.true
        if self.temp.true > self.parameters.raises_above:
            raise OverflowError("it boils")
        if self.temp.true < self.parameters.exits_below:
            os._exit(3)

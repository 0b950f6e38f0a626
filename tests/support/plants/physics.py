"""The smallest simulator, as a user might write one."""

from heatloop.simulators import Simulator


class Rig(Simulator):
    def build(self):
        self.valve = self.actuator("valve", travel_time=10)
        self.clean = self.sensor("clean", "%")
        self.real = self.sensor("real", "%", lag=10, noise=0.5, resolution=0.25)

    def start(self, cold):
        self.valve.place(0.0)

    def step(self, dt):
        self.clean.true = self.real.true = self.valve.position

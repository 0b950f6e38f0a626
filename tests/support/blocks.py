"""Blocks as a user might write them, with faults that a test can switch on."""

import time

import numpy as np

from heatloop.controllers import Alarm, Block, Input, Output
from heatloop.controllers.blocks.pid import Pid


class Fragile(Block):
    explode: bool = Input("Raise")
    stall: float = Input("Hold up the scan", unit="s", default=0.0)
    out: float = Output("Always 50", default=0.0)

    def step(self, dt):
        if self.explode:
            raise ZeroDivisionError("on purpose")
        if self.stall:
            time.sleep(self.stall)
        self.out = 50.0


class Numpy(Block):
    input: float = Input("Any number")
    out: float = Output("Its logarithm")
    large: bool = Output("Whether that is above 1")

    def step(self, dt):
        with np.errstate(all="ignore"):
            self.out = np.log(self.input)
        self.large = self.out > 1


class Grumbler(Block):
    input: float = Input("It complains of any number but 0")
    fault: str = Alarm("has stopped", priority="high", guidance="Set it to 0.")

    def step(self, dt):
        self.fault = f"it got {self.input:g}" if self.input else ""


class CarelessPid(Pid):
    def step(self, dt):
        super().step(dt)
        self.out, self.integral = float("nan"), 3

"""Blocks as a user might write them, with faults that a test can switch on."""

import builtins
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


class Raiser(Block):
    what: str = Input("The name of what to raise, if anything")
    out: float = Output("How often it has run", default=0.0)

    def step(self, dt):
        if self.what != "nothing":
            raise getattr(builtins, self.what)("on purpose")
        self.out += 1


class Array(Block):
    input: float = Input("Any number")
    out: dict[str, float] = Output("The input over each number up to 60; at 0, an integer")

    def prepare(self):
        self.out = dict.fromkeys(map("n{}".format, range(60)), 0.0)

    def step(self, dt):
        self.out = {f"n{n}": self.input / n if n else 7 for n in range(60)} | {"n50": self.input * 1e308}

"""Blocks that shape a number in time."""

import math
from collections import deque

from ...core.units import Duration, Period
from .. import Block, Input, Output, Parameter, State
from ..reasons import Because, said

_MOST_DELAYED_SAMPLES = 2000


class Lag(Block):
    """A first-order lag: a filter, or a simple model of a process.

    It carries on after a bad stretch or a stop that is shorter than its time constant, and starts afresh after a
    longer one.
    """

    type_name = "lag"

    input: float = Input("The signal", unit="[signal]", delayed=True)
    out: float | None = Output("The lagged signal", unit="[signal]")
    time_constant: Duration = Parameter("Time to cover 63 % of a step", unit="s")
    initial: float | None = Parameter("Where it starts; at the first input, unless given", default=None)
    started: bool = State(False)
    held: float | None = State(None)  # the output before a bad stretch
    bad_for: float = State(0.0)  # s
    age: float = State(0.0)  # s of input that the output rests on

    def prepare(self) -> None:
        if not self.started:
            self.out = self.initial

    def step(self, dt: float) -> None:
        self.started = True
        self.age += dt
        if self.bad_for > 0.0:
            self.out, dt = self.held, dt + self.bad_for
            self.held, self.bad_for = None, 0.0
        if self.out is None or self.time_constant == 0.0:
            self.out = self.input
        else:
            self.out -= (self.input - self.out) * math.expm1(-dt / self.time_constant)

    def step_bad(self, dt: float) -> None:
        # In a loop of wiring, the first input may wait on the initial output; that lasts one scan.
        if not self.bad_for:
            self.held = self.out
        self.bad_for += dt
        if self.bad_for >= min(self.time_constant, self.age if self.initial is None else math.inf):
            self.held, self.age = None, 0.0
        self.out = None if self.started else self.initial
        if not self.started:
            self.held, self.bad_for = None, 0.0
        self.started = True

    def outlasts(self, stop: float) -> bool:
        return stop < self.time_constant


class LeadLag(Block):
    """(1 + lead·s) / (1 + lag·s), to time a feed-forward.

    After a bad stretch or a stop that is longer than `lag`, it starts afresh.
    """

    type_name = "lead-lag"

    input: float = Input("The signal", unit="[signal]")
    out: float | None = Output("The shaped signal", unit="[signal]")
    lead: Duration = Parameter("A step comes out lead / lag times as large at first", unit="s", write="engineer")
    lag: Period = Parameter("The time constant with which it then settles", unit="s", write="engineer")
    lagged: float | None = State(None)
    bad_for: float = State(0.0)  # s

    def step(self, dt: float) -> None:
        lagged = self.input if self.lagged is None else self.lagged
        self.lagged = lagged - (self.input - lagged) * math.expm1(-(dt + self.bad_for) / self.lag)
        self.bad_for = 0.0
        self.out = self.lagged + (self.input - self.lagged) * self.lead / self.lag

    def step_bad(self, dt: float) -> None:
        self.out, self.bad_for = None, self.bad_for + dt
        if self.bad_for >= self.lag:
            self.lagged = None

    def outlasts(self, stop: float) -> bool:
        return stop < self.lag


class RateLimit(Block):
    """Follows its input no faster than the given rates."""

    type_name = "rate-limit"
    _exact_outputs = True

    input: float = Input("The signal", unit="[signal]", answers={"feedback": "out"})
    bypass: bool = Input("While true, the input passes at once", default=False)
    out: float | None = Output("The limited signal", unit="[signal]")
    rise: float = Parameter("Fastest rise, in units a second", gt=0)
    fall: float | None = Parameter("Fastest fall; the same as `rise`, unless given", default=None, gt=0)

    def step(self, dt: float) -> None:
        if self.out is None or self.bypass:
            self.out = self.input
        else:
            lowest, highest = self.out - (self.fall or self.rise) * dt, self.out + self.rise * dt
            self.out = lowest if self.input < lowest else highest if self.input > highest else self.input

    def explain(self, port: str, key: str | None = None) -> Because | None:
        if self.out is None or self.out == self.input:
            return Because("it follows its input", "input", *["bypass"] * self.bypass)
        return Because(
            f"it is {'rising' if self.input > self.out else 'falling'} to {said(self.input)} at its limit", "input"
        )


class DeadTime(Block):
    """Gives out what came in a fixed time ago. A bad stretch comes out bad, as late as it went in."""

    type_name = "dead-time"

    input: float | None = Input("The signal", unit="[signal]", delayed=True)
    out: float | None = Output("The delayed signal", unit="[signal]")
    delay: Period = Parameter("How long; resolved to one scan or 1/2000 of itself", unit="s")
    initial: float | None = Parameter("Output until then; the first input, unless given", default=None)
    clock: float = State(0.0)
    waiting: deque[tuple[float, float | None]] = State(deque())  # the time at which each came in

    def prepare(self) -> None:
        if not self.clock:
            self.out = self.initial

    def step(self, dt: float) -> None:
        if not self.clock and self.out is None:
            self.out = self.input
        self.clock += dt
        clock, waiting = self.clock, self.waiting
        if not waiting or clock - waiting[-1][0] >= self.delay / _MOST_DELAYED_SAMPLES:
            waiting.append((clock, self.input))
        while waiting and waiting[0][0] + self.delay <= clock + dt / 2:
            self.out = waiting.popleft()[1]

    def outlasts(self, stop: float) -> bool:
        return stop < self.delay / 10  # what it holds comes out that much late


class Totaliser(Block):
    """Adds up a rate over time. While the rate is bad the total stands, and the time missed is counted."""

    type_name = "totaliser"

    input: float | None = Input("The rate", delayed=True)
    reset: bool | None = Input("While true, the total is zero", default=False)
    out: float = Output("The total", default=0.0, lasting=True)
    missed: float = Output("Time for which the rate was bad", unit="s", default=0.0, lasting=True)
    per: Period = Parameter(
        "The rate's unit of time: 1h turns kW into kWh. Unless given, it follows from the units of the rate and of "
        "the total where they settle it",
        default=1.0,
        unit="s",
    )
    cutoff: float = Parameter("A rate smaller than this counts as zero", default=0.0, ge=0)

    def step(self, dt: float) -> None:
        if self.reset:
            self.clear_totals()
        elif self.input is None:
            self.missed += dt
        elif abs(self.input) >= self.cutoff:
            self.out += self.input * dt / self.per

    def stoppage(self) -> str:
        return "is not counting, since its rate is bad" if self.input is None and not self.reset else ""

    def clear_totals(self) -> None:
        self.out = self.missed = 0.0

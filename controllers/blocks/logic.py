"""Blocks that decide, wait, remember and count."""

from collections.abc import Mapping
from typing import Any, Literal

from ...core.errors import InputError
from ...core.settings import Formula
from .. import Block, Input, Output, Parameter, State
from ..adjustable import AdjustableDuration, current
from ..reasons import Because, Earlier, lasting, said

TIME_TOLERANCE = 1e-9  # s; ten steps of 0.1 s add up to a hair under 1 s


def _timed(elapsed: float, setting: float | Formula) -> str:
    needed = current(setting)
    return lasting(elapsed) + (f" of {lasting(needed)}" if needed is not None and elapsed < needed else "")


def _tags(setting: float | Formula) -> list[Formula]:
    return [setting] if isinstance(setting, Formula) else []


class Compare(Block):
    """A threshold with hysteresis. Wire either `above` or `below`."""

    type_name = "compare"

    input: float = Input("The signal", unit="[signal]")
    above: float = Input("True once the signal is above this", unit="[signal]", default=0.0)
    below: float = Input("True once the signal is below this", unit="[signal]", default=0.0)
    out: bool = Output("The verdict", default=False)
    hysteresis: float = Parameter("How far back the signal must come to make it false", ge=0)

    def prepare(self) -> None:
        self._rising = "above" in self.wired
        if self._rising == ("below" in self.wired):
            raise InputError("give either `above` or `below`")

    def step(self, dt: float) -> None:
        excess = self.input - self.above if self._rising else self.below - self.input
        self.out = excess > (-self.hysteresis if self.out else 0.0)

    def explain(self, port: str, key: str | None = None) -> Because | None:
        side, back = ("above", "below") if self._rising else ("below", "above")
        limit = getattr(self, side)
        beyond = self.input > limit if self._rising else self.input < limit
        if self.out and not beyond:
            return Because(f"{said(self.input)} is not yet {said(self.hysteresis)} {back} {said(limit)}", "input", side)
        return Because(f"{said(self.input)} is{' not' * (not beyond)} {side} {said(limit)}", "input", side)


class OnDelay(Block):
    """True once its input has been true for the whole delay (TON). A bad input starts the delay again."""

    type_name = "on-delay"

    input: bool | None = Input("The condition")
    out: bool | None = Output("The delayed condition", default=False)
    delay: AdjustableDuration = Parameter("How long it must hold: a duration, or a tag", unit="s")
    elapsed: float | None = State(None)

    def step(self, dt: float) -> None:
        if self.input:
            # The scan that first sees the condition cannot know for how long it has held.
            self.elapsed = 0.0 if self.elapsed is None else self.elapsed + dt
            delay = current(self.delay)
            self.out = None if delay is None else self.elapsed >= delay - TIME_TOLERANCE
        else:
            self.elapsed, self.out = None, self.input

    def explain(self, port: str, key: str | None = None) -> Because | None:
        if self.elapsed is None:
            return Because(f"its input is {said(self.input)}", "input")
        return Because(f"its input has been true for {_timed(self.elapsed, self.delay)}", "input", *_tags(self.delay))


class OffDelay(Block):
    """True with its input, and for a while after (TOF)."""

    type_name = "off-delay"

    input: bool = Input("The condition")
    out: bool | None = Output("The prolonged condition", default=False)
    delay: AdjustableDuration = Parameter("How long it runs on: a duration, or a tag", unit="s")
    elapsed: float | None = State(None)

    def step(self, dt: float) -> None:
        if self.input:
            self.elapsed, self.out = None, True
        elif self.out is not False:
            self.elapsed = 0.0 if self.elapsed is None else self.elapsed + dt
            delay = current(self.delay)
            self.out = None if delay is None else self.elapsed < delay - TIME_TOLERANCE

    def explain(self, port: str, key: str | None = None) -> Because | None:
        if self.out is False or self.input:
            return Because(f"its input is {said(self.input)}", "input")
        running_on = _timed(self.elapsed or 0.0, self.delay)
        return Because(f"it runs on, as its input has been false for only {running_on}", "input", *_tags(self.delay))


class Pulse(Block):
    """True for a fixed time after its input rises (TP). It is not started again while it runs."""

    type_name = "pulse"

    input: bool = Input("The trigger")
    out: bool = Output("The pulse", default=False)
    length: AdjustableDuration = Parameter("How long it lasts: a duration, or a tag; a bad one ends it", unit="s")
    elapsed: float = State(0.0)
    last_input: bool = State(False)

    def step(self, dt: float) -> None:
        if self.out:
            self.elapsed += dt
            self.out = self.elapsed < (current(self.length) or 0.0) - TIME_TOLERANCE
        elif self.input and not self.last_input:
            self.elapsed, self.out = 0.0, True
        self.last_input = self.input

    def step_bad(self, dt: float) -> None:
        self.input = self.last_input  # a running pulse must still end on time
        self.step(dt)

    def explain(self, port: str, key: str | None = None) -> Because | None:
        if self.out:
            return Because(f"a pulse has run for {_timed(self.elapsed, self.length)}", Earlier("input"))
        return Because("its pulse is over" if self.last_input else "its input has not risen", "input")


class Edge(Block):
    """True for one scan when its input changes. The first value seen is not a change."""

    type_name = "edge"

    input: bool = Input("The signal")
    out: bool = Output("True for one scan", default=False)
    direction: Literal["rising", "falling", "both"] = Parameter("Which change counts", default="rising")
    last_input: bool | None = State(None)

    def step(self, dt: float) -> None:
        changed = self.last_input is not None and self.input != self.last_input
        self.out = changed and self.direction != ("falling" if self.input else "rising")
        self.last_input = self.input


class Latch(Block):
    """Remembers a trip. A bad `set` sets it, and only a rising edge of `reset`, with `set` false, clears it."""

    type_name = "latch"

    set: bool | None = Input("Sets the latch while true or bad")
    reset: bool | None = Input("Clears it on a rising edge", delayed=True)
    out: bool | None = Output("True while latched", lasting=True)
    initial: bool = Parameter("Its state when nothing is remembered", default=True)
    last_reset: bool | None = State(None)

    def prepare(self) -> None:
        if self.out is None:
            self.out = self.initial

    @classmethod
    def holds_trip(cls, saved: Mapping[str, Any]) -> bool:
        return saved.get("out") is True

    def step(self, dt: float) -> None:
        if self.set is not False:
            if not self.out:
                self.announce("latched")
            self.out = True
        elif self.reset and self.last_reset is False:
            self.out = False
        self.last_reset = self.reset

    def explain(self, port: str, key: str | None = None) -> Because | None:
        if self.set is not False:
            return Because(f"it is latched, and `set` is still {said(self.set)}", "set", announced="latched")
        if self.out:
            return Because(
                "it was latched earlier, and waits for a reset", Earlier("set"), "reset", announced="latched"
            )
        return Because("nothing has set it", "set")


class Counter(Block):
    """Counts rising edges. The first value seen is not an edge."""

    type_name = "counter"

    input: bool | None = Input("Counts up", delayed=True)
    down: bool | None = Input("Counts down", default=False, delayed=True)
    reset: bool | None = Input("While true, the count is zero", default=False, delayed=True)
    out: float = Output("The count", default=0.0, lasting=True)
    last_input: bool | None = State(None)
    last_down: bool | None = State(None)

    def step(self, dt: float) -> None:
        if self.input is not None:
            self.out += self.input and self.last_input is False
            self.last_input = self.input
        if self.down is not None:
            self.out -= self.down and self.last_down is False
            self.last_down = self.down
        if self.reset:
            self.clear_totals()

    def stoppage(self) -> str:
        return "is not counting, since its input is bad" if self.input is None or self.down is None else ""

    def clear_totals(self) -> None:
        self.out = 0.0

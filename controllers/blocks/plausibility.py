"""Blocks that catch a value which is good, but false."""

import math
from dataclasses import replace
from statistics import fmean, median
from typing import Literal

from ...core.errors import InputError
from ...core.units import Duration
from .. import Block, Input, Output, Parameter, State
from ..declarations import Declaration
from ..reasons import Because
from .logic import TIME_TOLERANCE

NONE, UNKNOWN = "none", "unknown"
_COMPARE = "Do not trust the reading until it has been compared with a local gauge."
_LOOK = "Look at the equipment itself, then at the instrument that reports on it."


def _weigh(evidence: float, verdict: bool, wrong: bool, dt: float, delay: float) -> tuple[float, bool]:
    """Seconds of evidence, and the verdict. It runs down rather than starting again, so that a swing cannot hide."""
    if wrong:
        return min(evidence + dt, delay), verdict or evidence + dt >= delay - TIME_TOLERANCE
    return max(evidence - dt, 0.0), verdict and evidence - dt > TIME_TOLERANCE


class CrossCheck(Block):
    """A measurement against an independent estimate: another instrument, a balance, or what a command should give.

    Time outside the tolerance counts up to `delay`, and time inside counts down again, so the verdict neither
    chatters nor misses an error that swings. While an input is bad, the verdict stands.
    """

    type_name = "cross-check"

    measured: float | None = Input("What is checked", unit="[signal]", delayed=True)
    expected: float | None = Input("The independent estimate", unit="[signal]", delayed=True)
    tolerance: float | None = Input("How far they may differ", unit="Δ[signal]", delayed=True)
    enable: bool | None = Input("While false, the estimate does not hold: no verdict", default=True, delayed=True)
    difference: float | None = Output("Measured less expected, smoothed; bad while not judged", unit="Δ[signal]")
    disagrees: bool = Output(
        "The verdict", default=False, alarm="disagrees with its independent estimate", guidance=_COMPARE
    )
    trusted: float | None = Output("The measurement; bad while it disagrees", unit="[signal]")
    delay: Duration = Parameter("How long they must differ", unit="s")
    direction: Literal["both", "high", "low"] = Parameter("Which errors of the measurement count", default="both")
    lag: Duration = Parameter("Time constant by which the measurement trails the estimate", default=0.0, unit="s")
    smoothing: Duration = Parameter("Time constant of a filter on the difference", default=0.0, unit="s")
    estimate: float | None = State(None)
    evidence: float = State(0.0)  # s

    def step(self, dt: float) -> None:
        measured, expected = self.measured, self.expected
        if self.lag and expected is not None and self.estimate is not None:
            expected = self.estimate + (expected - self.estimate) * -math.expm1(-dt / self.lag)
        self.estimate = expected
        if self.enable is False:
            self.difference, self.evidence, self.disagrees = None, 0.0, False
        elif measured is None or expected is None or self.tolerance is None or self.enable is None:
            self.difference = None
        else:
            error = measured - expected
            if self.smoothing:
                before = self.difference or 0.0
                error = before + (error - before) * -math.expm1(-dt / self.smoothing)
            self.difference, direction = error, self.direction
            wrong = (abs(error) if direction == "both" else error if direction == "high" else -error) > self.tolerance
            if wrong or self.disagrees or self.evidence:
                self.evidence, self.disagrees = _weigh(self.evidence, self.disagrees, wrong, dt, self.delay)
        self.trusted = None if self.disagrees else measured


class Vote(Block):
    """One value from two or three measurements of the same thing. Of three it gives the middle one, and names one that
    strays. Two cannot tell which is wrong, so `of_two` says which way to err. A bad one is left out, and named."""

    type_name = "vote"

    inputs: dict[str, float | None] = Input("The measurements, by name", unit="[signal]")
    tolerance: float | None = Input("How far they may differ", unit="Δ[signal]")
    out: float | None = Output("The value to rely on", unit="[signal]")
    disagrees: bool = Output(
        "One is bad, or they differ", default=False, alarm="has a measurement that is bad or strays", guidance=_COMPARE
    )
    suspect: str = Output("Which one; `unknown` if there is no telling", default=NONE)
    delay: Duration = Parameter("How long they must differ", unit="s")
    of_two: Literal["mean", "highest", "lowest", "first", "bad"] = Parameter(
        "What two good ones give. `bad` is their mean until they disagree", default="bad"
    )
    evidence: float = State(0.0)  # s
    apart: bool = State(False)
    apart_for: float = State(0.0)  # s

    def prepare(self) -> None:
        if self.wired and len(self.inputs) not in (2, 3):
            raise InputError(f"a vote needs two or three `inputs`, not {len(self.inputs)}")
        if NONE in self.inputs or UNKNOWN in self.inputs:
            raise InputError(f"`{NONE}` and `{UNKNOWN}` cannot be the names of inputs")

    def describe(self, port: str, key: str | None = None) -> Declaration:
        declared = super().describe(port, key)
        return replace(declared, labels=(NONE, UNKNOWN, *self.inputs)) if port == "suspect" else declared

    def step(self, dt: float) -> None:
        good = {name: value for name, value in self.inputs.items() if value is not None}
        values, tolerance = list(good.values()), self.tolerance or 0.0
        spread = len(values) > 1 and max(values) - min(values) > tolerance
        lost = [name for name in self.inputs if name not in good]
        self.apart_for, self.apart = _weigh(self.apart_for, self.apart, spread, dt, self.delay)
        self.evidence, self.disagrees = _weigh(self.evidence, self.disagrees, spread or bool(lost), dt, self.delay)
        self.out = self._of_two(values) if len(values) == 2 else median(values) if values else None
        if not self.disagrees:
            self.suspect = NONE
        elif lost or spread:
            self.suspect = lost[0] if len(lost) == 1 and not spread else self._stray(good, tolerance)

    def _of_two(self, values: list[float]) -> float | None:
        match self.of_two:
            case "highest":
                return max(values)
            case "lowest":
                return min(values)
            case "first":
                return values[0]
        return None if self.of_two == "bad" and self.apart else fmean(values)

    def _stray(self, good: dict[str, float], tolerance: float) -> str:
        if len(good) < 3:
            return UNKNOWN
        middle = median(good.values())
        _, nearer, further = sorted(good, key=lambda name: abs(good[name] - middle))
        return further if abs(good[nearer] - middle) <= tolerance else UNKNOWN

    def explain(self, port: str, key: str | None = None) -> Because | None:
        taken = [name for name, value in self.inputs.items() if value == self.out]
        if port == "out" and self.out is not None and taken:
            return Because(f"the vote takes {taken[0]}", ("inputs", taken[0]))
        if port != "out" and self.suspect in self.inputs:
            return Because(f"{self.suspect} is bad, or strays", ("inputs", self.suspect))
        return None


class SwitchVote(Block):
    """True when enough of two or three switches are: one of two, two of three. Wire them so that true is the unsafe
    state, since a bad one counts as true."""

    type_name = "switch-vote"

    inputs: list[bool | None] = Input("The switches")
    out: bool = Output("At least `needs` are true or bad", default=True)
    disagrees: bool = Output(
        "One is bad, or they differ",
        default=False,
        alarm="has a switch that is bad or differs",
        guidance="Test each switch.",
    )
    needs: int = Parameter("How many must be true", ge=1)
    delay: Duration = Parameter("How long they must differ before `disagrees`; `out` does not wait", unit="s")
    evidence: float = State(0.0)  # s

    def prepare(self) -> None:
        if self.wired and not max(self.needs, 2) <= len(self.inputs) <= 3:
            raise InputError(f"a vote needs two or three `inputs`, and at least `needs`; it has {len(self.inputs)}")

    def step(self, dt: float) -> None:
        states = set(self.inputs)
        self.out = len(self.inputs) - self.inputs.count(False) >= self.needs
        wrong = len(states) > 1 or None in states
        self.evidence, self.disagrees = _weigh(self.evidence, self.disagrees, wrong, dt, self.delay)

    def explain(self, port: str, key: str | None = None) -> Because | None:
        places = [place for place, value in enumerate(self.inputs) if (value is not False) == self.out]
        text = f"{len(self.inputs) - self.inputs.count(False)} are true or bad, and it needs {self.needs}"
        return Because(text, *(("inputs", place) for place in places)) if port == "out" else None


class CommandCheck(Block):
    """An on-off command against its effect: a pump against its flow, a shut valve against the meter behind it.

    Each verdict stands until the effect has been seen to obey, so that stopping a failed unit does not clear it.
    """

    type_name = "command-check"

    called: bool | None = Input("The command", delayed=True)
    effect: bool | None = Input("True while its effect is seen", delayed=True)
    enable: bool | None = Input("While false, no effect can be expected: no verdict", default=True, delayed=True)
    no_effect: bool = Output(
        "It was called, and nothing followed", default=False, alarm="is called, but has no effect", guidance=_LOOK
    )
    uncalled: bool = Output(
        "The effect is there with no call", default=False, alarm="acts although it is not called", guidance=_LOOK
    )
    on_time: Duration = Parameter("How long the effect may take to come", unit="s")
    off_time: Duration = Parameter("How long it may take to go", unit="s")
    missing_for: float = State(0.0)  # s
    lingering_for: float = State(0.0)  # s

    def step(self, dt: float) -> None:
        if self.enable is False:
            self.missing_for = self.lingering_for = 0.0
            self.no_effect = self.uncalled = False
        elif self.called is not None and self.effect is not None and self.enable:
            self.missing_for = self.missing_for + dt if self.called and not self.effect else 0.0
            self.lingering_for = self.lingering_for + dt if self.effect and not self.called else 0.0
            self.no_effect = not self.effect and (self.no_effect or self.missing_for > self.on_time + TIME_TOLERANCE)
            self.uncalled = self.effect and (self.uncalled or self.lingering_for > self.off_time + TIME_TOLERANCE)


class ResponseCheck(Block):
    """A modulating command against its effect, with no model: once the command has moved, the effect must move too.

    It finds a seized valve or a frozen transmitter. Where the effect can be worked out, `cross-check` finds more. The
    effect must be what the command drives directly, such as a flow, and not a value that its loop holds steady.
    """

    type_name = "response-check"

    demand: float | None = Input("The command", delayed=True)
    effect: float | None = Input("What it moves", delayed=True)
    enable: bool | None = Input("While false, no effect can be expected: no verdict", default=True, delayed=True)
    no_response: bool = Output("The verdict", default=False, alarm="does not respond to its command", guidance=_LOOK)
    move: float = Parameter("A change of the command that must show", gt=0)
    least_effect: float = Parameter("The change that it must bring; more than the noise", gt=0)
    delay: Duration = Parameter("How long that may take", unit="s")
    anchor: tuple[float, float] | None = State(None)  # the command and the effect when the effect last moved
    waited: float = State(0.0)  # s

    def step(self, dt: float) -> None:
        if self.enable is False:
            self.anchor, self.waited, self.no_response = None, 0.0, False
        elif self.demand is None or self.effect is None or self.enable is None:
            return
        elif self.anchor is None or abs(self.effect - self.anchor[1]) >= self.least_effect:
            self.anchor, self.waited, self.no_response = (self.demand, self.effect), 0.0, False
        else:
            self.waited = self.waited + dt if abs(self.demand - self.anchor[0]) >= self.move else 0.0
            self.no_response = self.no_response or self.waited > self.delay + TIME_TOLERANCE

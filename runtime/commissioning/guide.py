"""The guided path from a test to new gains. It reads frames and writes commands; the caller carries them out."""

from collections import defaultdict, deque
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import ConfigDict, Field, field_validator

from ...controllers.tuning.margins import margins
from ...controllers.tuning.model import Kind
from ...controllers.tuning.proposal import Choice, describe_fit, fit_curves, propose
from ...controllers.tuning.record import CannotFit, clean_record
from ...core.errors import InputError, Refused
from ...core.frames import Command, ExperimentStatus, Frame
from ...core.settings import Settings
from ...core.units import Duration, Limits
from ..scan.experiments import Plan
from .loops import GAIN_NAMES, Loop

if TYPE_CHECKING:
    from ...controllers.tuning.identify import Identified

MOST_UNDONE = 20  # changes, on each loop
_STRICT = ConfigDict(strict=True, coerce_numbers_to_str=False)  # `true` and `"5"` must not pass for numbers


class LoopTest(Plan):
    model_config = _STRICT
    kind: Literal["step", "relay"] = "step"
    pv_limits: Limits = Field(strict=False)  # JSON gives a list
    """The test stops if the measurement leaves these."""

    def command(self, loop: Loop) -> Command:
        return Command("experiment", loop.name, self.kind, details=self.model_dump(mode="json", exclude={"kind"}))


class NewGains(Settings):
    """In the standard form; times in seconds, or like `30s`."""

    model_config = _STRICT
    gain: float = Field(gt=0)
    integral_time: Duration
    derivative_time: Duration = 0.0

    @field_validator("integral_time")
    @classmethod
    def _long_enough(cls, seconds: float) -> float:
        if 0 < seconds < 0.001:  # the block would refuse it, after the gain had been changed
            raise InputError("must be 1ms or more, or 0 for none")
        return seconds

    def commands(self, loop: Loop, reason: str) -> list[Command]:
        return [Command("write", f"{loop.name}.{name}", getattr(self, name), reason=reason) for name in GAIN_NAMES]


def newest_test(loop: Loop, frame: Frame) -> ExperimentStatus | None:
    return next((test for test in frame.experiments if test.block == loop.name), None)


def describe_test(loop: Loop, frame: Frame, *, samples: bool = True) -> dict[str, Any] | None:
    if not (test := newest_test(loop, frame)):
        return None
    time, op, pv = test.record()
    state = {"kind": test.kind, "state": test.state, "reason": test.reason, "duration": test.duration}
    return state | {"elapsed": time[-1] if time else 0.0} | ({"time": time, "op": op, "pv": pv} if samples else {})


def suggest_test(loop: Loop, frame: Frame) -> dict[str, Any] | None:
    """A starting point for a person to check: only they know how far the process may go."""
    pv, out = loop.pv(frame.values), frame.values[loop.slot("out")]
    if pv is None or not isinstance(out, float):
        return None
    (low, high), gains = loop.parameter("limits"), loop.gains(frame.values)
    size = 0.05 * (high - low) * (1 if out < low + 0.7 * (high - low) else -1)
    room = max(0.1 * abs(pv), abs(size) / gains.gain)
    if allowed := loop.parameter("setpoint_limits"):  # a weak gain would suggest far too much
        room = min(room, (allowed[1] - allowed[0]) / 4)
    duration = min(max(8 * gains.integral_time, 120 * loop.period, 30.0), 7200.0)
    limits = [float(f"{pv + side * room:.4g}") for side in (-1, 1)]
    return {"kind": "step", "size": float(f"{size:.2g}"), "duration": round(duration), "pv_limits": limits}


class Guide:
    """Remembers each loop's fit, and the gains that it had before."""

    def __init__(self) -> None:
        self._fits: dict[str, tuple[tuple[bytes, Kind | None], Identified]] = {}
        self._before: defaultdict[str, deque[NewGains]] = defaultdict(lambda: deque(maxlen=MOST_UNDONE))

    def state(self, loop: Loop, frame: Frame) -> dict[str, Any]:
        before = self._before.get(loop.name)
        return {
            "mode": frame.values[loop.slot("mode")],
            "status": frame.values[loop.slot("status")],
            "limits": loop.parameter("limits"),
            "gains": asdict(loop.gains(frame.values)),
            "undo": before[-1].model_dump() if before else None,
            "test": describe_test(loop, frame, samples=False),
            "suggested_test": suggest_test(loop, frame),
        }

    def proposal(self, loop: Loop, frame: Frame, choice: Choice) -> dict[str, Any]:
        """Slow the first time for each test; it may be called from another thread."""
        found, present = self._fit(loop, frame, choice.kind), loop.gains(frame.values)
        if found.best.model.gain * present.signed_gain < 0:
            raise Refused(
                f"the measurement {'rose' if found.best.model.gain > 0 else 'fell'} with the output, which is against "
                f"`action: {present.action}`. Correct the plant file; or, if the test was disturbed, repeat it"
            )
        slot, (low, high) = loop.plan.inputs["pv", None].slot, loop.parameter("limits")
        span = None if slot is None else loop.plant.tags[slot].range
        proposal = propose(found, choice, loop.period, present, span and (span[1] - span[0]) / (high - low))
        return describe_fit(found) | {"fit": fit_curves(found)} | proposal

    def _fit(self, loop: Loop, frame: Frame, kind: Kind | None) -> "Identified":
        from ...controllers.tuning.identify import identify

        if not (test := newest_test(loop, frame)):
            raise Refused(f"{loop.name} has had no test in the last hour")
        if test.state == "failed":
            raise Refused(f"the test on {loop.name} failed: {test.reason}")
        known = self._fits.get(loop.name)
        if not known or known[0] != (test.packed, kind):
            time, op, pv = map(np.array, test.record())
            record = clean_record(time, op, pv)
            try:
                found = identify(record, kind)
            except CannotFit:  # the record alone may leave the sign in doubt, which the loop's action settles
                found = identify(record, kind, 1 if loop.gains(frame.values).signed_gain > 0 else -1)
            known = self._fits[loop.name] = (test.packed, kind), found
        return known[1]

    def check(self, loop: Loop, frame: Frame, gains: NewGains) -> NewGains:
        """Refuse gains that the test has shown to be unstable. Returns the gains that they would replace."""
        present, test, known = loop.gains(frame.values), newest_test(loop, frame), self._fits.get(loop.name)
        if test and test.state == "running":
            raise Refused(f"a test is running on {loop.name}; end it first")
        if test and known and known[0][0] == test.packed:
            model = known[1].loop_model(loop.period)
            if not margins(model, replace(present, **gains.model_dump())).stable:
                raise Refused("the loop would be unstable with these gains, by the model from its test")
        return NewGains(**{name: getattr(present, name) for name in GAIN_NAMES})

    def applied(self, loop: Loop, before: NewGains) -> None:
        self._before[loop.name].append(before)

    def to_undo(self, loop: Loop) -> NewGains:
        if not self._before.get(loop.name):
            raise Refused(f"there is no change of gains to undo on {loop.name}")
        return self._before[loop.name][-1]

    def undone(self, loop: Loop) -> None:
        self._before[loop.name].pop()

"""The guided path, from Python, on a simulation."""

from typing import Any, TypeVar

from pydantic import ValidationError

from ...config.reading.document import explain
from ...controllers.tuning.proposal import Choice
from ...core.errors import InputError
from ...core.settings import Settings
from ..simulation import Simulation
from .guide import Guide, LoopTest, NewGains, describe_test, newest_test, suggest_test
from .loops import GAIN_NAMES, find_loop

Given = TypeVar("Given", bound=Settings)


class Tuner:
    """Each method takes and gives what the route of its name does.

    tuner = Tuner(run, "heater.loop")
    tuner.test(size=10, duration="6min", pv_limits=(10, 35))
    tuner.apply(**tuner.proposal(robustness=0.4)["proposed"])
    """

    def __init__(self, simulation: Simulation, loop: str) -> None:
        self._run, self._loop, self._guide = simulation, find_loop(simulation.plant, loop), Guide()

    def test(self, **plan: Any) -> dict[str, Any]:
        """Run a test to its end. Whatever the plan leaves out is as the loop's `suggested_test`."""
        run, loop = self._run, self._loop
        run.command(_checked(LoopTest, (suggest_test(loop, run.frame) or {}) | plan).command(loop))
        while (test := newest_test(loop, run.advance(run.plant.period))) and test.state == "running":
            pass
        return describe_test(loop, run.frame) or {}

    def proposal(self, **choice: Any) -> dict[str, Any]:
        return self._guide.proposal(self._loop, self._run.frame, _checked(Choice, choice))

    def apply(self, gain: float, integral_time: float | str, derivative_time: float | str = 0.0, **_: Any) -> None:
        """Further keys are ignored, so that one of a proposal's sets of gains can be passed whole."""
        gains = _checked(NewGains, dict(zip(GAIN_NAMES, (gain, integral_time, derivative_time), strict=True)))
        before = self._guide.check(self._loop, self._run.frame, gains)
        self._write(gains, "tuning")
        self._guide.applied(self._loop, before)

    def undo(self) -> None:
        self._write(self._guide.to_undo(self._loop), "tuning undone")
        self._guide.undone(self._loop)

    def _write(self, gains: NewGains, reason: str) -> None:
        for command in gains.commands(self._loop, reason):
            self._run.command(command)
        self._run.advance(self._run.plant.period)


def _checked(model: type[Given], given: dict[str, Any]) -> Given:
    try:
        return model.model_validate(given)
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(f"{problem['loc'][0]}: {explain(problem, model.model_fields)}") from None

"""Step and relay tests on a live loop. They run inside the scan, so they end safely whatever the station does."""

from array import array
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from pydantic import Field, ValidationError

from ...config.reading.document import explain
from ...controllers.blocks.pid import Pid
from ...core.errors import Refused, quoted
from ...core.frames import Command, Event, ExperimentStatus
from ...core.settings import Settings
from ...core.units import Duration, Limits, Period
from .program import Program, RunningBlock

SAMPLES = 1500  # over the whole `duration`, besides those at which the output changes
MOST_KEPT, KEPT_FOR = 8, 3600.0  # experiments; s


class Plan(Settings):
    """The `details` of an `experiment` command."""

    size: float
    """How far the output moves from where it stands; up and down by this much, for a relay."""
    duration: Period = Field(le=86400)
    """A step is held until this long after the start. A relay test fails if it has not finished by then."""
    pv_limits: Limits
    """The test stops if the measurement leaves these."""
    lead_in: Duration | None = None
    """How long the output is first held still; a tenth of `duration`, unless given."""
    hysteresis: float | None = Field(default=None, ge=0)
    """A relay's, in the measurement's unit; the noise seen in the lead-in, unless given."""
    cycles: int = Field(default=4, ge=2, le=20)
    """A relay test is done after this many."""


@dataclass
class _Test:
    kind: Literal["step", "relay"]
    plan: Plan
    started: float
    mode: Any  # the loop's, before
    base: float  # its output, before
    state: Literal["running", "done", "failed"] = "running"
    reason: str = ""
    ended: float = 0.0
    side: int = 0  # the output stands at base + side × size
    switches: int = 0
    centre: float = 0.0
    band: float = 0.0
    samples: array = field(default_factory=lambda: array("d"))


class Experiments:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.by_block: dict[str, _Test] = {}
        self.statuses: tuple[ExperimentStatus, ...] = ()

    def start(self, running: RunningBlock, command: Command) -> None:
        name, loop, kind = running.plan.name, running.block, command.value
        if not isinstance(loop, Pid) or running.failed:
            raise Refused(f"{name} is not a working PID loop")
        if kind not in ("step", "relay"):
            raise Refused(f"a test is a `step` or a `relay`, not {quoted(kind)}")
        under_test = [other for other, test in self.by_block.items() if test.state == "running"]
        if name in under_test or len(under_test) >= MOST_KEPT:
            raise Refused(f"a test is already running on {', '.join(under_test)}")
        try:
            plan = Plan.model_validate(command.details or {})
        except ValidationError as error:
            problem = error.errors()[0]
            raise Refused(f"{problem['loc'][0]}: {explain(problem, Plan.model_fields)}") from None
        if self._program.plant.tags[running.plan.outputs["out", None]].protection:
            raise Refused(f"the output of {name} is part of a protection")
        if not plan.size or (plan.lead_in or 0) >= plan.duration:
            raise Refused("a test needs a size, and a duration longer than its lead-in")
        low, high = loop.limits
        for out in (loop.out + plan.size, loop.out - plan.size * (kind == "relay")):
            if not low <= out <= high:
                raise Refused(f"the output would reach {out:.4g}, outside its limits of {low:g} to {high:g}")
        if obstacle := self._obstacle(running, loop, plan):
            raise Refused(obstacle)

        self.by_block.pop(name, None)
        self.by_block[name] = _Test(kind, plan, self._program.time, loop.mode, loop.out)
        self._program.tell(running, "mode", "manual")
        self._show()

    def end(self, name: str) -> None:
        """End a test early, keeping what it has recorded."""
        if name not in self.by_block or self.by_block[name].state != "running":
            raise Refused(f"no test is running on {quoted(name)}")
        self._finish(name, "done" if self.by_block[name].side else "failed", "it was ended by hand")

    def abort(self, name: str, reason: str) -> None:
        if name in self.by_block and self.by_block[name].state == "running":
            self._finish(name, "failed", reason)

    def watch(self) -> None:
        """After each scan's blocks and alarms."""
        program = self._program
        alarm = next((event for event in program.events if event.kind == "alarm" and event.action == "raised"), None)
        for name, test in list(self.by_block.items()):
            running = program.blocks[name]
            loop: Any = running.block
            if test.state != "running":
                if program.time - test.ended > KEPT_FOR or len(self.by_block) > MOST_KEPT:
                    del self.by_block[name]
                    self._show()
            elif (
                reason := f"the alarm {alarm.subject} was raised" if alarm else self._obstacle(running, loop, test.plan)
            ):
                self._finish(name, "failed", reason)
            elif program.tasks[running.plan.task].last_tick == round(program.time / program.period):
                self._advance(name, test, loop)

    def _obstacle(self, running: RunningBlock, loop: Pid, plan: Plan) -> str:
        program, (low, high) = self._program, plan.pv_limits
        slots = (*running.plan.inputs["pv", None].reads, running.plan.outputs["out", None])
        doubts = (program.doubted, program.uncertain, program.forces.by_slot)
        if running.failed or loop.pv is None or program.values[slots[-1]] is None:
            return "the measurement or the output is bad"
        if any(slot in doubt for slot in slots for doubt in doubts):
            return "the measurement or the output is forced or uncertain"
        if not low <= loop.pv <= high:
            return f"the measurement, {loop.pv:.5g}, is outside the limits of {low:g} to {high:g}"
        return "the loop is tracking" if loop.status == "tracking" else ""

    def _advance(self, name: str, test: _Test, loop: Any) -> None:
        plan, samples, pv, age = test.plan, test.samples, loop.pv, self._program.time - test.started
        if not samples or age - samples[-3] >= plan.duration / SAMPLES or loop.out != samples[-2]:
            samples.extend((age, loop.out, pv))
            self._show()
        if not test.side and age >= (plan.duration / 10 if plan.lead_in is None else plan.lead_in):
            still = samples[2::3]
            test.side, test.centre = 1, sum(still) / len(still)
            test.band = (max(still) - min(still)) / 2 if plan.hysteresis is None else plan.hysteresis
        elif test.kind == "relay":
            pushing = test.side * (1 if (plan.size > 0) == (loop.action == "reverse") else -1)
            if (pv - test.centre) * pushing > test.band:
                test.side, test.switches = -test.side, test.switches + 1
        loop.manual_out = test.base + test.side * plan.size

        if test.switches > 2 * plan.cycles:
            self._finish(name, "done", f"{plan.cycles} cycles were completed")
        elif age >= plan.duration and max(samples[2::3]) == min(samples[2::3]):
            self._finish(name, "failed", "the measurement never moved")
        elif age >= plan.duration and test.kind == "relay":
            self._finish(name, "failed", "the measurement did not cycle in the time allowed")
        elif age >= plan.duration:
            self._finish(name, "done", "its time was up")

    def _finish(self, name: str, state: Literal["done", "failed"], reason: str) -> None:
        program, test = self._program, self.by_block[name]
        test.state, test.reason, test.ended = state, reason, program.time
        running = program.blocks[name]
        loop: Any = running.block
        if loop.status != "tracking":
            loop.out = test.base
        loop.mode, loop.manual_out = test.mode, loop.out
        if not running.failed:
            program.publish(running)
        program.events.append(Event("block", name, f"test {state}", reason))
        self._show()

    def _show(self) -> None:
        self.statuses = tuple(
            ExperimentStatus(
                name, test.kind, test.state, test.reason, test.started, test.plan.duration, test.samples.tobytes()
            )
            for name, test in self.by_block.items()
        )

    def adopt(self, others: "Experiments") -> None:
        """Keep the ended tests of the engine that this one replaces."""
        self.by_block = {name: test for name, test in others.by_block.items() if name in self._program.blocks}
        self.statuses = tuple(status for status in others.statuses if status.block in self.by_block)

    def snapshot(self) -> dict[str, Any]:
        return {
            name: asdict(test) | {"plan": test.plan.model_dump(), "samples": test.samples.tolist()}
            for name, test in self.by_block.items()
        }

    def resume(self, snapshot: dict[str, Any]) -> None:
        for name, test in snapshot.items():
            if name in self._program.blocks and isinstance(self._program.blocks[name].block, Pid):
                self.by_block[name] = _Test(
                    **test | {"plan": Plan(**test["plan"]), "samples": array("d", test["samples"])}
                )
        self._show()

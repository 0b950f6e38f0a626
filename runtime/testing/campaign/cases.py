"""One case: where it starts, what fails, and what happens next."""

import shlex
from dataclasses import dataclass

from ....config.campaign import FaultName
from ....core.tags import Value
from ....core.units import format_duration

NO_FAULT = "no fault"
Writes = tuple[tuple[str, Value], ...]


@dataclass(frozen=True)
class Start:
    """A warm state. Cases with equal ones share a warm-up."""

    conditions: Writes
    clock: str | None
    seed: int
    settle: float  # s from time zero to the fault


@dataclass(frozen=True)
class Fault:
    instrument: str
    name: FaultName
    writes: Writes
    size: str = ""  # with its unit

    def __str__(self) -> str:
        return f"{self.name} {self.size}".strip()


@dataclass(frozen=True)
class Case:
    name: str
    setting: str  # the operating point, or the event
    start: Start
    fault: Fault | None
    changes: tuple[tuple[float, Writes], ...]  # by seconds after the fault, in order
    duration: float  # s after the fault
    event: bool = False

    @property
    def counts_false_alarms(self) -> bool:
        return not (self.fault or self.event)

    def timeline(self) -> list[tuple[float, Writes]]:
        """The fault and the changes, by seconds from time zero."""
        timed = [(0.0, self.fault.writes)] if self.fault else []
        return [(self.start.settle + after, writes) for after, writes in (*timed, *self.changes)]

    def command(self, plant: str, followed: float) -> str:
        """The `simulate` command that repeats it, up to `followed` seconds after the fault."""
        end = self.start.settle + max(followed, 1.0)
        words = ["heatloop", "simulate", plant, "--for", _duration(end), "--seed", str(self.start.seed)]
        words += ["--start", self.start.clock] if self.start.clock else []
        settings = [f"{tag}={_spelt(value)}" for tag, value in self.start.conditions]
        for time, writes in self.timeline():
            settings += [f"{tag}={_spelt(value)}@{_duration(time)}" for tag, value in writes if time <= end]
        return shlex.join([*words, *(word for setting in settings for word in ("--set", setting))])


def _duration(seconds: float) -> str:
    return format_duration(seconds).replace(" ", "")


def _spelt(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")

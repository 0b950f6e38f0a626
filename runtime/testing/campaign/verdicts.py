"""What came of a case, and what that amounts to."""

from dataclasses import dataclass, field
from typing import Literal, get_args

from ....core.tags import Value
from ....core.units import format_duration
from .cases import Case

Verdict = Literal["silent", "not prevented", "false alarm", "crashed", "undetectable", "announced", "harmless"]
WORST_FIRST: tuple[Verdict, ...] = get_args(Verdict)
FAILURES = WORST_FIRST[:4]


@dataclass(frozen=True)
class Raised:
    name: str
    after: float  # s since the fault
    text: str


@dataclass(frozen=True)
class Suffered:
    """A harm whose time ran out."""

    name: str
    after: float  # s since the fault
    announced: bool
    forbidden: bool  # it had to be prevented
    excuse: str  # why no instrument could tell
    values: dict[str, Value | None]  # what its condition reads, at that time


@dataclass(frozen=True)
class Result:
    case: Case
    followed: float = 0.0  # s after the fault
    harms: tuple[Suffered, ...] = ()
    alarms: tuple[Raised, ...] = ()  # the first raising of each that is new since the fault
    crash: str = ""
    times: tuple[float, ...] = ()  # s since the fault
    traces: dict[str, list[Value | None]] = field(default_factory=dict)
    seconds: float = field(default=0.0, compare=False)  # of processor time

    @property
    def silent(self) -> list[Suffered]:
        return [harm for harm in self.harms if not (harm.announced or harm.excuse)]

    @property
    def unprevented(self) -> list[Suffered]:
        return [harm for harm in self.harms if harm.forbidden and not harm.excuse]

    @property
    def false_alarms(self) -> tuple[Raised, ...]:
        return self.alarms if self.case.counts_false_alarms else ()

    @property
    def verdict(self) -> Verdict:
        excused = [harm for harm in self.harms if harm.excuse]
        findings = (self.silent, self.unprevented, self.false_alarms, self.crash, excused, self.harms, True)
        return next(verdict for verdict, found in zip(WORST_FIRST, findings, strict=True) if found)

    @property
    def worst_harm(self) -> Suffered | None:
        return next(iter((*self.silent, *self.unprevented, *(h for h in self.harms if h.excuse), *self.harms)), None)

    def why(self) -> str:
        """In one line. Times count from the fault."""
        if self.crash:
            return self.crash
        parts = []
        if harm := self.worst_harm:
            values = ", ".join(f"{name} {_brief(value)}" for name, value in harm.values.items())
            parts.append(f"{harm.name} at {brief_time(harm.after)} ({values})")
        if self.alarms:
            first, more = self.alarms[0], len(self.alarms) - 1
            when = f"at {brief_time(first.after)}" if first.after >= 0 else "standing from the start"
            parts.append(f"alarm {first.name} {when}" + f", and {more} more" * bool(more))
        return "; ".join(parts if self.alarms else [*parts, "no alarm"])


def brief_time(seconds: float) -> str:
    return format_duration(round(seconds / 60) * 60 if seconds >= 600 else round(seconds, 1 if seconds < 10 else 0))


def _brief(value: Value | None) -> str:
    return "bad" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value).lower()

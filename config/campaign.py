"""The `campaign` section: what must not happen to a plant, and the conditions in which its instruments fail."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import Annotated, Literal

from pydantic import Field

from ..core.settings import Condition, Settings
from ..core.units import Duration, Period

LONGEST_CASE = 30 * 86400.0  # s
Values = dict[str, bool | float | str]
Size = Annotated[float, Field(gt=0, le=1e5)]
FaultName = Literal["stuck", "lost", "high", "low", "drift-up", "drift-down", "on", "off", "manual"]


class Harm(Settings):
    when: Condition
    """The harmful state, in the simulator's true values (`sim.`). Bad counts as harmful."""
    lasting: Duration = Field(0.0, alias="for")
    """How long it may last. Time in it counts up, and time out of it counts down again."""
    must_be: Literal["announced", "prevented"] = "announced"
    """Whether an alarm before that time is up is enough."""


class LoadChange(Settings):
    after: Duration = Field(le=LONGEST_CASE)
    """Counted from the fault."""
    set: Values = Field(min_length=1)
    """Disturbances and settings, with their new values."""


class OperatingPoint(Settings):
    start: Values = {}
    """Starting conditions."""
    clock: str | None = None
    """The date and time at the start, as for `simulate --start`."""
    settle: Period = Field(default=60.0, le=LONGEST_CASE)
    """How long the plant runs after its warm-up, before the fault."""
    then: tuple[LoadChange, ...] = ()
    """The load changes that follow each fault."""
    duration: Period | None = Field(default=None, le=LONGEST_CASE)
    """In place of the campaign's own."""
    instruments: tuple[str, ...] = ("*",)
    """Patterns for the instruments and loops that are failed here."""


class GuardedEvent(Settings):
    set: Values = Field(min_length=1)
    """The disturbances that make it happen."""
    guarded_by: tuple[str, ...] = Field(min_length=1)
    """Patterns for the instruments that the protection relies on. Each is failed in every way before the event."""
    after: Duration = Field(300.0, le=LONGEST_CASE)
    """How long after the fault it comes."""
    duration: Period | None = Field(default=None, le=LONGEST_CASE)
    """How long it is followed; as the operating point's cases, unless given."""
    point: str | None = None
    """The operating point, whose own load changes are left out; the first, unless given."""


class Undetectable(Settings):
    instruments: tuple[str, ...] = Field(min_length=1)
    """Patterns for the instruments."""
    faults: tuple[FaultName, ...] = ()
    """Their faults; all, unless given."""
    harms: tuple[str, ...] = Field(min_length=1)
    """The harms that may then come unannounced."""
    because: str = Field(min_length=1, max_length=2000)
    """Why no instrument could tell. Every report repeats it."""


class CampaignEntry(Settings):
    harms: dict[str, Harm] = Field(min_length=1, max_length=200)
    """What must not happen, by name."""
    points: dict[str, OperatingPoint] = Field({"usual": OperatingPoint()}, min_length=1, max_length=50)
    """Operating points by name."""
    events: dict[str, GuardedEvent] = Field({}, max_length=200)
    """What the protections guard against, by name."""
    duration: Period = Field(3600.0, le=LONGEST_CASE)
    """How long a case is followed after its fault."""
    after_alarm: Period | None = None
    """A case with no harm under way ends this long after its first alarm, when the operator is taken to have acted."""
    sizes: dict[str, Size | tuple[Size, ...]] = {}
    """Offsets, by an instrument's pattern or by unit; the first that fits counts. A drift reaches twice the largest."""
    alike: dict[str, str] = {}
    """Instruments that are not failed, each with the one that stands for it, such as `pump2.*: pump1.*`."""
    undetectable: tuple[Undetectable, ...] = ()
    """Faults that no instrument could tell. They are still run, and are reported apart."""
    seeds: int = Field(2, ge=1, le=100)
    """How many runs with no fault count false alarms at each operating point."""


def matches(name: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)

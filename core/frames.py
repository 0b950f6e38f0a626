"""What enters a scan (samples and commands) and what leaves it (one frame)."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from .tags import Quality, Value

Priority = Literal["low", "medium", "high", "critical"]
Action = Literal[
    "write",  # target: a tag
    "force",  # target: a tag; needs a reason and a duration
    "release",
    "acknowledge",  # target: an alarm
    "shelve",  # needs a duration
    "unshelve",
    "remove-from-service",
    "return-to-service",
    "reload",  # target: BLOCK.PARAMETER, a file; value: its new text
    "restart",  # target: a block that has failed
    "pulse",  # target: one of the runtime's own momentary `system.` tags
    "raise",  # target: one of the runtime's own `system.` alarms; value: its text
    "clear",
    "experiment",  # target: a pid block; value: "step" or "relay"; details: see `runtime.scan.experiments.Plan`
    "end-experiment",
    "change",  # of the plant file, on line
    "speed",  # of a live simulation
    "ask",  # a question, which never enters a scan: see `runtime.scan.questions`
]


class Samples(NamedTuple):
    """New readings. A slot is a tag's place in the plant's list of tags."""

    slots: Sequence[int] = ()
    values: Sequence[Value | None] = ()
    uncertain: frozenset[int] = frozenset()  # those of `slots` that their source doubts


@dataclass(frozen=True, slots=True)
class Command:
    action: Action
    target: str
    value: Value | None = None
    who: str = "local"
    reason: str = ""
    duration: float | None = None  # s
    id: str = ""  # chosen by the sender, to find the reply
    details: dict[str, Any] | None = None  # plain data, for the actions that need more than a value


@dataclass(frozen=True, slots=True)
class Reply:
    id: str
    applied: bool
    stored: bool = False
    message: str = ""
    answer: Any = None  # to a question, as plain data


@dataclass(frozen=True, slots=True)
class Event:
    """One line of the journal. It happened at the time of the frame that carries it."""

    kind: Literal["command", "alarm", "block", "system"]
    subject: str
    action: str
    text: str = ""
    who: str = ""
    old: Value | None = None
    new: Value | None = None
    priority: Priority | None = None


@dataclass(frozen=True, slots=True)
class AlarmStatus:
    name: str
    text: str
    priority: Priority
    guidance: str
    state: Literal["normal", "unacknowledged", "acknowledged", "returned", "shelved", "suppressed", "out-of-service"]
    active: bool  # the condition holds, whether or not it is annunciated
    acknowledged: bool
    since: float | None  # wall time at which it last became active
    shelved_until: float | None = None  # frame time


@dataclass(frozen=True, slots=True)
class Force:
    tag: str
    value: Value
    who: str
    reason: str
    until: float  # frame time


@dataclass(frozen=True, slots=True)
class ExperimentStatus:
    """A step or relay test on a loop. The newest on each loop is kept for an hour after its end."""

    block: str
    kind: Literal["step", "relay"]
    state: Literal["running", "done", "failed"]
    reason: str  # why it ended
    started: float  # frame time
    duration: float  # s at the most
    packed: bytes  # doubles, since this travels in every frame

    def record(self) -> tuple[list[float], list[float], list[float]]:
        """Seconds from its start, the loop's output from each of those moments on, and the measurement then."""
        numbers = array("d", self.packed).tolist()
        return numbers[0::3], numbers[1::3], numbers[2::3]


class Frame(NamedTuple):
    """The whole plant after one scan."""

    time: float  # s since the start; never steps
    stamp: float  # wall time, s since 1970; only labels records
    values: tuple[Value | None, ...]  # by slot; None is bad
    uncertain: frozenset[int] = frozenset()
    outputs: tuple[Value | None, ...] = ()  # for the field, in the order of the plant's outputs
    events: tuple[Event, ...] = ()
    replies: tuple[Reply, ...] = ()
    alarms: tuple[AlarmStatus, ...] = ()  # those not in the normal state
    forces: tuple[Force, ...] = ()
    experiments: tuple[ExperimentStatus, ...] = ()

    def quality(self, slot: int) -> Quality:
        if self.values[slot] is None:
            return Quality.BAD
        return Quality.UNCERTAIN if slot in self.uncertain else Quality.GOOD

"""A plant file once it has been checked. It holds no running state, and can be sent to another process."""

from collections.abc import Collection, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from ..controllers import Block
from ..controllers.block import Wired
from ..core.errors import Mistake, Refused, unknown
from ..core.records import record
from ..core.settings import Settings
from ..core.tags import NOT_WRITABLE, SIMULATOR_PREFIX, Tag, Value
from ..drivers.driver import Address, Driver
from ..simulators import Simulator
from .expressions import Expression
from .modules import Source
from .reading.document import Where
from .sections import AlarmEntry, PlantFile, SimulatorEntry

INTERRUPTED = Tag(
    "system.interrupted",
    "boolean",
    description="True for one scan after the watchdog has put the outputs to their safe values",
    source="system",
    initial=False,
    momentary=True,
)
MEMORY_LOST = Tag(
    "system.memory_lost",
    "boolean",
    description="True for the first scan if the retained state was damaged, so that a trip may have been forgotten",
    source="system",
    initial=False,
    momentary=True,
)
SYSTEM_TAGS = (INTERRUPTED, MEMORY_LOST)
#: The word after `system.` in the alarms that the runtime raises for its own parts.
RUNTIME_ALARMS = (
    "block", "callout", "clock", "control", "export", "history", "inputs", "logic", "modbus_server", "opcua_server",
    "outputs", "range", "restart", "retained", "scan", "sparkplug_server", "station", "watchdog",
)  # fmt: skip
_PLAIN = (float, int, str, bool)
Found = TypeVar("Found")
Key = int | str | None  # a place in a list port, a key of a dict port, or None for a plain port


@record
class BlockPlan:
    name: str
    type: type[Block]
    task: str
    description: str
    parameters: dict[str, Any]
    wired: dict[str, Wired]
    inputs: dict[tuple[str, Key], Expression]
    formulas: dict[str, Expression]  # those among the parameters, by their text
    outputs: dict[tuple[str, Key], int]  # slots
    settings: dict[str, int]  # the slots of the writable parameters
    watches: int | None = None  # the slot of the input that is uncertain while this block finds it frozen

    def create(self) -> Block:
        """A new block in its first state, with its inputs not yet read."""
        parameters = deepcopy(self.parameters) if self.formulas else self.parameters
        return self.type(self.wired, **parameters, **empty_ports(self.inputs))

    def in_file(self, parameter: str) -> Any:
        """A parameter as the plant file has it, whatever it has been tuned to since."""
        return self.parameters.get(parameter, self.type.declarations[parameter].default)

    def expressions(self) -> list[Expression]:
        return [*self.inputs.values(), *self.formulas.values()]

    @property
    def earlier_reads(self) -> list[int]:
        return [slot for expression in self.expressions() for slot in expression.reads_previous]

    @property
    def direct_reads(self) -> tuple[int, ...]:
        """The slots whose uncertainty passes to the outputs. Anti-windup answers flow upstream, and do not."""
        if self.watches is not None:
            return ()
        ports, slots = self.type.declarations, []
        for (port, _), expression in self.inputs.items():
            slots += () if ports[port].answer_to else expression.reads
        for expression in self.formulas.values():
            slots += expression.reads
        return tuple(dict.fromkeys(slots))


@record
class AlarmPlan:
    name: str
    entry: AlarmEntry
    task: str
    when: Expression
    clear: Expression | None = None
    suppress: Expression | None = None
    #: A block, and its attribute that holds the cause as text. The alarm is then active while there is one.
    cause: tuple[str, str] | None = None

    def expressions(self) -> list[Expression]:
        return [expression for expression in (self.when, self.clear, self.suppress) if expression]


@dataclass(frozen=True)
class DevicePlan:
    name: str
    driver: type[Driver]
    settings: Settings
    inputs: dict[int, Address]  # by slot
    outputs: dict[int, Address]


@dataclass(frozen=True)
class SimulatorPlan:
    type: type[Simulator]
    entry: SimulatorEntry
    parameters: Settings

    def create(self, seed: int | None = None) -> Simulator:
        return self.type(self.parameters, self.entry.seed if seed is None else seed)


@dataclass(frozen=True)
class Plant:
    """Nothing in it changes or is cached once it is loaded, since one thread may pack it while another scans."""

    path: Path
    text: str
    files: dict[str, str]  # the text of each file that the plant file names
    included: tuple[str, ...]  # those among them that are parts of the plant file
    constants: dict[str, Value]
    settings: PlantFile
    tags: tuple[Tag, ...]
    slots: dict[str, int]
    outputs: tuple[int, ...]  # the slots that go to the field
    devices: dict[str, DevicePlan]
    blocks: dict[str, BlockPlan]  # in their order of execution
    alarms: dict[str, AlarmPlan]
    trends: dict[str, tuple[str, ...]]
    simulator: SimulatorPlan | None
    rings: tuple[int, ...] = ()  # tags that stay bad once they are, as they feed themselves
    first_values: tuple[tuple[int, int], ...] = ()  # settings, each with the input that it starts from
    sources: tuple[Source, ...] = ()  # of the user's own modules, as they were loaded
    warnings: tuple[Mistake, ...] = ()  # what is legal, but surely a slip
    retained_tags: list[tuple[int, Tag]] = field(init=False)

    def __post_init__(self) -> None:
        retained = [(slot, tag) for slot, tag in enumerate(self.tags) if tag.source == "setting" and not tag.momentary]
        object.__setattr__(self, "retained_tags", retained)

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def tasks(self) -> dict[str, float]:
        """Periods in seconds."""
        return self.settings.tasks

    @property
    def period(self) -> float:
        """Of the fastest task, in seconds."""
        return min(self.tasks.values())

    def lookup(self, name: str) -> tuple[int, Tag]:
        if name not in self.slots:
            raise Refused(unknown("tag", name, self.slots))
        return self.slots[name], self.tags[self.slots[name]]

    def settable(self, name: str) -> Tag:
        """The tag, if a simulation may set it: it can be written, or is an input that no simulated sensor feeds."""
        tag, fault = self.lookup(name)[1], f"{SIMULATOR_PREFIX}{name}.fault"
        if tag.write or (tag.source == "input" and fault not in self.slots):
            return tag
        others = (SIMULATOR_PREFIX + name, SIMULATOR_PREFIX + name.replace(".", "_"), fault)
        advice = next((f"; set {other}" for other in others if other in self.slots and self.lookup(other)[1].write), "")
        raise Refused(f"{name} cannot be set: {NOT_WRITABLE[tag.source]}{advice}")


def unknown_alarm(name: str, alarms: Collection[str]) -> str:
    """Why there can be no such alarm, if so. The runtime makes its own as needed, so those are checked in part."""
    if name in alarms or (name.startswith("system.") and name.split(".")[1] in RUNTIME_ALARMS):
        return ""
    return unknown("alarm", name, [*alarms, *(f"system.{part}" for part in RUNTIME_ALARMS)])


def empty_ports(inputs: Mapping[tuple[str, Key], object] | list[tuple[str, Key]]) -> dict[str, Any]:
    """Lists and dicts of the right shape for a block's `list` and `dict` inputs."""
    ports: dict[str, Any] = {}
    for port, key in inputs:
        if isinstance(key, int):
            ports.setdefault(port, []).append(None)
        elif key is not None:
            ports.setdefault(port, {})[key] = None
    return ports


def find_all(kind: type[Found], value: object, where: Where = ()) -> Iterator[tuple[Where, Found]]:
    """Every value of one kind among some settings, with the keys that lead to it."""
    if isinstance(value, kind):
        yield where, value
    elif isinstance(value, (dict, list, tuple)):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            if type(key) not in _PLAIN:
                yield from find_all(kind, key, (*where, key))
            if type(inner) not in _PLAIN:
                yield from find_all(kind, inner, (*where, key))
    elif isinstance(value, BaseModel):
        for name, declared in type(value).model_fields.items():
            yield from find_all(kind, getattr(value, name), (*where, declared.alias or name))

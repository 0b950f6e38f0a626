"""A ringed network, as a plant file describes it."""

from collections import deque
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, model_validator

from ...errors import InputError, quoted
from ...settings import Settings
from ..network import Consumer, Flow, Node, Pressure, Trench, check_names, filled_in, or_a_table

MOST_SECTIONS, MOST_RINGS, MOST_LOGGERS = 400, 60, 24


class RingSection(Trench):
    """A supply pipe and a return pipe, side by side."""

    shut: bool = False
    """Whether its valves are normally shut."""


class MeteredPlace(Consumer):
    """A consumer, or a further source. Its meter is the tag `NAME.flow`, unless given."""

    meter: Flow | None = None
    """In kg/s; `null` if it has none."""


class Logger(Settings):
    """Its readings are the tags `NAME.supply_pressure` and `NAME.return_pressure`, unless given."""

    node: str
    """Where it stands."""
    supply_pressure: Pressure | None = None
    """In kPa; `null` if it has none."""
    return_pressure: Pressure | None = None
    """Likewise."""


class RingedNetwork(Settings):
    source: str
    """The node whose pumps hold the pressures, and which has the make-up."""
    further_sources: dict[str, MeteredPlace] = {}
    """By name. Each pumps a metered flow from the return pipe to the supply."""
    ground_temp: float = Field(5.0, ge=-20, le=40)
    """Around the pipes, in °C."""
    nodes: Annotated[dict[str, Node | None], or_a_table(dict[str, Node | None] | list[str])] = {}
    """Chambers and ends by name, or a table's file. Unless given, they are those of the sections, all at one height."""
    sections: Annotated[dict[int, RingSection], or_a_table(dict[int, RingSection])] = Field(
        min_length=1, max_length=MOST_SECTIONS
    )
    """By number from 1, or a table's file."""
    consumers: Annotated[dict[str, MeteredPlace], or_a_table(dict[str, MeteredPlace])] = Field(
        min_length=1, max_length=5000
    )
    """By name, or a table's file."""
    loggers: dict[str, Logger] = Field(min_length=2, max_length=MOST_LOGGERS)
    """Pairs of pressure gauges, by name; among them the source's own."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, keys: Any, info: ValidationInfo) -> Any:
        meters = {"meter": "flow"}
        gauges = {reading: reading for reading in ("supply_pressure", "return_pressure")}
        return filled_in(keys, info, {"consumers": meters, "further_sources": meters, "loggers": gauges})

    @property
    def node_names(self) -> list[str]:
        return list(self.nodes or dict.fromkeys(node for each in self.sections.values() for node in each.between))

    @model_validator(mode="after")
    def _check(self) -> Self:
        nodes = self.node_names
        parts = {"consumer": self.consumers, "source": self.further_sources, "logger": self.loggers}
        check_names(nodes, self.source, self.sections, parts)
        for number, section in self.sections.items():
            if section.between[0] == section.between[1]:
                raise InputError(f"section {number} starts and ends at {quoted(section.between[0])}")
        reached = {self.source, *(far for _, _, far in self.walk())}
        if cut_off := [quoted(node) for node in nodes if node not in reached]:
            raise InputError(f"no open section leads from the source to node {', '.join(cut_off[:8])}")
        if len(self.sections) - len(nodes) + 1 > MOST_RINGS:
            raise InputError(f"there are too many rings; the limit is {MOST_RINGS}")
        for name in (name for name, each in self.further_sources.items() if not each.meter):
            raise InputError(f"source {quoted(name)} needs a flow meter")
        if not any(each.meter for each in self.consumers.values()):
            raise InputError("at least one consumer needs a meter; the others are then taken to follow it")
        return self

    def walk(self) -> list[tuple[int, str, str]]:
        """The number, near node and far node of open sections that reach each node once, from the source outwards."""
        joined: dict[str, list[tuple[int, str]]] = {node: [] for node in self.node_names}
        for number, section in sorted(self.sections.items()):
            for near, far in () if section.shut else (section.between, section.between[::-1]):
                joined[near].append((number, far))
        walked, reached, waiting = [], {self.source}, deque([self.source])
        while waiting:
            for number, far in joined[near := waiting.popleft()]:
                if far not in reached:
                    reached.add(far)
                    walked.append((number, near, far))
                    waiting.append(far)
        return walked

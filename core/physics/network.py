"""A branched two-pipe heat network, as a plant file describes it. The simulator and the detectors share it."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from ..errors import InputError, quoted, unknown
from ..settings import Quantity, Settings

MOST_SECTIONS = 2000
PIPES = ("supply", "return")
#: What a station reports, and in which unit.
READINGS = {
    f"{pipe}_{quantity}": unit
    for quantity, unit in (("flow", "kg/s"), ("pressure", "kPa"), ("temp", "degC"))
    for pipe in PIPES
}


class Node(Settings):
    elevation: float = Field(0.0, ge=-500, le=5000)
    """In m, above any one datum."""


class Trench(Settings):
    """A supply pipe and a return pipe, side by side."""

    between: tuple[str, str]
    """Its two nodes, in either order."""
    length: float = Field(ge=1, le=100_000)
    """Of the trench, in m."""
    bore: float = Field(ge=10, le=3000)
    """Inside diameter, in mm."""
    roughness: float = Field(0.5, ge=0, le=10)
    """In mm."""
    heat_loss: float = Field(0.5, gt=0, le=50)
    """Of each pipe, in W per metre and per kelvin above the ground."""


class Section(Trench):
    """A supply pipe and a return pipe, side by side."""

    wire: bool = False
    """Whether the simulator gives it a sensing wire."""


class Consumer(Settings):
    node: str
    """Where it is connected."""
    flow: float = Field(gt=0, le=10_000)
    """At design load, in kg/s."""


class Flow(Quantity):
    unit = "kg/s"


class Pressure(Quantity):
    unit = "kPa"


class _Temperature(Quantity):
    unit = "degC"


class Station(Settings):
    """Its readings are the tags `STATION.supply_flow` and so on, unless given. `null` is an instrument it lacks."""

    section: int
    """The section whose flows it measures."""
    node: str
    """The end of that section at which it stands."""
    supply_flow: Flow | None = None
    """Away from the source, in kg/s."""
    return_flow: Flow | None = None
    """Towards the source, in kg/s."""
    supply_pressure: Pressure | None = None
    """Gauge, in kPa."""
    return_pressure: Pressure | None = None
    """Gauge, in kPa."""
    supply_temp: _Temperature | None = None
    """In °C."""
    return_temp: _Temperature | None = None
    """In °C."""


def or_a_table(written: Any) -> BeforeValidator:
    """For the schema alone: by now a table has been read."""
    return BeforeValidator(lambda given: given, json_schema_input_type=written | str | dict[str, str | dict[str, str]])


def filled_in(keys: Any, info: ValidationInfo, tags: Mapping[str, Mapping[str, str]]) -> Any:
    """With its tables read. `tags` gives, for each part, the readings that are `NAME.TAG` unless they are given."""
    if not isinstance(keys, dict):
        return keys
    keys = dict(keys)
    for part in ("nodes", "sections", "consumers"):
        given = keys.get(part)
        if info.context and isinstance(given.get("file") if isinstance(given, dict) else given, str):
            keys[part] = info.context["table"](part, given)
    if isinstance(keys.get("nodes"), list):
        keys["nodes"] = dict.fromkeys(map(str, keys["nodes"]))
    for part, readings in tags.items():
        if isinstance(keys.get(part), dict):
            keys[part] = {
                name: {key: f"`{name}.{tag}`" for key, tag in readings.items()} | own if isinstance(own, dict) else own
                for name, own in keys[part].items()
            }
    return keys


def check_names(
    nodes: Iterable[str], source: str, sections: Mapping[int, Trench], parts: Mapping[str, Mapping[str, Any]]
) -> None:
    """`parts` are the things that stand at a node, under the word for one of them."""
    nodes, places = dict.fromkeys(nodes), [("the source", source)]
    places += [(f"section {number}", node) for number, each in sections.items() for node in each.between]
    places += [(f"{what} {quoted(name)}", each.node) for what, part in parts.items() for name, each in part.items()]
    if strays := [(who, node) for who, node in places if node not in nodes]:
        raise InputError("; ".join(f"{who}: {unknown('node', node, nodes)}" for who, node in strays[:5]))
    if (lowest := min(sections)) < 1:
        raise InputError(f"section {lowest}: numbers start at 1, since 0 means no section")


class Network(Settings):
    source: str
    """The node that has the pumps and the make-up."""
    ground_temp: float = Field(5.0, ge=-20, le=40)
    """Around the pipes, in °C."""
    nodes: Annotated[dict[str, Node | None], or_a_table(dict[str, Node | None] | list[str])]
    """Chambers and ends by name, or a table's file."""
    sections: Annotated[dict[int, Section], or_a_table(dict[int, Section])] = Field(
        min_length=1, max_length=MOST_SECTIONS
    )
    """By number from 1, or a table's file."""
    consumers: Annotated[dict[str, Consumer], or_a_table(dict[str, Consumer])] = Field(min_length=1)
    """By name, or a table's file."""
    stations: dict[str, Station]
    """By name. Each section that leaves the source needs one there."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, keys: Any, info: ValidationInfo) -> Any:
        return filled_in(keys, info, {"stations": {reading: reading for reading in READINGS}})

    @model_validator(mode="after")
    def _check(self) -> Self:
        parts = {"consumer": self.consumers, "metering point": self.stations}
        check_names(self.nodes, self.source, self.sections, parts)
        self._check_connected()
        self._check_stations()
        for name, consumer in self.consumers.items():
            if consumer.node == self.source:
                raise InputError(f"consumer {quoted(name)} is at the source; give it a section of its own")
        return self

    def _check_connected(self) -> None:
        reached = {self.source, *(far for _, _, far in self.walk())}
        if cut_off := [node for node in self.nodes if node not in reached]:
            sections = [str(number) for number, each in self.sections.items() if each.between[0] not in reached]
            raise InputError(
                f"the network is disconnected: no section leads from the source {quoted(self.source)} to node "
                + ", ".join(map(quoted, cut_off[:8]))
                + (f" or to section {', '.join(sections[:8])}" if sections else "")
            )

    def _check_stations(self) -> None:
        taken: dict[tuple[int, str], str] = {}
        for name, station in self.stations.items():
            who, section = f"metering point {quoted(name)}", self.sections.get(station.section)
            if section is None:
                raise InputError(f"{who}: there is no section {station.section}")
            if station.node not in section.between:
                ends = " and ".join(map(quoted, section.between))
                raise InputError(f"{who} is at {quoted(station.node)}, but section {station.section} joins {ends}")
            if (other := taken.setdefault((station.section, station.node), name)) != name:
                raise InputError(f"{who} stands in the same place as {quoted(other)}")
            complete = station.supply_temp and station.return_temp and (station.supply_flow or station.return_flow)
            if station.node == self.source and not complete:
                raise InputError(f"{who} is at the source, so it needs both temperatures and at least one flow")
        for number, section in self.sections.items():
            if self.source in section.between and (number, self.source) not in taken:
                raise InputError(
                    f"section {number} leaves the source, so it needs a metering point at {quoted(self.source)}"
                )

    def walk(self) -> list[tuple[int, str, str]]:
        """Each section's number, near node and far node, depth first from the source."""
        joined: dict[str, list[tuple[int, str, str]]] = {node: [] for node in self.nodes}
        for number, section in sorted(self.sections.items(), reverse=True):
            one, other = section.between
            joined[one].append((number, one, other))
            joined[other].append((number, other, one))
        walked, reached, waiting = [], {self.source}, list(joined[self.source])
        while waiting:
            number, near, far = waiting.pop()
            if far in reached:
                raise InputError(
                    f"section {number} closes a ring at node {quoted(far)}; the network must be branched, "
                    "so leave out the section whose valves are normally shut, or use `ring-locator`"
                )
            reached.add(far)
            walked.append((number, near, far))
            waiting += [each for each in joined[far] if each[0] != number]
        return walked

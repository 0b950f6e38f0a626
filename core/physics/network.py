"""A branched two-pipe heat network, as a plant file describes it. The simulator and the detectors share it."""

from typing import Any, Self

from pydantic import Field, model_validator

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


class Section(Settings):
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
    wire: bool = False
    """Whether the simulator gives it a sensing wire."""


class Consumer(Settings):
    node: str
    """Where it is connected."""
    flow: float = Field(gt=0, le=10_000)
    """At design load, in kg/s."""


class _Flow(Quantity):
    unit = "kg/s"


class _Pressure(Quantity):
    unit = "kPa"


class _Temperature(Quantity):
    unit = "degC"


class Station(Settings):
    """Its readings are the tags `STATION.supply_flow` and so on, unless given. `null` is an instrument it lacks."""

    section: int
    """The section whose flows it measures."""
    node: str
    """The end of that section at which it stands."""
    supply_flow: _Flow | None = None
    """Away from the source, in kg/s."""
    return_flow: _Flow | None = None
    """Towards the source, in kg/s."""
    supply_pressure: _Pressure | None = None
    """Gauge, in kPa."""
    return_pressure: _Pressure | None = None
    """Gauge, in kPa."""
    supply_temp: _Temperature | None = None
    """In °C."""
    return_temp: _Temperature | None = None
    """In °C."""


class Network(Settings):
    source: str
    """The node that has the pumps and the make-up."""
    ground_temp: float = Field(5.0, ge=-20, le=40)
    """Around the pipes, in °C."""
    nodes: dict[str, Node | None]
    """Chambers and ends, by name."""
    sections: dict[int, Section] = Field(min_length=1, max_length=MOST_SECTIONS)
    """By number, from 1."""
    consumers: dict[str, Consumer] = Field(min_length=1)
    """By name."""
    stations: dict[str, Station]
    """By name. Each section that leaves the source needs one there."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        keys = dict(keys)
        if isinstance(keys.get("nodes"), list):
            keys["nodes"] = dict.fromkeys(map(str, keys["nodes"]))
        if isinstance(keys.get("stations"), dict):
            keys["stations"] = {
                name: {reading: f"`{name}.{reading}`" for reading in READINGS} | given
                if isinstance(given, dict)
                else given
                for name, given in keys["stations"].items()
            }
        return keys

    @model_validator(mode="after")
    def _check(self) -> Self:
        places = [("the source", self.source)]
        places += [(f"section {number}", node) for number, each in self.sections.items() for node in each.between]
        places += [(f"consumer {quoted(name)}", each.node) for name, each in self.consumers.items()]
        places += [(f"metering point {quoted(name)}", each.node) for name, each in self.stations.items()]
        strays = [f"{who}: {unknown('node', node, self.nodes)}" for who, node in places if node not in self.nodes]
        if strays:
            raise InputError("; ".join(strays[:5]))
        if (lowest := min(self.sections)) < 1:
            raise InputError(f"section {lowest}: numbers start at 1, since 0 means no section")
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
                    "so leave out the section whose valves are normally shut"
                )
            reached.add(far)
            walked.append((number, near, far))
            waiting += [each for each in joined[far] if each[0] != number]
        return walked

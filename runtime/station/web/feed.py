"""What is pushed to the pages: only what each one shows, and only what has changed."""

import asyncio
from typing import Any

from ....config.expressions import Expression, ScanState
from ....core.frames import Frame
from ...history.versions import revision_of
from ..station import Station
from .descriptions import describe_alarms, describe_forces, find_expression

_UNSENT = object()


class Feed:
    """What all viewers share."""

    def __init__(self, station: Station) -> None:
        self.station, self.revision = station, revision_of(station.plant)
        self.viewers: set[Viewer] = set()
        self._seen: object = None
        self._lists: dict[str, Any] = {}
        station.listeners.append(self._wake)
        station.health_sources["dashboard"] = lambda: {"ok": True, "viewers": len(self.viewers)}

    def _wake(self, _: Frame) -> None:
        for viewer in self.viewers:
            viewer.news.set()

    def lists(self) -> dict[str, Any]:
        """The alarms and the forces. It is the same object until they change."""
        station, frame = self.station, self.station.frame
        if (seen := (frame.alarms, frame.forces, station.speed)) != self._seen:
            self._lists = {"alarms": describe_alarms(station, suppressed=True), "forces": describe_forces(station)}
        self._seen = seen  # so that the next viewer's comparison is by identity
        return self._lists


class Viewer:
    """Nothing is queued for a viewer. Each message is the difference between the last one and the newest frame."""

    def __init__(self, feed: Feed) -> None:
        self.news = asyncio.Event()
        self._feed = feed
        self._slots: dict[str, int] = {}
        self._expressions: dict[str, Expression] = {}
        self._values: dict[str, object] = {}
        self._parts: dict[str, object] = {}
        self._lists: object = None

    def watch(self, signals: list[str]) -> None:
        """These in place of the last; all are sent afresh. One that does not exist is bad."""
        plant = self._feed.station.plant
        self._slots = {name: plant.slots[name] for name in signals if name in plant.slots}
        self._expressions = {name: found for name in signals if ":" in name and (found := find_expression(plant, name))}
        self._values = dict.fromkeys(signals, _UNSENT)
        self.news.set()

    def message(self, role: str | None) -> dict[str, Any]:
        station, frame = self._feed.station, self._feed.station.frame
        values: dict[str, Any] = dict.fromkeys(self._values)
        values |= {name: frame.values[slot] for name, slot in self._slots.items()}
        scan = ScanState().follow(frame)
        values |= {name: each.bind(frame.values, frame.values, scan)() for name, each in self._expressions.items()}
        changed = {name: value for name, value in values.items() if value != self._values[name]}
        uncertain = []
        if doubted := frame.uncertain:
            uncertain = [name for name, slot in self._slots.items() if slot in doubted]
            uncertain += [name for name, each in self._expressions.items() if not doubted.isdisjoint(each.reads)]
        parts = {
            "revision": self._feed.revision,
            "simulated": station.simulated,
            "role": role,
            "speed": station.speed,
            "faults": station.health()["faults"],
            "uncertain": uncertain,
        }
        message = {"stamp": frame.stamp, "stale": station.stale, "values": changed}
        message |= {key: part for key, part in parts.items() if part != self._parts.get(key, _UNSENT)}
        if (lists := self._feed.lists()) is not self._lists:
            message |= lists
        self._values, self._parts, self._lists = values, parts, lists
        return message

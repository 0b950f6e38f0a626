"""Lines for a replay's report. They take the same memory however long it runs."""

from datetime import UTC, datetime, tzinfo
from typing import Any

import numpy as np

from ....core.tags import RELINQUISH, Kind, Value
from ....core.units import format_duration
from ...history.queries import thinned

_POINTS_SHOWN, _POINTS_HELD = 2000, 20_000
_EARLIEST_DATE = 1e8  # s since 1970; a simulation's stamps count from zero


class Line:
    def __init__(self, kind: Kind) -> None:
        self._kind = kind
        self._points: list[Any] = []
        self._labels: dict[str, int] = {}

    def add(self, time: float, value: Value | None) -> None:
        value = None if value == RELINQUISH else value
        number = self._labels.setdefault(value, len(self._labels)) if isinstance(value, str) else value
        points = self._points
        if len(points) > 1 and number == points[-1][1] == points[-2][1]:
            points.pop()
        points.append((time, number))
        if len(points) > _POINTS_HELD:
            self._thin(2 * _POINTS_SHOWN)

    def _thin(self, most: int) -> None:
        self._points = thinned(np.array(self._points, float).reshape(-1, 2), most, self._kind != "number").tolist()

    def trace(self, name: str, axis: "Axis", **style: Any) -> dict[str, Any]:
        self._thin(_POINTS_SHOWN)
        labels = list(self._labels)
        return {
            "name": name,
            "x": [axis.place(time) for time, _ in self._points],
            "y": [
                None if np.isnan(number) else labels[int(number)] if labels else number for _, number in self._points
            ],
            "line": {"width": 1.4, "shape": "linear" if self._kind == "number" else "hv"} | style,
        }


class Axis:
    """Seconds from the start, shown in a unit that suits their length, or as dates if the start has one."""

    def __init__(self, duration: float, origin: float | None = None, zone: tzinfo | None = None) -> None:
        self._origin, self._zone = origin, zone
        units = (("d", 86400), ("h", 3600), ("min", 60))
        unit, self._seconds = next((each for each in units if duration >= 3 * each[1]), ("s", 1))
        self.title = f"time from the start, {unit}" if origin is None else f"time, {zone}" if zone else "time"

    def place(self, time: float) -> float | str:
        if self._origin is None:
            return round(time / self._seconds, 6)
        return self._moment(time).replace(tzinfo=None).isoformat(" ")

    def name(self, time: float) -> str:
        return format_duration(round(time, 3)) if self._origin is None else self.date(time)

    def date(self, time: float) -> str:
        moment = self._moment(time)
        shown = moment if self._zone else moment.replace(tzinfo=None)
        return shown.isoformat(" ", "milliseconds" if moment.microsecond else "seconds")

    def _moment(self, time: float) -> datetime:
        return datetime.fromtimestamp(round((self._origin or 0) + time, 3), self._zone or UTC)


def when(time: float, stamp: float) -> str:
    """A scan's time from the start and, if it has one, its date."""
    since_start = format_duration(round(time, 3))
    if not _EARLIEST_DATE < stamp < 1e11:
        return since_start
    return f"{since_start} ({datetime.fromtimestamp(stamp, UTC):%Y-%m-%d %H:%M:%S} UTC)"

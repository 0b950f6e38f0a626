"""One run of `simulate`, from its starting conditions to its end."""

import contextlib
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TextIO

from ...config import Plant
from ...config.weather import Weather
from ...core.calendar.clock import CLOCK_TIME
from ...core.errors import InputError, quoted
from ...core.tags import Value
from ...core.units import format_duration, parse_duration
from .csv_log import CsvLog
from .simulation import Simulation
from .summary import Summary

_MOST_LOOKS = 20_000  # at a run that writes no CSV


@dataclass(frozen=True)
class Change:
    text: str
    tag: str
    value: Value
    time: float | None  # None for a starting condition


def parse_change(plant: Plant, text: str) -> Change:
    """From TAG=VALUE or TAG=VALUE@TIME."""
    name, equals, rest = (part.strip() for part in text.partition("="))
    value, at, time = rest.partition("@")
    try:
        if not equals:
            raise InputError("write it like TAG=VALUE or TAG=VALUE@30min")
        return Change(text, name, plant.settable(name).parse(value), parse_duration(time) if at else None)
    except InputError as error:
        raise InputError(f"--set {quoted(text)}: {error}") from None


@dataclass(frozen=True)
class Batch:
    plant: Plant
    duration: float
    every: float
    changes: list[Change]
    weather: Weather | None = None
    cold: bool = False
    seed: int | None = None
    clock: datetime | None = None  # at time zero

    def __post_init__(self) -> None:
        if not self.duration:
            raise InputError("--for must be longer than zero")
        if self.every < 0.001:
            raise InputError("--every must be 1ms or more")
        for change in self.changes:
            if (change.time or 0) > self.duration:
                raise InputError(f"--set {quoted(change.text)}: the run ends at {format_duration(self.duration)}")
        if self.weather:
            self.weather.require(self.duration)

    def conditions(self) -> list[str]:
        weather = [f"weather from {self.weather.source}"] if self.weather else []
        return [
            "Cold start" if self.cold else "Warm start",
            *weather,
            *self.calendar(),
            *(change.text for change in self.changes),
        ]

    def calendar(self) -> list[str]:
        """Where it starts, if the plant can tell."""
        if not self.clock or CLOCK_TIME not in self.plant.slots:
            return []
        return [f"the calendar starts on {self.clock:%a %Y-%m-%d %H:%M %Z} ({self.plant.settings.site.zone})"]

    def run(
        self, csv_file: TextIO | None, show_progress: Callable[[float], None], record: Path | None = None
    ) -> Summary:
        start = {change.tag: change.value for change in self.changes if change.time is None}
        run = Simulation(
            self.plant, start=start, cold=self.cold, seed=self.seed, weather=self.weather, clock=self.clock
        )
        with run.recording(record) if record else contextlib.nullcontext():
            return self._follow(run, csv_file, show_progress)

    def _follow(self, run: Simulation, csv_file: TextIO | None, show_progress: Callable[[float], None]) -> Summary:
        summary = Summary(self.plant, self.duration)
        run.on_event = summary.note
        for event in run.frame.events:
            summary.note(0.0, event)
        timed = [(change.time, change) for change in self.changes if change.time is not None]
        for _, change in timed:
            run.check(change.tag, change.value)
        pending = deque(sorted(timed, key=lambda pair: pair[0]))

        log = csv_file and CsvLog(csv_file, self.plant.tags)
        every = self.every if log else max(self.every, self.duration / _MOST_LOOKS)
        rows = math.ceil(self.duration / every - 1e-9)
        for row in range(rows + 1):
            time = min(row * every, self.duration)
            while pending and pending[0][0] <= time + 1e-9:
                due, change = pending.popleft()
                run.advance_to(due - self.plant.period * 0.001)  # so that the first scan from then on applies it
                run.set(change.tag, change.value)
            frame = run.advance_to(time)
            summary.add(frame)
            if log:
                log.add(time, frame.values)
            if row % 50 == 0:
                show_progress(time)
        return summary

"""Feeding a log through a plant, scan by scan."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TextIO

import numpy as np

from ....config import Plant
from ....config.start import start_of
from ....core.calendar.clock import Clock
from ....core.errors import InputError
from ....core.frames import Command, Event, Frame, Samples
from ....core.tags import Tag, Value
from ....core.units import format_duration
from ...scan.engine import Engine
from ...simulation.csv_log import CsvLog
from ...simulation.summary import trends_of
from ...support.reports import Report
from .log_table import Log
from .plots import Axis, Line

MOST_SCANS, MOST_EVENTS = 50_000_000, 300
_NOTHING = Samples()
_GAP = -1  # in the place of a row


class LogRun:
    EVENT_HEADER = ("time", "what", "action", "detail")

    def __init__(self, plant: Plant, log: Log, start: Mapping[str, Value], gap: float | None = None) -> None:
        """A reading stands until the next, unless that is more than `gap` seconds away."""
        self._plant, self._log, self._start = plant, log, start
        self.duration = float(log.times[-1])
        if (scans := self.duration / plant.period) > MOST_SCANS:
            raise InputError(
                f"{log.path} covers {format_duration(round(self.duration))}, which is {scans:,.0f} scans; "
                f"the limit is {MOST_SCANS:,}, so split the log or give the plant a slower task"
            )
        if clash := [name for name in start if plant.slots[name] in log.readings]:
            raise InputError(f"--set: {clash[0]} is fed from the log")
        steps = np.diff(log.times)
        usual, long = np.percentile(steps[steps > 0], [50, 90], method="lower") if self.duration else (0.0, 0.0)
        self._gap = max(3 * usual, 2 * long) if gap is None else gap
        self._gaps = steps > self._gap + 1e-6
        self._last_stands = min(usual, self._gap)  # s for which the reading before a gap is believed
        self._axis = Axis(self.duration, log.origin, log.zone)
        shown = {name for names in trends_of(plant).values() for name in names}
        self._lines = {name: Line(plant.lookup(name)[1].kind) for name in shown if not self._is_simulated(name)}
        self.events: list[tuple[str, str, str, object]] = []
        self.event_count = self.alarm_count = 0

    def _is_simulated(self, name: str) -> bool:
        return self._plant.lookup(name)[1].source == "simulator"

    def _schedule(self) -> dict[int, int]:
        """For each tick that has news, its row. A row goes to the nearest scan, so that jitter skips none."""
        times, period = self._log.times, self._plant.period
        ticks = np.floor(times / period + 0.5).astype(int)
        goes_bad = ticks[:-1][self._gaps] + max(round(self._last_stands / period), 1)
        rows = {tick: row for row, tick in enumerate(ticks.tolist())}
        return dict.fromkeys(goes_bad[goes_bad < ticks[1:][self._gaps]].tolist(), _GAP) | rows

    def frames(self) -> Iterator[tuple[Frame, bool]]:
        """Every scan, and whether it had news."""
        plant, log, schedule = self._plant, self._log, self._schedule()
        engine, origin = Engine(plant), log.origin or 0.0
        inputs = {slot: column for slot, column in log.readings.items() if plant.tags[slot].source == "input"}
        settings = {slot: column for slot, column in log.readings.items() if slot not in inputs}
        held = {plant.slots[name]: value for name, value in self._start.items() if not plant.lookup(name)[1].write}
        commands = [Command("write", name, value) for name, value in self._start.items() if plant.lookup(name)[1].write]
        site = plant.settings.site
        clock, start = Clock(site, plant.slots, since=0.0), start_of(site, None) if log.origin is None else origin
        written: dict[int, Any] = {}
        for tick in range(max(schedule) + 1):
            samples, row = _NOTHING, schedule.get(tick)
            if row is not None:
                values = [None if row == _GAP else column[row] for column in inputs.values()]
                samples = Samples([*inputs, *held], [*values, *held.values()])
                for slot, column in () if row == _GAP else settings.items():
                    tag, value = plant.tags[slot], column[row]
                    if value is not None and (
                        value if tag.momentary else value != written.get(slot, engine.values[slot])
                    ):
                        written[slot] = value
                        commands.append(Command("write", tag.name, value, "log"))
            samples = clock.add_to(samples, start + tick * plant.period)
            frame = engine.scan(tick, origin + tick * plant.period, samples, commands)
            commands = []
            yield frame, row is not None

    def run(self, csv_file: TextIO | None, every: float | None, show_progress: Callable[[float], None]) -> None:
        """The CSV has a row for each of the log's and for the start of each gap, or else one `every` so often."""
        plant, due = self._plant, 0.0
        slots = [slot for slot, tag in enumerate(plant.tags) if tag.source != "simulator"]
        dated = self._log.origin is not None and "date" not in plant.slots
        log = csv_file and CsvLog(csv_file, [Tag("date", "label")] * dated + [plant.tags[slot] for slot in slots])
        lines = [(plant.slots[name], line.add) for name, line in self._lines.items()]
        for count, (frame, news) in enumerate(self.frames()):
            time, values = frame.time, frame.values
            for event in frame.events:
                self._note(time, event)
            for slot, add in lines if news or frame.events else ():
                add(time, values[slot])
            if log and (time >= due - 1e-9 if every else news):
                log.add(time, [self._axis.date(time)] * dated + [values[slot] for slot in slots])
                due = (round(time / every, 9) // 1 + 1) * every if every else 0.0
            if count % 500 == 0:
                show_progress(time)

    def _note(self, time: float, event: Event) -> None:
        if event.action == "write":
            return
        self.event_count += 1
        self.alarm_count += event.kind == "alarm" and event.action == "raised"
        if len(self.events) < MOST_EVENTS:
            self.events.append((self._axis.name(time), event.subject, event.action, event.text))

    def verdict(self) -> list[str]:
        log, gaps = self._log, int(self._gaps.sum())
        fed = f"{len(log.times):,} rows, {format_duration(round(self.duration, 3))}, into {len(log.readings)} tag"
        fed += "s" * (len(log.readings) != 1)
        lines = [f"Replayed {fed}.", *log.notes]
        if gaps:
            lines.append(f"Gaps of more than {format_duration(round(self._gap, 3))}, in which inputs are bad: {gaps}.")
        if self.event_count > MOST_EVENTS:
            lines.append(f"The first {MOST_EVENTS} of {self.event_count:,} events are listed.")
        return [*lines, f"Alarms raised: {self.alarm_count}"]

    def report(self) -> Report:
        report = Report(f"{self._plant.name}: replay of {self._log.path.name}")
        for line in self.verdict():
            report.paragraph(line)
        if self.events:
            report.heading("Events")
            report.table(self.EVENT_HEADER, self.events)
        for title, names in trends_of(self._plant).items():
            units = {name: self._plant.lookup(name)[1].unit for name in names if name in self._lines}
            if units:
                report.heading(title)
            for unit in dict.fromkeys(units.values()):
                traces = [self._lines[name].trace(name, self._axis) for name in units if units[name] == unit]
                report.plot(traces, self._axis.title, unit)
        return report

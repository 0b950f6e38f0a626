"""What is kept of a run for its summary and its report. It takes the same memory however long the run is."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ...config import Plant
from ...core.calendar.clock import CLOCK_PREFIX
from ...core.frames import Event, Frame
from ...core.tags import SIMULATOR_PREFIX, Tag
from ...core.units import format_duration
from ..history.batch_report import add_batch
from ..history.batches import RECORDED, batches_among
from ..support.reports import Report

SPANS = 1000  # across a plot
MOST_EVENTS, MOST_PLOTS = 300, 24


def trends_of(plant: Plant) -> dict[str, tuple[str, ...]]:
    """The plant file's trends, or else one for each loop, or else one for each unit of measure."""
    if plant.trends:
        return plant.trends
    trends: dict[str, tuple[str, ...]] = {}
    for name, block in plant.blocks.items():
        if (pv := block.inputs.get(("pv", None))) and pv.slot is not None and ("setpoint", None) in block.outputs:
            trends[name] = (plant.tags[pv.slot].name, plant.tags[block.outputs["setpoint", None]].name)
            trends[f"{name} output"] = (plant.tags[block.outputs["out", None]].name,)
    for tag in () if trends else plant.tags:
        if tag.kind != "label" and tag.source != "system" and not tag.name.startswith((SIMULATOR_PREFIX, CLOCK_PREFIX)):
            title = f"In {tag.unit}" if tag.unit else "Without a unit"
            trends[title] = (*trends.get(title, ()), tag.name)[:8]
    return dict(list(trends.items())[:MOST_PLOTS])


class Trace:
    """One tag through a run: each span's extremes and first bad moment, so that no spike or gap is lost."""

    def __init__(self, tag: Tag, duration: float) -> None:
        self.tag = tag
        self._span = duration / SPANS or 1.0
        self._spans: dict[int, list[Any]] = {}  # lowest, highest and bad, each a time and a value
        self._total, self._count = 0.0, 0
        self.last: Any = None

    def add(self, time: float, value: Any) -> None:
        self.last = value
        kept = self._spans.setdefault(int(time / self._span), [None, None, None])
        if value is None:
            kept[2] = kept[2] or (time, None)
            return
        if kept[0] is None or value < kept[0][1]:
            kept[0] = (time, value)
        if kept[1] is None or value > kept[1][1]:
            kept[1] = (time, value)
        if self.tag.kind != "label":
            self._total, self._count = self._total + value, self._count + 1

    def points(self) -> list[tuple[float, Any]]:
        points = sorted(dict(point for kept in self._spans.values() for point in kept if point).items())
        return [(time, int(value) if isinstance(value, bool) else value) for time, value in points]

    def figures(self) -> tuple[Any, ...]:
        """The name, the unit, and the lowest, mean, highest and last value."""
        good = [value for _, value in self.points() if value is not None]
        spread = (min(good), self._total / self._count, max(good)) if self._count else ("", "", "")
        return (self.tag.name, self.tag.unit, *spread, self.last)


class Summary:
    HEADER = ("tag", "unit", "lowest", "mean", "highest", "last")

    def __init__(self, plant: Plant, duration: float) -> None:
        self._plant, self._duration, self._trends = plant, duration, trends_of(plant)
        names = (name for names in self._trends.values() for name in names)
        self.traces = {name: Trace(plant.lookup(name)[1], duration) for name in names}
        self._by_slot = [(plant.slots[name], trace.add) for name, trace in self.traces.items()]
        self.events: list[tuple[float, Event]] = []
        self.event_count = self.alarm_count = 0

    def add(self, frame: Frame) -> None:
        time, values = frame.time, frame.values
        for slot, add in self._by_slot:
            add(time, values[slot])

    def note(self, time: float, event: Event) -> None:
        self.event_count += 1
        self.alarm_count += event.kind == "alarm" and event.action == "raised"
        if len(self.events) < MOST_EVENTS or (event.action == RECORDED and len(self.events) < 2 * MOST_EVENTS):
            self.events.append((time, event))

    def report(self, conditions: Sequence[str]) -> Report:
        report = Report(f"{self._plant.name}: {format_duration(self._duration)} simulated")
        report.paragraph(f"{'; '.join(conditions)}. Alarms raised: {self.alarm_count}.")
        unit, seconds = next(
            each for each in (("d", 86400), ("h", 3600), ("min", 60), ("s", 0)) if self._duration >= 3 * each[1]
        )
        for title, names in self._trends.items():
            report.heading(title)
            for measure in dict.fromkeys(self.traces[name].tag.unit for name in names):
                traces = [self.traces[name] for name in names if self.traces[name].tag.unit == measure]
                report.plot([_line(trace, seconds or 1) for trace in traces], f"time, {unit}", measure)
        report.heading("Figures")
        report.table(self.HEADER, [trace.figures() for trace in self.traces.values()])
        for record in batches_among([asdict(event) | {"time": time} for time, event in self.events]):
            add_batch(report, record, format_duration)
        if self.events:
            report.heading(
                "Events" + f": the first {MOST_EVENTS} of {self.event_count}" * (self.event_count > MOST_EVENTS)
            )
            rows = [
                (
                    format_duration(time),
                    event.subject,
                    event.action,
                    event.text if event.new is None or event.action == RECORDED else event.new,
                )
                for time, event in self.events
            ]
            report.table(("time", "what", "action", "detail"), rows)
        return report


def _line(trace: Trace, seconds: float) -> dict[str, Any]:
    points = trace.points()
    return {
        "name": trace.tag.name,
        "x": [round(time / seconds, 6) for time, _ in points],
        "y": [float(f"{value:.6g}") if isinstance(value, float) else value for _, value in points],
        "line": {"width": 1.4, "shape": "linear" if trace.tag.kind == "number" else "hv"},
    }

"""Playing a recording through a plant, and finding where its outputs and alarms differ from those recorded."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TextIO

from ....config import Plant
from ....config.loader import plant_from
from ....config.reading.document import Document
from ....core.errors import InputError
from ....core.frames import Frame, Samples
from ....core.tags import Tag, Value
from ....core.units import format_duration
from ...scan.continuity.snapshot import resume
from ...scan.tape import Scan, Start, alarms_of
from ...simulation.csv_log import CsvLog
from ...support.reports import Report
from .plots import Axis, Line, when

MOST_PLOTS, MOST_SPELLS, MOST_ALARMS = 24, 100, 300
_RECORDED, _REPLAYED = "recorded", "replayed"


@dataclass
class Output:
    tag: Tag
    recorded: Line
    replayed: Line
    scans: int = 0  # in which it differs
    first: str = ""
    largest: float | None = None
    spells: list[list[float]] = field(default_factory=list)  # from and to, in s

    def differ(self, time: float, period: float, stamp: float, was: Value | None, now: Value | None) -> None:
        self.scans += 1
        self.first = self.first or when(time, stamp)
        if isinstance(was, float) and isinstance(now, float):
            self.largest = max(self.largest or 0.0, abs(now - was))
        if self.spells and (time - self.spells[-1][1] < period / 2 or len(self.spells) == MOST_SPELLS):
            self.spells[-1][1] = time + period
        else:
            self.spells.append([time, time + period])


class Comparison:
    OUTPUT_HEADER = ("output", "unit", "scans that differ", "first at", "largest difference")
    ALARM_HEADER = ("time", "alarm", "action", "only when")

    def __init__(self, plant: Plant | None, tolerance: float = 0.0) -> None:
        """Without a plant, each segment is played through the plant file that it was recorded with."""
        self._given, self._tolerance = plant, tolerance
        self.scans = self.breaks = self.alarm_count = 0
        self.time = 0.0  # s of the plant's own time, not counting breaks
        self.outputs: dict[str, Output] = {}
        self.alarms: list[tuple[str, str, str, str]] = []
        self.notes: dict[str, None] = {}
        self.same_file = True
        self._outputs_changed = False

    @property
    def identical(self) -> bool:
        return not (self.differing() or self.alarm_count or self._outputs_changed)

    def frames(self, entries: Iterable[Start | Scan]) -> Iterator[Frame]:
        """Replay, and compare as it goes."""
        head, next_number, last_tick = None, None, None
        for entry in entries:
            if isinstance(entry, Start):
                # A changed plant keeps its own state for as long as the recording is unbroken.
                if head is None or (entry.number, entry.text, entry.files) != (next_number, head.text, head.files):
                    self.breaks += head is not None
                    self._begin(entry)
                    self._pair_outputs(entry)
                    last_tick = None
                head, next_number = entry, entry.number
                continue
            if self.scans:
                self.time += (1 if last_tick is None else entry.tick - last_tick) * self.plant.period
            frame = self._engine.scan(entry.tick, entry.stamp, self._moved(entry.samples), entry.commands)
            self._compare(entry, frame)
            self.scans, next_number, last_tick = self.scans + 1, entry.number + 1, entry.tick
            yield frame

    def run(self, entries: Iterable[Start | Scan], csv_file: TextIO | None = None, every: float = 0.0) -> None:
        log, names, due = None, [], 0.0
        for frame in self.frames(entries):
            if csv_file and self.time >= due - 1e-9:
                if log is None:
                    tags = [tag for tag in self.plant.tags if tag.source != "simulator"]
                    log, names = CsvLog(csv_file, tags), [tag.name for tag in tags]
                slots = map(self.plant.slots.get, names)
                log.add(self.time, [None if slot is None else frame.values[slot] for slot in slots])
                due = (round(self.time / every, 9) // 1 + 1) * every if every else 0.0

    def _begin(self, start: Start) -> None:
        plant = self.plant = self._given or plant_from(
            Document(Path("the recorded plant"), start.text, start.files), needs_simulator=False
        )
        if plant.period != start.period:
            periods = f"every {format_duration(plant.period)}, but the recording every {format_duration(start.period)}"
            raise InputError(f"{plant.path} scans {periods}; give its fastest task the recorded period")
        self._engine = resume(plant, json.loads(start.state))
        self.same_file &= (plant.text, plant.files) == (start.text, start.files)
        self._slots = [plant.slots.get(name) for name, _, _ in start.tags]
        wired = {*plant.outputs, *(slot for slot, tag in enumerate(plant.tags) if tag.source == "input")}
        for slot, (name, kind, unit) in zip(self._slots, start.tags, strict=True):
            if slot is not None and slot in wired:
                tag = plant.tags[slot]
                if tag.kind != kind or (unit and tag.unit and tag.unit != unit):
                    now = f"{tag.unit or tag.kind} in {plant.path}"
                    raise InputError(f"{name} was recorded as {unit or kind}, but is {now}; units are never converted")
        for slot in sorted(wired.difference(self._slots)):
            if plant.tags[slot].source == "input":
                self.notes[f"The input {plant.tags[slot].name} is not in the recording, so it is bad."] = None
        self._slots = [
            slot if slot is not None and plant.tags[slot].source == "input" else None for slot in self._slots
        ]

    def _pair_outputs(self, start: Start) -> None:
        plant = self.plant
        then = {start.tags[slot][0]: place for place, slot in enumerate(start.outputs)}
        now = {plant.tags[slot].name: place for place, slot in enumerate(plant.outputs)}
        if not start.to_field:
            now = {name: plant.slots[name] for name in then if name in plant.slots}
        for name in sorted(then.keys() ^ now.keys()):
            self._outputs_changed = True
            self.notes[f"{name} is an output only in the {'recording' if name in then else 'plant file'}."] = None
        self._to_field, self._pairs = start.to_field, []
        for name in (name for name in now if name in then):
            tag = plant.lookup(name)[1]
            output = self.outputs.setdefault(name, Output(tag, Line(tag.kind), Line(tag.kind)))
            self._pairs.append((output, then[name], now[name]))

    def _moved(self, samples: Samples) -> Samples:
        """To the slots of the plant in hand."""
        moved = self._slots
        kept = [(new, value) for old, value in zip(*samples[:2], strict=True) if (new := moved[old]) is not None]
        uncertain = frozenset(slot for slot in map(moved.__getitem__, samples.uncertain) if slot is not None)
        return Samples([slot for slot, _ in kept], [value for _, value in kept], uncertain)

    def _compare(self, scan: Scan, frame: Frame) -> None:
        time, replayed_outputs = self.time, frame.outputs if self._to_field else frame.values
        for output, then, place in self._pairs:
            was, now = scan.outputs[then], replayed_outputs[place]
            output.recorded.add(time, was)
            output.replayed.add(time, now)
            if was != now and not (type(was) is type(now) is float and abs(now - was) <= self._tolerance):
                output.differ(time, self.plant.period, scan.stamp, was, now)
        if scan.alarms or frame.events:
            recorded, replayed = [(name, action) for name, action in scan.alarms], alarms_of(frame)
            for these, those, side in ((recorded, replayed, _RECORDED), (replayed, recorded, _REPLAYED)):
                for name, action in (each for each in these if each not in those):
                    self.alarm_count += 1
                    if len(self.alarms) < MOST_ALARMS:
                        self.alarms.append((when(time, scan.stamp), name, action, side))

    def differing(self) -> list[Output]:
        """The first to differ comes first, as it is the likeliest cause of the others."""
        return sorted((output for output in self.outputs.values() if output.scans), key=lambda each: each.spells[0][0])

    def output_rows(self) -> list[Sequence[object]]:
        return [
            (each.tag.name, each.tag.unit, each.scans, each.first, "" if each.largest is None else each.largest)
            for each in self.differing()
        ]

    def verdict(self) -> list[str]:
        file = "the plant file that was recorded" if self.same_file else "a changed plant file"
        lines = [f"Replayed {self.scans:,} scans, {format_duration(round(self.time, 3))}, on {file}.", *self.notes]
        if self.breaks:
            lines.append(f"Breaks in the recording: {self.breaks}. After each, the replay takes up the recorded state.")
        if self.identical:
            within = f", to within {self._tolerance:g}" * bool(self._tolerance)
            return [*lines, f"Outputs ({len(self.outputs)}) and alarms are identical{within}."]
        counts = f"{len(self.differing())} of {len(self.outputs)}. Alarm events that differ: {self.alarm_count}"
        return [*lines, f"Outputs that differ: {counts}."]

    def report(self, source: str) -> Report:
        report, axis = Report(f"{self.plant.name}: replay of {source}"), Axis(self.time)
        for line in self.verdict():
            report.paragraph(line)
        if differing := self.differing():
            report.paragraph(
                "The measurements are the recorded ones, and do not answer the changed outputs. "
                "So the first differences are the sure ones. Shading shows where an output differs."
            )
            report.table(self.OUTPUT_HEADER, self.output_rows())
        if self.alarms:
            report.heading("Alarms" + f": the first {MOST_ALARMS}" * (self.alarm_count > MOST_ALARMS))
            report.table(self.ALARM_HEADER, self.alarms)
        shade = {"yref": "paper", "y0": 0, "y1": 1, "fillcolor": "#fbe9dd", "layer": "below"}
        shade |= {"type": "rect", "line": {"width": 1, "color": "#fbe9dd"}}
        for output in (differing or list(self.outputs.values()))[:MOST_PLOTS]:
            report.heading(output.tag.name)
            lines = [output.recorded.trace(_RECORDED, axis, width=2), output.replayed.trace(_REPLAYED, axis)]
            shapes = [shade | {"x0": axis.place(begin), "x1": axis.place(end)} for begin, end in output.spells]
            report.plot(lines, axis.title, output.tag.unit, shapes=shapes)
        return report

"""The health of every PID loop in a running plant. Sampling is cheap; judging is done apart, a few loops at a time."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from ...config.plant import Plant
from ...controllers.diagnosis.health import FEWEST_SAMPLES, Fault, Health, LoopRecord, assess
from ...core.frames import Frame
from ..scan.steps import picker
from .loops import GAIN_NAMES, pid_loops

WINDOW = 480  # samples at each time scale
SCALES, COARSER = 3, 12  # each scale holds the means of so many samples of the one before
_IN_CONTROL, _SATURATED, _MANUAL, _IDLE = range(4)
_STATES = {"regulating": _IN_CONTROL, "high limit": _SATURATED, "low limit": _SATURATED, "manual": _MANUAL}
_UNJUDGED = Health().describe() | {"watched": 0.0, "conclusive": False}
# A poor loop swings with a period of up to five integral times, and it takes four swings to tell.
_INTEGRAL_TIMES_TO_TELL, _TIME_TO_TELL = 20, (600.0, 12 * 3600.0)  # s, at the least and at the most
_FIGURES: dict[Fault, tuple[str, ...]] = {
    "frozen": ("frozen",),
    "stiction": ("stiction", "stiction_band"),
    "oscillating": ("oscillating", "period", "amplitude"),
}


def _interval_for(frame_gap: float) -> float:
    """Whole frames, and a second or more."""
    return round(frame_gap * math.ceil(1 / frame_gap - 1e-9), 6)


class Case(NamedTuple):
    """One loop's record at one time scale. It is a copy, so any thread may judge it."""

    place: int
    scale: int
    retunes: int
    record: LoopRecord
    noise: float  # of the measurement, as the finest scale has seen it


class _Ring:
    def __init__(self, loops: int) -> None:
        self.signals = np.empty((WINDOW, 3, loops), np.float32)  # output, measurement, setpoint
        self.states = np.empty((WINDOW, loops), np.int8)
        self.count = self.judged_at = 0

    def newest(self, count: int) -> np.ndarray:
        return np.arange(max(self.count - count, 0), self.count) % WINDOW


class LoopMonitor:
    def __init__(self, plant: Plant) -> None:
        self.plant, self.loops = plant, pid_loops(plant)
        self._places = {loop.name: place for place, loop in enumerate(self.loops)}
        self._frame_times: deque[float] = deque(maxlen=6)
        self._values: Sequence[Any] = [None] * len(plant.tags)
        self._retunes = [0] * len(self.loops)
        self._judged: list[list[Health | None]] = [[None] * SCALES for _ in self.loops]
        self._reports = [loop.describe() | _UNJUDGED for loop in self.loops]
        self._start(_interval_for(plant.period))

        inputs = [loop.plan.inputs["pv", None] for loop in self.loops]
        self._computed = [place for place, pv in enumerate(inputs) if pv.slot is None]
        slots = [loop.slot("out") for loop in self.loops] + [pv.slot or 0 for pv in inputs]
        self._signals = picker(slots + [loop.slot("setpoint") for loop in self.loops])
        self._statuses = picker([loop.slot("status") for loop in self.loops])
        chosen = (loop.plan.inputs.get(("reset_feedback", None)) for loop in self.loops)
        self._overrides = [(place, each) for place, each in enumerate(chosen) if each]

    def _start(self, interval: float) -> None:
        self.interval = interval
        self._rings = [_Ring(len(self.loops)) for _ in range(SCALES)]
        self._taken: int | None = None  # the number of the last interval that was sampled

    def _keep_step(self, time: float) -> None:
        """A simulation that is run fast sends a frame only every so many scans."""
        self._frame_times.append(time)
        gaps = [round(later - earlier, 6) for earlier, later in pairwise(self._frame_times)]
        if len(gaps) == 5 and 0 < min(gaps) == max(gaps) and _interval_for(gaps[0]) != self.interval:
            self._start(_interval_for(gaps[0]))

    def sample(self, frame: Frame) -> None:
        self._keep_step(frame.time)
        for event in frame.events:
            block, _, parameter = event.subject.rpartition(".")
            if event.action == "write" and parameter in GAIN_NAMES and event.old != event.new:
                self._forget(block)
        number = math.floor(frame.time / self.interval + 1e-6)
        missed = 0 if self._taken is None else number - self._taken - 1
        if missed < 0 or not self.loops:
            return
        self._taken, self._values = number, frame.values
        signals, states = self._read(frame)
        for _ in range(min(missed, COARSER)):  # enough to break the record at every scale that could tell
            self._add(0, np.full_like(signals, np.nan), states if missed <= 2 else np.full_like(states, _IDLE))
        self._add(0, signals, states)

    def _read(self, frame: Frame) -> tuple[np.ndarray, np.ndarray]:
        values, count = frame.values, len(self.loops)
        readings = list(self._signals(values))
        for place in self._computed:
            readings[count + place] = self.loops[place].pv(values)
        states = np.array([_STATES.get(status, _IDLE) for status in self._statuses(values)], np.int8)
        for place, chosen in self._overrides:  # waiting at a limit, unselected, is what an override is meant to do
            if states[place] == _SATURATED and chosen.bind(values, values)() != readings[place]:
                states[place] = _IDLE
        for test in frame.experiments:
            if test.state == "running" and test.block in self._places:
                states[self._places[test.block]] = _IDLE
        return np.clip(np.array(readings, float), -1e30, 1e30).reshape(3, count), states

    def _add(self, scale: int, signals: np.ndarray, states: np.ndarray) -> None:
        ring = self._rings[scale]
        ring.signals[ring.count % WINDOW], ring.states[ring.count % WINDOW] = signals, states
        ring.count += 1
        if scale + 1 < SCALES and ring.count % COARSER == 0:
            rows = ring.newest(COARSER)
            self._add(scale + 1, ring.signals[rows].mean(axis=0, dtype=float), ring.states[rows].max(axis=0))

    def _forget(self, name: str) -> None:
        """What a loop did with other gains says nothing about it now."""
        if (place := self._places.get(name)) is not None:
            for ring in self._rings:
                ring.states[: ring.count, place] = _IDLE
            self._retunes[place] += 1
            self._judged[place] = [None] * SCALES
            self._reports[place] = self._reports[place] | _UNJUDGED

    def cases(self) -> Iterator[Case]:
        """Every loop, at each scale that has enough new samples to be worth another look."""
        interval = self.interval
        for scale, ring in enumerate(self._rings):
            if ring.count - ring.judged_at < FEWEST_SAMPLES:
                continue
            ring.judged_at = ring.count
            for place in range(len(self.loops)):
                rows = ring.newest(WINDOW)
                states = ring.states[rows, place]
                start = int(np.argmax(states != _IDLE))
                op, pv, sp = ring.signals[rows[start:], :, place].astype(float).T
                flags = (states[start:] == state for state in (_MANUAL, _SATURATED, _IDLE))
                units = {key: self._reports[place][key] for key in ("op_unit", "pv_unit")}
                record = LoopRecord(interval * COARSER**scale, op, pv, sp, *flags, **units)
                finest = self._judged[place][0]
                yield Case(place, scale, self._retunes[place], record, finest.noise if scale and finest else 0.0)

    @staticmethod
    def judge(case: Case) -> Health | None:
        """None if there is too little to go on."""
        record = case.record
        if np.count_nonzero(~record.idle) < FEWEST_SAMPLES:
            return None
        health = assess(record, case.noise)
        # A long record still holds faults that have since passed. The finer scales would show them if they had not.
        passed = ["frozen"] if record.pv[-1] != record.pv[-2] or case.scale == SCALES - 1 else []
        if case.scale and health.period and health.period < record.interval / COARSER * WINDOW / 6:
            passed += ["oscillating", "stiction"]
        health.findings = [finding for finding in health.findings if finding.fault not in passed]
        return health

    def note(self, case: Case, health: Health | None) -> None:
        if case.retunes != self._retunes[case.place]:
            return
        judged = self._judged[case.place]
        judged[case.scale] = health
        usual = judged[1] or judged[0] or Health()  # the shares of time are those of the middle scale
        merged = Health(span=usual.span, mean_error=usual.mean_error, noise=usual.noise)
        merged.manual_share, merged.saturated_share = usual.manual_share, usual.saturated_share
        findings = {finding.fault: finding for finding in usual.findings if finding.fault not in _FIGURES}
        for each in filter(None, judged):
            for finding in (finding for finding in each.findings if finding.fault in _FIGURES.keys() - findings):
                findings[finding.fault] = finding
                merged = replace(merged, **{name: getattr(each, name) for name in _FIGURES[finding.fault]})
        merged.findings = sorted(findings.values(), key=lambda finding: -finding.severity)
        watched = max((each.span for each in judged if each), default=0.0)
        integral_time = self._values[self.loops[case.place].plan.settings["integral_time"]] or 0.0
        needed = min(max(_INTEGRAL_TIMES_TO_TELL * integral_time, _TIME_TO_TELL[0]), _TIME_TO_TELL[1])
        sureness = {"watched": watched, "conclusive": watched >= needed}
        self._reports[case.place] = self._reports[case.place] | merged.describe() | sureness

    def judge_all(self) -> None:
        for case in self.cases():
            self.note(case, self.judge(case))

    def report(self, name: str) -> dict[str, Any]:
        return self._reports[self._places[name]]

    def ranked(self) -> list[dict[str, Any]]:
        return sorted(self._reports, key=itemgetter("severity"), reverse=True)

"""Running one case, from a saved warm state until its verdict is settled."""

import math
import time
from collections import deque
from dataclasses import replace
from typing import Any

from ....config.campaign import matches
from ....core.frames import Event, Frame
from ....core.tags import SIMULATOR_PREFIX
from ...simulation import Simulation
from .cases import Case, Start
from .plan import Rules
from .verdicts import Raised, Result, Suffered

_LOOK_AT_ONCE, _LONGEST_LOOK = 2.0, 10.0  # s between looks: with a harm that may not last at all, and at most
_LOOKS_PER_HARM = 5
_MOST_POINTS = 160  # of a trace
_MOST_WARM_STATES = 8
_JUST_BEFORE = 0.001  # of a scan period, so that the first scan from then on applies a change, as in `simulate`


class Bench:
    """Runs cases one after another. It keeps their warm states."""

    def __init__(self, rules: Rules, traced: bool = False) -> None:
        self._rules, self._traced = rules, traced
        self._warm: dict[Start, Simulation] = {}

    def run(self, case: Case) -> Result:
        begun = time.process_time()
        try:
            result = _Trial(self._rules, case, self._warmed(case.start).copy(), self._traced).follow()
        except Exception as error:  # a user's simulator may fail on a state that only a fault reaches
            result = Result(case, case.duration, crash=f"{type(error).__name__}: {error}"[:500])
        return replace(result, seconds=time.process_time() - begun)

    def _warmed(self, start: Start) -> Simulation:
        if (run := self._warm.pop(start, None)) is None:
            run = Simulation(self._rules.plant, start=dict(start.conditions), seed=start.seed, clock=start.clock)
            run.advance_to(start.settle - run.plant.period * _JUST_BEFORE)
        self._warm[start] = run
        if len(self._warm) > _MOST_WARM_STATES:
            del self._warm[next(iter(self._warm))]
        return run


class _Trial:
    def __init__(self, rules: Rules, case: Case, run: Simulation, traced: bool) -> None:
        self._rules, self._case, self._run = rules, case, run
        self._zero = case.start.settle
        self._values: list[Any] = list(run.frame.values)
        self._watched = {name: harm.bind(self._values) for name, harm in rules.harms.items()}  # those not yet suffered
        self._spent = dict.fromkeys(rules.harms, 0.0)  # s of each harm's time
        self._touched: set[str] = set()
        self._suffered: list[Suffered] = []
        self._alarms: dict[str, Raised] = {}
        self._old = {status.name for status in run.frame.alarms if status.active}
        if case.counts_false_alarms:
            told = [status for status in run.frame.alarms if status.state in ("unacknowledged", "returned")]
            self._alarms = {status.name: Raised(status.name, -self._zero, status.text) for status in told}
        self._frames: list[Frame] | None = [run.frame] if traced else None
        self._looks, self._stride = 0, 1
        run.on_event = self._note

    def follow(self) -> Result:
        run, period, harms = self._run, self._run.plant.period, self._rules.entry.harms.values()
        wanted = min(_LONGEST_LOOK, *(harm.lasting / _LOOKS_PER_HARM or _LOOK_AT_ONCE for harm in harms))
        every = max(math.floor(wanted / period + 1e-6), 1) * period
        overtime = max(harm.lasting for harm in harms)
        pending, now, under_way = deque(self._case.timeline()), 0.0, False
        # A harm that is under way at the end is followed until it stops or its time is up.
        while now < self._end() + overtime * under_way - 1e-9 and not self._settled():
            now = round(now + every, 9)
            while pending and pending[0][0] <= self._zero + now + 1e-9:
                due, writes = pending.popleft()
                run.advance_to(due - period * _JUST_BEFORE)
                for tag, value in writes:
                    run.set(tag, value)
            under_way = self._look(run.advance_to(self._zero + now), now, every)
        return Result(self._case, now, tuple(self._suffered), tuple(self._alarms.values()), "", *self._traces())

    def _note(self, time: float, event: Event) -> None:
        if (event.kind, event.action) == ("alarm", "raised") and event.subject not in self._old:
            self._alarms.setdefault(event.subject, Raised(event.subject, round(time - self._zero, 6), event.text))

    def _end(self) -> float:
        case, patience = self._case, self._rules.entry.after_alarm
        if not (patience and self._alarms and case.fault):
            return case.duration
        first = next(iter(self._alarms.values())).after
        return min(case.duration, max(first, case.changes[0][0] if case.event else 0.0) + patience)

    def _settled(self) -> bool:
        """Once there is a harm and an alarm, only a harm that must be prevented can make the verdict worse."""
        if not (self._suffered and self._alarms and self._case.fault):
            return False
        return not any(self._rules.entry.harms[name].must_be == "prevented" for name in self._watched)

    def _look(self, frame: Frame, now: float, dt: float) -> bool:
        """Returns whether a harm is under way."""
        self._values[:] = frame.values
        self._keep(frame)
        under_way = False
        for name, present in list(self._watched.items()):
            spent = self._spent[name]
            if present() is False:
                self._spent[name] = spent - dt if spent > dt else 0.0
                continue
            self._touched.add(name)
            self._spent[name], left = spent + dt, self._rules.entry.harms[name].lasting - spent
            if left < dt - 1e-9:  # it may have begun just after the last look
                self._suffer(name, round(now - dt + max(left, self._run.plant.period), 6))
            else:
                under_way = True
        return under_way

    def _suffer(self, name: str, after: float) -> None:
        del self._watched[name]
        rules, fault, excuse = self._rules, self._case.fault, ""
        announced = any(alarm.after <= after for alarm in self._alarms.values())
        for statement in rules.entry.undetectable if fault and not announced else ():
            assert fault
            fits = matches(fault.instrument, statement.instruments) and fault.name in (statement.faults or [fault.name])
            excuse = excuse or (statement.because if fits and name in statement.harms else "")
        values = {rules.plant.tags[slot].name: self._values[slot] for slot in rules.harms[name].reads}
        forbidden = rules.entry.harms[name].must_be == "prevented"
        self._suffered.append(Suffered(name, after, announced, forbidden, excuse, values))

    def _keep(self, frame: Frame) -> None:
        self._looks += 1
        if self._frames is not None and self._looks % self._stride == 0:
            self._frames.append(frame)
            if len(self._frames) > _MOST_POINTS:
                self._frames, self._stride = self._frames[::2], self._stride * 2

    def _traces(self) -> tuple[tuple[float, ...], dict[str, list[Any]]]:
        """The instrument, and what the harms read: those suffered, or else those begun, or else the first."""
        if self._frames is None:
            return (), {}
        plant, harms, fault = self._rules.plant, self._rules.harms, self._case.fault
        frames = self._frames + [self._run.frame] * (self._frames[-1] is not self._run.frame)
        name = fault.instrument if fault else ""
        own = [name, SIMULATOR_PREFIX + name, SIMULATOR_PREFIX + name.replace(".", "_")]
        slots = [plant.slots[each] for each in own if each in plant.slots]
        if fault and fault.name == "manual":
            slots = [slot for (port, _), slot in plant.blocks[name].outputs.items() if port == "out"]
        shown = [harm.name for harm in self._suffered] or sorted(self._touched) or [next(iter(harms))]
        slots += [slot for harm in shown for slot in harms[harm].reads]
        traces = {plant.tags[slot].name: [frame.values[slot] for frame in frames] for slot in slots}
        return tuple(round(frame.time - self._zero, 3) for frame in frames), traces

"""Alarms, with the states of ISA-18.2."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...config.expressions import Reader, ScanState
from ...config.plant import AlarmPlan
from ...config.sections import AlarmEntry
from ...core.errors import Refused, unknown
from ...core.frames import AlarmStatus, Command, Event
from ...core.settings import Condition
from ...core.units import format_duration
from .surveys import Survey, bind_survey

LONGEST_SHELVING = 24 * 3600.0  # s
_TIME_TOLERANCE = 1e-9  # s
_STATE = ("active", "acknowledged", "suppressed", "in_service", "shelved_until", "since", "waited")


def _system_entry(text: str) -> AlarmEntry:
    return AlarmEntry(when=Condition("false"), priority="high", text=text[:2000])


def _has_cause(explain: Callable[[], str]) -> bool:
    return bool(explain())


@dataclass(slots=True)
class Alarm:
    name: str
    entry: AlarmEntry
    own: bool = False  # the runtime's, which raises and clears it
    when: Reader | None = None  # unless its task's survey reads that
    clear: Reader | None = None
    suppress: Reader | None = None
    active: bool = False
    acknowledged: bool = True
    suppressed: bool = False  # its condition holds, but does not apply
    in_service: bool = True
    shelved_until: float | None = None
    since: float | None = None
    waited: float | None = None  # s for which a change has been pending
    explain: Callable[[], str] | None = None  # the cause, for a block's own
    cause: str = ""  # as it was last seen

    def status(self) -> AlarmStatus:
        if not self.in_service:
            state = "out-of-service"
        elif self.shelved_until is not None:
            state = "shelved"
        elif self.active:
            state = "acknowledged" if self.acknowledged else "unacknowledged"
        elif not self.acknowledged:
            state = "returned"
        else:
            state = "suppressed" if self.suppressed else "normal"
        entry = self.entry
        return AlarmStatus(
            self.name,
            f"{entry.text}: {self.cause}" if self.cause else entry.text or self.name,
            entry.priority,
            entry.guidance,
            state,
            self.active,
            self.acknowledged,
            self.since,
            self.shelved_until,
        )

    @property
    def silenced(self) -> bool:
        return self.shelved_until is not None or not self.in_service


@dataclass(slots=True)
class _Watched:
    """One task's alarms. Most are false and at rest, and those are all looked at in one go."""

    alarms: list[Alarm]
    survey: Survey
    busy: set[int]  # places of those that need a look even if the survey finds them false


class Alarms:
    def __init__(
        self,
        plans: dict[str, AlarmPlan],
        values: list[Any],
        previous: dict[int, Any],
        scan: ScanState,
        causes: Mapping[str, Callable[[], str]],
        record: Callable[[Event], None],
    ) -> None:
        """`causes` tell, for the alarms that blocks hold as text, what is wrong now."""
        self.active: set[str] = set()
        scan.active = self.active
        self._record = record
        self._alarms: dict[str, Alarm] = {}
        self._by_task: dict[str, _Watched] = {}
        self._abnormal: dict[str, AlarmStatus] = {}
        self._shelved: dict[str, Alarm] = {}
        self._time = self._stamp = 0.0
        self.statuses: tuple[AlarmStatus, ...] = ()
        by_task: dict[str, list[AlarmPlan]] = {}
        for name, plan in plans.items():
            alarm = self._alarms[name] = Alarm(name, plan.entry, explain=causes.get(name))
            alarm.clear = plan.clear and plan.clear.bind(values, previous, scan)
            alarm.suppress = plan.suppress and plan.suppress.bind(values, previous, scan)
            if plan.cause:
                alarm.when = partial(_has_cause, causes[name])
            elif plan.when.alarms:  # it must see what has just become of the alarms before it
                alarm.when = plan.when.bind(values, previous, scan)
            by_task.setdefault(plan.task, []).append(plan)
        for task, own in by_task.items():
            alarms = [self._alarms[plan.name] for plan in own]
            surveyed = {place: plan.when for place, plan in enumerate(own) if not alarms[place].when}
            busy = {place for place, alarm in enumerate(alarms) if alarm.when}
            self._by_task[task] = _Watched(alarms, bind_survey(surveyed, values, previous, scan), busy)

    def begin_scan(self, time: float, stamp: float) -> None:
        self._time, self._stamp = time, stamp
        if self._shelved:
            for alarm in [alarm for alarm in self._shelved.values() if (alarm.shelved_until or 0) <= time]:
                alarm.shelved_until = None
                self._annunciate_again(alarm)
                self._changed(alarm, "shelving expired")

    def watch(self, task: str, dt: float) -> None:
        if (watched := self._by_task.get(task)) is None:
            return
        survey, busy = watched.survey, watched.busy
        found = survey()
        if not (found or busy):
            return
        for place in sorted(busy.union(found)):
            alarm = watched.alarms[place]
            condition = alarm.when() if alarm.when else found.get(place, False)
            if condition is not False or alarm.active or alarm.suppressed or alarm.waited is not None:
                self._judge(alarm, condition, dt)
                busy.add(place)
            elif not alarm.when:
                busy.discard(place)

    def _look_again(self) -> None:
        for watched in self._by_task.values():
            watched.busy.update(range(len(watched.alarms)))

    def _judge(self, alarm: Alarm, condition: bool | None, dt: float) -> None:
        if alarm.explain and condition and (cause := str(alarm.explain())[:500]) != alarm.cause:
            alarm.cause = cause
            self._changed(alarm)
        if condition is None and alarm.entry.on_bad == "raise":
            condition = True
        if alarm.suppress and alarm.suppress() is True:  # a bad suppression hides nothing
            alarm.waited = None
            if alarm.active:
                alarm.active = False
                self._changed(alarm, "suppressed")
            if alarm.suppressed != bool(condition):
                alarm.suppressed = bool(condition)
                self._changed(alarm)
            return
        if alarm.suppressed:
            alarm.suppressed = False
            self._changed(alarm)

        if alarm.active:
            changing = condition is False and (alarm.clear is None or alarm.clear() is True)
        else:
            changing = condition is True
        if not changing:
            # A flickering sensor must not keep starting the delay again.
            alarm.waited = alarm.waited if condition is None and not alarm.active else None
            return
        alarm.waited = 0.0 if alarm.waited is None else alarm.waited + dt
        if alarm.waited >= (alarm.entry.off_delay if alarm.active else alarm.entry.delay) - _TIME_TOLERANCE:
            self._turn(alarm, not alarm.active)

    def _turn(self, alarm: Alarm, active: bool) -> None:
        alarm.active, alarm.waited = active, None
        if active:
            alarm.since, alarm.acknowledged = self._stamp, alarm.silenced
        self._changed(alarm, ("raised" if active else "cleared") + " silently" * alarm.silenced)

    def set_system(self, name: str, active: bool, text: str = "", anew: bool = False) -> None:
        """Raise or clear one of the runtime's own alarms. With `anew`, one that was acknowledged sounds again."""
        alarm = self._alarms.get(name)
        if alarm and not alarm.own:
            self._look_again()
        if active:
            entry = _system_entry(text)
            alarm = self._alarms.setdefault(name, Alarm(name, entry, own=True))
            alarm.entry = entry
        if alarm and (alarm.active != active or (anew and alarm.acknowledged and not alarm.silenced)):
            self._turn(alarm, active)
        elif alarm:
            self._changed(alarm)

    def command(self, command: Command) -> None:
        alarm = self._alarms.get(command.target)
        if alarm is None:
            raise Refused(unknown("alarm", command.target, self._alarms))
        match command.action:
            case "acknowledge":
                alarm.acknowledged = True
            case "shelve":
                if alarm.entry.priority == "critical":
                    raise Refused("a critical alarm cannot be shelved")
                if not 0 < (command.duration or 0) <= LONGEST_SHELVING:
                    raise Refused(f"shelving needs a duration of at most {format_duration(LONGEST_SHELVING)}")
                alarm.shelved_until, alarm.acknowledged = self._time + (command.duration or 0), True
            case "unshelve" if alarm.shelved_until is not None:
                alarm.shelved_until = None
                self._annunciate_again(alarm)
            case "remove-from-service":
                if not command.reason.strip():
                    raise Refused("taking an alarm out of service needs a reason")
                alarm.in_service, alarm.acknowledged = False, True
            case "return-to-service" if not alarm.in_service:
                alarm.in_service = True
                self._annunciate_again(alarm)
        self._changed(alarm)

    def _annunciate_again(self, alarm: Alarm) -> None:
        if alarm.active and not alarm.silenced:
            alarm.acknowledged = False
            self._changed(alarm, "raised")

    def _changed(self, alarm: Alarm, action: str = "") -> None:
        status = alarm.status()
        if action:
            self._record(Event("alarm", alarm.name, action, status.text, priority=status.priority))
        (self.active.add if alarm.active else self.active.discard)(alarm.name)
        self._shelved.pop(alarm.name, None)
        if alarm.shelved_until is not None:
            self._shelved[alarm.name] = alarm
        if status.state == "normal":
            self._abnormal.pop(alarm.name, None)
        else:
            self._abnormal[alarm.name] = status
        self.statuses = tuple(self._abnormal.values())

    def end_warm_up(self) -> None:
        """Drop the alarms that came and went unseen. Those that stand are raised anew, so that they are journalled."""
        for status in self.statuses:
            alarm = self._alarms[status.name]
            if status.state == "returned":
                alarm.acknowledged = True
            self._changed(alarm, "raised" if status.state == "unacknowledged" else "")

    def save(self) -> dict[str, Any]:
        return {
            name: {
                "active": alarm.active,
                "acknowledged": alarm.acknowledged,
                "in_service": alarm.in_service,
                "since": alarm.since,
                "shelved_for": alarm.shelved_until and alarm.shelved_until - self._time,
            }
            | ({"active": False, "acknowledged": True, "own": alarm.entry.text} if alarm.own else {})
            for name in self._abnormal
            # The runtime raises its own afresh, so only their silencing is kept.
            if not (alarm := self._alarms[name]).own or alarm.silenced
        }

    def snapshot(self) -> dict[str, Any]:
        """The exact state, in the order in which the alarms became abnormal."""
        waiting = [name for name, alarm in self._alarms.items() if alarm.waited is not None or alarm.since]
        return {
            name: {key: getattr(alarm, key) for key in _STATE}
            | {"text": alarm.entry.text, "cause": alarm.cause, "own": alarm.own}
            for name in (*self._abnormal, *waiting)
            if (alarm := self._alarms[name])
        }

    def resume(self, snapshot: dict[str, Any]) -> None:
        self._look_again()
        for name, state in snapshot.items():
            if state["own"]:
                self._alarms[name] = Alarm(name, _system_entry(state["text"]), own=True)
            if alarm := self._alarms.get(name):
                for key in _STATE:
                    setattr(alarm, key, state[key])
                alarm.cause = state.get("cause", "") if alarm.explain else ""
                self._changed(alarm)

    def restore(self, saved: dict[str, Any], stopped_for: float) -> None:
        self._look_again()
        for name, state in saved.items():
            if "own" in state:
                self._alarms.setdefault(name, Alarm(name, _system_entry(state["own"]), own=True))
            if alarm := self._alarms.get(name):
                alarm.active = alarm.active if "own" in state else state["active"]
                alarm.acknowledged = state["acknowledged"]
                alarm.in_service, alarm.since = state["in_service"], state["since"]
                if state["shelved_for"] is not None:
                    alarm.shelved_until = self._time + max(state["shelved_for"] - stopped_for, 0.0)
                self._changed(alarm)

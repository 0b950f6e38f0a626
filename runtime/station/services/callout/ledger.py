"""What one recipient is owed. It reads no clock and sends nothing, so it runs as well in virtual time."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from .....config.services.callout import Recipient
from .....core.calendar.clock import SET_SINCE
from .....core.calendar.hours import Timetable
from .....core.calendar.site import Site
from .....core.frames import AlarmStatus, Event, Priority

#: The station's own alarm for a control that has stopped. No scan holds it, since there is none to.
CONTROL = "system.control"
RAISED_AFRESH_WITHIN = 60.0  # s after a restart, in which the runtime finds its own alarms again


@dataclass(frozen=True)
class Notice:
    """All that has yet to be said about one alarm."""

    alarm: str
    text: str
    priority: Priority
    guidance: str = ""
    raised: float | None = None
    times: int = 0  # that it was raised
    cleared: float | None = None
    overdue: bool = False  # it is told because no one has acknowledged it

    def then(self, later: "Notice") -> "Notice":
        raised = later.raised if self.raised is None else self.raised
        return replace(later, raised=raised, times=self.times + later.times, overdue=self.overdue or later.overdue)


@dataclass
class Case:
    """One occurrence of an alarm."""

    text: str
    priority: Priority
    since: float | None
    began: float  # the first raising that no one has acknowledged
    state: Literal["waiting", "told", "over", "silenced", "acknowledged"] = "waiting"
    changed: float = 0.0  # when it was told, or was over
    missing_since: float | None = None


class Ledger:
    def __init__(self, recipient: Recipient, site: Site, begun: float) -> None:
        """Alarms that came and went before `begun` are past history."""
        self._recipient, self._begun = recipient, begun
        self._hours = Timetable(site, recipient.hours, recipient.holiday) if recipient.hours else None
        self._cases: dict[str, Case] = {}
        self.owed: dict[str, Notice] = {}
        self.sending: dict[str, Notice] = {}

    def on_call(self, now: float) -> bool:
        """With the clock unset, everyone is."""
        return not self._hours or now < SET_SINCE or self._hours.holds(now)

    def follow(self, alarms: Iterable[AlarmStatus], events: Iterable[Event], now: float) -> None:
        """`alarms` are all that are not normal."""
        last = {event.subject: event.action for event in events if event.kind == "alarm"}
        on_call, present = self.on_call(now), {CONTROL}
        for alarm in alarms:
            if alarm.name in self._cases or self._recipient.wants(alarm.name, alarm.priority):
                present.add(alarm.name)
                suppressed = last.get(alarm.name) == "suppressed"
                self._consider(replace(alarm, state="suppressed") if suppressed else alarm, now, on_call)
        for name in self._cases.keys() - present:
            case = self._cases[name]
            case.missing_since = min(case.missing_since or now, now)
            if name in last or now - case.missing_since >= RAISED_AFRESH_WITHIN:
                if last.get(name, "cleared") == "cleared":
                    self._close(name, case, now)
                del self._cases[name]

    def follow_control(self, alarm: AlarmStatus | None, now: float, last_word: bool = False) -> None:
        """It concerns every alarm, so no `alarms` pattern leaves it out. After a `last_word`, no one could escalate."""
        if alarm and not self._recipient.excludes(CONTROL):
            self._consider(alarm, now, self.on_call(now), last_word)
        elif case := self._cases.pop(CONTROL, None):
            self._close(CONTROL, case, now)

    def pass_over(self, alarm: AlarmStatus, now: float) -> None:
        """This occurrence is not for this recipient."""
        self._cases[alarm.name] = Case(alarm.text, alarm.priority, alarm.since, now, "acknowledged")

    def _consider(self, alarm: AlarmStatus, now: float, on_call: bool, at_once: bool = False) -> None:
        name, recipient = alarm.name, self._recipient
        if alarm.state in ("shelved", "out-of-service", "suppressed"):
            self._cases[name] = Case(alarm.text, alarm.priority, alarm.since, now, "silenced")
            if alarm.state != "suppressed":  # someone has seen it, and asked for quiet
                self.owed.pop(name, None)
            return
        case, new = self._case_of(alarm, now)
        case.began = min(case.began, now)  # the clock may have been set back
        if case.state == "waiting" and alarm.acknowledged:
            case.state = "acknowledged"
        elif case.state == "waiting" and on_call:
            fleeting = new and not recipient.after and (alarm.since or 0.0) >= self._begun
            if (at_once or now - case.began >= recipient.after) if alarm.active else fleeting:
                self._tell(alarm, case, now, 1, overdue=bool(recipient.after) and not at_once)
        elif case.state == "told" and alarm.state == "unacknowledged" and on_call:
            reminder = recipient.repeat and abs(now - case.changed) >= recipient.repeat
            if at_once or reminder:
                self._tell(alarm, case, now, 0, overdue=not at_once)
        if not alarm.active:
            self._close(name, case, now)

    def _case_of(self, alarm: AlarmStatus, now: float) -> tuple[Case, bool]:
        """And whether it is new."""
        old = self._cases.get(alarm.name)
        unshelved = old and old.state == "silenced" and alarm.state == "unacknowledged"
        if old and not unshelved and (old.since == alarm.since or old.state == "told"):
            old.text, old.since, old.missing_since = alarm.text, alarm.since, None
            return old, False
        began = now if unshelved or alarm.since is None else alarm.since
        # An alarm that keeps coming back must not keep starting the wait again.
        if old and (old.state == "waiting" or (old.state == "over" and began - old.changed < self._recipient.after)):
            began = old.began
        case = self._cases[alarm.name] = Case(alarm.text, alarm.priority, alarm.since, began)
        return case, True

    def _tell(self, alarm: AlarmStatus, case: Case, now: float, times: int, overdue: bool) -> None:
        case.state, case.changed = "told", now
        raised = now if alarm.since is None else alarm.since
        self._owe(Notice(alarm.name, alarm.text, alarm.priority, alarm.guidance, raised, times, overdue=overdue))

    def _close(self, name: str, case: Case, now: float) -> None:
        if case.state == "told" and (self._recipient.cleared or name in self.owed):
            self._owe(Notice(name, case.text, case.priority, cleared=now))
        if case.state in ("told", "waiting"):
            case.state, case.changed = "over", now

    def _owe(self, notice: Notice) -> None:
        self.owed = _joined(self.owed, [notice])

    def take(self) -> Collection[Notice]:
        """All that is owed, to be sent. Until `settle`, it is saved as still owed."""
        self.sending, self.owed = self.owed, {}
        return self.sending.values()

    def settle(self, delivered: bool) -> None:
        if not delivered:
            self.owed = _joined(self.sending, self.owed.values())
        self.sending = {}

    def save(self) -> dict[str, Any]:
        return {
            "begun": self._begun,
            "cases": {name: vars(case) | {"missing_since": None} for name, case in self._cases.items()},
            "owed": [dict(vars(notice)) for notice in _joined(dict(self.sending), self.owed.values()).values()],
        }

    def restore(self, saved: dict[str, Any]) -> None:
        self._begun = saved["begun"]
        self._cases = {name: Case(**case) for name, case in saved["cases"].items()}
        self.owed = _joined({}, (Notice(**notice) for notice in saved["owed"]))


def _joined(earlier: dict[str, Notice], later: Iterable[Notice]) -> dict[str, Notice]:
    """One notice for each alarm, so that no outage is too long for the queue."""
    for notice in later:
        earlier[notice.alarm] = earlier[notice.alarm].then(notice) if notice.alarm in earlier else notice
    return earlier

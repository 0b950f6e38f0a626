"""The time switch."""

import math
from typing import Literal

from ....core.calendar.hours import AS_WEEK, DAYS_AHEAD, Exceptions, Holiday, Timetable, Week, read_exceptions
from ....core.settings import Attachment
from ....core.tags import Value
from ....core.units import Period
from ... import Output, Parameter, State
from ...calendar import CalendarBlock
from ...reasons import Because, lasting

_YEAR, _DAY = DAYS_AHEAD * 86400.0, 86400.0  # s


class Schedule(CalendarBlock):
    """True during the hours of a week, with other hours on public holidays and on certain dates.

    An operator can edit all of those, or override the schedule for a time. It is bad while the clock is unset.
    """

    type_name = "schedule"

    out: bool | None = Output("True within its hours")
    changes_in: float | None = Output("Time until `out` changes, in whole minutes; a year at the most", unit="s")
    override: Literal["none", "on", "off"] = Output("Holds `out` for `override_for`", default="none", write="operator")
    override_left: float = Output("Time until the override ends, in whole minutes", unit="s", default=0.0)
    week: Week = Parameter('Hours by day, like `{mon-fri: ["06:00-17:30"], sat: ["22:00-02:00"]}`', write="operator")
    holiday: Holiday = Parameter("Hours on a public holiday; `[]` is none", default=AS_WEEK, write="operator")
    exceptions: Exceptions = Parameter(
        'Hours by date, like `{2024-12-23..2025-01-06: [], 12-24: ["08:00-12:00"]}`; the shortest range counts',
        default="",
        write="operator",
    )
    override_for: Period = Parameter(
        "How long an override lasts", default=7200.0, unit="s", write="operator", ge=60, le=90 * _DAY
    )
    remaining: float = State(0.0, lasting=True)  # s of the override; counted down, so a step of the clock spares it
    last_clock: float | None = State(None, lasting=True)
    stopped_at: float | None = State(None, lasting=True)  # until the clock tells how long the stop was

    def prepare(self) -> None:
        self._timetable = Timetable(self.site, self.week, self.holiday, self.exceptions)
        self._known = (math.inf, -math.inf, False, math.inf)  # from, until, whether it is on, and its next change

    def warnings(self) -> list[str]:
        idle = self.holiday != AS_WEEK and self.site.holidays is None
        return ["its `holiday` hours never apply, as `site` names no `holidays`"] * idle

    def command(self, name: str, value: Value | Attachment) -> None:
        super().command(name, value)
        if name == "override":
            self.remaining, self.stopped_at = self.override_for, None
        elif name in ("week", "holiday", "exceptions"):  # in its one spelling
            setattr(self, name, getattr(self.parameter_model()(**self.parameters()), name))

    def restarted(self) -> None:
        self.stopped_at = self.stopped_at or self.last_clock

    def step(self, dt: float) -> None:
        now = self.clock
        if now is not None:
            if self.stopped_at is not None:
                self.remaining, self.stopped_at = self.remaining - max(now - self.stopped_at, 0.0), None
            self.last_clock = now
        if self.override != "none" and self.remaining < 1e-6:
            self.override = "none"
            self.announce("the override has ended")
        if self.override == "none":
            self.override_left = 0.0
            self.out, self.changes_in = (None, None) if now is None else self._from(now)
            return
        self.out = self.override == "on"
        self.changes_in = self.override_left = 60.0 * math.ceil(self.remaining / 60 - 1e-6)
        self.remaining -= dt
        if now is not None:
            then, lasts = self._from(now + self.override_left)
            self.changes_in = min(self.override_left + lasts * (then == self.out), _YEAR)

    def _from(self, moment: float) -> tuple[bool, float]:
        """Whether the timetable is on at a moment, and for how many seconds it stays as it is."""
        since, until, on, change = self._known
        if not since <= moment < until:
            on, change = self._timetable.holds(moment), self._timetable.next_change(moment) or math.inf
            self._known = (moment, min(change, moment + _DAY), on, change)
        return on, min(change - moment, _YEAR)

    def explain(self, port: str, key: str | None = None) -> Because | None:
        if port == "override":
            return None  # a person's
        if self.override != "none":
            return Because(f"it is overridden for another {lasting(self.override_left)}", "override")
        if self.clock is None:
            return Because("the clock is not set")
        day = self.site.local(self.clock)
        hours = next((name for name in ("exceptions", "holiday") if self._decides(name, self.clock)), "week")
        within = f"{day:%a %H:%M} is {'within' if self.out else 'outside'} its hours"
        return Because(f"{within}; that changes in {lasting(self.changes_in or 0.0)}", hours)

    def _decides(self, hours: str, moment: float) -> bool:
        day = self.site.local(moment).date()
        if hours == "holiday":
            return self.holiday != AS_WEEK and self.site.is_holiday(day)
        return any(exception.covers(day) for exception in read_exceptions(self.exceptions))

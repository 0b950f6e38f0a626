"""Hours of the day, of the week and of certain dates.

A plant file gives them as lists and mappings. They are held as one line of text, so that they can be a tag's value:
`mon-fri 06:00-12:00 13:00-17:30; sat 22:00-02:00`.
"""

import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from itertools import groupby
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator, WithJsonSchema

from ..errors import InputError, quoted
from .site import Site

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
OFF, AS_WEEK = "off", "as-week"
LONGEST_TEXT = 2000
DAYS_AHEAD = 366  # that are searched for the next change
_DAY = 1440  # min
_LEAP_YEAR = 2000
_FULL_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SPAN = re.compile(r"(\d\d?):([0-5]\d)-(\d\d?):([0-5]\d)")
_DATE = re.compile(r"(?:(\d{4})-)?(\d\d)-(\d\d)")
_FIRST_HOURS = re.compile(r"(?<![\d-])\d\d?:|\boff\b")

Spans = tuple[tuple[int, int], ...]  # from and to, in minutes after midnight; an end may lie in the next day


def _limited(text: str) -> str:
    if len(text) > LONGEST_TEXT:
        raise InputError(f"is too long; the limit is {LONGEST_TEXT} characters")
    return text


def _tidy(written: object) -> str:
    text = re.sub("[\u2010-\u2015\u2212]", "-", _limited(str(written)).lower())
    return re.sub(r"\s*(-|\.\.)\s*", r"\1", text).strip()


def read_day(written: object) -> Spans:
    """From `["06:00-12:00", "13:00-17:30"]`, the same as one text, or `off`. Spans that meet are joined."""
    listed = written if isinstance(written, list | tuple) else [] if written in (None, False) else [written]
    text = _tidy(" ".join(map(str, listed)))
    spans: list[tuple[int, int]] = []
    for start, end in sorted(_read_span(word) for word in text.replace(",", " ").split() if text != OFF):
        if spans and start <= spans[-1][1]:
            start, end = spans[-1][0], max(end, spans.pop()[1])
        spans.append((start, end))
    return tuple(spans)


def _read_span(word: str) -> tuple[int, int]:
    if not (match := _SPAN.fullmatch(word)):
        raise InputError(f"{quoted(word)} is not a span of hours; write it like 06:00-17:30")
    start, end = (60 * int(match[place]) + int(match[place + 1]) for place in (1, 3))
    if start >= _DAY or end > _DAY:
        raise InputError(f"{quoted(word)} is not within a day; hours run from 00:00 to 24:00")
    if start == end:
        raise InputError(f"{quoted(word)} has no length; a whole day is 00:00-24:00")
    return start, end + _DAY * (end < start)


def spell_day(spans: Spans) -> str:
    def clock(minutes: int) -> str:
        return "{:02}:{:02}".format(*divmod(minutes - _DAY * (minutes > _DAY), 60))

    # A span of a day or more is spelt in two, as its end could not be told from one on the same day.
    parts = [part for a, b in spans for part in ([(a, b)] if b - a < _DAY or b == _DAY else _halves(a, b))]
    return " ".join(f"{clock(start)}-{clock(end)}" for start, end in parts) or OFF


def _halves(start: int, end: int) -> list[tuple[int, int]]:
    return [(start, _DAY - 1), (_DAY - 1, end)]


def _entries(written: object, example: str) -> Iterator[tuple[str, Spans]]:
    """Each group of days or dates, with its hours."""
    if isinstance(written, Mapping):
        yield from ((_tidy(key), read_day(hours)) for key, hours in written.items())
    elif isinstance(written, str):
        for entry in filter(None, map(str.strip, _tidy(written).split(";"))):
            hours = _FIRST_HOURS.search(entry)
            if hours and hours.start():
                yield entry[: hours.start()].strip(" :"), read_day(entry[hours.start() :])
            elif entry != OFF:
                raise InputError(f"{quoted(entry)} needs days and then hours, like {example}")
    elif written is not None:
        raise InputError(f"must give days and their hours, like {example}, not {quoted(written)}")


def read_week(written: object) -> tuple[Spans, ...]:
    """Monday first. A day that is not named is off."""
    week: dict[int, Spans] = {}
    for days, spans in _entries(written, "mon-fri: 06:00-17:30"):
        for day in (day for word in days.replace(",", " ").split() or [days] for day in _read_days(word)):
            if day in week:
                raise InputError(f"{DAYS[day]} is given twice")
            week[day] = spans
    return tuple(week.get(day, ()) for day in range(7))


def _read_days(word: str) -> list[int]:
    names = ("mon-sun" if word == "daily" else word).split("-")
    ends = [day for name in names for day, full in enumerate(_FULL_DAYS) if len(name) > 1 and full.startswith(name)]
    if len(ends) != len(names) or len(ends) > 2:
        raise InputError(f"{quoted(word)} is not a day or a range of days; write it like mon, mon-fri or daily")
    return [(ends[0] + later) % 7 for later in range((ends[-1] - ends[0]) % 7 + 1)]


def spell_week(week: tuple[Spans, ...]) -> str:
    entries = []
    for spans, run in groupby(range(7), week.__getitem__):
        first, *rest = (DAYS[day] for day in run)
        if spans:
            entries.append(f"{'-'.join([first, *rest[-1:]])} {spell_day(spans)}")
    return "; ".join(entries) or OFF


class Dated(NamedTuple):
    """Other hours from one date to another, both included."""

    first: date
    last: date
    yearly: bool  # then its dates are in `_LEAP_YEAR`, and `last` may come before `first`
    spans: Spans

    def covers(self, day: date) -> bool:
        day = day.replace(year=_LEAP_YEAR) if self.yearly else day
        return self.first <= day <= self.last if self.first <= self.last else not self.last < day < self.first

    def days(self) -> int:
        return (self.last - self.first).days + 1 + 366 * (self.last < self.first)

    def dates(self) -> str:
        ends = (day.isoformat()[5 * self.yearly :] for day in (self.first, self.last))
        return "..".join(dict.fromkeys(ends))


def read_exceptions(written: object) -> tuple[Dated, ...]:
    found: dict[str, Dated] = {}
    for dates, spans in _entries(written, "2024-12-23..2025-01-06: off"):
        ends = [_DATE.fullmatch(end) for end in dates.split("..")]
        matches = [match for match in ends if match]
        if len(matches) != len(ends) or len(ends) > 2 or len({not match[1] for match in matches}) > 1:
            forms = "2024-12-24, 2024-12-23..2025-01-06, or 12-24 for every year"
            raise InputError(f"{quoted(dates)} is not a date or a range of dates; write it like {forms}")
        try:
            days = [date(int(match[1] or _LEAP_YEAR), int(match[2]), int(match[3])) for match in matches]
        except ValueError:
            raise InputError(f"{quoted(dates)} is not a real date; the month comes before the day") from None
        dated = Dated(days[0], days[-1], not matches[0][1], spans)
        if dated.last < dated.first and not dated.yearly:
            raise InputError(f"{quoted(dates)} ends before it starts")
        if found.setdefault(dated.dates(), dated) is not dated:
            raise InputError(f"{dated.dates()} is given twice")
    return tuple(found.values())


def _week_text(written: object) -> str:
    return _limited(spell_week(read_week(written)))


def _holiday_text(written: object) -> str:
    return AS_WEEK if written == AS_WEEK else _limited(spell_day(read_day(written)))


def _exceptions_text(written: object) -> str:
    return _limited("; ".join(f"{each.dates()} {spell_day(each.spans)}" for each in read_exceptions(written)))


_DAY_SCHEMA = {"type": ["array", "string", "null"], "items": {"type": "string"}}
_DAYS_SCHEMA = WithJsonSchema({"type": ["object", "string", "null"], "additionalProperties": _DAY_SCHEMA})
Week = Annotated[str, BeforeValidator(_week_text), _DAYS_SCHEMA]
Holiday = Annotated[str, BeforeValidator(_holiday_text), WithJsonSchema(_DAY_SCHEMA)]
Exceptions = Annotated[str, BeforeValidator(_exceptions_text), _DAYS_SCHEMA]


class Timetable:
    """Hours at a site. A date's exception comes first, then a public holiday, then the week.

    A span belongs to the day on which it starts. Each of its ends comes once, even on the night that clocks change.
    """

    def __init__(self, site: Site, week: str, holiday: str = AS_WEEK, exceptions: str = "") -> None:
        self._site, self._week = site, read_week(week)
        self._holiday = None if holiday == AS_WEEK else read_day(holiday)
        self._exceptions = sorted(read_exceptions(exceptions), key=lambda each: (each.days(), each.yearly))

    def spans_on(self, day: date) -> Spans:
        for exception in self._exceptions:
            if exception.covers(day):
                return exception.spans
        if self._holiday is not None and self._site.is_holiday(day):
            return self._holiday
        return self._week[day.weekday()]

    def holds(self, moment: float) -> bool:
        return any(start <= moment < end for start, end in self._periods(moment, 0))

    def next_change(self, moment: float) -> float | None:
        """When `holds` next changes, or None if it does not within a year."""
        on_until = None
        for start, end in self._periods(moment, DAYS_AHEAD + 1):
            if end <= moment:
                continue
            if start > (moment if on_until is None else on_until):
                return start if on_until is None else on_until
            on_until = max(end, on_until or end)
        return on_until if on_until is not None and on_until < moment + DAYS_AHEAD * 86400 else None

    def _periods(self, moment: float, days_ahead: int) -> Iterator[tuple[float, float]]:
        """The starts and ends of the spans, in order, from the day before on."""
        site = self._site
        today = site.local(moment).date()
        for day in (today + timedelta(days=later) for later in range(-1, days_ahead + 1)):
            midnight = datetime.combine(day, time())
            for first, last in self.spans_on(day):
                start, end = (site.moment(midnight + timedelta(minutes=minutes)) for minutes in (first, last))
                # A span that lies wholly in a skipped hour is made up straight after it.
                yield start, end if end > start else start + 60 * (last - first)

"""Settling a table's times: which columns hold them, what they count, and in which zone."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core.calendar.site import find_zone
from ...core.errors import InputError, quoted
from ...core.units import parse_duration
from .headers import fold, names_minutes_and_seconds, stem
from .numbers import parse_number, split_unit
from .options import TableOptions
from .plain_times import plain_times
from .times import Times, UnreadableTime, is_clock, is_date_alone, parse_times
from .zones import Say, in_zone, without_zone_names, zone_in

_DATE = re.compile(r"(local |utc )?(date|datum|day|дата|fecha|data|yyyymmdd)").fullmatch
_CLOCK = re.compile(r"(local |utc )?(time|uhrzeit|zeit|время|час|hora|heure|czas|hhmm)( of day| utc)?").fullmatch
_HOUR = re.compile(r"hour([ _]ending| of day)?|hr|hh?|he|stunde|час|година").fullmatch
_MINUTE = re.compile(r"minutes?|min|mi|минута").fullmatch
_YEAR = re.compile(r"year|yr|yyyy|jahr|год|рік").fullmatch
_MONTH = re.compile(r"month|mo|mon|mm|monat|месяц|місяць").fullmatch
_DAY = re.compile(r"day|dy|dd|tag|день").fullmatch


class Column(NamedTuple):
    header: str  # with its unit
    cells: Sequence[str]
    numbers: Callable[[], np.ndarray]


Others = Mapping[str, Callable[[], Column]]


def read_times(
    column: Column, clock: Column | None, others: Others, options: TableOptions, dates_only: bool, say: Say
) -> Times:
    if "" in column.cells:
        raise UnreadableTime(column.cells.index(""), f"there is no time in column {quoted(column.header)}")
    given = find_zone(options.zone) if options.zone else None
    headers, cells = column.header, column.cells
    if joined := _joined(column, clock, others, options):
        headers, cells = joined
    zone = zone_in(headers) or given
    if not joined and _is_number(split_unit(cells[0])[0]):
        if (elapsed := _durations(cells)) is not None:
            return Times(elapsed)
        if np.isnan(numbers := column.numbers()).any():
            raise UnreadableTime(int(np.isnan(numbers).argmax()), f"there is no time in column {quoted(headers)}")
        times = plain_times(numbers, cells, headers, options.time_unit, dates_only, say)
    else:
        cells, zone = without_zone_names(cells, zone)
        times = parse_times(cells, options.date_order, _minutes_first(column, cells, options, dates_only, say))
    return in_zone(times, zone, say)


def _is_number(cell: str) -> bool:
    return parse_number(cell, "point") is not None or parse_number(cell, "comma") is not None


def _durations(cells: Sequence[str]) -> np.ndarray | None:
    """Of cells like 90s and 2min, each with a unit of its own."""
    if _is_number(cells[-1]):
        return None
    try:
        return np.array([parse_duration(cell) for cell in cells])
    except InputError:
        return None


def _minutes_first(column: Column, cells: Sequence[str], options: TableOptions, dates_only: bool, say: Say) -> bool:
    """Whether 14:30 is minutes and seconds."""
    if not re.fullmatch(r"\d+:\d\d", cells[0]):
        return False
    if options.time_unit:
        return options.time_unit in ("min", "s")
    if (named := names_minutes_and_seconds(column.header)) is not None:
        return named
    firsts = np.array([int(match[1]) for cell in cells if (match := re.fullmatch(r"(\d{1,9}):\d\d", cell))] or [0])
    what, advice = f"column {quoted(column.header)}", "name it `time (mm:ss)` or `time (hh:mm)`, or give --time-unit"
    longer = any(cell.count(":") == 2 for cell in cells)  # 59:55 and then 1:00:00
    if firsts.max() > 24 and (longer or (firsts.max() < 60 and np.abs(np.diff(firsts)).max(initial=0) > 45)):
        say(0, f"{what} is read as minutes and seconds", False)
        return True
    if firsts.max() > 24 and not dates_only:
        raise UnreadableTime(int((firsts > 24).argmax()), f"{what} may count hours or minutes; {advice} h or min")
    say(0, f"{what} is taken as hours and minutes; if it is not, {advice} min", firsts.min() == 0 and not dates_only)
    return False


def _joined(
    column: Column, clock: Column | None, others: Others, options: TableOptions
) -> tuple[str, list[str]] | None:
    """The headers and the cells of a date and a time of day that the file keeps in several columns."""

    def find(is_named: Callable[[str], object], fits: Callable[[str], object]) -> Column | None:
        if is_named(stem(fold(column.header))) and fits(column.cells[0]):
            return column
        named = (make() for name, make in others.items() if is_named(stem(fold(name))))
        return next((each for each in named if fits(each.cells[0]) and "" not in each.cells), None)

    hour, minute = find(_HOUR, str.isdigit), find(_MINUTE, str.isdigit)
    date = column if clock or is_date_alone(column.cells[0]) else find(_DATE, is_date_alone)
    parts = [part for name in (_YEAR, _MONTH, _DAY) if (part := find(name, str.isdigit))]
    if date:
        days = [re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", cell.removesuffix("T00:00:00")) for cell in date.cells]
    elif len(parts) == 3 and len(parts[0].cells[0]) == 4:
        days = ["-".join(cells) for cells in zip(*(part.cells for part in parts), strict=True)]
    else:
        return None
    clock = clock or (column if is_clock(column.cells[0]) else None)
    clock = clock or find(lambda name: _CLOCK(name) or _HOUR(name), lambda cell: re.match(r"\d\d?:\d\d", cell))
    if not (clock or hour) and date is column and len(set(days)) < len(days):
        hour = find(_CLOCK, str.isdigit)
    source = clock or hour
    if not any(column is each for each in (date, source, *parts)) or (date and not source):
        return None
    if clock:
        clocks = clock.cells
    else:
        clocks = _from_digits(hour.cells, minute.cells if minute else None) if hour else ["00:00"] * len(days)
    cells = [f"{day} {time}" for day, time in zip(days, clocks, strict=True)]
    if column is source and not _are_dates(cells, options):
        return None  # the user asked for the time alone, and it can do without its dates
    return " ".join(each.header for each in (date, source) if each), cells


def _from_digits(hours: Sequence[str], minutes: Sequence[str] | None) -> list[str]:
    """Times of day from 9, 0930 or 093000."""
    if (width := max(map(len, hours))) > 2:
        padded = (cell.zfill(4 if width <= 4 else 6) for cell in hours)
        return [":".join(filter(None, (cell[:2], cell[2:4], cell[4:]))) for cell in padded]
    return [f"{hour:0>2}:{minute:0>2}" for hour, minute in zip(hours, minutes or ["0"] * len(hours), strict=True)]


def _are_dates(cells: Sequence[str], options: TableOptions) -> bool:
    try:
        parse_times(without_zone_names(cells, None)[0], options.date_order)
    except UnreadableTime:
        return False
    return True

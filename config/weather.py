"""Outdoor temperature from a table or an EPW file."""

import re
from calendar import isleap
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..core.errors import InputError, quoted
from ..core.physics.curves import interpolate
from ..core.units import format_duration
from .reading.text import decode, read_bytes
from .tables import Table, TableOptions, Times, read_table
from .tables.grids import LARGEST_TABLE
from .tables.headers import degrees_in, fold, scale_in
from .tables.table import MissingColumns
from .tables.times import is_clock, parse_times

PLAUSIBLE = (-70.0, 60.0)  # °C
LONGEST_GAP = 6 * 3600.0  # s that are bridged, unless the rows are always further apart
_TIME = re.compile(r"time|date|datum|zeit|дата|время|час|^(dt|ts|valid|hour|hr|year|yyyymmdd\w*)$").search
_TEMPERATURE = re.compile(r"temp|dry.?bulb|темп|^(t|t2m|tout|t_out|oat|tmp[cf]|outdoor|outside)$").search
_OUTDOOR = re.compile(r"dry.?bulb|out|air|2m|ambient|außen|aussen|наруж|зовн|^temp(eratur|erature)?$").search
_OTHER = re.compile(r"dew|wet|feels|apparent|soil|ground|indoor|room|supply|return|min|max").search
_UNITS = re.compile(r"units?|unit.of.measure(ment)?|uom|einheit").fullmatch
_MOST_FLAWS = 100
_EPW_YEAR = 2001  # a typical year's months come from different years; this one is not a leap year


@dataclass(frozen=True)
class Weather:
    source: str
    seconds: list[float]  # of each row, from the start of the run
    temperatures: list[float]  # °C
    origin: float | None  # the run's start on the file's own clock, in s since 1970; None if it has no dates
    times: Times | None = field(default=None, compare=False)  # the file's, which know its clock and its zone
    start: float = 0.0  # the run's start on their scale
    #: Stretches that cannot be used, on that scale too, each with the reason. Only a run that meets one is refused.
    flaws: tuple[tuple[float, float, str], ...] = ()

    @property
    def utc_offset(self) -> float | None:
        """Seconds by which `origin` is ahead of UTC, if the file or the user has said."""
        known = self.times is not None and self.times.utc_offset is not None
        return self.origin - self.start if known and self.origin is not None else None

    def temperature(self, time: float) -> float:
        return interpolate(time, self.seconds, self.temperatures)

    def starting(self, date: str, order: str | None = None) -> "Weather":
        """The same weather, with time zero at `date`."""
        if self.origin is None or self.times is None:
            raise InputError(f"{self.source} has no dates for --start to choose from")
        try:
            start = parse_times([date.strip()], order)
        except InputError as error:
            raise InputError(f"--start: {error}") from None
        moment = self.times.moment(start) if start.dated else self.start
        shift = moment - self.start
        first_step = self.seconds[1] - self.seconds[0]  # hourly files label the day's first hour 01:00
        if not (start.dated and self.seconds[0] - first_step <= shift <= self.seconds[-1]):
            span = " to ".join(_date(self.origin + self.seconds[end]) for end in (0, -1))
            raise InputError(f"--start {quoted(date)} is outside {self.source}, which runs from {span}")
        seconds = [second - shift for second in self.seconds]
        return replace(self, seconds=seconds, origin=_on_its_clock(self.times, moment), start=moment)

    def require(self, duration: float) -> None:
        """Refuse a run that the file does not cover."""
        if duration > self.seconds[-1]:
            lasts, asked = format_duration(self.seconds[-1]), format_duration(duration)
            raise InputError(f"{self.source} ends after {lasts}, but the run lasts {asked}")
        for begin, end, reason in self.flaws:
            if begin < self.start + duration and end > self.start:
                raise InputError(reason)
        seconds = np.array(self.seconds)
        gaps = np.diff(seconds)
        too_long = (gaps > max(LONGEST_GAP, 2 * np.median(gaps))) & (seconds[1:] > 0) & (seconds[:-1] < duration)
        if too_long.any():
            gap = int(too_long.argmax())
            after = format_duration(max(seconds[gap], 0)) if self.origin is None else _date(self.origin + seconds[gap])
            raise InputError(f"{self.source} has no temperature for {format_duration(gaps[gap])} after {after}")


def _on_its_clock(times: Times, moment: float) -> float:
    return moment if times.offsets is None else moment + float(times.offsets[np.abs(times.seconds - moment).argmin()])


def _date(seconds: float) -> str:
    return f"{datetime(1970, 1, 1) + timedelta(seconds=seconds):%Y-%m-%d %H:%M}"


def read_weather(path: str | Path, column: str | None = None, options: TableOptions | None = None) -> Weather:
    """`column` names the temperature, where a table leaves that in doubt."""
    path = Path(path)
    content = read_bytes(path, LARGEST_TABLE)
    if path.suffix.lower() == ".epw" or content[:12].lstrip(b"\xef\xbb\xbf").upper().startswith(b"LOCATION,"):
        lines, times, temperatures = _from_epw(decode(content, path), path)
    else:
        lines, times, temperatures = _from_table(path, column, options)

    present = ~np.isnan(temperatures)
    lines, seconds, temperatures = np.array(lines)[present], times.seconds[present], temperatures[present]
    if len(seconds) < 2:
        raise InputError(f"{path}: weather needs at least two rows with a temperature")
    if (odd := (temperatures < PLAUSIBLE[0]) | (temperatures > PLAUSIBLE[1])).any():
        advice = "name °F or K in the header, and leave a missing value empty"
        raise InputError(f"{path}:{lines[odd][0]}: {temperatures[odd][0]:g} °C is no outdoor temperature; {advice}")
    if (np.diff(seconds) < 0).sum() > (np.diff(seconds) > 0).sum():  # newest first
        lines, seconds, temperatures = lines[::-1], seconds[::-1], temperatures[::-1]
    fresh = np.append(True, (np.diff(seconds) != 0) | (np.diff(temperatures) != 0))
    lines, seconds, temperatures = lines[fresh], seconds[fresh], temperatures[fresh]
    reached = np.maximum.accumulate(seconds)
    onward = np.append(True, seconds[1:] > reached[:-1])
    flaws = []
    for row in np.flatnonzero(onward[:-1] & ~onward[1:]) + 1:
        reason = f"{path}:{lines[row]}: the time does not move on; sort the rows or, if summer time ended, give --zone"
        # Nothing tells which of the rows that overlap is the right one, so those on either side are the last good ones.
        before, after = seconds[onward & (seconds < seconds[row])], seconds[onward & (seconds > reached[row])]
        flaws.append((before.max(initial=-np.inf), after.min(initial=np.inf), reason))
        if not (len(before) and len(after)) or len(flaws) > _MOST_FLAWS:
            raise InputError(reason)
    if len(seconds) < 2:
        raise InputError(f"{path}:{lines[-1]}: the time does not move on")
    # A first row with no temperature is still where the run starts.
    first = float(times.seconds.min())
    origin = _on_its_clock(times, first) if times.dated else None
    seconds, temperatures = seconds[onward] - first, temperatures[onward]
    return Weather(str(path), seconds.tolist(), temperatures.tolist(), origin, times, first, tuple(flaws))


def _from_table(path: Path, column: str | None, options: TableOptions | None) -> tuple[list[int], Times, np.ndarray]:
    try:
        table = read_table(path, [_TIME, column or _TEMPERATURE], options)
    except MissingColumns as missing:
        needs = "weather needs a `time` and a `temperature` column (--weather-column names another)"
        raise InputError(f"{missing.place}: {needs}, but there are {missing.columns}") from None
    column = column or _temperature_column(table)
    candidates = [name for name in table.matching(_TIME) if name != column]
    # Of a date and an hour, either leads to the other; an hour beside a full time stamp is the poorer.
    candidates.sort(key=lambda name: (is_clock(first := table.texts(name)[0]), len(first) <= 4))
    times = table.times((candidates or [column])[0], dates_only=True)
    return table.lines, times, _in_celsius(table, column)


def _in_celsius(table: Table, column: str) -> np.ndarray:
    temperatures, header = table.readings(column), table.columns[table.place(column)]
    scale = scale_in(table.unit(column)) or scale_in(header)
    if scale is None:
        units = {scale_in(cell) for name in table.matching(_UNITS) for cell in set(table.texts(name))} - {None}
        named = units or degrees_in(table.title) or ({"degF"} if "fahrenheit" in fold(table.title) else set())
        if len(named) > 1 or (not named and len(degrees_in(header)) > 1):
            advice = f"name its unit alone in the header, like `{header} (°F)`"
            raise InputError(f"{table.path}:{table.header_line}: column {quoted(header)} may be in °C or °F; {advice}")
        scale = next(iter(named), "degC")
        taken = f"column {quoted(header)} is taken as {str(scale).replace('deg', '°')}"
        table.say(table.header_line, f"{taken}; if it is not, name °C, °F or K in its header")
    return (temperatures - 32) / 1.8 if scale == "degF" else temperatures - 273.15 * (scale == "K")


def _temperature_column(table: Table) -> str:
    names = table.matching(lambda name: _TEMPERATURE(name) and not _OTHER(name))
    likely = names if len(names) == 1 else [name for name in names if name in table.matching(_OUTDOOR)]
    if len(likely) != 1:
        choices = ", ".join(map(quoted, table.matching(_TEMPERATURE)))
        message = f"which column is the outdoor temperature ({choices})? Give --weather-column"
        raise InputError(f"{table.path}:{table.header_line}: {message}")
    return likely[0]


def _from_epw(text: str, path: Path) -> tuple[list[int], Times, np.ndarray]:
    """Rows are year, month, day, hour (1 to 24, its end), minute, flags, dry bulb; 99.9 is missing."""
    rows = []
    for line, content in enumerate(text.splitlines(), 1):
        cells = [cell.strip(' "') for cell in content.split(",")]
        if not any(cells) or (not rows and not cells[0].isdigit()):
            continue
        try:
            rows.append((line, *map(int, cells[:5]), float(cells[6])))
        except (ValueError, IndexError):
            raise InputError(f"{path}:{line}: this is not a row of EPW weather") from None
    if not rows:
        raise InputError(f"{path}:1: there are no rows of EPW weather")

    years = [row[1] for row in rows]
    typical = any(later - earlier not in (0, 1) for earlier, later in pairwise(years))
    typical = typical or (years[0] != years[-1] and len(rows) <= 8784 and rows[0][2] <= rows[-1][2])
    leap_day = any(row[2:4] == (2, 29) for row in rows)
    stand_in = _EPW_YEAR - leap_day
    within_hour = len({row[5] for row in rows}) > 1
    seconds, skipped, before = [], [], rows[0]
    for line, year, month, day, hour, minute, _ in rows:
        try:
            midnight = datetime(stand_in if typical else year, month, day, tzinfo=UTC).timestamp()
        except (ValueError, OverflowError):
            raise InputError(f"{path}:{line}: {year}-{month}-{day} is not a real date") from None
        # Simulation programs have no 29 February, so files for them leave it out even in a leap year.
        passed_over = before[2:4] == (2, 28) and (month, day) == (3, 1) and isleap(year) and not typical
        skipped.append(passed_over * 86400.0)
        before = (line, year, month, day)
        seconds.append(midnight + hour * 3600 + ((minute or 60) - 60) * 60 * within_hour)
    offsets = np.cumsum(skipped)
    temperatures = np.array([np.nan if row[6] == 99.9 else row[6] for row in rows])
    return [row[0] for row in rows], Times(np.array(seconds) - offsets, True, None, offsets), temperatures

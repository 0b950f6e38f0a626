"""The history as a table for people: raw or resampled, in a stated time zone."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from fnmatch import fnmatchcase
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from ...config.tables.times import parse_times
from ...core.errors import InputError, quoted, unknown
from ...core.tags import Quality
from ...core.units import format_duration
from .queries import Statistic, resampled, span_edges
from .reader import Reader, Series, UnknownTag
from .sheet_files import Sheet

MOST_ROWS = 20_000_000  # of a resampled table
_DAY = 86400
_JOURNAL = ("kind", "subject", "action", "text", "who", "old", "new", "priority")


def find_zone(name: str) -> tzinfo:
    """From `UTC`, a name like `Europe/Kyiv`, or an offset like `+02:00`."""
    if name.strip().upper() in ("UTC", "Z"):
        return UTC
    if offset := re.fullmatch(r"(?:UTC)?([-+ ])([01]?\d)(?::?([0-5]\d))?", name, re.IGNORECASE):
        ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-ahead if offset[1] == "-" else ahead)
    try:
        return ZoneInfo(name.strip())
    except (KeyError, ValueError, OSError):
        advice = unknown("time zone", name, sorted(available_timezones()))
        raise InputError(advice if "?" in advice else f"{advice}; write it like Europe/Kyiv, UTC or +02:00") from None


def period(start: str | None, end: str | None, zone: tzinfo) -> tuple[float, float]:
    """Seconds since 1970, from those or from dates as people write them. An end that is not given is open."""
    first, last = _moment(start, zone) if start else 0.0, _moment(end, zone) if end else math.inf
    if first >= last:
        raise InputError("--start must be before --end")
    return first, last


def _moment(text: str, zone: tzinfo) -> float:
    if re.fullmatch(r"\d{9,11}(\.\d*)?", text := text.strip()):
        return float(text)
    advice = InputError(f"{quoted(text)} is not a clear date since 1970; write it like 2024-01-31 14:30")
    try:
        times = parse_times([text])
    except InputError:
        raise advice from None
    seconds = float(times.seconds[0])
    if not (times.dated and 0 <= seconds < 1e11):
        raise advice
    if times.utc_offset is not None:
        return seconds
    moment = datetime.fromtimestamp(seconds, UTC).replace(tzinfo=zone)
    if moment.timestamp() != moment.replace(fold=1).timestamp():
        raise InputError(f"the clocks of {zone} change at {text}; give its offset, like {moment.isoformat()}")
    return moment.timestamp()


def describe_extent(reader: Reader, zone: tzinfo) -> str:
    ends = [datetime.fromtimestamp(time, zone).isoformat(" ", "seconds") for time in reader.extent(0, math.inf) or ()]
    return f"the history runs from {' to '.join(ends)}" if ends else "the history is empty"


def choose(reader: Reader, patterns: Sequence[str]) -> list[Series]:
    """The series of the tags named, where `*` stands for any text."""
    names, known = [], reader.names() if any("*" in pattern for pattern in patterns) else []
    for pattern in patterns:
        found = [name for name in known if fnmatchcase(name, pattern)] if "*" in pattern else [pattern]
        if not found:
            raise UnknownTag(f"no tag in the history is named like {quoted(pattern)}")
        names += found
    return [series for name in dict.fromkeys(names) for series in reader.series(name)]


def samples_sheet(
    reader: Reader,
    chosen: Sequence[Series],
    start: float,
    end: float,
    zone: tzinfo = UTC,
    every: float | None = None,
    statistic: Statistic = "mean",
    quality: bool = False,
) -> Sheet:
    """A tag that has changed its kind or unit has a column for each."""
    reader.require(start, end, every or 0.0)
    if every is None:
        count, parts = reader.count(start, end), reader.rows(chosen, start, end)
    else:
        edges = _edges(start, end, every, zone)
        count, parts = len(edges) - 1, resampled(reader, chosen, edges, statistic)

    def rows() -> Iterator[tuple[Any, ...]]:
        for times, values, uncertain in parts:
            if every:  # the samples may have gone since the first part
                reader.require(times[0], end, every)
            columns: list[Sequence[Any]] = [times.tolist()]
            for place, series in enumerate(chosen):
                columns.append(reader.decoded(series, values[:, place]))
                if quality:
                    doubt = np.where(uncertain[:, place], Quality.UNCERTAIN, Quality.GOOD)
                    columns.append(np.where(np.isnan(values[:, place]), Quality.BAD, doubt).tolist())
            with reader.letting_go():  # whoever takes the rows may be slow, or never come back
                yield from zip(*columns, strict=True)

    header, titles = [], set()
    for series in chosen:
        title = f"{series.name} [{series.unit}]" if series.unit else series.name
        title = f"{series.name} [{series.kind}]" if title in titles else title
        titles.add(title)
        header += [title, f"{series.name} quality"] if quality else [title]
    return Sheet(header, rows(), count, zone)


def journal_sheet(reader: Reader, start: float, end: float, zone: tzinfo) -> Sheet:
    count, pages = reader.journal_pages(start, end)

    def rows() -> Iterator[tuple[Any, ...]]:
        for page in pages:
            with reader.letting_go():
                yield from ((entry["time"], *(entry[key] for key in _JOURNAL)) for entry in page)

    return Sheet(list(_JOURNAL), rows(), count, zone)


def rounded_down(time: float, every: float, zone: tzinfo) -> float:
    """The start of the span that holds `time`, with spans counted from that day's midnight."""
    every = max(every, 0.001)
    midnight = datetime.fromtimestamp(time, zone).replace(hour=0, minute=0, second=0, microsecond=0).timestamp()
    return midnight + math.floor((time - midnight) / every) * every


def _edges(start: float, end: float, every: float, zone: tzinfo) -> np.ndarray:
    """Whole days follow the calendar, so that a change to summer time does not move midnight."""
    edges = span_edges(start, end, every, MOST_ROWS)
    if every % _DAY:
        return edges
    first = datetime.fromtimestamp(start, zone)
    try:
        days = [(first + timedelta(seconds=every * place)).timestamp() for place in range(1, len(edges))]
    except OverflowError:
        raise InputError(f"one row every {format_duration(every)} runs beyond the calendar") from None
    return np.array([start, *(day for day in days if day < end), end])

"""The history as a table for people: raw or resampled, in a stated time zone."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, tzinfo
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from ...config.tables.times import parse_times
from ...core.errors import InputError, quoted
from ...core.tags import Quality
from .queries import Statistic, resampled
from .reader import Reader, Series, UnknownTag
from .sheet_files import Sheet
from .spans import Every

MOST_ROWS = 20_000_000  # of a resampled table
_JOURNAL = ("kind", "subject", "action", "text", "who", "old", "new", "priority")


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
    every: Every | None = None,
    statistic: Statistic = "mean",
    quality: bool = False,
) -> Sheet:
    """A tag that has changed its kind or unit has a column for each."""
    seconds = every.seconds if every else 0.0
    reader.require(start, end, seconds)
    if every is None:
        if statistic == "increase":
            raise InputError("an increase is over a span; give `every`, such as 1h, 1d or 1month")
        count, parts = reader.count(start, end), reader.rows(chosen, start, end)
    else:
        edges = every.edges(start, end, zone, MOST_ROWS)
        count, parts = len(edges) - 1, resampled(reader, chosen, edges, statistic)

    def rows() -> Iterator[tuple[Any, ...]]:
        for times, values, uncertain in parts:
            if every:  # the samples may have gone since the first part
                reader.require(times[0], end, seconds)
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

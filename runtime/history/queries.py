"""What people ask of the history: trends, totals, and samples raw or resampled."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, tzinfo
from pathlib import Path
from typing import Literal

import numpy as np

from ...core.errors import InputError
from ...core.tags import Value
from .reader import Reader, Series, reading
from .spans import Every
from .storage.database import LASTING, WIDTHS
from .storage.samples import Rows, joined
from .totals import use

Statistic = Literal["mean", "min", "max", "last", "increase"]
MOST_TOTALS = 5_000
MOST_SAMPLES_READ = 100_000_000  # into memory, by `read_tags`
_MOST_SAMPLES_THINNED = 300_000  # a trend of more is drawn from roll-ups
_MOST_STRETCHES = 200_000  # times tags, that resampling holds at once


def read_tags(
    folder: str | Path, names: Sequence[str], start: float = 0.0, end: float = math.inf
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Every sample of these tags in a data folder: rising times in seconds since 1970, and values by name.

    Numbers and booleans are floats, NaN where bad and where a gap begins. Labels are objects, None where bad.
    """
    with reading(Path(folder)) as reader:
        chosen = [reader.series(name)[0] for name in names]
        extent = reader.extent(start, end)
        if extent and reader.count(*extent) * len(chosen) > MOST_SAMPLES_READ:
            raise InputError(f"that is more than the limit of {MOST_SAMPLES_READ:,} samples; choose a shorter period")
        rows = joined(list(reader.rows(chosen, *extent)) if extent else [], len(chosen))
        rows = rows.part(rows.times.argsort(kind="stable"))
        return rows.times, {
            series.name: np.array(reader.decoded(series, column), object) if series.kind == "label" else column
            for series, column in zip(chosen, rows.values.T, strict=True)
        }


def trend(reader: Reader, name: str, start: float, end: float, points: int) -> list[tuple[float, Value | None]]:
    """At most `points` real samples that keep every extreme and every gap, and the values at both ends."""
    series = reader.series(name)[0]
    if not (extent := reader.extent(start - reader.hold, end + reader.hold)):
        return []
    width = (min(extent[1], end) - max(extent[0], start)) / (points / 2)
    if width < WIDTHS[0] and reader.count(*extent) > _MOST_SAMPLES_THINNED:
        width = WIDTHS[0]
    _, last, parts = reader.stretches([series], np.array([start, end]), width)
    times = np.column_stack([parts.low_at, parts.high_at, parts.bad_at, last]).ravel()
    values = np.column_stack([parts.low, parts.high, np.full(len(last), np.nan), parts.last]).ravel()
    order = times.argsort(kind="stable")[: np.count_nonzero(~np.isnan(times))]
    times, values = times[order], values[order]
    fresh = np.append(True, (np.diff(times) != 0) | ~_same(values[1:], values[:-1]))[: len(times)]
    times, values = times[fresh], values[fresh]

    begin, stop = int(np.searchsorted(times, start)), int(np.searchsorted(times, end, "right"))
    hold = 0.0 if reader.state.broken else reader.hold  # for which the newest sample stands
    ends = [
        [(time, values[place - 1])] if place and _stands(times, values, place, time, hold) else []
        for time, place in ((start, begin), (end, stop))
    ]
    line = np.vstack([*ends[0], np.column_stack([times[begin:stop], values[begin:stop]]), *ends[1]])
    line = thinned(line, points, series.kind != "number")
    return list(zip(line[:, 0].tolist(), reader.decoded(series, line[:, 1]), strict=True))


def _stands(times: np.ndarray, values: np.ndarray, place: int, time: float, hold: float) -> bool:
    """Whether the sample before `place` is good, and is what holds at `time` for want of one taken then."""
    if time in times[place - 1 : place + 1]:
        return False
    return not np.isnan(values[place - 1]) and (place < len(times) or time - times[place - 1] <= hold)


def _same(these: np.ndarray, those: np.ndarray) -> np.ndarray:
    return (these == those) | (np.isnan(these) & np.isnan(those))


def thinned(line: np.ndarray, points: int, steps: bool) -> np.ndarray:
    """Without the middle of each level run and, if that is too many, only what matters in each of equal spans."""
    if len(line) > 2:
        level = _same(line[1:, 1], line[:-1, 1])
        line = line[~np.concatenate([[False], level[1:] & level[:-1], [False]])]
    if len(line) <= points:
        return line
    times, values = line.T
    bad = np.isnan(values)
    places: list[int] = []  # the most telling first
    for each_span in (2, 3, 4):
        count = max((points - 2) // each_span, 1)
        spans = np.minimum(((times - times[0]) / (times[-1] - times[0] or 1) * count).astype(int), count - 1)
        heads = np.flatnonzero(np.diff(spans, prepend=-1))
        sizes = np.diff(heads, append=len(spans))
        kept = []
        for marked in (
            values == np.fmax.reduceat(values, heads).repeat(sizes),
            values == np.fmin.reduceat(values, heads).repeat(sizes),
            bad,
        ):
            found = np.flatnonzero(marked)
            kept.append(found[np.diff(spans[found], prepend=-1) != 0])
        # How a span ends shows where a gap is over, and which state a switch was left in.
        kept += [(heads + sizes - 1)[np.logical_or.reduceat(bad, heads) | steps], [0, len(line) - 1]]
        places = list(dict.fromkeys(np.concatenate(kept).tolist()))
        if len(places) <= points:
            break
    return line[sorted(places[:points])]


def totals(
    reader: Reader, name: str, start: float, end: float, every: float | Every, zone: tzinfo = UTC
) -> list[tuple[float, Value | None]]:
    """Each span's start, and what a totaliser gained in it; None for a span with no good sample."""
    every = every if isinstance(every, Every) else Every(every)
    series, edges = reader.series(name)[0], every.edges(start, end, zone, MOST_TOTALS)
    if series.kind != "number":
        raise InputError(f"{name} is a {series.kind}; only a number has totals")
    if every.seconds % WIDTHS[LASTING] and not reader.resolves(start, end, 0.0):  # some spans would get a roll-up more
        raise InputError(
            "only 15-minute roll-ups are left of the early part of that period; "
            "choose a later start, or a span that is a multiple of 15min"
        )
    return list(zip(edges[:-1].tolist(), reader.decoded(series, use(reader, series, edges).gained), strict=True))


def resampled(reader: Reader, chosen: Sequence[Series], edges: np.ndarray, statistic: Statistic) -> Iterator[Rows]:
    """A row at the start of each span, from its good samples. Booleans and labels are given as last seen."""
    width = float(np.diff(edges).max())
    rate = reader.count(edges[0], edges[-1]) / (edges[-1] - edges[0])
    each_span = min(width, WIDTHS[0]) * rate + 20
    step = max(int(_MOST_STRETCHES / len(chosen) / each_span), 1)
    for begin in range(0, len(edges) - 1, step):
        part = edges[begin : begin + step + 1]
        rows = _resampled(reader, chosen, part, width, statistic)
        for place, series in enumerate(chosen if statistic == "increase" else ()):
            if series.kind == "number":
                used = use(reader, series, part)
                rows.values[:, place], rows.uncertain[:, place] = used.gained, used.uncertain
        yield rows


def _resampled(reader: Reader, chosen: Sequence[Series], edges: np.ndarray, width: float, statistic: Statistic) -> Rows:
    first, last, parts = reader.stretches(chosen, edges, width)
    spans = np.searchsorted(edges, (first + last) / 2, "right")

    def gathered(how: np.ufunc, field: np.ndarray, empty: float) -> np.ndarray:
        result = np.full((len(edges) + 1, len(chosen)), empty)
        how.at(result, spans, field)
        return result[1:-1]

    newest_good = gathered(np.maximum, np.where(parts.good > 0, np.arange(len(spans))[:, None], -1), -1)
    nothing = np.full((1, len(chosen)), np.nan)  # what the place −1 finds
    latest = np.take_along_axis(np.vstack([parts.last_good, nothing]), newest_good, axis=0)
    with np.errstate(all="ignore"):
        match statistic:
            case "mean":
                mean = gathered(np.add, parts.total, 0.0) / gathered(np.add, parts.good, 0.0)
                # Rounding in the sum must not move a steady value.
                values = mean.clip(gathered(np.fmin, parts.low, np.nan), gathered(np.fmax, parts.high, np.nan))
            case "min":
                values = gathered(np.fmin, parts.low, np.nan)
            case "max":
                values = gathered(np.fmax, parts.high, np.nan)
            case "last" | "increase":
                values = latest
    values = np.where([series.kind == "number" for series in chosen], values, latest)
    uncertain = gathered(np.add, parts.uncertain, 0.0) > 0

    # A span that falls between two scans has the values of the earlier.
    empty = np.flatnonzero(np.bincount(spans, minlength=len(edges) + 1)[1:-1] == 0)
    if len(last) and len(empty):
        order = last.argsort(kind="stable")
        place = np.searchsorted(last[order], edges[empty]) - 1
        before = order[place]
        held = (place >= 0) & (place < len(order) - 1) & (edges[empty] - last[before] <= reader.hold)
        values[empty[held]], uncertain[empty[held]] = parts.last[before[held]], parts.uncertain[before[held]] > 0
    return Rows(edges[:-1], values, uncertain)

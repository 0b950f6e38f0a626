"""What is kept of a stretch of samples, so that trends, means and totals need not read them."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .samples import Rows, deflated, moving

_RESET, SETBACK = 0.5, 0.99  # shares of a totaliser's reading


class Rollups(NamedTuple):
    """A row for each stretch, and a column for each tag. What a stretch does not have is NaN."""

    low: np.ndarray
    low_at: np.ndarray
    high: np.ndarray
    high_at: np.ndarray
    bad_at: np.ndarray  # its first bad sample
    first_good: np.ndarray
    last_good: np.ndarray
    last: np.ndarray
    increase: np.ndarray  # from `first_good` to `last_good`, if each fall is what it seems
    total: np.ndarray  # of the good samples
    good: np.ndarray  # how many, the uncertain among them
    uncertain: np.ndarray


FIELDS = len(Rollups._fields)


def of_samples(rows: Rows) -> Rollups:
    """Each sample as a stretch of its own."""
    values, good = rows.values, ~np.isnan(rows.values)
    times, zero = np.broadcast_to(rows.times[:, None], values.shape), np.broadcast_to(0.0, values.shape)
    bad_at, total = np.where(good, np.nan, times), np.where(good, values, 0.0)
    return Rollups(values, times, values, times, bad_at, values, values, values, zero, total, good, rows.uncertain)


def of_runs(rows: Rows, heads: np.ndarray) -> Rollups:
    """A stretch for each run of samples, which begin at the rows `heads`."""
    values, count = rows.values, len(rows.times)
    sizes, places, good = np.diff(heads, append=count), np.arange(count)[:, None], ~np.isnan(values)
    times, padded = np.append(rows.times, np.nan), np.vstack([values, np.full(values.shape[1], np.nan)])

    def first(where: np.ndarray) -> np.ndarray:
        return np.minimum.reduceat(np.where(where, places, count), heads)

    low, high, goods = (
        np.fmin.reduceat(values, heads),
        np.fmax.reduceat(values, heads),
        np.add.reduceat(good, heads, dtype=int),
    )
    low_at, high_at = (
        np.where(goods, first(values == each.repeat(sizes, axis=0)), heads[:, None]) for each in (low, high)
    )
    newest = np.maximum.accumulate(np.where(good, places, -1))
    earlier = np.where(newest[:-1] >= heads.repeat(sizes)[1:, None], newest[:-1], count)
    gained = np.zeros(values.shape)
    gained[1:] = np.nan_to_num(
        steps(np.take_along_axis(padded, earlier, axis=0), values[1:]), posinf=np.inf, neginf=-np.inf
    )
    ends = heads + sizes - 1
    first_good, last_good = (
        np.take_along_axis(padded, at, axis=0) for at in (first(good), np.where(goods, newest[ends], count))
    )
    with np.errstate(all="ignore"):
        sums = (
            np.add.reduceat(each, heads, dtype=float)
            for each in (gained, np.where(good, values, 0.0), good, rows.uncertain)
        )
        return Rollups(
            low, times[low_at], high, times[high_at], times[first(~good)], first_good, last_good, values[ends], *sums
        )


def of_chunk(rows: Rows) -> np.ndarray:
    """All of these samples as one stretch: a row for each field. Few columns need the whole method."""
    values, count = rows.values, len(rows.times)
    fields = np.array(of_samples(rows.part(slice(1))), "<f8")[:, 0]
    whole = Rollups(*fields)  # its rows are views
    with np.errstate(all="ignore"):
        whole.total[:], whole.good[:], whole.uncertain[:] = (
            count * whole.total,
            count * whole.good,
            rows.uncertain.sum(axis=0),
        )
        places = np.flatnonzero(moving(values))
        own = values.T[places]
        lowest, highest, each = own.argmin(axis=1), own.argmax(axis=1), np.arange(len(places))
        low, high = own[each, lowest], own[each, highest]
        whole.low[places], whole.high[places], whole.total[places] = low, high, own.sum(axis=1)
        whole.low_at[places], whole.high_at[places] = rows.times[lowest], rows.times[highest]
        whole.last[places] = whole.last_good[places] = own[:, -1]
        whole.increase[places] = own[:, -1] - own[:, 0]
        odd = np.isnan(low) | ((own[:, :-1] > 0) & (own[:, 1:] < SETBACK * own[:, :-1])).any(axis=1)
    if odd.any():
        slow = Rows(rows.times, own[odd].T, rows.uncertain[:, places[odd]])
        fields[:, places[odd]] = np.array(of_runs(slow, np.zeros(1, int)))[:, 0]
    return fields


def merged(parts: Rollups) -> np.ndarray:
    """Successive stretches as one: a row for each field."""
    columns, good = np.arange(parts.low.shape[1]), parts.good > 0
    lowest = np.where(good, parts.low, np.inf).argmin(axis=0), columns
    highest = np.where(good, parts.high, -np.inf).argmax(axis=0), columns
    with np.errstate(all="ignore"):
        whole = Rollups(
            parts.low[lowest],
            parts.low_at[lowest],
            parts.high[highest],
            parts.high_at[highest],
            np.fmin.reduce(parts.bad_at),
            parts.first_good[good.argmax(axis=0), columns],
            parts.last_good[-1 - good[::-1].argmax(axis=0), columns],
            parts.last[-1],
            _increases(parts).sum(axis=0),
            parts.total.sum(axis=0),
            parts.good.sum(axis=0),
            parts.uncertain.sum(axis=0),
        )
    return np.array(whole, "<f8")


def steps(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """What a totaliser gained between two true readings.

    A fall to less than half is a reset, so the new reading was counted from zero. A fall of up to 1 % is the total
    running backwards, and counts. One in between is a new setting, and does not.
    """
    with np.errstate(all="ignore"):
        set_back = (before > 0) & (after < SETBACK * before)
        return np.where(set_back, np.where(after < _RESET * before, np.maximum(after, 0.0), 0.0), after - before)


def _increases(parts: Rollups) -> np.ndarray:
    """In each of these successive stretches, and since the last good sample before it."""
    good = parts.good > 0
    newest_good = np.maximum.accumulate(np.where(good, np.arange(len(good))[:, None], 0))
    between = steps(np.take_along_axis(parts.last_good, newest_good[:-1], axis=0), parts.first_good[1:])
    gained = np.array(parts.increase)
    gained[1:] += np.where(np.isnan(between), 0.0, between)
    return gained


def pack(fields: np.ndarray) -> bytes:
    return deflated(fields.tobytes())


def unpack(packed: Sequence[bytes]) -> np.ndarray:
    """Several of one width, by stretch, field and tag."""
    return np.frombuffer(b"".join(map(zlib.decompress, packed)), "<f8").reshape(len(packed), FIELDS, -1)

"""What is kept of a stretch of samples, so that trends, means and totals need not read them."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .samples import Rows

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
    return zlib.compress(fields.tobytes())


def unpack(packed: Sequence[bytes]) -> np.ndarray:
    """Several of one width, by stretch, field and tag."""
    return np.frombuffer(b"".join(map(zlib.decompress, packed)), "<f8").reshape(len(packed), FIELDS, -1)

"""Small tools for logged signals, shared by tuning and diagnosis."""

import numpy as np

from ..core.errors import InputError

LARGEST_VALUE = 1e30  # loggers write such values for "none", and their squares would overflow


def usable(values: np.ndarray) -> np.ndarray:
    """A copy with NaN wherever there is no real value."""
    values = np.asarray(values, dtype=float)
    return np.where(np.abs(values) < LARGEST_VALUE, values, np.nan)


def in_time_order(time: np.ndarray, *signals: np.ndarray) -> tuple[np.ndarray, ...]:
    """The same rows at strictly rising times, whether they were logged newest first, twice, or by a coarse clock."""
    rows = np.column_stack([time, *map(usable, signals)])
    if np.count_nonzero(np.diff(time) < 0) > np.count_nonzero(np.diff(time) > 0):
        rows = rows[::-1]
    if (np.diff(rows[:, 0]) < 0).any():
        _refuse_overlap(rows)
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
    moments, first, counts = np.unique(rows[:, 0], return_index=True, return_counts=True)
    copies = np.array_equal(rows, rows[first].repeat(counts, axis=0), equal_nan=True)
    if len(moments) > 1 and np.mean(counts > 1) > 0.8 and not copies:
        # The clock is coarser than the logger, so each tick's rows are spread over that tick.
        place = np.arange(len(rows)) - first.repeat(counts)
        rows[:, 0] += np.median(np.diff(moments)) * place / np.maximum(counts, np.median(counts)).repeat(counts)
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
    last = np.append(np.diff(rows[:, 0]) > 0, True)
    # Of rows with one time, the last holds; a signal that it lacks comes from the others.
    source = np.maximum.accumulate(np.where(np.isnan(rows), 0, np.arange(len(rows))[:, None]))
    merged = np.where(rows[source, 0] == rows[:, :1], np.take_along_axis(rows, source, 0), np.nan)
    return tuple(np.ascontiguousarray(merged[last].T))


def _refuse_overlap(rows: np.ndarray) -> None:
    """Sorting corrects rows that are out of order, but would shuffle two passes over the same hour together."""
    time = rows[np.sort(np.unique(np.nan_to_num(rows), axis=0, return_index=True)[1]), 0]
    backward = np.flatnonzero(np.diff(time) < 0)
    for place in backward if len(backward) <= 3 else ():
        before, after = time[: place + 1], time[place + 1 :]
        low, high = max(before.min(), after.min()), min(before.max(), after.max())
        if min(np.count_nonzero((part >= low) & (part <= high)) for part in (before, after)) > 10:
            raise InputError(
                f"the time goes back by {time[place] - time[place + 1]:g} s after {place + 1} rows, and the two parts "
                "overlap; was the clock changed? Keep one part, or give the times with their zone"
            )


def held(values: np.ndarray) -> np.ndarray:
    """Each NaN replaced by the value before it, or at the start by the first that there is."""
    known = ~np.isnan(values)
    return values[np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))]


def noise_level(values: np.ndarray) -> float:
    """The standard deviation of what changes from sample to sample. Ramps and a few jumps do not count."""
    bends = np.sort(np.abs(np.diff(values, 2)))
    kept = bends[: max(int(0.9 * len(bends)), 1)]
    # Of normal noise, the smallest nine tenths have 0.79 of the deviation, and a second difference √6 times it.
    return float(np.sqrt(np.mean(kept**2) / 6) / 0.79) if len(kept) else 0.0


def runs(condition: np.ndarray) -> list[tuple[int, int]]:
    """The start and the end of each unbroken stretch in which it is true."""
    edges = np.flatnonzero(np.diff(condition, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def block_means(values: np.ndarray, size: int) -> np.ndarray:
    """The means of whole blocks of `size` samples."""
    return values[: len(values) // size * size].reshape(-1, size).mean(axis=1)


def moving_mean(values: np.ndarray, size: int) -> np.ndarray:
    """Centred, and over fewer samples near the ends."""
    sums, places = np.append(0.0, np.cumsum(values - values[0])), np.arange(len(values))
    low, high = np.maximum(places - size // 2, 0), np.minimum(places + size // 2 + 1, len(values))
    return values[0] + (sums[high] - sums[low]) / (high - low)


def autocorrelation(values: np.ndarray) -> np.ndarray:
    """At each lag from zero, where it is 1."""
    spectrum = np.fft.rfft(values - values.mean(), 2 ** (2 * len(values) - 1).bit_length())
    products = np.fft.irfft(np.abs(spectrum) ** 2)[: len(values)]
    return products / max(products[0], 1e-300)

"""A meter's use in each span of a period, from as few of its samples as will settle it."""

import math
from typing import NamedTuple

import numpy as np

from .meters import Readings, gains
from .reader import Node, Reader, Series
from .storage.database import LASTING, WIDTHS
from .storage.rollups import SETBACK, Rollups, steps
from .stored_plant import stored_settings

#: The action of the journal entry that says, at its first good reading, that a tag now shows another meter.
REPLACED = "meter replaced"
_AROUND = 31 * 86400.0  # s on either side of a period that are read with it
_MOST_OPENED = 1500  # roll-ups of one level that are opened for what they hide; more are judged by their extremes
_MOST_SAMPLES = 500_000


class Use(NamedTuple):
    """For each span."""

    gained: np.ndarray  # NaN without a good sample
    known: np.ndarray  # s for which there were true readings
    uncertain: np.ndarray
    carried: np.ndarray  # the part of `gained` that came during a gap which began before the span
    brought_in: float = 0.0  # of that, in all, what came during a gap which began before the first span

    @classmethod
    def unknown(cls, spans: int) -> "Use":
        return cls(np.full(spans, np.nan), np.zeros(spans), np.zeros(spans, bool), np.zeros(spans))


class _Points(NamedTuple):
    serials: np.ndarray
    times: np.ndarray
    values: np.ndarray  # NaN where bad
    exact: np.ndarray
    known: np.ndarray  # s since the point before for which there were readings; NaN if that is the next sample's
    uncertain: np.ndarray
    hidden: np.ndarray  # what a roll-up gained beyond what its extremes show


def use(reader: Reader, series: Series, edges: np.ndarray) -> Use:
    """A sample tells what was gained up to its time, so one on an edge belongs to the span that ends there."""
    if not reader.extent(edges[0], edges[-1]):
        return Use.unknown(len(edges) - 1)
    points, replaced = _points(reader, series, edges, edges[0] - _AROUND)
    if np.isnan(points.values[points.times <= edges[0]]).all():  # perhaps a summer's stop
        points, replaced = _points(reader, series, edges, -math.inf)
    good = ~np.isnan(points.values)
    follows = np.append(False, good[:-1])[: len(good)] & good  # a gap begins with a bad sample
    since = np.diff(points.times, prepend=points.times[:1]).clip(0)
    known = np.where(np.isnan(points.known), np.where(follows & (since <= reader.hold), since, 0.0), points.known)

    times, values, exact, hidden = (field[good] for field in (points.times, points.values, points.exact, points.hidden))
    # The journal's times are a frame's own, as the samples' are.
    meters = np.searchsorted(replaced, np.maximum.accumulate(times) + 1e-6)
    gained, true = gains(Readings(times, values, exact, np.diff(meters, prepend=meters[:1]) != 0))
    false_before = np.cumsum(~true)
    doubted = false_before != false_before[np.maximum(np.arange(len(true)) - 4, 0)]
    gained += np.where(doubted, 0.0, hidden)

    spans = np.searchsorted(edges, times, "left")
    before = np.maximum.accumulate(np.where(true, np.arange(len(true)), 0))
    begun = times[np.append(0, before[:-1])[: len(true)]]
    carried = (begun < np.append(-math.inf, edges)[spans] - reader.hold) & true

    def each_span(weights: np.ndarray, places: np.ndarray = spans) -> np.ndarray:
        return np.bincount(places, weights, len(edges) + 1)[1:-1]

    known[np.flatnonzero(good)[~true]] = 0.0
    return Use(
        np.where(each_span(true) > 0, each_span(gained), np.nan),
        np.minimum(each_span(known, np.searchsorted(edges, points.times, "left")), np.diff(edges)),
        each_span(points.uncertain[good]) > 0,
        each_span(gained * carried),
        float(each_span(gained * (carried & (begun < edges[0]))).sum()),
    )


def _points(reader: Reader, series: Series, edges: np.ndarray, start: float) -> tuple[_Points, np.ndarray]:
    """Roll-ups where the meter only counted on; samples where it did anything else, and at the edges.

    With them come the times at which it was replaced.
    """
    near, end = (edges[0] - _AROUND, edges[-1] + _AROUND), edges[-1] + _AROUND
    replaced = reader.times_of(series.name, REPLACED, start, end)
    # An engineer writes a block's total to match the dial. Writes to any other tag are its readings.
    if (
        len(written := reader.times_of(series.name, "write", start, end))
        and series.name in stored_settings(reader).counted
    ):
        replaced = np.sort(np.append(replaced, written))
    cuts = np.sort(np.concatenate([edges, replaced - 1e-6]))
    nodes, parts = reader.coarsest(start, end), []
    while nodes:
        rolled = Rollups(*reader.rollups(nodes, [series])[:, :, 0].T)
        first, last, fill = np.array([(node.first, node.last, node.fill) for node in nodes]).T
        across = np.searchsorted(cuts, first, "left") != np.searchsorted(cuts, last, "left")
        within = (last > edges[0]) & (first <= edges[-1])
        odd = ~_only_counts(rolled) & (last >= near[0]) & (first <= near[1])
        chunk = np.array([node.has_samples for node in nodes])
        for wish in (odd & within, odd & ~within, within & (rolled.good > 0) & (rolled.good < fill)):
            # Hours are always worth it: a meter that is reset each day must not be judged by whole days.
            if np.count_nonzero(wish) > _MOST_OPENED or fill[wish & chunk].sum() > _MOST_SAMPLES:
                wish &= last - first > WIDTHS[LASTING + 1]
            across |= wish
        opened = [(cut or node.is_tail) and not node.pruned for node, cut in zip(nodes, across.tolist(), strict=True)]
        whole = ~np.array(opened)
        serials = np.array([node.serial for node in nodes])
        parts.append(
            _of_rollups(
                Rollups(*(field[whole] for field in rolled)), serials[whole], first[whole], last[whole], fill[whole]
            )
        )
        plain = (_only_counts(rolled) & (rolled.good == fill)).tolist()
        chosen = [(node, counts) for node, wanted, counts in zip(nodes, opened, plain, strict=True) if wanted]
        parts += [
            _of_samples(reader, series, node, cuts if counts else None) for node, counts in chosen if node.has_samples
        ]
        nodes = reader.children([node for node, _ in chosen if not node.has_samples], -math.inf, math.inf)
    if not parts:
        return _Points(*[np.empty(0)] * len(_Points._fields)), replaced
    points = _Points(*map(np.concatenate, zip(*parts, strict=True)))
    order = points.serials.argsort(kind="stable")
    return _Points(*(field[order] for field in points)), replaced


def _only_counts(rolled: Rollups) -> np.ndarray:
    """Whether a roll-up's ends tell all. One that grows by much of its reading may hold a jump."""
    first, last = rolled.first_good, rolled.last_good
    with np.errstate(all="ignore"):
        plain = np.isclose(rolled.increase, last - first, rtol=1e-6, atol=1e-9 * np.abs(last))
        plain &= (rolled.low >= np.minimum(SETBACK * first, first)) & (SETBACK * rolled.high <= np.abs(last))
        return (rolled.good == 0) | (plain & (first >= 0.8 * last)) | (rolled.low == rolled.high)


def _of_samples(reader: Reader, series: Series, chunk: Node, cuts: np.ndarray | None) -> _Points:
    """With `cuts`, the meter only counts on here, so the samples beside those and at the ends tell all."""
    rows = reader.samples(chunk, [series])
    kept = np.arange(count := len(rows.times))
    if cuts is not None:
        after = np.flatnonzero(np.diff(np.searchsorted(cuts, rows.times, "left"))) + 1
        kept = np.unique(np.concatenate([[0, count - 1], after - 1, after]))
    times, exact = rows.times[kept], np.diff(kept, prepend=-1) == 1
    known = np.where(exact, np.nan, np.diff(times, prepend=times[0]))
    uncertain = np.diff(rows.uncertain[:, 0].cumsum()[kept], prepend=0) > 0
    return _Points(chunk.serial + kept, times, rows.values[kept, 0], exact, known, uncertain, np.zeros(len(kept)))


def _of_rollups(rolled: Rollups, serials: np.ndarray, first: np.ndarray, last: np.ndarray, fill: np.ndarray) -> _Points:
    """Each as five points: its first good reading, its extremes, its last good reading, and how it ends."""
    plain, low_first = _only_counts(rolled), rolled.low_at <= rolled.high_at
    extremes = [np.where(low_first == lower, rolled.low, rolled.high) for lower in (True, False)]
    moments = [np.fmin(rolled.low_at, rolled.high_at), np.fmax(rolled.low_at, rolled.high_at)]
    values = np.column_stack([rolled.first_good, *extremes, rolled.last_good, rolled.last])
    times = np.column_stack([first, *moments, last, last])
    # Where the samples are gone, a roll-up that begins on an edge counts in the span that holds the rest of it.
    times[:, :3] = np.maximum(times[:, :3], np.minimum(first + 1e-3, last)[:, None])
    kept = np.column_stack([fill > 0, ~plain, ~plain, fill > 0, np.isnan(rolled.last)])
    known, uncertain, hidden = (np.zeros(values.shape) for _ in range(3))
    known[:, 0], known[:, 3], uncertain[:, 3] = np.nan, (last - first) * rolled.good / fill, rolled.uncertain
    with np.errstate(all="ignore"):
        shown = steps(values[:, :3], values[:, 1:4]).sum(axis=1)
        hidden[:, 3] = np.where(plain, 0.0, np.nan_to_num(rolled.increase - shown))
    exact = np.broadcast_to([True, False, False, False, False], values.shape)
    fields = serials[:, None].repeat(5, 1), times, values, exact, known, uncertain > 0, hidden
    return _Points(*(field[kept] for field in fields))

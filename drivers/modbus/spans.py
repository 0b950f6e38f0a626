"""Which registers go in one request."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate

from .codec import Codec
from .settings import BIT_TABLES

_STAYS_SPLIT = 15.0  # s before a read that was split is tried whole again
_ALL_TRIED_WITHIN = 20.0  # s after that
Span = list[Codec]  # neighbours in one table, by address


def merge(points: Iterable[Codec], longest: int, gap: int) -> list[Span]:
    """Spans of at most `longest` registers. No value is cut in two, since its halves could be of different ages."""
    spans: list[Span] = []
    end = 0
    for point in sorted(points, key=lambda point: (point.table, point.address)):
        factor = 16 if point.table in BIT_TABLES else 1
        first = spans[-1][0] if spans else None
        near = point.address - end <= gap * factor
        if first and first.table == point.table and near and point.end - first.address <= longest * factor:
            spans[-1].append(point)
            end = max(end, point.end)
        else:
            spans.append([point])
            end = point.end
    return spans


@dataclass(eq=False)
class Read:
    """One request or, while the device rejects that, its halves."""

    span: Span
    halves: list["Read"] = field(default_factory=list)
    rejected_at: float = 0.0

    def split(self, now: float) -> list["Read"]:
        """Cut at the widest gap, or else near the middle. Empty if it is all one value."""
        span, self.rejected_at = self.span, now
        cuts = [place for place in range(1, len(span)) if span[place].address > span[place - 1].address]
        if cuts and not self.halves:
            ends = list(accumulate((point.end for point in span), max))
            cut = max(cuts, key=lambda place: (span[place].address - ends[place - 1], -abs(2 * place - len(span))))
            self.halves = [Read(span[:cut]), Read(span[cut:])]
        return self.halves


def _split_ones(reads: list[Read]) -> Iterator[Read]:
    for read in reads:
        if read.halves:
            yield read
            yield from _split_ones(read.halves)


def to_try_whole(reads: list[Read], poll: float, now: float) -> set[Read]:
    """A few of the split reads at each poll, so that a map with real holes never has one very slow round."""
    split = sorted(_split_ones(reads), key=lambda read: read.rejected_at)
    share = math.ceil(len(split) * poll / _ALL_TRIED_WITHIN)
    return {read for read in split[:share] if now - read.rejected_at >= _STAYS_SPLIT}

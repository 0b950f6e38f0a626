"""The recent trend of a few tags, as text for a failure."""

from collections.abc import Iterable
from itertools import pairwise

from ...core.units import format_duration
from ..support.reports import shown
from .target import Target

MOST_TAGS = 8
_ROWS = 8


def recent_trend(target: Target, slots: Iterable[int]) -> str:
    """Rows at even times, and on either side of the last changes of any switch, state or quality."""
    tags, looks = target.observed.tags, list(target.recent)
    slots = [slot for slot in dict.fromkeys(slots) if slot < len(tags)][:MOST_TAGS]
    if not slots or not looks:
        return ""
    states = [[isinstance(values[slot], float) or (values[slot],) for slot in slots] for _, values in looks]
    changes = [place for place, (before, after) in enumerate(pairwise(states)) if before != after][-3:]
    times = [time for time, _ in looks]
    evenly = (times[0] + (times[-1] - times[0]) * row / _ROWS for row in range(_ROWS))
    places = {min(range(len(times)), key=lambda place: abs(times[place] - time)) for time in evenly}
    places |= {*changes, *(place + 1 for place in changes), len(looks) - 1}

    rows = [["time", *(tags[slot].name + f" ({tags[slot].unit})" * bool(tags[slot].unit) for slot in slots)]]
    rows += [[format_duration(times[at]), *(shown(looks[at][1][slot]) for slot in slots)] for at in sorted(places)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows)

"""What a meter gained from each reading to the next, across resets, drop-outs and replacements.

Whether a fall is a reset shows only in what comes after it, so this is settled when the history is read.
"""

from typing import NamedTuple

import numpy as np

from .storage.rollups import SETBACK, steps

_DAY = 86400.0
_JUMP = 0.75  # of the way back, that a drop-out's end covers in one step
_FASTER = 20  # times its pace so far, that a meter which was reset may have counted unseen
_STEADY = 5  # readings by which a meter is judged to have been steady
_DAYS_OF_USE = 100  # a rise from zero of more than so many is a meter's first true reading


class Readings(NamedTuple):
    """A meter's good readings, in the order of writing."""

    times: np.ndarray
    values: np.ndarray
    exact: np.ndarray  # whether the one before is the sample before; else some between them were not read
    new_meter: np.ndarray


def gains(readings: Readings) -> tuple[np.ndarray, np.ndarray]:
    """What each reading adds, and whether it is the meter's true one. A false one adds nothing."""
    gained, true = np.zeros(len(readings.times)), np.ones(len(readings.times), bool)
    for rows in np.split(np.arange(len(gained)), np.flatnonzero(readings.new_meter)):
        if len(rows) > 1:
            own = Readings(*(field[rows] for field in readings))
            true[rows] = _true_readings(own)
            kept = rows[true[rows]]
            times, values = readings.times[kept], readings.values[kept]
            gained[kept[1:]] = steps(values[:-1], values[1:])
            gained[kept[_first_readings(times, values, gained[kept])]] = 0.0
    return gained, true


def _true_readings(readings: Readings) -> np.ndarray:
    """False where the reading left its course, and then came back to it."""
    values = readings.values
    true, resumed = np.ones(len(values), bool), 0
    highest_later = np.maximum.accumulate(values[::-1])[::-1]
    course = np.arange(len(values)) - 1  # the true reading before each
    for fall in (np.flatnonzero((values[:-1] > 0) & (values[1:] < SETBACK * values[:-1])) + 1).tolist():
        if fall <= resumed:
            continue
        before = fall - 1
        if (rise := _spike_from(readings, course, fall)) is not None:
            true[rise:fall], before = False, int(course[rise])
            course[fall] = before
        level = SETBACK * values[before]
        if values[fall] < level <= highest_later[fall]:
            back = _first_from(values, fall, level)
            if _is_drop_out(readings, course, before, fall, back):
                true[fall:back], course[back], resumed = False, before, back - 1
    return true


def _first_from(values: np.ndarray, start: int, level: float) -> int:
    """The first place from `start` at which `level` is reached, as it surely is."""
    reach = 16
    while not (reached := values[start : start + reach] >= level).any():
        reach *= 8
    return start + int(reached.argmax())


def _is_drop_out(readings: Readings, course: np.ndarray, before: int, fall: int, back: int) -> bool:
    """A meter that was reset counts its way back; one that dropped out jumps."""
    times, values = readings.times, readings.values
    depth, jump = values[before] - max(values[fall], 0.0), values[back] - max(values[back - 1], 0.0)
    if jump < _JUMP * depth:
        return False
    counted = np.diff(values[fall:back])
    if np.count_nonzero(counted > 0) > 1 and counted.min() >= 0:
        pace = counted.sum() / max(times[back - 1] - times[fall], 1e-3)
        if _FASTER * pace * (times[back] - times[back - 1]) > jump:
            return False
    beyond = values[back] - values[before]
    return bool(readings.exact[back] or (beyond < depth / 4 and _was_steady(values, course, before, depth)))


def _spike_from(readings: Readings, course: np.ndarray, fall: int) -> int | None:
    """Where the reading jumped up to the level that it now leaves, if it falls back to where it was then."""
    values = readings.values
    backwards, top, reach = values[fall - 1 :: -1], values[fall - 1], 16
    while not (apart := np.abs(backwards[:reach] - top) > (1 - SETBACK) * top).any():
        if reach >= fall:
            return None
        reach *= 8
    rise = fall - int(apart.argmax())
    base = values[before := int(course[rise])]
    height, after = top - base, values[fall]
    if not (base > 0 and height > 0):
        return None
    if not SETBACK * base <= after <= base + height / 4:
        # All ones, and then a drop-out. No meter gains ten times its reading at a step, once it has been steady.
        wild = readings.exact[rise] and height > 10 * base and before > 0 and _was_steady(values, course, before, base)
        return rise if wild and _returns_to(values, fall, base) else None
    return rise if (readings.exact[rise] or before >= _STEADY) and _was_steady(values, course, before, height) else None


def _returns_to(values: np.ndarray, fall: int, level: float) -> bool:
    changed = values[fall:] != values[fall]
    return bool(changed.any() and SETBACK * level <= values[fall + int(changed.argmax())] < 1.25 * level)


def _was_steady(values: np.ndarray, course: np.ndarray, place: int, size: float) -> bool:
    """Whether the last few true readings lie close together, beside `size`. A counter's that is often reset do not."""
    last = [place]
    while len(last) < _STEADY and last[-1] > 0:
        last.append(int(course[last[-1]]))
    return bool(np.ptp(values[last]) < size / 4)


def _first_readings(times: np.ndarray, values: np.ndarray, gained: np.ndarray) -> np.ndarray:
    """Where zero, which a gateway shows until it has read the meter, gives way to the meter's standing total."""
    rises = np.flatnonzero((values[:-1] == 0) & (values[1:] > 0)) + 1
    so_far, unseen = np.cumsum(gained), times[rises] - times[rises - 1]
    ends = np.searchsorted(np.maximum.accumulate(times), times[rises] + np.maximum(unseen, _DAY), "right") - 1
    use = so_far[ends] - so_far[rises]
    # Else it is a young counter that stops after a batch, or one of which too little has been seen.
    standing = (use > 0) & (times[ends] - times[rises] >= unseen)
    return rises[standing & (values[rises] > _DAYS_OF_USE * use)]

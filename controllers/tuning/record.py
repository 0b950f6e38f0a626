"""A logged test, cleaned for fitting."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.errors import InputError
from ..series import LARGEST_VALUE, held, in_time_order, noise_level
from .flaws import at_a_limit, straight_pieces

FEWEST_SAMPLES = 15
_FEWEST_AFTER_MOVE = 8


class CannotFit(InputError):
    """The data cannot support a model. The message says why, and what would help."""


@dataclass(frozen=True)
class Record:
    time: np.ndarray  # s from the start, of each good measurement
    pv: np.ndarray
    op_time: np.ndarray  # the output is held from each of these times to the next
    op: np.ndarray
    op_before: float
    left_out: int  # measurements that were bad, or lone spikes
    limits: tuple[float, ...] = ()  # values at which the measurement lay flat, as at the end of its range
    kept_every: float = 0.0  # s between its true samples, if the others were interpolated
    straight: float = 0.0  # s for which its steepest part runs straight, if that is a large part

    @property
    def span(self) -> float:
        return float(self.time[-1])

    @cached_property
    def interval(self) -> float:
        """The usual time between measurements."""
        return float(np.median(np.diff(self.time)))

    @cached_property
    def first_move(self) -> float:
        """When the output first went a tenth as far from its resting value as it ever does."""
        distance = np.abs(self.op - self.op_before)
        return float(self.op_time[np.argmax(distance >= 0.1 * distance.max())])

    @cached_property
    def one_step(self) -> bool:
        """Whether the output goes one way only, and at one time."""
        moves = self.op - self.op_before
        way = moves / moves[np.abs(moves).argmax()]
        arrived = int(np.argmax(way > 0.9))
        return bool(
            way[arrived:].min() > 0.8 and way.min() > -0.1 and self.op_time[arrived] - self.first_move < 0.2 * self.span
        )

    @property
    def cycles(self) -> bool:
        """Whether the output jumps to and fro, as in a relay test."""
        jumps = np.diff(self.op)
        jumps = jumps[np.abs(jumps) > 0.5 * np.ptp(self.op)]
        return bool(np.count_nonzero(jumps[1:] * jumps[:-1] < 0) >= 3)

    def op_at(self, time: np.ndarray) -> np.ndarray:
        return self.op[np.maximum(np.searchsorted(self.op_time, time, side="right") - 1, 0)]

    def moves(self, steps: int) -> np.ndarray:
        """The output's mean distance from its resting value, in each of so many equal steps."""
        times = np.append(self.op_time, max(self.span, self.op_time[-1]) + self.interval)
        area = np.append(0.0, np.cumsum((self.op - self.op_before) * np.diff(times)))
        return np.diff(np.interp(np.linspace(0, self.span, steps + 1), times, area)) * steps / self.span


def clean_record(time: np.ndarray, op: np.ndarray, pv: np.ndarray, op_before: float | None = None) -> Record:
    """`op_before` is the output at which the process rested before the first row, if not that row's own."""
    if op_before is not None and not math.fabs(op_before) < LARGEST_VALUE:
        raise CannotFit("the output before the record must be a finite number")
    if len(time) < FEWEST_SAMPLES:
        raise CannotFit(f"there are only {len(time)} samples; a fit needs at least {FEWEST_SAMPLES}")
    if op_before is None and time[0] == time[1] == np.min(time) and abs(op[0]) < LARGEST_VALUE:
        op_before = float(op[0])  # a step at the very start, logged as two rows with one time
    time, op, pv = in_time_order(np.asarray(time, dtype=float), op, pv)
    if np.isnan(op).all():
        raise CannotFit("the output has no good values")
    time, op, good = time - time[0], held(op), ~np.isnan(pv)
    if (count := np.count_nonzero(good)) < FEWEST_SAMPLES:
        raise CannotFit(f"only {count} good measurements have times of their own; a fit needs {FEWEST_SAMPLES}")
    good[good] = ~_spikes(pv[good])
    before = float(op[0]) if op_before is None else op_before
    record = Record(time[good], pv[good], time, op, before, int(np.count_nonzero(~good)))

    if np.abs(op - before).max() <= 1e-9 * abs(before):
        raise CannotFit(
            f"the output never moves from {before:g}, so the record says nothing about the process. "
            "If it starts at the step, give the output before that with --op-before"
        )
    if np.ptp(record.pv) <= 1e-12 * abs(record.pv[0]):
        raise CannotFit(
            f"the measurement never moves from {record.pv[0]:g}. Check that the sensor is alive and that the valve "
            "moves, then try a larger step"
        )
    if (after := np.count_nonzero(record.time > record.first_move)) < _FEWEST_AFTER_MOVE:
        raise CannotFit(f"the record ends {after} samples after the output first moves; record the whole response")
    return _with_flaws(record)


def _with_flaws(record: Record) -> Record:
    """Samples at a limit say nothing of the response, and go. Those before the first move stay, to start it from."""
    jumps = np.count_nonzero(
        np.abs(np.diff(record.op, prepend=record.op_before)) > 0.2 * np.abs(record.op - record.op_before).max()
    )
    clipped = at_a_limit(record.time, record.pv, record.one_step)
    limits = tuple(np.unique(record.pv[clipped]).tolist())
    kept = ~clipped | np.logical_and.accumulate(clipped) | (record.time <= record.first_move)
    if (
        np.count_nonzero(kept & ~clipped & (record.time > record.first_move)) < _FEWEST_AFTER_MOVE
        or kept.sum() < FEWEST_SAMPLES
    ):
        raise CannotFit(
            f"the measurement lies flat at {limits[-1]:g}, as a transmitter does at the end of its range, and too "
            "little of the response is left. Test again with a smaller step, or the other way"
        )
    kept_every, straight = straight_pieces(record.time, record.pv, int(jumps))
    return replace(
        record, time=record.time[kept], pv=record.pv[kept], limits=limits, kept_every=kept_every, straight=straight
    )


def _spikes(pv: np.ndarray) -> np.ndarray:
    """One or two samples far from their neighbours. A median keeps edges, so a real step is not among them."""
    medians = np.median(sliding_window_view(np.pad(pv, 2, mode="reflect"), 5), axis=1)
    return np.abs(pv - medians) > max(8 * noise_level(pv), 0.15 * float(np.ptp(medians)))

"""Signs of a valve that sticks and slips. Each is something that a linear loop does not do."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..series import block_means, moving_mean, noise_level, runs
from .oscillation import Oscillation

_SHORTEST_STAND = 8  # samples


@dataclass(frozen=True)
class Stiction:
    sign: str  # what was seen, as a clause
    band: float  # how far the output goes unanswered, in its own unit


def find_stiction(op: np.ndarray, pv: np.ndarray, sp: np.ndarray, cycle: Oscillation | None) -> Stiction | None:
    """The signals are evenly sampled, from a loop that was in auto and off its limits."""
    if np.ptp(op) == 0 or np.ptp(pv) == 0:
        return None
    found = _stands_still(op, pv, sp, 0.5 if cycle else 0.25)
    return found or (cycle and (_cornered_cycle(op, pv - sp, cycle) or _better_with_friction(op, pv)))


class _Stand(NamedTuple):
    length: int  # samples
    travel: float  # of the output
    offset: float  # of the measurement from the setpoint


def _stands_still(op: np.ndarray, pv: np.ndarray, sp: np.ndarray, least_share: float) -> Stiction | None:
    """The measurement stands off the setpoint while the integral drives the output on, for much of the record.

    Between two crossings of the setpoint, a linear loop's error is a dome or a decay. Behind a stuck valve it is flat.
    """
    size, noise = 1, noise_level(pv)
    while len(pv) // size >= 40:
        means = [block_means(signal, size) for signal in (op, pv, sp)]
        stands = list(_stands(*means))
        share = sum(stand.length for stand in stands) * size / len(pv)
        travels = [abs(stand.travel) for stand in stands]
        # A load that ramps also holds the error steady, but only ever one way, and seldom beyond the noise.
        both_ways = len({stand.travel > 0 for stand in stands}) == 2
        one_way = share >= 0.6 and min(stand.offset for stand in stands) > 2 * noise
        clear = max((stand.offset for stand in stands), default=0.0) > 3 * noise_level(means[1])
        if share >= least_share and clear and sum(travels) > 0.5 * np.ptp(op) and (both_ways or one_way):
            band = float(np.average(travels, weights=[stand.length for stand in stands]))
            return Stiction("the measurement stands still while the output travels", band)
        size *= 2
    return None


def _stands(op: np.ndarray, pv: np.ndarray, sp: np.ndarray) -> Iterator[_Stand]:
    error, noise, op_noise = pv - sp, noise_level(pv), noise_level(op)
    apparent_gain = np.ptp(pv) / max(np.ptp(op), 1e-300)
    stepped = np.abs(np.diff(sp, prepend=sp[0])) > 0.1 * np.ptp(pv)
    side = np.sign(moving_mean(error, 3)) * ~stepped
    for start, end in (*runs(side > 0), *runs(side < 0)):
        if end - start < max(_SHORTEST_STAND, len(pv) / 400):
            continue
        # The first quarter is left for the process to answer the last slip, and the last tenth for the next.
        inner = slice(start + (end - start) // 4, end - max((end - start) // 10, 1))
        offset, travel = abs(float(np.median(error[inner]))), abs(op[inner][-1] - op[inner][0])
        wander = np.sqrt(max(np.var(pv[inner]) - noise**2, 0.0))
        steady = travel > max(8 * op_noise, 0.8 * np.ptp(op[inner]))
        # Flat beside its own error, or beside what that much travel does elsewhere. A sine gives 0.23 and 0.11.
        flat = wander < 0.15 * offset or wander < min(0.07 * travel * apparent_gain, 0.5 * offset)
        if steady and flat and offset > 1.5 * noise:
            yield _Stand(end - start, float(op[end - 1] - op[start]), offset)


def _cornered_cycle(op: np.ndarray, error: np.ndarray, cycle: Oscillation) -> Stiction | None:
    """Tight tuning or a swinging load gives a sine. A slipping valve makes a square wave, which the process turns
    into something between a square and a triangle: both have a third harmonic that keeps step with the cycle."""
    if cycle.period < 8:
        return None
    error = error - moving_mean(error, round(2 * cycle.period))
    frequencies = np.fft.fftfreq(2 * len(error)) * cycle.period
    fundamental = np.fft.ifft(np.fft.fft(error, 2 * len(error)) * np.exp(-(((frequencies - 1) / 0.45) ** 4)))
    phase = np.unwrap(np.angle(fundamental[: len(error)]))
    # Whole half cycles, but for the first and the last, where the filter has run off the record.
    edges = np.flatnonzero(np.diff(np.floor(np.maximum.accumulate(phase) / np.pi + 0.5)))[1:-1] + 1
    if len(edges) < 4:
        return None
    rest = error - 2 * fundamental.real[: len(error)]
    thirds = np.array([np.mean(rest[a:b] * np.exp(-3j * phase[a:b])) for a, b in pairwise(edges)])
    third = thirds.mean() / np.abs(fundamental[edges[0] : edges[-1]]).mean()
    certain = abs(thirds.mean()) > 3 * np.std(thirds) / np.sqrt(len(thirds) - 1)
    # The error grows until the valve slips, so it peaks late in each half cycle; after a load jump, early.
    early = third.imag > 0.5 * abs(third) or abs(third) > 0.45
    if abs(third) < 0.06 or early or not certain:
        return None
    swing = float(np.median([np.ptp(op[a:b]) for a, b in zip(edges, edges[2:], strict=False)]))
    return Stiction("the cycle is square or triangular, not a sine", swing)


def _better_with_friction(op: np.ndarray, pv: np.ndarray) -> Stiction | None:
    """A linear model predicts the measurement much better once a sticking valve is put in front of it."""
    size = -(-len(op) // 1000)
    op, pv = block_means(op, size), block_means(pv, size)
    if len(op) < 200 or not np.std(op) or not np.std(pv):
        return None
    reach = float(np.subtract(*np.percentile(op - moving_mean(op, len(op) // 3), [98, 2])))
    bands, slips = (grid.ravel() for grid in np.meshgrid(reach * np.linspace(0.05, 0.8, 16), [0.0, 0.3, 0.6, 1.0]))
    valves, position, behind = np.empty((len(op), len(bands))), np.full(len(bands), op[0]), bands * (1 - slips)
    for now, wanted in enumerate(op.tolist()):
        pull = wanted - position
        position = valves[now] = np.where(np.abs(pull) > bands, wanted - np.copysign(behind, pull), position)

    depth = 10
    part = (len(op) - depth) // 6
    past = np.column_stack([np.ones(len(op) - depth), *(_past(signal, depth) for signal in (op, pv))])
    basis = np.linalg.qr(past)[0]
    surprise = pv[depth:] - basis @ (basis.T @ pv[depth:])
    left = []
    for valve in valves.T:
        extra = _past(valve, depth)
        extra = extra - basis @ (basis.T @ extra)
        products = extra.T @ extra + 1e-9 * len(op) * np.var(op) * np.eye(depth)
        left.append(block_means((surprise - extra @ np.linalg.solve(products, extra.T @ surprise)) ** 2, part))
    best = int(np.argmin(np.sum(left, axis=1)))
    # Any bend in a model helps with a few jumps of the load. Friction helps all through the record.
    before = np.maximum(block_means(surprise**2, part), 1e-6 * np.var(pv))
    gained = np.sort((block_means(surprise**2, part) - left[best]) / before)[2]
    if gained < 0.15 + 3 * depth / len(op):  # the second part is what the best of so many tries gains by chance
        return None
    return Stiction(
        "a model with a sticking valve predicts the measurement better than any without", float(bands[best])
    )


def _past(signal: np.ndarray, depth: int) -> np.ndarray:
    """Each row holds the `depth` values before one sample."""
    return np.lib.stride_tricks.sliding_window_view(signal[:-1] - signal.mean(), depth)

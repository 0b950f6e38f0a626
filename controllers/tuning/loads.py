"""Looking for a change of load during a test: a second cause, with a time and a lag of its own."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ..series import block_means, moving_mean
from .fitting import Load, independent_samples
from .flaws import resolution
from .model import Model
from .record import Record

_POINTS = 400  # that the record is averaged down to


@dataclass(frozen=True)
class Loaded:
    """The best account of a record by one lag and one change of load."""

    load: Load
    time: np.ndarray
    response: np.ndarray  # to the output
    upset: np.ndarray  # by the load
    gain: float
    onset: float  # s; when the response to the first move begins
    evidence: float  # against the rival, in independent samples × ln(ratio of squared residuals)
    scatter: float  # of one point about it


def find_load(record: Record, rival: np.ndarray) -> Loaded:
    """`rival` is what the best model without a load gives, at the record's times."""
    size = math.ceil(len(record.time) / _POINTS)
    time, pv = block_means(record.time, size), block_means(record.pv, size)
    steps = 4 * _POINTS
    moves, grid = record.moves(steps), np.linspace(0, record.span, steps + 1)
    shortest, reach = record.interval * size, record.span - record.first_move

    def responses(lag: float, delays: np.ndarray) -> np.ndarray:
        undelayed = Model("first-order", 1.0, lag).undelayed_response(moves, float(grid[1]))
        return np.interp(time - delays[:, None], grid, undelayed)

    def columns(point: np.ndarray, drifting: bool) -> np.ndarray:
        delay, lag, at, load_lag = point[0] * reach, math.exp(point[1]), point[2] * reach, math.exp(point[3])
        found = [responses(lag, np.array([delay]))[0], Load(at, load_lag).shape(time), np.ones(len(time))]
        return np.column_stack([*found, *[time / record.span] * drifting])

    def misfit(point: np.ndarray, drifting: bool) -> np.ndarray:
        matrix = columns(point, drifting)
        return (pv - matrix @ np.linalg.lstsq(matrix, pv)[0]) / np.std(pv)

    delays = np.append(0.0, np.geomspace(shortest, 0.6 * reach, 15))
    moments = np.union1d(np.linspace(0, 0.95 * record.span, 30), record.first_move + 1.15 * delays)
    starts = []
    for lag in np.geomspace(shortest, 2 * reach, 12).tolist():
        gained = _explained(responses(lag, delays), np.array([Load(at, lag).shape(time) for at in moments]), pv)
        delay, at = np.unravel_index(gained.argmax(), gained.shape)
        starts.append((-gained.max(), [delays[delay] / reach, math.log(lag), moments[at] / reach, math.log(lag)]))
    lags = math.log(shortest / 4), math.log(50 * record.span)
    bounds = np.array([[-1e-3, lags[0], -1e-3, lags[0]], [0.9, lags[1], record.span / reach, lags[1]]])
    tries = [(start, False) for _, start in sorted(starts)[:2]] + [(min(starts)[1], True)]
    fits = [
        (least_squares(misfit, start, bounds=bounds, ftol=1e-4, max_nfev=20, args=(drifting,)), drifting)
        for start, drifting in tries
    ]
    best, drifting = min(fits, key=lambda each: each[0].cost * (1 + 12 / len(time) * each[1]))
    delay, lag, at, load_lag = best.x
    onset, moment = record.first_move + delay * reach, at * reach
    if (
        record.one_step and record.first_move <= moment < onset
    ):  # of two changes after a step, the first is its response
        best.x = np.array([(moment - record.first_move) / reach, load_lag, onset / reach, lag])
        onset, moment, load_lag = moment, onset, lag
    matrix = columns(best.x, drifting)
    weights = np.linalg.lstsq(matrix, pv)[0]
    left = pv - matrix @ weights
    scatter = max(float(np.std(left)), 1e-5 * float(np.std(pv)))
    others = max(float(np.sqrt(np.mean((pv - block_means(rival, size)) ** 2))), 1e-300)
    evidence = independent_samples(left) * 2 * math.log(others / scatter)
    response, upset = (weights[place] * matrix[:, place] for place in (0, 1))
    return Loaded(Load(moment, math.exp(load_lag)), time, response, upset, float(weights[0]), onset, evidence, scatter)


def first_responses(record: Record, noise: float) -> set[float]:
    """The signs that the gain may have, by the way in which the measurement first leaves its course after a step.

    That needs no model. Either may be right where the output did not rest and then jump.
    """
    moves = record.op - record.op_before
    earlier, jump = (
        moves[record.op_time < record.first_move],
        float(record.op_at(np.array(record.first_move)) - record.op_before),
    )
    if np.abs(earlier).max(initial=0.0) > 0.2 * abs(jump) and not record.one_step:
        return {-1.0, 1.0}
    rest = max(int(np.searchsorted(record.time, record.first_move, "right")), 1)
    time, pv, width = record.time, record.pv, max(min(rest // 3, 9), 1)
    courses = [np.full(len(pv), pv[rest - width : rest].mean())]
    if rest >= 5 and not (record.kept_every or record.straight):
        slope, level = np.polyfit(time[:rest], pv[:rest], 1)
        if abs(slope) * np.std(time[:rest]) * math.sqrt(rest) > 3 * noise:  # it was drifting already
            courses.append(level + slope * time)
    turned = record.op_time[(record.op_time > record.first_move) & (moves / jump < 0.2)]
    end = int(np.searchsorted(time, turned[0], "right")) if len(turned) else None  # later moves may answer the turn
    signs, aways = {-1.0, 1.0}, [moving_mean(pv - course, width)[rest:end] for course in courses]
    for share in (0.04, 0.3):  # its first slight move, and its first large one
        least = max(7 * noise / math.sqrt(width), share * np.ptp(pv), 1.5 * resolution(pv))
        if all((np.abs(away) > least).any() for away in aways):
            signs &= {float(np.sign(away[np.argmax(np.abs(away) > least)] * jump)) for away in aways}
    return signs


def _explained(these: np.ndarray, those: np.ndarray, pv: np.ndarray) -> np.ndarray:
    """How much of the measurement each of these curves explains together with each of those."""
    these, those = (curves - curves.mean(axis=1, keepdims=True) for curves in (these, those))
    these, those = (curves / (np.linalg.norm(curves, axis=1, keepdims=True) + 1e-60) for curves in (these, those))
    one, other, alike = (these @ pv)[:, None], (those @ pv)[None, :], these @ those.T
    return one**2 + (other - alike * one) ** 2 / (1 - alike**2 + 1e-6)

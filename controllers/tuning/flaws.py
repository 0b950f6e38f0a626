"""What a transmitter's limit and a historian's compression do to a record. A model fits either closely, and wrongly."""

import numpy as np

from ..series import noise_level, runs

_KINK = 20  # times the tolerance, by which two pieces must part; those of a smooth curve part by about 8


def resolution(pv: np.ndarray) -> float:
    """The smallest step in which the values are written."""
    return max(float(np.diff(np.unique(pv)).min()), 1e-4 * float(np.ptp(pv)))


def at_a_limit(time: np.ndarray, pv: np.ndarray, one_step: bool) -> np.ndarray:
    """Where the measurement lies flat at its highest or its lowest, as one that is free to move would not."""
    step, clipped = resolution(pv), np.zeros(len(pv), bool)
    extremes = [pv == level for level in (pv.min(), pv.max())]
    free = pv[~(extremes[0] | extremes[1])]
    # A quick response is rough from sample to sample too, but does not turn to and fro.
    moves = np.diff(free)
    noisy = len(free) > 8 and noise_level(free) > 0.7 * step and np.mean(moves[1:] * moves[:-1] < 0) > 0.15
    for flat in extremes:
        longest = max(end - start for start, end in runs(flat))
        if longest >= 5 and (noisy or (one_step and _runs_into(time, pv, flat, step))):
            # Coarse noise rests on one value now and then, but does not pile up on its highest.
            beside = np.count_nonzero(~flat & (np.abs(pv - pv[flat][0]) < 1.5 * step))
            clipped |= flat & (np.count_nonzero(flat) > beside)
    return clipped


def _runs_into(time: np.ndarray, pv: np.ndarray, flat: np.ndarray, step: float) -> bool:
    """Whether it arrives at speed. A response that ends of itself creeps through its last tenth."""
    arrival = int(flat.argmax())
    if not arrival or step > 0.04 * np.ptp(pv):
        return False
    way = (pv[: arrival + 1] - pv[0]) / (pv[arrival] - pv[0])
    begun, nearly = int(np.argmax(way > 0.1)), int(np.argmax(way > 0.9))
    return nearly - begun >= 4 and time[arrival] - time[nearly] < 0.3 * (time[nearly] - time[begun])


def straight_pieces(time: np.ndarray, pv: np.ndarray, jumps: int) -> tuple[float, float]:
    """Seconds between the true samples, if lines have been drawn between them; and the steepest large piece's. Or 0.

    A process has kinks of its own, but only one for each of the output's `jumps`.
    """
    tolerance = 1.01 * resolution(pv)
    share = np.diff(time)[:-1] / (time[2:] - time[:-2])
    if np.mean(np.abs(pv[1:-1] - pv[:-2] - share * (pv[2:] - pv[:-2])) <= tolerance) < 0.6:
        return 0.0, 0.0
    knots = _knots(time.tolist(), pv.tolist(), tolerance)
    rows = np.diff(knots, prepend=-2, append=knots[-1] + 2)
    # A true sample that fell between two rows leaves two knots.
    knots = knots[~((rows[:-1] == 1) & (rows[1:] > 1) & (np.roll(rows[:-1], 1) > 1))]
    lengths, rises = np.diff(time[knots]), np.diff(pv[knots])
    parting = np.abs(np.diff(rises / lengths)) * np.minimum(lengths[1:], lengths[:-1])
    long, steepest = np.diff(knots) >= 3, np.abs(rises / lengths).argmax()
    straight = float(lengths[steepest]) * bool(long[steepest] and abs(rises[steepest]) > 0.2 * np.ptp(pv))
    kinks = np.count_nonzero((parting > _KINK * tolerance) & long[1:] & long[:-1])
    if kinks <= jumps or np.abs(rises[long]).sum() < 0.8 * np.abs(rises).sum():
        return 0.0, straight
    return float(np.median(lengths[np.abs(rises) >= 0.5 * np.abs(rises).max()])), straight  # where the response is


def _knots(time: list[float], pv: list[float], tolerance: float) -> np.ndarray:
    """The ends of the longest straight pieces that pass within `tolerance` of every sample."""
    knots, low, high = [0], -np.inf, np.inf
    for place in range(1, len(time)):
        if not low <= (pv[place] - pv[knots[-1]]) / (time[place] - time[knots[-1]]) <= high:
            knots.append(place - 1)
            low, high = -np.inf, np.inf
        rise, run = pv[place] - pv[knots[-1]], time[place] - time[knots[-1]]
        low, high = max(low, (rise - tolerance) / run), min(high, (rise + tolerance) / run)
    return np.array([*knots, len(time) - 1])

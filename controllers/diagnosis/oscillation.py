"""Finding a sustained oscillation, from how well a signal repeats itself."""

from dataclasses import dataclass

import numpy as np

from ..series import autocorrelation, block_means, moving_mean

FEWEST_CYCLES = 3
_SHORTEST_PERIOD = 4  # samples
_REGULAR = 0.5  # a loop that rings down by half each cycle has this correlation from one cycle to the next


@dataclass(frozen=True)
class Oscillation:
    period: float  # samples
    amplitude: float
    regularity: float  # 1 for a signal that repeats exactly


def find_oscillation(signal: np.ndarray) -> Oscillation | None:
    """Slow wander would hide a faster cycle, and noise a slower one, so it is sought at several time scales."""
    found = []
    window = 2 * len(signal)
    while window >= 6 * _SHORTEST_PERIOD:
        size = max(window // 200, 1)
        means = block_means(signal, size)
        swing = _without_trend(means) if window > len(signal) else means - moving_mean(means, window // size)
        # What is left of a signal once nearly all of it has been taken out is not what ails the loop.
        matters = np.std(swing) > max(0.15 * np.std(signal), 1e-9 * np.abs(signal).max())
        if matters and (cycle := _cycle(swing, window / size)):
            found.append(Oscillation(cycle.period * size, cycle.amplitude, cycle.regularity))
        window //= 3
    if not found:
        return None
    largest = max(found, key=lambda cycle: cycle.amplitude)
    # A coarse scale can see only a multiple of the period, so the finest that sees as much of the swing is believed.
    return next(cycle for cycle in reversed(found) if cycle.amplitude > 0.8 * largest.amplitude)


def _without_trend(signal: np.ndarray) -> np.ndarray:
    places = np.arange(len(signal)) - (len(signal) - 1) / 2
    return signal - signal.mean() - places * (places @ signal) / (places @ places)


def _cycle(swing: np.ndarray, longest: float) -> Oscillation | None:
    count = len(swing)
    correlation = autocorrelation(swing) * count / (count - np.arange(count))
    # The first lobe below zero, and the first above it after that, which peaks at one period.
    below = int(np.argmax(correlation < 0))
    trough = below + int(np.argmin(correlation[below : 3 * below + 1]))
    if not below or 2 * trough > min(1.2 * count / FEWEST_CYCLES, longest):
        return None
    peak = trough + int(np.argmax(correlation[trough : 3 * trough + 1]))
    if peak < _SHORTEST_PERIOD or peak > count / FEWEST_CYCLES:
        return None
    around = correlation[round(1.7 * peak) : round(2.3 * peak) + 1]
    # White noise adds to lag zero alone, so the lags beside it tell what the rest of the signal amounts to.
    coherent = min(max(correlation[1] / np.cos(2 * np.pi / max(peak, 6)), correlation[peak], 0.25), 1.0)
    regularity = min(correlation[peak], -1.5 * correlation[trough], 1.5 * around.max()) / coherent
    # A few cycles look regular by chance far more easily than many.
    needed = _REGULAR + 0.3 * (FEWEST_CYCLES * peak / count)
    if regularity < needed or correlation[peak] < 3.5 / np.sqrt(count):
        return None
    energies = np.sort(block_means(swing**2, peak))
    if energies[-FEWEST_CYCLES] < 0.15 * energies[-1]:  # one upset, ringing down
        return None
    padded = 8 * count
    power = np.abs(np.fft.rfft(swing, padded))
    low, high = int(padded / (1.25 * peak)), int(padded / (0.8 * peak)) + 1
    period = padded / (low + int(np.argmax(power[low:high])))
    return Oscillation(period, float(np.sqrt(2 * coherent) * np.std(swing)), min(float(regularity), 1.0))

"""Finding a leak between two sensors, from how much later its noise reaches one than the other.

The two recordings' coherence is taken frequency by frequency, which gives a loud band no more say than a quiet one.
Tones, such as a pump's hum, are cut out. Of all bands, the one whose coherence adds up to the clearest peak is used.
"""

import math
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
from numpy import fft
from scipy import ndimage, signal

from ..core.errors import InputError

#: In standard deviations. Over all bands and delays, unrelated noise usually reaches 4 or 5, and rarely 6.
LEAST_CLARITY = 7.0
_LOWEST = 10.0  # Hz
_NARROWEST, _NEIGHBOURS = 48, 61  # spectral lines: in a band, and in the stretch that a tone is judged against
_OVERSAMPLING = 4
_HANN_OVERLAP = 35 / 18  # neighbouring lines are not independent: the variance of their sum is this much larger
_BEYOND = 1.25  # delays are searched this far past the sensors, so that a wrong length shows


@dataclass(frozen=True)
class Correlation:
    delay: float  # s by which B hears it after A, at the peak
    clarity: float  # the peak's height, in standard deviations of unrelated noise
    band: tuple[float, float]  # Hz
    seconds: float  # of recording used
    delays: np.ndarray  # s
    curve: np.ndarray  # clarity at each of those
    frequencies: np.ndarray  # Hz
    coherence: np.ndarray  # squared, at each of those, with tones cut out


def distance_from_first(delay: float, length: float, sound_speed: float) -> float:
    return (length - sound_speed * delay) / 2


def correlate(a: np.ndarray, a_rate: int, b: np.ndarray, b_rate: int, longest_delay: float) -> Correlation:
    """Both recordings start at the same instant. `longest_delay` is the time that sound takes from A to B, in s."""
    rate = min(a_rate, b_rate, 48_000)
    seconds, needed = min(len(a) / a_rate, len(b) / b_rate), max(4 * longest_delay, 0.25, 1000 / rate)
    if seconds < needed:
        raise InputError(
            f"the recordings share only {seconds:.2g} s; this pipe needs {needed:.2g} s, and 30 s is better"
        )
    a, b = (_prepared(samples, own_rate, rate, seconds) for samples, own_rate in ((a, a_rate), (b, b_rate)))
    count = min(len(a), len(b))
    wanted = 2 ** math.ceil(math.log2(max(8 * longest_delay * rate, 0.7 * rate, 2000)))
    size = min(wanted, count // 256 * 256)  # samples in each stretch that is transformed
    frequencies, coherence = fft.rfftfreq(size, 1 / rate), _coherence(a[:count], b[:count], size)

    reach = math.ceil(_BEYOND * longest_delay * rate * _OVERSAMPLING) + 2 * _OVERSAMPLING
    steps = np.arange(-reach, reach + 1)
    edges = _band_edges(math.ceil(_LOWEST * size / rate), int(0.95 * len(coherence)))
    sums, powers = [np.zeros(len(steps))], [0.0]  # over all lines below each edge
    for low, high in pairwise(edges):
        part = np.zeros(high, dtype=complex)
        part[low:] = coherence[low:high]
        sums.append(sums[-1] + fft.irfft(part, size * _OVERSAMPLING, norm="forward")[steps] / 2)
        powers.append(powers[-1] + float(np.sum(np.abs(part) ** 2)))

    def curve_of(band: tuple[int, int]) -> np.ndarray:
        low, high = band
        return (sums[high] - sums[low]) / math.sqrt((powers[high] - powers[low]) * _HANN_OVERLAP / 2 + 1e-12)

    band = max(combinations(range(len(edges)), 2), key=lambda band: np.abs(curve_of(band)).max())
    curve = curve_of(band)
    if -curve.min() > curve.max() + 0.5 or curve.max() < LEAST_CLARITY <= -curve.min():
        curve = -curve  # one sensor is wired, or mounted, the other way up
    delays, peak = steps / (rate * _OVERSAMPLING), int(curve.argmax())
    limits = float(frequencies[edges[band[0]]]), float(frequencies[edges[band[1]]])
    delay = float(delays[peak]) + _between_samples(curve, peak) / (rate * _OVERSAMPLING)
    return Correlation(delay, float(curve[peak]), limits, seconds, delays, curve, frequencies, np.abs(coherence) ** 2)


def _prepared(samples: np.ndarray, own_rate: int, rate: int, seconds: float) -> np.ndarray:
    samples = samples[: round(seconds * own_rate)]
    samples = samples - samples.mean()
    if own_rate != rate:
        common = math.gcd(own_rate, rate)
        samples = signal.resample_poly(samples, rate // common, own_rate // common)
    # A knock in each recording would otherwise pass for one sound.
    limit = 6 * float(np.median(np.abs(samples)))
    return np.clip(samples, -limit, limit) if limit else samples


def _coherence(a: np.ndarray, b: np.ndarray, size: int) -> np.ndarray:
    """Complex, by Welch's method. Loud stretches, such as passing traffic, count for less."""
    window, starts = signal.get_window("hann", size), range(0, len(a) - size + 1, size // 2)
    cross, powers = np.zeros(size // 2 + 1, dtype=complex), np.zeros((2, size // 2 + 1))
    for start in starts:
        spectra = np.array([fft.rfft(each[start : start + size] * window) for each in (a, b)])
        power = np.abs(spectra) ** 2
        loudness = power.mean(axis=1) + 1e-30
        cross += spectra[0].conj() * spectra[1] / math.sqrt(loudness.prod())
        powers += power / loudness[:, None]
    coherence = cross / np.sqrt(powers[0] * powers[1] + 1e-60)

    def usual(values: np.ndarray) -> np.ndarray:
        return ndimage.median_filter(values, _NEIGHBOURS, mode="reflect")

    scatter = 1 + 5 / math.sqrt(len(starts)) + 5 / len(starts)
    tones = (powers[0] > scatter * usual(powers[0])) | (powers[1] > scatter * usual(powers[1]))
    strength = np.abs(coherence)
    ordinary = usual(strength)
    tones |= strength > 3.2 * ordinary
    coherence *= np.minimum(2 * ordinary / (strength + 1e-30), 1.0)  # so that no faint tone has much say either
    coherence[ndimage.binary_dilation(tones, iterations=2)] = 0
    return coherence


def _band_edges(lowest: int, highest: int) -> list[int]:
    """About half an octave apart."""
    edges = [lowest]
    while (edge := max(round(edges[-1] * math.sqrt(2)), edges[-1] + _NARROWEST)) < highest - _NARROWEST:
        edges.append(edge)
    return [*edges, highest]


def _between_samples(curve: np.ndarray, peak: int) -> float:
    """Where a parabola through the peak and its neighbours has its top."""
    if not 0 < peak < len(curve) - 1:
        return 0.0
    before, top, after = curve[peak - 1 : peak + 2].tolist()
    return (before - after) / (2 * (before - 2 * top + after) - 1e-30)

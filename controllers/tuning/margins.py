"""How far a loop is from instability."""

from dataclasses import dataclass

import numpy as np

from .model import Model
from .rules import Gains


@dataclass(frozen=True)
class Margins:
    """A figure is None where it has no meaning: in an unstable loop, or where no amount would upset the loop."""

    stable: bool
    peak_sensitivity: float | None = None
    gain_margin: float | None = None  # a factor
    phase_margin: float | None = None  # degrees
    delay_margin: float | None = None  # s
    crossover: float | None = None  # rad/s


def margins(model: Model, gains: Gains) -> Margins:
    if model.gain * gains.signed_gain <= 0:
        return Margins(False)
    times = [time for time in (*model.lags, model.dead_time, gains.integral_time, gains.derivative_time) if time]
    loop_gain = abs(model.gain * gains.gain)
    times.append(1 / loop_gain if model.kind == "integrating" else (gains.integral_time or max(times)) / loop_gain)
    highest = 60 / model.dead_time if model.dead_time else 1000 / min(times)
    frequencies = np.geomspace(0.001 / max(times), highest, 8000)
    loop = model.frequency_response(frequencies) * gains.frequency_response(frequencies)
    size = np.abs(loop)
    # Nyquist: each integrator starts the phase a quarter turn behind, and 1 + L must end without having gone round.
    start = -np.pi / 2 * ((model.kind == "integrating") + bool(gains.integral_time))
    if size[-1] >= 1 or abs(_phase(1 + loop, start)[-1]) > np.pi:
        return Margins(False)

    phase = _phase(loop, start)
    opposed = np.flatnonzero(np.diff(np.imag(loop) > 0) & (np.real(loop)[1:] < 0) & (size[1:] < 1))
    gain_margin = float(1 / size[opposed].max()) if len(opposed) else None
    peak = max(float(1 / np.abs(1 + loop).min()), 1.0)
    crossings = np.flatnonzero(np.diff(size > 1))
    if not len(crossings):
        return Margins(True, peak, gain_margin)
    spare = (phase[crossings] + np.pi) % (2 * np.pi)
    delay = float((spare / frequencies[crossings]).min())
    return Margins(True, peak, gain_margin, float(np.degrees(spare.min())), delay, float(frequencies[crossings[0]]))


def _phase(response: np.ndarray, start: float) -> np.ndarray:
    phase = np.unwrap(np.angle(response))
    return phase - 2 * np.pi * np.round((phase[0] - start) / (2 * np.pi))

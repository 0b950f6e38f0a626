"""Models of a process, from the controller's output to the measurement."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

Kind = Literal["first-order", "second-order", "integrating"]


@dataclass(frozen=True)
class Model:
    kind: Kind
    gain: float  # measurement for each unit of output; if integrating, that much each second
    time_constant: float = 0.0  # s
    second_time_constant: float = 0.0  # s; the shorter
    dead_time: float = 0.0  # s

    @property
    def lags(self) -> list[float]:
        return [lag for lag in (self.time_constant, self.second_time_constant) if lag]

    def delayed(self, seconds: float) -> "Model":
        return replace(self, dead_time=self.dead_time + seconds)

    def reduced(self) -> "Model":
        """With one lag, by Skogestad's half rule: the shorter is shared between the longer and the dead time."""
        if self.kind != "second-order":
            return self
        half = self.second_time_constant / 2
        return Model("first-order", self.gain, self.time_constant + half, 0.0, self.dead_time + half)

    def frequency_response(self, frequencies: np.ndarray) -> np.ndarray:
        """At these frequencies, in rad/s."""
        s = 1j * frequencies
        response = self.gain * np.exp(-self.dead_time * s)
        for lag in self.lags:
            response /= lag * s + 1
        return response / s if self.kind == "integrating" else response

    def undelayed_response(self, moves: np.ndarray, dt: float) -> np.ndarray:
        """From rest, at the start of each step of `dt` and at the end of the last. Each move is held for its step."""
        if self.kind == "integrating":
            return self.gain * dt * np.append(0.0, np.cumsum(moves))
        first = _lagged(moves, self.time_constant, dt)
        if not self.second_time_constant:
            return self.gain * first
        # Partial fractions, which need the two lags to differ.
        ratio = min(self.second_time_constant / self.time_constant, 0.9999)
        return self.gain * (first - ratio * _lagged(moves, ratio * self.time_constant, dt)) / (1 - ratio)

    def __str__(self) -> str:
        if self.kind == "integrating":
            return f"integrating: gain {self.gain:.4g} a second, dead time {self.dead_time:.3g} s"
        lags = " and ".join(f"{lag:.4g} s" for lag in self.lags)
        noun = "time constants" if self.second_time_constant else "time constant"
        return f"{self.kind}: gain {self.gain:.4g}, {noun} {lags}, dead time {self.dead_time:.3g} s"


def _lagged(moves: np.ndarray, lag: float, dt: float) -> np.ndarray:
    """y[k+1] = a·y[k] + (1−a)·u[k], by doubling the reach of each pass. Importing scipy.signal would take a second."""
    decay, reach = math.exp(-dt / lag), 1
    response = np.append(0.0, -math.expm1(-dt / lag) * moves)
    while reach < len(response) and decay > 1e-12:
        response[reach:] += decay * response[:-reach]
        decay, reach = decay * decay, 2 * reach
    return response

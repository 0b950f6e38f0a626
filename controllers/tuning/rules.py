"""Tuning rules, and the same gains in other controllers' forms."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .model import Model

Rule = Literal["simc", "lambda", "amigo"]
Terms = Literal["pi", "pid"]
RULES: tuple[Rule, ...] = ("simc", "lambda", "amigo")


@dataclass(frozen=True)
class Gains:
    """In the standard (ISA) form, as the `pid` block takes them."""

    gain: float
    integral_time: float = 0.0  # s; 0 for none
    derivative_time: float = 0.0  # s
    action: Literal["reverse", "direct"] = "reverse"
    derivative_filter: float = 10.0

    @property
    def signed_gain(self) -> float:
        return self.gain if self.action == "reverse" else -self.gain

    def frequency_response(self, frequencies: np.ndarray) -> np.ndarray:
        s = 1j * frequencies
        integral = 1 / (self.integral_time * s) if self.integral_time else 0.0
        derivative = self.derivative_time * s / (1 + self.derivative_time * s / self.derivative_filter)
        return self.signed_gain * (1 + integral + derivative)


def choose_gains(model: Model, rule: Rule = "simc", robustness: float = 0.5, terms: Terms = "pi") -> Gains:
    """`robustness` runs from 0, fast, to 1. Each half of that way makes the closed loop about three times slower.

    The model must have some dead time, if only the controller's own.
    """
    pace = 3 ** (2 * robustness - 1)
    keeps_both_lags = terms == "pid" and rule != "amigo"
    design = {"simc": _simc, "lambda": _lambda, "amigo": _amigo}[rule]
    gain, integral, derivative = design(model if keeps_both_lags else model.reduced(), pace, terms == "pid")
    action = "reverse" if model.gain > 0 else "direct"
    return Gains(_rounded(gain / abs(model.gain)), max(_rounded(integral), 0.001), _rounded(derivative), action)


# Each rule gives the gain for a process gain of 1, the integral time and the derivative time.


def _simc(model: Model, pace: float, derivative: bool) -> tuple[float, float, float]:
    """Skogestad's rule. Where the dead time is slight, the pace is held to what a real valve can follow."""
    lag, delay = model.time_constant, model.dead_time
    horizon = delay + pace * max(1.5 * delay, lag / 8, model.second_time_constant / 2)
    if model.kind == "integrating":
        gain, integral = 1 / horizon, 4 * horizon
    else:
        gain, integral = lag / horizon, min(lag, 4 * horizon)
    rate = (model.second_time_constant or min(delay / 3, lag or math.inf)) if derivative else 0.0
    interaction = 1 + rate / integral  # the rule is for the series form
    return gain * interaction, integral * interaction, rate / interaction


def _lambda(model: Model, pace: float, derivative: bool) -> tuple[float, float, float]:
    """The closed loop answers a setpoint like one lag, λ, with no overshoot unless the process integrates."""
    lag, second, delay = model.time_constant, model.second_time_constant, model.dead_time
    if model.kind == "integrating":
        arrest = (1 + 3 * pace) * delay
        return (2 * arrest + delay) / (arrest + delay) ** 2, 2 * arrest + delay, derivative * delay / 3
    closed = pace * max(2 * delay, lag / 2)
    if derivative and not second:
        second = min(delay / 3, lag)
    return (lag + second) / (closed + delay), lag + second, lag * second / (lag + second)


def _amigo(model: Model, pace: float, derivative: bool) -> tuple[float, float, float]:
    """Åström and Hägglund's rule. It has no knob of its own, so the pace scales the dead time that it is given."""
    lag = model.time_constant
    delay = max(model.dead_time, lag / 20) * (0.45 + 0.55 * pace)
    if model.kind == "integrating":
        return (0.45 / delay, 8 * delay, delay / 2) if derivative else (0.35 / delay, 13.4 * delay, 0.0)
    if derivative:
        integral = delay * (0.4 * delay + 0.8 * lag) / (delay + 0.1 * lag)
        return 0.2 + 0.45 * lag / delay, integral, 0.5 * delay * lag / (0.3 * delay + lag)
    gain = 0.15 + (0.35 - delay * lag / (delay + lag) ** 2) * lag / delay
    return gain, 0.35 * delay + 13 * delay * lag**2 / (lag**2 + 12 * delay * lag + 7 * delay**2), 0.0


def _rounded(value: float) -> float:
    """To the three figures that a person would type, and that a model can support."""
    return float(f"{value:.3g}")


def other_forms(gains: Gains, span_ratio: float | None = None) -> dict[str, dict[str, Any] | None]:
    """`span_ratio` is the measurement's span over the output's. A form that cannot hold these gains is None."""
    gain, integral, derivative = gains.gain, gains.integral_time, gains.derivative_time
    reset = 1 / integral if integral else 0.0
    series = band = None
    if 4 * derivative * reset <= 1.02:  # a double zero, but for rounding
        share = (1 + math.sqrt(max(1 - 4 * derivative * reset, 0.0))) / 2
        series = {"gain": gain * share, "integral_time": integral * share, "derivative_time": derivative / share}
    if span_ratio:
        band = {"band_percent": 100 / (gain * span_ratio), "integral_time": integral, "derivative_time": derivative}
    return {
        "standard": {"gain": gain, "integral_time": integral, "derivative_time": derivative},
        "parallel": {"kp": gain, "ki": gain * reset, "kd": gain * derivative},
        "series": series,
        "minutes": {"gain": gain, "repeats_per_minute": 60 * reset, "derivative_minutes": derivative / 60},
        "proportional_band": band,
    }

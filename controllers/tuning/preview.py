"""What a set of gains would do: the real `pid` block, closed round a model."""

import math
from dataclasses import asdict, dataclass

import numpy as np

from ..blocks.pid import Pid
from .margins import margins
from .model import Model
from .rules import Gains

POINTS = 300
_RUNAWAY = 20.0  # times the step; an unstable loop is drawn no further out


@dataclass(frozen=True)
class Response:
    """Changes from a steady state, at `POINTS` + 1 even times."""

    pv: list[float]
    op: list[float]
    error_integral: float  # of the absolute error, in the measurement's unit × s
    peak: float  # the overshoot of a setpoint step, or the largest error after a load step
    settling_time: float | None  # s, to within 5 % of the step or of the largest error; None if it has not settled


def preview_duration(model: Model, gains: Gains) -> float:
    """Long enough to see these gains settle."""
    crossover = margins(model, gains).crossover
    closed = 1 / crossover if crossover else sum(model.lags)
    return float(f"{max(10 * (closed + model.dead_time), 4 * gains.integral_time):.2g}")


def respond(model: Model, gains: Gains, duration: float, *, setpoint: float = 0.0, load: float = 0.0) -> Response:
    """To a step of the setpoint, or to one of the load, in the output's unit. The output has no limits here."""
    stride = min(max(math.ceil(10 * duration / POINTS / max(model.reduced().dead_time, 1e-9)), 2), 20)
    dt = duration / (POINTS * stride)
    loop = Pid({"pv": "signal", "sp": "setting"}, **asdict(gains), limits=(-1e30, 1e30), initial=0.0, pv=0.0, sp=0.0)
    loop.step(dt)
    loop.sp = setpoint
    whole, part = divmod(max(model.dead_time / dt - 0.5, 0.0), 1)  # holding the output for a step is half of one
    pipe = [0.0] * (int(whole) + 1)
    shares = [-math.expm1(-dt / lag) for lag in model.lags]
    stages, pv, pvs, ops = [0.0] * len(shares), 0.0, [], []
    bound = _RUNAWAY * (abs(setpoint) + abs(load * model.gain) * (duration if model.kind == "integrating" else 1))
    for step in range(POINTS * stride + 1):
        loop.pv = pv
        loop.step(dt)
        pvs.append(pv)
        ops.append(loop.out)
        pipe.append(loop.out + load)
        signal = model.gain * (part * pipe[step] + (1 - part) * pipe[step + 1])
        for place, share in enumerate(shares):
            signal = stages[place] = stages[place] + share * (signal - stages[place])
        pv = min(max(pv + signal * dt if model.kind == "integrating" else signal, -bound), bound)

    error = np.array(pvs) - setpoint
    peak = max(float((error * np.sign(setpoint)).max()), 0.0) if setpoint else float(np.abs(error).max())
    outside = np.flatnonzero(np.abs(error) > 0.05 * (abs(setpoint) or peak))
    last = int(outside[-1]) + 1 if len(outside) else 0
    settling = last * dt if last < 0.95 * len(error) else None
    return Response(pvs[::stride], ops[::stride], float(np.abs(error).sum() * dt), peak, settling)

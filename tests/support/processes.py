"""Seeded processes with known answers, for tuning and diagnosis. Their physics shares no code with the product."""

import math
from dataclasses import dataclass, replace

import numpy as np

from heatloop.config.tables import TableOptions
from heatloop.controllers.diagnosis.health import assess, logged_record
from heatloop.controllers.tuning.identify import identify
from heatloop.controllers.tuning.record import CannotFit, clean_record
from heatloop.controllers.tuning.rules import choose_gains
from heatloop.runtime.commissioning.logs import read_log

from . import outside_data


@dataclass(frozen=True)
class Process:
    gain: float
    lags: tuple
    dead_time: float
    integrating: bool = False

    def step_response(self, time):
        time = np.maximum(time - self.dead_time, 0)
        if self.integrating:
            return self.gain * time
        weights = [math.prod(lag / (lag - other) for other in self.lags if other != lag) for lag in self.lags]
        return self.gain * (1 - sum(w * np.exp(-time / lag) for w, lag in zip(weights, self.lags, strict=True)))

    def record(self, time, steps, noise=0.02, seed=0, drift=0.0):
        """Time, output and measurement. `steps` maps times to sizes; noise and drift are shares of the response."""
        steps = {time[np.searchsorted(time, at)]: size for at, size in steps.items()}
        op = 40 + sum(size * (time >= at) for at, size in steps.items())
        pv = sum(size * self.step_response(time - at) for at, size in steps.items())
        extra = noise * np.random.default_rng(seed).normal(size=len(time)) + drift * time / time[-1]
        return time, op.astype(float), 60 + pv + np.ptp(pv) * extra

    def residuals(self, time, op, pv):
        """The RMS misfit to a record: from the best resting level, and from the first sample."""
        moves = [(at, size) for at, size in zip(time[1:], np.diff(op), strict=True) if size]
        misfit = pv - sum(size * self.step_response(time - at) for at, size in moves)
        return float(np.std(misfit)), float(np.sqrt(np.mean((misfit - pv[0]) ** 2)))

    def peak_sensitivity(self, gain, integral_time, derivative_time=0.0):
        s = 1j * np.geomspace(1e-5, 1e3, 20_000)
        process = abs(self.gain) * np.exp(-self.dead_time * s) / math.prod(lag * s + 1 for lag in self.lags)
        controller = gain * (1 + 1 / (integral_time * s) + derivative_time * s / (1 + derivative_time * s / 10))
        return float(np.abs(1 / (1 + controller * process / (s if self.integrating else 1))).max())


def random_step_test(seed):
    """A first-order process and a record of it with 2 % noise: one step or three, even or not, drifting or not."""
    random = np.random.default_rng(seed)
    lag = 10 ** random.uniform(0.5, 3)
    process = Process(
        random.choice([-1, 1]) * 10 ** random.uniform(-1, 1), (lag,), lag * 10 ** random.uniform(-1.7, 0.3)
    )
    settle = 5 * lag + process.dead_time
    steps = {0.2 * settle: 10} if seed % 2 else {0.2 * settle: 10, 1.2 * settle: -15, 2 * settle: 5}
    gaps = random.uniform(0.5, 1.5, 600) if seed % 3 == 0 else np.ones(600)
    time = np.cumsum(gaps) * (max(steps) + settle) / gaps.sum()
    return process, process.record(time, steps, seed=seed, drift=0.15 * (seed % 5 == 0))


FLAWS = ("clean", "load", "clipped", "interpolated", "two flaws")


def flawed_step_test(flaw, seed):
    """A process of one to three lags, and a record of one step or two with one of `FLAWS`."""
    random = np.random.default_rng([seed, FLAWS.index(flaw)])
    lag = 10 ** random.uniform(1, 2.7)
    lags = (lag, lag * random.uniform(0.1, 0.5), lag * random.uniform(0.02, 0.09))[: random.choice([1, 1, 1, 2, 3])]
    process = Process(
        random.choice([-1, 1]) * 10 ** random.uniform(-0.5, 0.5), lags, lag * 10 ** random.uniform(-1.3, 0)
    )
    reach = process.dead_time + sum(lags) * random.uniform(4, 8)
    steps = {reach * random.uniform(0.1, 0.25): random.choice([-10, 10])}
    (at, size), twice = *steps.items(), random.random() < 0.25
    steps |= {at + reach: -size} if twice else {}
    time = np.linspace(0, max(steps) + reach, random.integers(300, 1200))
    time, op, pv = process.record(time, steps, 10 ** random.uniform(-2.7, -1.4), seed)
    response = size * process.gain
    flaws = random.choice(FLAWS[1:4], 2, replace=False) if flaw == "two flaws" else [flaw]
    if "load" in flaws:
        begins = at + process.dead_time + random.uniform(0.03, 0.8) * (time[-1] - at - process.dead_time)
        own_lag = lag * random.choice([1, 10 ** random.uniform(-0.7, 0.5)])
        load = random.choice([-1, -1, 1]) * random.uniform(0.2, 2) * response
        pv = pv + Process(load, (own_lag,), begins).step_response(time)
    if "clipped" in flaws:
        limit = 60 + response * random.uniform(0.2, 0.95)
        pv = np.minimum(pv, limit) if response > 0 else np.maximum(pv, limit)
    if "interpolated" in flaws:
        every = lag * random.uniform(0.2, 1.5)
        kept = np.arange(-every * random.random(), time[-1] + every, every).clip(0, time[-1])
        pv = np.interp(time, kept, pv[np.searchsorted(time, kept).clip(0, len(time) - 1)])
    return process, (time, op, pv.round(random.choice([1, 2, 3, 8]) + (abs(response) < 10)))


def tuned(process, record):
    """One of `refused`, `wrong sign`, `warned` or `confident`, and the true peak sensitivity."""
    try:
        found = identify(clean_record(*record))
    except CannotFit:
        return "refused", None
    gains = choose_gains(found.cautious_model(found.record.interval))
    if found.best.model.gain * process.gain < 0:
        return "wrong sign", None
    held = replace(process, dead_time=process.dead_time + found.record.interval / 2)
    return "warned" if found.warnings else "confident", held.peak_sensitivity(gains.gain, gains.integral_time)


LOOP_FAULTS = ("healthy", "load steps", "setpoint steps", "slow load", "tight", "swinging load", "sticky")


def random_loop(fault, seed, samples=1000):
    """Time, output, measurement and setpoint of a PI loop on a flow, a lag or a level, with one of `LOOP_FAULTS`."""
    random = np.random.default_rng([seed, LOOP_FAULTS.index(fault)])
    level, delay = seed % 3 == 2, int(random.integers(1, 5))
    lag = random.uniform(0.5, 3) if seed % 3 == 0 else random.uniform(5, 20)
    horizon = (delay + 0.5) * random.uniform(2.5, 5)
    gain, reset = lag / horizon, 4 * horizon if level else min(lag, 4 * horizon)
    share = 1 / lag if level else -math.expm1(-1 / lag)
    if fault == "tight":
        z = np.exp(1j * np.linspace(0.01, math.pi, 5000))
        loop = (1 + z / (z - 1) / reset) * share / (z - 1 + share * (not level)) * z**-delay
        gain = random.uniform(0.97, 1.0) / abs(loop[np.argmax((loop.imag[:-1] < 0) & (loop.imag[1:] >= 0))])

    time = np.arange(samples + 200.0)
    jumps = np.cumsum(random.normal(0, 3, len(time)) * (random.random(len(time)) < 0.005))
    load = np.cumsum(random.normal(0, random.uniform(0, 0.03), len(time))) + jumps * (fault == "load steps")
    if fault in ("swinging load", "slow load"):
        period = random.uniform(25, 150) if fault == "swinging load" else random.uniform(1500, 5000)
        load += 4 * np.sin(2 * np.pi * time / period + random.uniform(0, 6))
    sp = 50 + jumps * (fault == "setpoint steps")
    band = random.uniform(1, 5) * (fault == "sticky")
    slip = band * random.uniform(0.3, 1)
    noise = random.normal(0, random.uniform(0.01, 0.1), len(time))

    true, integral, valves, op, pv = 50.0, 50.0, [50.0 + slip / 2] * (delay + 1), [], []
    for now in range(len(time)):
        pv.append(true + noise[now])
        integral += gain * (sp[now] - pv[-1]) / reset
        op.append(min(max(gain * (sp[now] - pv[-1]) + integral, 0), 100))
        pull = op[-1] - valves[-1]
        valves.append(op[-1] - math.copysign(band - slip, pull) if abs(pull) > band else valves[-1])
        true += share * (valves[-1 - delay] + load[now] - (50 if level else true))
    return time[:samples], np.array(op[200:]), np.array(pv[200:]), sp[200:]


def refinery_verdicts():
    """By label, each outside loop's share of its records in which stiction is found."""
    verdicts = {"stiction": {}, "no_stiction": {}}
    for label, loops in verdicts.items():
        for path in sorted(outside_data(f"loops/{label}").iterdir()):
            columns = path.read_text(encoding="utf-8").splitlines()[2].split("\t")
            log = read_log(path, "tagname", dict(zip(("op", "pv", "sp"), columns[1:4], strict=True)), TableOptions())
            found = assess(logged_record(log.time, **log.signals)).stiction
            loops.setdefault(path.stem.rpartition("_")[0], []).append(found)
    return {label: [np.mean(found) for found in loops.values()] for label, loops in verdicts.items()}

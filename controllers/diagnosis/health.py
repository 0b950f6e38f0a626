"""One loop's faults, each with its weight and with what to do about it."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np

from ...core.errors import InputError
from ...core.units import difference_unit
from ..series import held, in_time_order, noise_level, runs
from .oscillation import Oscillation, find_oscillation
from .stiction import Stiction, find_stiction

Fault = Literal["frozen", "stiction", "oscillating", "saturated", "manual"]
FEWEST_SAMPLES = 30
_NOTABLE_SHARE = 0.2  # of the time, at a limit or in manual
ADVICE: dict[Fault, str] = {
    "frozen": "Check the transmitter, its impulse line and its wiring. Until then, put the loop in manual.",
    "stiction": "Confirm it with small steps in manual, then service the valve or its positioner. Retuning will not "
    "cure it.",
    "oscillating": "Put the loop in manual for a few periods. If the swing dies away, retune it; if not, look "
    "upstream for a loop with the same period.",
    "saturated": "Tuning cannot help at a limit. Check the setpoint, the supply, any bypass or hand valve, and the "
    "valve's size.",
    "manual": "Ask the operators why: a loop left in manual usually hides poor tuning or a faulty instrument.",
}


@dataclass(frozen=True)
class LoopRecord:
    """Evenly sampled. NaN is a value that was bad, or not logged."""

    interval: float  # s
    op: np.ndarray
    pv: np.ndarray
    sp: np.ndarray | None
    manual: np.ndarray  # true in each sample where that is so
    saturated: np.ndarray
    idle: np.ndarray  # it was not meant to be in control: tracking, under test, or overridden
    op_unit: str = ""  # both are empty where a log does not tell
    pv_unit: str = ""


@dataclass(frozen=True)
class Finding:
    fault: Fault
    severity: float  # 0 to 100
    text: str
    advice: str


@dataclass
class Health:
    oscillating: bool = False
    period: float | None = None  # s
    amplitude: float | None = None  # in the measurement's unit
    stiction: bool = False
    stiction_band: float | None = None  # in the output's unit
    frozen: bool = False
    saturated_share: float = 0.0
    manual_share: float = 0.0
    mean_error: float | None = None  # absolute, while in control
    noise: float = 0.0  # standard deviation of the measurement
    span: float = 0.0  # s judged
    findings: list[Finding] = field(default_factory=list)  # the worst first

    @property
    def severity(self) -> float:
        return self.findings[0].severity if self.findings else 0.0

    def describe(self) -> dict[str, Any]:
        return {"severity": self.severity} | vars(self) | {"findings": list(map(asdict, self.findings))}

    def note(self, fault: Fault, severity: float, text: str, advice: str = "") -> None:
        self.findings.append(Finding(fault, round(severity, 1), text, advice or ADVICE[fault]))
        self.findings.sort(key=lambda finding: -finding.severity)


def logged_record(
    time: np.ndarray,
    op: np.ndarray,
    pv: np.ndarray,
    sp: np.ndarray | None = None,
    manual: np.ndarray | None = None,
    limits: tuple[float, float] | None = None,
) -> LoopRecord:
    """From a log, at any times. Without `manual` or `limits`, they are told from how the output behaves."""
    absent = np.zeros(len(time))
    time, *signals = in_time_order(time, op, pv, *(absent if each is None else each for each in (sp, manual)))
    for name, signal in zip(("output", "measurement", "setpoint"), signals, strict=False):
        if (count := np.count_nonzero(~np.isnan(signal))) < (FEWEST_SAMPLES if name == "measurement" else 1):
            raise InputError(f"the {name} has {count} good samples; a diagnosis needs at least {FEWEST_SAMPLES}")
    interval = max(float(np.median(np.diff(time))), float(np.ptp(time)) / (4 * len(time)))
    even = time[0] + interval * np.arange(round(np.ptp(time) / interval) + 1)
    row = np.searchsorted(time, even + interval / 2) - 1
    logged = even - time[row] < max(10 * interval, 3 * np.percentile(np.diff(time), 95))
    op, pv = held(signals[0])[row], np.where(logged, signals[1][row], np.nan)
    sp = None if sp is None else held(signals[2])[row]

    resting = np.zeros(len(op), dtype=bool)
    for start, end in runs(np.diff(op) == 0):
        resting[start : end + 1] = end - start >= max(FEWEST_SAMPLES, len(op) / 10)
    low, high = limits or (0.0, 100.0)
    saturated = (np.abs(op - low) <= 1e-3 * (high - low)) | (np.abs(op - high) <= 1e-3 * (high - low))
    if limits:
        saturated |= (op < low) | (op > high)
    else:  # a clamp elsewhere shows as an extreme that the output keeps coming back to
        for extreme in (op == op.min(), op == op.max()):
            clamped = len(runs(extreme)) >= 3 and np.mean(extreme) > 0.1 and len(np.unique(op)) > 20
            saturated |= extreme & clamped
    # Any controller answers a measurement that moves, unless it is at a limit.
    moving = resting.any() and np.ptp(held(pv)[resting]) > 0.02 * np.ptp(held(pv))
    by_hand = resting & ~saturated & moving if manual is None else np.nan_to_num(held(signals[3]))[row] > 0
    return LoopRecord(interval, op, pv, sp, by_hand, saturated & ~by_hand, ~logged)


def assess(record: LoopRecord, noise: float = 0.0) -> Health:
    """`noise` is the measurement's, for a record of means in which it no longer shows."""
    health = Health(span=len(record.pv) * record.interval)
    active = ~record.idle
    health.manual_share = float(np.mean(record.manual & active))
    health.saturated_share = float(np.mean(record.saturated & active))
    if health.manual_share > _NOTABLE_SHARE:
        health.note("manual", 40 * health.manual_share, f"In manual for {_part(health.manual_share, health.span)}.")
    if health.saturated_share > _NOTABLE_SHARE:
        text = f"The output is at a limit for {_part(health.saturated_share, health.span)}."
        health.note("saturated", 55 * health.saturated_share, text)

    known = ~(np.isnan(record.pv) | np.isnan(record.op))
    if np.count_nonzero(known & active) < FEWEST_SAMPLES:
        return health
    op, pv = held(record.op), held(record.pv)
    sp = np.full(len(pv), np.median(pv)) if record.sp is None or np.isnan(record.sp).all() else held(record.sp)
    closed, health.noise = active & ~record.manual, max(noise_level(pv), noise)
    if record.sp is not None and (closed & known).any():
        health.mean_error = float(np.mean(np.abs(pv - sp)[closed & known]))

    for start, end in runs(~known):  # a short loss is bridged
        closed[start:end] &= end - start <= 5
    if dead := _dead_stretch(op, pv, known & active):
        closed[dead] = False
        _note_dead(health, record, op[dead], pv[dead], pv)
    start, end = max(runs(closed), key=lambda run: run[1] - run[0], default=(0, 0))
    if end - start >= FEWEST_SAMPLES:
        part = slice(start, end)
        _note_motion(health, record, op[part], pv[part], sp[part], record.saturated[part])
    return health


def _dead_stretch(op: np.ndarray, pv: np.ndarray, watched: np.ndarray) -> slice | None:
    """The longest stretch without the least change in the measurement, if a live one would have shown some."""
    still = (np.diff(pv) == 0) & watched[1:]
    start, end = max(runs(still), key=lambda run: run[1] - run[0], default=(0, 0))
    if end - start < max(FEWEST_SAMPLES - 1, min(len(pv) / 10, 300)):
        return None
    stretch, elsewhere = slice(start, end + 1), np.delete(pv, slice(start, end))
    if len(elsewhere) < max(10, len(pv) / 20):
        # A quiet, coarse sensor may never change either, but then the output has no cause to go far.
        return stretch if np.ptp(op[stretch]) > 0.02 * np.abs(op).max() else None
    # It has lost the noise that it has elsewhere. A smooth signal that comes to rest has not.
    turns = np.mean(np.diff(elsewhere)[1:] * np.diff(elsewhere)[:-1] < 0)
    at_rest = np.ptp(op[stretch]) == 0 and pv[start] == 0
    return stretch if turns > 0.15 and noise_level(elsewhere) > 0 and not at_rest else None


def _note_dead(health: Health, record: LoopRecord, op: np.ndarray, pv: np.ndarray, whole: np.ndarray) -> None:
    lasting = _duration(len(pv) * record.interval)
    if abs(pv[0]) <= 1e-9 * max(np.abs(whole).max(), 1.0) and op[-1] > op[0]:
        # Meters cut a slight flow off to exactly zero, so this is what a valve stuck on its seat looks like.
        health.stiction, health.stiction_band = True, float(np.ptp(op))
        opening = _output_change(np.ptp(op), record)
        text = f"The measurement stays at zero for {lasting} while the output opens by {opening}."
        advice = "See whether the valve leaves its seat. If it does, check for a shut line or a dead transmitter."
        health.note("stiction", 85, text, advice)
    else:
        health.frozen = True
        health.note("frozen", 95, f"The measurement is frozen at {_quantity(pv[0], record.pv_unit, 6)} for {lasting}.")


def _note_motion(
    health: Health, record: LoopRecord, op: np.ndarray, pv: np.ndarray, sp: np.ndarray, saturated: np.ndarray
) -> None:
    cycle = find_oscillation(pv - sp)
    if cycle and _only_flickers(pv, cycle):
        return
    driving = find_oscillation(sp) if cycle and np.ptp(sp) > cycle.amplitude else None
    driven = bool(cycle and driving and abs(driving.period / cycle.period - 1) < 0.15)
    # A limit, or a setpoint that is no sine, puts corners on a cycle too.
    shaped = None if driven or np.mean(saturated) > 0.05 else cycle
    sticking: Stiction | None = None if np.mean(saturated) > 0.5 else find_stiction(op, pv, sp, shaped)
    if sticking:
        health.stiction, health.stiction_band = True, sticking.band
        band = _output_change(sticking.band, record, 2)
        text = f"The valve seems to stick, over about {band} of output: {sticking.sign}."
        health.note("stiction", 75 + min(sticking.band, 10), text)
    stepped = driven and np.mean(np.diff(sp) != 0) < 0.1  # a setpoint that is stepped to and fro is no fault
    if cycle and cycle.amplitude > 0.75 * health.noise and not stepped:
        health.oscillating, health.period, health.amplitude = True, cycle.period * record.interval, cycle.amplitude
        swing = _quantity(cycle.amplitude, difference_unit(record.pv_unit))
        text = f"It oscillates by ±{swing}, with a period of {_duration(health.period)}."
        advice = "The setpoint swings with the same period: look at whatever sets it." * driven
        advice = "Repair the valve first." if sticking else advice
        health.note("oscillating", (35 if driven else 55) + min(float(np.std(op)), 15), text, advice)


def _only_flickers(pv: np.ndarray, cycle: Oscillation) -> bool:
    """An integral hunts between two neighbouring readings of any digital sensor."""
    return len(np.unique(pv)) <= 3 and cycle.amplitude < 0.002 * np.abs(pv).max()


def _quantity(value: float, unit: str, figures: int = 3) -> str:
    return f"{float(f'{value:.{figures}g}'):g} {unit.replace('deg', '°')}".rstrip()


def _output_change(size: float, record: LoopRecord, figures: int = 3) -> str:
    return _quantity(size, difference_unit(record.op_unit) or "units", figures)


def _part(share: float, span: float) -> str:
    return f"{100 * share:.0f} % of the {_duration(span)} judged"


def _duration(seconds: float) -> str:
    if seconds < 180:
        return f"{seconds:.3g} s"
    return f"{seconds / 60:.3g} min" if seconds < 3 * 3600 else f"{seconds / 3600:.3g} h"

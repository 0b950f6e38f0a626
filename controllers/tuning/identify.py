"""Choosing among the fits, and refusing a record that supports none."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..series import noise_level
from .fitting import SEARCH_POINTS, Extra, Fit, Fitter, Load
from .flaws import resolution
from .loads import Loaded, find_load, first_responses
from .model import Kind, Model
from .record import CannotFit, Record

#: What one more unknown must earn, in independent samples × ln(ratio of squared residuals). Chance gives it about 1.
_WORTH_AN_UNKNOWN = 12.0
_SETTLE_THE_SIGN = "Test again while the load is steady, with a step each way; or give the loop's action with --action"
_WORTH_A_LOAD = 30.0  # the same, for its time, its lag and its size
_WORTH_A_MODEL = 30.0  # the same, for the whole model against a straight line


@dataclass(frozen=True)
class Identified:
    record: Record
    best: Fit
    simple: Fit  # the same, unless that has two lags: then the best with one
    noise: float  # standard deviation of the measurement
    hidden_delay: float  # s of dead time that a closer, but less plain, fit has beyond this one's
    warnings: tuple[str, ...] = ()
    load: Load | None = None  # that was allowed for

    @property
    def explained(self) -> float:
        """The share of the measurement's variance that the best fit accounts for."""
        return 1 - self.best.residual**2 / float(np.var(self.record.pv))

    def loop_model(self, period: float) -> Model:
        """What gains are judged on. Holding its output for a `period` delays a controller by half of that."""
        return self.best.model.delayed(self.hidden_delay + period / 2)

    def cautious_model(self, period: float) -> Model:
        """What gains are chosen for: the same, with the dead time lengthened by its own doubt."""
        model = self.best.model
        doubt = min(self.best.dead_time_error, max(model.dead_time, self.record.interval))
        if model.kind == "integrating":
            # It has no lag to set a pace, and no test shows what is much faster than itself.
            doubt = max(doubt, min(self.record.span / 200, 5 * self.record.interval) - model.dead_time)
        return self.loop_model(period).delayed(doubt)


def identify(record: Record, kind: Kind | None = None, sign: int = 0) -> Identified:
    """The simplest model that the record calls for, or the best of the given `kind`. `sign` is the gain's, if known."""
    result = _fitted(record, kind, None)
    loaded = find_load(record, result.best.fitted)
    disturbed, doubts = loaded.evidence > _WORTH_A_LOAD, []
    if disturbed and not sign:
        _refuse_if_contrary(record, loaded)
    if disturbed and _stands_apart(record, loaded):
        # A load can also stand in for a bend in the gain, so it is believed only if it accounts for the misfit.
        allowed = _fitted(record, kind, loaded.load)
        if allowed.best.residual < max(1.5 * result.noise, result.best.residual / 5):
            result = allowed
    if (
        disturbed
        and not (result.load or record.kept_every)
        and np.ptp(loaded.response + loaded.upset) < 100 * result.best.residual
    ):
        doubts.append(
            "More than the output seems to move it: a changing load, or a non-linear process. Look at the fit."
        )
    _refuse_if_unsupported(result)
    gain = result.best.model.gain
    if gain * sign < 0:
        raise CannotFit(
            f"the measurement goes {'with' if gain > 0 else 'against'} the output, which does not suit the given "
            "action. Check the action, then test again while the load is steady"
        )
    if not sign:
        _refuse_if_sign_is_doubtful(result, loaded)
    fits = [_anchored(result, fit) for fit in ([result.simple] + [result.best] * (result.best is not result.simple))]
    hidden = max(result.hidden_delay + result.simple.model.dead_time - fits[0].model.dead_time, 0.0) * bool(
        result.hidden_delay
    )
    # A lag does not run straight for long. Where the model misses such a piece, it too may have been interpolated.
    missed = result.best.model.kind != "integrating" and result.best.residual > 0.4 * resolution(record.pv)
    hidden = max(hidden, record.kept_every / 2, missed * record.straight / 2)
    warnings = (*_warnings(replace(result, hidden_delay=hidden)), *doubts)
    return replace(result, best=fits[-1], simple=fits[0], hidden_delay=hidden, warnings=warnings)


def _fitted(record: Record, kind: Kind | None, load: Load | None) -> Identified:
    thinning = math.ceil(len(record.time) / SEARCH_POINTS)
    coarse, reach = Fitter(record, thinning, load=load), record.span - record.first_move
    # A lone step at the very start gives an integrator's own ramp, and a lag's own decay, the shape of an extra.
    at_start = np.count_nonzero(record.time < record.first_move) < 3
    lone_step = at_start and np.ptp(record.op) < 0.1 * np.abs(record.op - record.op_before).max()
    choices: list[tuple[Extra, ...]] = [(), ("drift",)] + [("unsettled",)] * (not lone_step)
    firsts = [coarse.search("first-order", extras) for extras in choices]
    first, closest = _plainest(record, firsts), _simplest(firsts)
    lag, delay = first.model.time_constant, first.model.dead_time
    shorter = max(min(delay / 2, lag / 2), lag / 20)
    start = Model("second-order", 1.0, lag - shorter / 2, shorter, max(delay - shorter, 0.0))
    second = _plainest(record, [coarse.refine(start, extras) for extras in dict.fromkeys([(), first.extras])])
    integrating = _simplest([coarse.search("integrating", extras) for extras in choices[: 1 if lone_step else 2]])

    if kind is None:
        levelling = [fit for fit in (first, second) if fit.model.time_constant < 2 * reach]
        # A drift, and a ramp that starts late, can trace almost any bend.
        contrived = integrating.extras and integrating.model.dead_time > 0.4 * reach and levelling
        kind = _simplest(levelling if contrived else [integrating, *levelling]).model.kind
    wanted = {"first-order": [first], "second-order": [first, second], "integrating": [integrating]}[kind]
    noise = noise_level(record.pv)
    if thinning > 1:
        wanted = [Fitter(record, load=load).refine(fit.model, fit.extras) for fit in wanted]
    passed_over = kind != "integrating" and closest is not first
    hidden = max(closest.model.dead_time - wanted[0].model.dead_time, 0.0) if passed_over else 0.0
    return Identified(record, wanted[-1], wanted[0], noise, hidden, load=load)


def _stands_apart(record: Record, loaded: Loaded) -> bool:
    """Whether the load can be told from the response. One that comes with it is as likely a second lag."""
    if record.kept_every or loaded.scatter > 0.1 * np.ptp(loaded.upset):
        return False
    by_then = np.abs(np.interp(loaded.load.time, loaded.time, loaded.response)) / np.abs(loaded.response).max()
    return bool(not record.one_step or by_then > 0.6 or loaded.load.time < record.first_move)


def _refuse_if_contrary(record: Record, loaded: Loaded) -> None:
    """After a single step, nothing tells which of two opposite moves is the response."""
    if not record.one_step or loaded.load.time < record.first_move:
        return
    course = (loaded.response + loaded.upset) * np.sign(loaded.gain)
    out, back = course.max(), (np.maximum.accumulate(course) - course).max()
    if out > loaded.scatter and back > max(0.25 * out, 2 * loaded.scatter):
        first, then = ("rises", "falls") if loaded.gain > 0 else ("falls", "rises")
        raise CannotFit(
            f"after the step the measurement {first}, but from about {loaded.load.time:.0f} s it {then}, so the load "
            f"has changed or the response is inverse. {_SETTLE_THE_SIGN}"
        )


def _refuse_if_sign_is_doubtful(result: Identified, loaded: Loaded) -> None:
    """A drift can stand in for the true response, and leave the model to follow a load that went the other way."""
    record, gain = result.record, result.best.model.gain
    against = loaded.gain * gain < 0 and np.abs(loaded.response).max() > 2 * loaded.scatter
    rival = against and record.one_step and result.load is None and loaded.evidence > _WORTH_AN_UNKNOWN
    if rival or np.sign(gain) not in first_responses(record, result.noise):
        raise CannotFit(
            "the measurement moves both ways after the step, and the record does not show which is the response. "
            + _SETTLE_THE_SIGN
        )


def _anchored(result: Identified, fit: Fit) -> Fit:
    """At rest there is only noise, while the response also holds the model's own error. Weighting each part by its
    scatter keeps the model from buying a closer fit with a resting level that was never seen."""
    ratio = fit.residual / max(result.noise, fit.residual / 30)
    if fit.extras or result.load or ratio < 1.5:
        return fit
    anchored = Fitter(result.record, 1, ratio**2).refine(fit.model, ())
    return replace(fit, model=anchored.model, fitted=anchored.fitted, residual=anchored.residual)


def _simplest(fits: list[Fit]) -> Fit:
    """The best once each unknown has been paid for."""
    independent = min(fits, key=lambda fit: fit.residual).independent
    return min(fits, key=lambda fit: independent * 2 * math.log(fit.residual) + _WORTH_AN_UNKNOWN * fit.unknowns)


def _plainest(record: Record, fits: list[Fit]) -> Fit:
    """The first of `fits` has no extras. An extra can also stand in for a slow lag or a bend in the gain, and so skew
    the model. It is believed only if it accounts for the misfit, or if there is no good fit without it."""
    plain, best = fits[0], _simplest(fits)
    leaves_noise = best.independent > min(len(best.fitted) / 4, 50)
    needed = plain.residual > min(5 * best.residual, 0.2 * float(np.std(record.pv)))
    return best if leaves_noise or needed else plain


def _refuse_if_unsupported(result: Identified) -> None:
    record, fit, model = result.record, result.best, result.best.model
    line = np.polynomial.Polynomial.fit(record.time, record.pv, 1)(record.time)
    ramp_is_response = model.kind == "integrating" and not fit.extras and record.first_move < 3 * record.interval
    unexplained = max(float(np.std(record.pv if ramp_is_response else record.pv - line)), 1e-300)
    evidence = fit.independent * 2 * math.log(unexplained / fit.residual)
    wander = math.sqrt(max(fit.residual**2 - result.noise**2, 0.0))
    response = math.sqrt(max(unexplained**2 - fit.residual**2, 0.0))
    close = result.explained > 0.95 and unexplained > (4 if fit.extras else 1.1) * fit.residual
    if not close and (evidence < _WORTH_A_MODEL or response < 2.5 * wander):
        cause = "noise" if wander < result.noise else "whatever else moves it"
        raise CannotFit(
            f"the measurement shows no response to the output that stands out from {cause}. Check the two signals, "
            "then test again with a larger step, in manual, while the load is steady"
        )
    interval = max(record.interval, record.kept_every / 2)
    if model.kind != "integrating" and sum(model.lags) + model.dead_time < 1.2 * interval:
        raise CannotFit(
            f"the response is over within one sample ({max(record.interval, record.kept_every):g} s), so its speed "
            "cannot be told. Log faster; or, if the loop was in auto and the output only followed the measurement, "
            "test it in manual"
        )
    # A relay's cycle shows the process just where the tuning is decided, however little it says of the steady gain.
    if fit.gain_error > 0.25 and not record.cycles:
        raise CannotFit(
            f"the gain is known only to ±{min(200 * fit.gain_error, 999):.0f} %. Record for longer, until the "
            "measurement levels off, or make a larger step"
        )


def _warnings(result: Identified) -> list[str]:
    record, fit, model = result.record, result.best, result.best.model
    watched = record.span - record.first_move - model.dead_time
    changed = result.load.time if result.load else 0.0
    possible = {
        f"{record.left_out} bad or spiking measurements were left out.": record.left_out,
        f"The measurement lies flat at {' and '.join(f'{limit:g}' for limit in record.limits)}, as a transmitter "
        "does at the end of its range. The fit rests on the other samples; try a smaller step.": record.limits,
        f"The measurement runs in straight pieces of about {record.kept_every:.3g} s, so the log was interpolated from "
        "samples that far apart. Log it without compression for closer gains.": record.kept_every,
        f"The load seems to change at about {changed:.0f} s, which was allowed for.": result.load,
        f"The measurement drifts by {fit.drift * 3600:.3g} an hour, which was allowed for.": "drift" in fit.extras,
        "The process was not at rest at the start, which was allowed for.": "unsettled" in fit.extras,
        "The measurement does not level off in this record. If it would in the end, the proposed gains still hold, "
        "but only a longer step can give its steady gain and time constant, or judge much slower gains.": (
            model.kind == "integrating"
        ),
        "The record ends before the response does, so the gain and the time constant are extrapolated.": (
            watched < 2 * sum(model.lags)
        ),
        f"The gain is known only to ±{min(200 * fit.gain_error, 999):.0f} %.": fit.gain_error > 0.05,
        f"The dead time may be {result.hidden_delay:.2g} s longer; the gains and the margins allow for that.": (
            result.hidden_delay > record.interval
        ),
        "The model leaves much unexplained: the process may be non-linear, or was disturbed. Look at the fit.": (
            fit.residual**2 - result.noise**2 > 0.05 * np.var(record.pv)
        ),
    }
    return [text for text, applies in possible.items() if applies]

"""Choosing among the fits, and refusing a record that supports none."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..series import noise_level
from .fitting import SEARCH_POINTS, Extra, Fit, Fitter
from .model import Kind, Model
from .record import CannotFit, Record

#: What one more unknown must earn, in independent samples × ln(ratio of squared residuals). Chance gives it about 1.
_WORTH_AN_UNKNOWN = 12.0
_WORTH_A_MODEL = 30.0  # the same, for the whole model against a straight line


@dataclass(frozen=True)
class Identified:
    record: Record
    best: Fit
    simple: Fit  # the same, unless that has two lags: then the best with one
    noise: float  # standard deviation of the measurement
    hidden_delay: float  # s of dead time that a closer, but less plain, fit has beyond this one's
    warnings: tuple[str, ...] = ()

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


def identify(record: Record, kind: Kind | None = None) -> Identified:
    """The simplest model that the record calls for, or the best of the given `kind`."""
    thinning = math.ceil(len(record.time) / SEARCH_POINTS)
    coarse, reach = Fitter(record, thinning), record.span - record.first_move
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
        wanted = [Fitter(record).refine(fit.model, fit.extras) for fit in wanted]
    result = Identified(record, wanted[-1], wanted[0], noise, 0.0)
    _refuse_if_unsupported(result)
    fits = [_anchored(record, fit, noise) for fit in wanted]
    passed_over = kind != "integrating" and closest is not first
    hidden = max(closest.model.dead_time - fits[0].model.dead_time, 0.0) if passed_over else 0.0
    return Identified(record, fits[-1], fits[0], noise, hidden, tuple(_warnings(replace(result, hidden_delay=hidden))))


def _anchored(record: Record, fit: Fit, noise: float) -> Fit:
    """At rest there is only noise, while the response also holds the model's own error. Weighting each part by its
    scatter keeps the model from buying a closer fit with a resting level that was never seen."""
    ratio = fit.residual / max(noise, fit.residual / 30)
    if fit.extras or ratio < 1.5:
        return fit
    anchored = Fitter(record, 1, ratio**2).refine(fit.model, ())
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
    if model.kind != "integrating" and sum(model.lags) + model.dead_time < 1.2 * record.interval:
        raise CannotFit(
            f"the response is over within one sample ({record.interval:g} s), so its speed cannot be told. Log faster; "
            "or, if the loop was in auto and the output only followed the measurement, test it in manual"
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
    possible = {
        f"{record.left_out} bad or spiking measurements were left out.": record.left_out,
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

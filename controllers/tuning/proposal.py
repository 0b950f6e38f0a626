"""A fit, and the gains proposed from it, as the plain data that the command line and the API give."""

from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import Field

from ...core.settings import Settings
from .margins import margins
from .model import Kind, Model
from .preview import POINTS, preview_duration, respond
from .rules import RULES, Gains, Rule, Terms, choose_gains, other_forms

if TYPE_CHECKING:  # it brings scipy, which a station should not wait for at its start
    from .identify import Identified

MOST_PLOTTED = 1000


class Choice(Settings):
    """What the engineer chooses."""

    rule: Rule = "simc"
    robustness: float = Field(0.5, ge=0, le=1, description="From 0, fast, to 1, robust.")  # for a query, too
    terms: Terms = "pi"
    model: Literal["auto"] | Kind = "auto"

    @property
    def kind(self) -> Kind | None:
        return None if self.model == "auto" else self.model


def describe_fit(found: "Identified") -> dict[str, Any]:
    """The three figures at the top are those of one lag and a dead time, even where `model` has two lags."""
    best, simple = found.best, found.simple.model
    return {
        "gain": simple.gain,
        "time_constant": simple.time_constant or None,
        "dead_time": simple.dead_time,
        "model": _model(best.model),
        "residual": best.residual,
        "explained": found.explained,
        "noise": found.noise,
        "drift": best.drift,
        "gain_error": best.gain_error,
        "samples": len(found.record.time),
        "warnings": list(found.warnings),
    }


def _model(model: Model) -> dict[str, Any]:
    return asdict(model) | {name: getattr(model, name) or None for name in ("time_constant", "second_time_constant")}


def fit_curves(found: "Identified") -> dict[str, list[float]]:
    record = found.record
    shown = np.unique(np.linspace(0, len(record.time) - 1, MOST_PLOTTED).astype(int))
    curves = {"time": record.time, "op": record.op_at(record.time), "pv": record.pv, "fitted": found.best.fitted}
    return {name: values[shown].tolist() for name, values in curves.items()}


def propose(
    found: "Identified", choice: Choice, period: float, present: Gains | None = None, span_ratio: float | None = None
) -> dict[str, Any]:
    """Gains for a controller that runs every `period` seconds, beside those that it has at `present`."""
    cautious, model = found.cautious_model(period), found.loop_model(period)
    by_rule = {rule: choose_gains(cautious, rule, choice.robustness, choice.terms) for rule in RULES}
    if present:
        by_rule = {rule: replace(gains, derivative_filter=present.derivative_filter) for rule, gains in by_rule.items()}

    def judged(gains: Gains) -> dict[str, Any]:
        jitter = found.noise * gains.gain * (1 + gains.derivative_filter * bool(gains.derivative_time))
        return asdict(gains) | asdict(margins(model, gains)) | {"output_noise": jitter}

    new = by_rule[choice.rule]
    return {
        "choice": choice.model_dump(),
        "proposed": judged(new),
        "present": present and judged(present),
        "rules": {rule: judged(gains) for rule, gains in by_rule.items()},
        "forms": other_forms(new, span_ratio),
        "preview": _preview(model, {"proposed": new} | ({"present": present} if present else {})),
    }


def _preview(model: Model, rivals: dict[str, Gains]) -> dict[str, Any]:
    duration = preview_duration(model, rivals["proposed"])
    return {
        "time": np.linspace(0, duration, POINTS + 1).tolist(),
        "setpoint": {name: asdict(respond(model, gains, duration, setpoint=1.0)) for name, gains in rivals.items()},
        "load": {name: asdict(respond(model, gains, duration, load=1.0)) for name, gains in rivals.items()},
    }

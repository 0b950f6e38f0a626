import itertools
from dataclasses import astuple

import numpy as np
import pytest

from heatloop.controllers.tuning.margins import margins
from heatloop.controllers.tuning.model import Model
from heatloop.controllers.tuning.preview import respond
from heatloop.controllers.tuning.rules import RULES, Gains, choose_gains, other_forms

LAG = Model("first-order", 2.0, 10.0, dead_time=2.0)
MODELS = [
    Model("first-order", 1.0, 0.1, dead_time=1.0),
    LAG,
    Model("first-order", -3.0, 200.0, dead_time=1.0),
    Model("second-order", 1.0, 10.0, 8.0, 1.0),
    Model("integrating", 0.1, dead_time=3.0),
]


@pytest.mark.parametrize(
    ("rule", "terms", "expected"),
    [
        ("simc", "pi", (10 / (2 * (3 + 2)), 10, 0)),
        ("lambda", "pi", (10 / (2 * (5 + 2)), 10, 0)),
        ("amigo", "pi", (0.603, 7.77, 0)),
        ("amigo", "pid", (1.225, 5.87, 0.943)),
    ],
)
def test_rules_match_their_formulas(rule, terms, expected):
    assert astuple(choose_gains(LAG, rule, terms=terms))[:3] == pytest.approx(expected, rel=0.006)


@pytest.mark.parametrize("model", MODELS)
def test_every_rule_is_stable_and_gentler_as_it_is_made_robust(model):
    for rule, terms in itertools.product(RULES, ("pi", "pid")):
        fast, usual, robust = (margins(model, choose_gains(model, rule, each, terms)) for each in (0, 0.5, 1))
        assert fast.stable
        assert max(usual.peak_sensitivity, robust.peak_sensitivity) <= 1.6
        assert robust.delay_margin > usual.delay_margin > fast.delay_margin


def test_margins_of_a_loop_that_is_an_integrator_and_a_delay():
    found = margins(LAG, Gains(1.25, 10.0))  # L = exp(−2s) / 4s
    assert (found.gain_margin, found.crossover) == pytest.approx((np.pi, 0.25), rel=0.005)
    assert (found.phase_margin, found.delay_margin) == pytest.approx((61.35, 4.283), rel=0.005)
    assert found.peak_sensitivity == pytest.approx(1.59, abs=0.01)
    assert margins(LAG, Gains(1.25 * 3.1, 10.0)).stable
    assert not margins(LAG, Gains(1.25 * 3.2, 10.0)).stable
    assert not margins(LAG, Gains(1.25, 10.0, action="direct")).stable
    assert not margins(MODELS[-1], Gains(1.0, 2.0)).stable


def test_the_preview_agrees_with_theory():
    gains = Gains(0.5, 10.0)
    load, setpoint = respond(LAG, gains, 150, load=1.0), respond(LAG, gains, 150, setpoint=1.0)
    assert load.error_integral == pytest.approx(10 / 0.5, rel=0.01)  # Ti / gain, when it does not overshoot
    assert (setpoint.pv[-1], setpoint.op[-1], load.op[-1]) == pytest.approx((1, 0.5, -1), abs=0.002)
    assert respond(LAG, Gains(9.0, 10.0), 150, setpoint=1.0).settling_time is None


def test_every_form_is_the_same_controller():
    forms, s = other_forms(Gains(2.0, 30.0, 5.0), span_ratio=0.5), 0.07j
    standard, parallel, series = 2 * (1 + 1 / (30 * s) + 5 * s), forms["parallel"], forms["series"]
    assert parallel["kp"] + parallel["ki"] / s + parallel["kd"] * s == pytest.approx(standard)
    product = series["gain"] * (1 + 1 / (series["integral_time"] * s)) * (1 + series["derivative_time"] * s)
    assert product == pytest.approx(standard)
    assert (forms["minutes"]["repeats_per_minute"], forms["proportional_band"]["band_percent"]) == (2, 100)
    assert other_forms(Gains(2.0, 10.0, 5.0))["series"] is None

import math
import random

import numpy as np
import pytest

from heatloop.controllers.blocks.dynamics import DeadTime, Lag, LeadLag
from heatloop.controllers.blocks.model_based import Estimator, SmithPredictor
from heatloop.controllers.blocks.pid import Pid
from heatloop.core.errors import InputError


def test_lead_lag_follows_its_step_response():
    block = LeadLag(lead=30, lag=10, input=0.0)
    block.step(0.1)
    block.input = 1.0
    for _ in range(100):
        block.step(0.1)
    assert block.out == pytest.approx(1 + 2 / math.e)


def closed_loop(predictor, gain=2.0):
    """A tight PI loop round a lag of 20 s behind a dead time of 40 s; returns the measurement each second."""
    lag, delay = Lag(time_constant=20, initial=0.0), DeadTime(delay=40, initial=0.0)
    loop, seen = Pid(gain=1, integral_time=20, limits=(-100, 100), sp=1.0), []
    for _ in range(900):
        loop.pv = delay.out
        if predictor:
            predictor.pv, predictor.input = delay.out, loop.out
            predictor.step(1)
            loop.pv = predictor.out
        loop.step(1)
        lag.input = gain * loop.out
        lag.step(1)
        delay.input = lag.out
        delay.step(1)
        seen.append(delay.out)
    return seen


def predictor(**more):
    return SmithPredictor(gain=2, time_constant=20, dead_time=40, **more)


def test_the_predictor_steadies_a_loop_that_dead_time_makes_unstable():
    assert max(closed_loop(None)) > 10
    seen = closed_loop(predictor())
    assert max(seen) < 1.02 and seen[90] == pytest.approx(1, abs=0.02)


def test_a_wrong_model_leaves_no_offset():
    assert closed_loop(predictor(filter_time=20), gain=2.6)[-1] == pytest.approx(1, abs=0.005)


def test_the_predictor_is_retuned_without_a_bump_and_coasts_only_so_long():
    block = predictor(filter_time=30, coast_time=5, pv=7.0, input=3.0)
    block.step(1)
    block.command("gain", 5.0)
    block.step(1)
    assert block.out == pytest.approx(7)
    block.pv = None
    block.step(5)
    assert block.coasting and block.out == pytest.approx(7)
    block.step(1)
    assert block.out is None


def test_a_gain_edited_in_the_plant_file_does_not_bump_the_prediction():
    before = predictor(filter_time=30, pv=7.0, input=50.0)
    before.step(1)
    after = SmithPredictor(**before.parameters() | {"gain": 3}, pv=7.0, input=50.0)
    after.restore(before.save())
    after.step(1)
    assert after.out == pytest.approx(7)


def estimator(**more):
    each = {"initial": 0, "limits": (-5, 5)}
    return Estimator(coefficients={"slope": each, "offset": each}, noise=0.1, memory=100, **more)


def feed(block, xs, slope=2.0, offset=-1.0):
    noise = random.Random(1)
    for x in xs:
        block.regressors, block.target = {"slope": x, "offset": 1.0}, slope * x + offset + noise.gauss(0, 0.1)
        block.step(1)
    return list(block.estimate.values())


VARIED = [math.sin(n / 5) for n in range(1500)]


def test_the_estimator_finds_coefficients_and_follows_a_change():
    block = estimator()
    assert feed(block, VARIED) == pytest.approx([2, -1], abs=0.05)
    assert feed(block, VARIED, slope=3) == pytest.approx([3, -1], abs=0.05)


def test_without_excitation_nothing_drifts_or_winds_up():
    block = estimator()
    feed(block, VARIED)
    known = np.linalg.eigvalsh(block.information)[0]
    assert feed(block, [0.5] * 5000) == pytest.approx([2, -1], abs=0.05)
    assert np.linalg.eigvalsh(block.information)[0] > known / 2


def test_estimates_keep_to_their_limits():
    block = estimator()
    assert feed(block, VARIED, slope=9)[0] == 5 and block.at_limit


@pytest.mark.parametrize("idle", [{"enable": False}, {"enable": None}, {"dead_band": 10}, {"reset": True}])
def test_it_does_not_learn_when_it_should_not(idle):
    assert feed(estimator(**idle), VARIED[:20]) == [0, 0]


def test_what_it_has_learnt_outlasts_a_restart():
    before, after = estimator(), estimator()
    feed(before, VARIED[:50])
    after.restore(before.save(), lasting_only=True)
    assert (after.estimate, after.information) == (before.estimate, before.information)


def test_a_coefficient_needs_its_regressor():
    with pytest.raises(InputError, match="offset has no regressor"):
        estimator(regressors={"slope": 1.0})

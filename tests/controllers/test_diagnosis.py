import numpy as np
import pytest

from heatloop.controllers.diagnosis.health import assess, logged_record
from heatloop.core.errors import InputError
from support.processes import LOOP_FAULTS, random_loop, refinery_verdicts

SEEDS = range(1000, 1012)
TIME = np.arange(1000.0)
NOISE = np.random.default_rng(0).normal(size=1000)


def health(*signals, **given):
    return assess(logged_record(*signals, **given))


def faults(found):
    return [finding.fault for finding in found.findings]


@pytest.mark.parametrize("fault", LOOP_FAULTS)
def test_simulated_loops(fault):
    found = [health(*random_loop(fault, seed)) for seed in SEEDS]
    sticking, cycling = sum(each.stiction for each in found), sum(each.oscillating for each in found)
    assert sticking >= 8 if fault == "sticky" else sticking <= 1
    if fault != "sticky":
        assert cycling >= 11 if fault in ("tight", "swinging load") else cycling <= 1
    assert not any(each.frozen or each.manual_share for each in found)


@pytest.mark.parametrize("period", [5, 17.3, 90, 240])
def test_the_period_is_found_through_noise_and_drift(period):
    swing = 2 * np.sin(2 * np.pi * TIME / period)
    found = health(10 * TIME, 50 - swing, 20 + swing + NOISE / 2 + TIME / 200, TIME * 0 + 20)
    assert faults(found) == ["oscillating"]
    assert (found.period, found.amplitude) == (pytest.approx(10 * period, rel=0.03), pytest.approx(2, rel=0.25))


def test_a_transient_that_rings_down_is_no_oscillation():
    ringing = 5 * np.exp(-TIME / 60) * np.cos(TIME / 8)
    assert not faults(health(TIME, 50 - ringing + NOISE / 50, ringing + NOISE / 50))


def test_a_swinging_setpoint_is_named_as_the_cause():
    sp, pv = 50 + 3 * np.sin(TIME / 9), 50 + 3 * np.sin((TIME - 4) / 9)
    assert "whatever sets it" in health(TIME, pv, pv + NOISE / 20, sp).findings[0].advice


def test_a_frozen_sensor_is_not_taken_for_a_sticking_valve():
    time, op, pv, sp = random_loop("healthy", 1)
    pv[600:], op[600:] = 49.5, op[600] + time[:400] / 20
    assert faults(health(time, op, pv, sp)) == ["frozen"]
    assert faults(health(time[600:], op[600:], pv[600:], sp[600:])) == ["frozen"]
    assert not faults(health(time, time * 0 + 50, time * 0 + 20, time * 0 + 20))


def test_limits_and_manual_are_told_apart_and_ranked():
    time, op, pv, sp = random_loop("healthy", 1)
    op[:400], op[700:] = 100, 43
    found = health(time, op, pv, sp)
    assert faults(found) == ["saturated", "manual"]
    assert (found.saturated_share, found.manual_share) == pytest.approx((0.4, 0.3))
    assert health(time, op, pv, sp, manual=time >= 900, limits=(43, 100)).saturated_share == pytest.approx(0.6)


def test_gaps_and_bad_values_do_not_pass_for_faults():
    time, op, pv, sp = random_loop("healthy", 4)
    pv[100:300], time[600:] = np.nan, time[600:] + 700
    assert not faults(health(time, op, pv, sp))
    with pytest.raises(InputError, match="the measurement has 0 good samples"):
        health(time, op, pv * np.nan, sp)


def test_stiction_in_refinery_loops():
    verdicts = refinery_verdicts()
    assert (np.mean(verdicts["stiction"]) + 1 - np.mean(verdicts["no_stiction"])) / 2 >= 0.8

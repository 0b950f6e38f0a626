"""`tune` never gives a confident wrong answer."""

import numpy as np
import pytest

from heatloop.controllers.tuning.identify import identify
from heatloop.controllers.tuning.record import CannotFit, clean_record
from support.processes import FLAWS, Process, flawed_step_test, tuned

PLAIN = Process(1, (100,), 20)
TIME = np.arange(900.0)


def loaded(size, at):
    time, op, pv = PLAIN.record(TIME, {100: 10}, noise=0.01)
    return time, op, pv + Process(size, (100,), at).step_response(time)


@pytest.mark.parametrize(("size", "at"), [(-12, 300), (-8, 450), (-5, 600), (-12, 150)])
def test_a_load_that_turns_the_response_round_is_refused(size, at):
    with pytest.raises(CannotFit, match=r"load.*--action"):
        identify(clean_record(*loaded(size, at)))


@pytest.mark.parametrize(("size", "at", "sign"), [(5, 450, 0), (-2, 300, 0), (-12, 300, 1)])
def test_any_other_load_is_allowed_for_and_so_is_that_one_with_the_sign_given(size, at, sign):
    found = identify(clean_record(*loaded(size, at)), sign=sign)
    assert (found.best.model.gain, found.best.model.time_constant) == pytest.approx((1, 100), rel=0.05)
    assert found.load.time == pytest.approx(at, abs=10) and "load seems to change" in found.warnings[0]


def test_a_small_step_before_a_large_one_the_other_way_leaves_no_doubt():
    found = identify(clean_record(*PLAIN.record(TIME, {50: 2, 300: -12}, noise=0.01)))
    assert (found.best.model.gain, found.warnings) == (pytest.approx(1, rel=0.05), ())


def test_a_given_sign_is_never_overruled():
    with pytest.raises(CannotFit, match="does not suit the given action"):
        identify(clean_record(*loaded(0, 300)), sign=-1)


@pytest.mark.parametrize("noise", [0, 0.005])
def test_a_transmitter_at_its_limit(noise):
    process = Process(2, (200,), 20)
    time, op, pv = process.record(TIME, {100: 10}, noise)
    record = (time, op, np.minimum(pv, 66).round(2))
    verdict, peak = tuned(process, record)
    assert (verdict, clean_record(*record).limits) == ("warned", (66,)) and peak < 2


@pytest.mark.parametrize("decimals", [1, 2, 9])
def test_an_interpolated_history(decimals):
    time, op, pv = PLAIN.record(TIME, {100: 10}, noise=0.01)
    record = (time, op, np.interp(time, time[::90], pv[::90]).round(decimals))
    verdict, peak = tuned(PLAIN, record)
    assert verdict == "warned" and peak < 2
    assert decimals == 1 or clean_record(*record).kept_every == pytest.approx(90, abs=3)


@pytest.mark.parametrize(("noise", "step"), [(0, 1e-9), (0, 0.1), (0.003, 0.1), (0.01, 0.1), (0.02, 0.5)])
def test_a_coarse_or_quiet_sensor_is_no_flaw(noise, step):
    time, op, pv = PLAIN.record(TIME, {100: 10}, noise)
    assert identify(clean_record(time, op, (pv / step).round() * step)).warnings == ()


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_sample_of_the_benchmark(flaw):
    for verdict, peak in (tuned(*flawed_step_test(flaw, seed)) for seed in (1, 15, 5083)):
        assert verdict in (("confident",) if flaw == "clean" else ("refused", "warned", "confident"))
        assert verdict != "confident" or peak < 2

import numpy as np
import pytest

from heatloop.controllers.tuning.identify import identify
from heatloop.controllers.tuning.proposal import Choice, propose
from heatloop.controllers.tuning.record import clean_record
from heatloop.core.errors import InputError
from support import outside_data
from support.processes import Process, random_loop, random_step_test

TIME = np.arange(500.0)
LAG = Process(2.0, (40.0,), 10.0)


def fitted(time, op, pv, op_before=None):
    return identify(clean_record(time, op, pv, op_before))


def assert_finds(process, found, within=0.1):
    model = found.simple.model
    assert (model.gain, model.time_constant) == pytest.approx((process.gain, *process.lags), rel=within)


def true_peak_sensitivity(process, found):
    gains = propose(found, Choice(), found.record.interval)["proposed"]
    assert (gains["action"] == "reverse") == (process.gain > 0)
    return process.peak_sensitivity(gains["gain"], gains["integral_time"])


@pytest.mark.parametrize("seed", range(1000, 1012))
def test_seeded_processes_with_two_percent_noise(seed):
    process, record = random_step_test(seed)
    found = fitted(*record)
    assert_finds(process, found)
    assert true_peak_sensitivity(process, found) <= 1.7


@pytest.mark.parametrize(
    ("process", "kind"),
    [
        (Process(2.0, (50.0, 30.0), 5.0), "second-order"),
        (Process(-2.0, (30.0, 20.0, 15.0, 10.0), 5.0), "second-order"),
        (Process(0.02, (), 8.0, integrating=True), "integrating"),
    ],
)
def test_other_kinds_are_recognised(process, kind):
    found = fitted(*process.record(TIME, {80: 10}, noise=0.01))
    assert (found.best.model.kind, found.best.model.gain) == (kind, pytest.approx(process.gain, rel=0.05))
    assert true_peak_sensitivity(process, found) <= 1.7


def test_a_record_without_noise_is_fitted_exactly():
    model = fitted(*LAG.record(TIME, {50: 10}, noise=0)).best.model
    assert (model.gain, model.time_constant, model.dead_time) == pytest.approx((2, 40, 10), rel=0.002)


def test_a_record_that_starts_at_the_step():
    record = LAG.record(TIME, {0: 10})
    with pytest.raises(InputError, match=r"never moves.*--op-before"):
        fitted(*record)
    assert_finds(LAG, fitted(*record, op_before=40))
    twice = (np.append(first, signal) for first, signal in zip((0, 40, 60), record, strict=True))
    assert_finds(LAG, fitted(*twice))


def test_a_record_that_starts_unsettled():
    found = fitted(*(signal[30:] for signal in LAG.record(TIME, {0: 20, 200: -10}, noise=0.01)))
    assert_finds(LAG, found)
    assert "not at rest" in found.warnings[0]


@pytest.mark.parametrize("mishap", ["newest first", "shuffled", "twice", "coarse clock", "gaps and spikes"])
def test_untidy_logs_give_the_same_model(mishap):
    rows = np.column_stack(LAG.record(TIME, {50: 10, 300: -10}))
    if mishap == "coarse clock":
        rows[:, 0] = rows[:, 0] // 20 * 20
    elif mishap == "gaps and spikes":
        rows[::37, 2], rows[5::50, 1:], rows[200, 2] = 900, np.nan, 3.4e38
    order = {"newest first": rows[::-1], "shuffled": np.random.default_rng(0).permutation(rows)}
    assert_finds(LAG, fitted(*(order | {"twice": rows.repeat(2, axis=0)}).get(mishap, rows).T), within=0.04)


def test_a_long_record():
    assert_finds(LAG, fitted(*LAG.record(np.arange(20_000.0), {at: (-1) ** at for at in range(99, 19_000, 333)})), 0.02)


NOISE = np.random.default_rng(3).normal(size=500)
STEP = 40 + 10.0 * (TIME >= 80)


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        ((TIME[:9], STEP[:9], NOISE[:9]), "only 9 samples"),
        ((TIME * 0, STEP, NOISE), "only 1 good"),
        ((TIME, STEP * np.nan, NOISE), "no good values"),
        ((TIME, STEP, TIME * 0 + 21), "measurement never moves"),
        ((TIME, STEP, NOISE), "stands out from noise"),
        ((TIME, STEP, NOISE + TIME / 10), "stands out from noise"),
        ((TIME, STEP, NOISE.cumsum()), "whatever else moves it"),
        ((TIME, STEP, STEP + NOISE / 10), "within one sample"),
        ((TIME, 40.0 + (TIME >= 495), NOISE), "ends 4 samples after"),
        ((np.append(TIME[:300], TIME[200:400]), STEP, NOISE), "was the clock changed"),
        (random_loop("healthy", 1)[:3], "no response"),
    ],
)
def test_refusals_give_the_reason(record, reason):
    with pytest.raises(InputError, match=reason):
        fitted(*record)


def test_the_lab_heater_is_fitted_no_worse_than_by_its_authors():
    time, op, pv, _ = np.loadtxt(outside_data("step-tests/ecam_open_loop_MV.txt"), delimiter=",", skiprows=1).T
    model = fitted(time, op, pv).simple.model
    ours, theirs = Process(model.gain, (model.time_constant,), model.dead_time), Process(0.561, (166,), 1.7)
    assert np.all(np.array(ours.residuals(time, op, pv)) <= theirs.residuals(time, op, pv))

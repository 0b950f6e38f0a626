import numpy as np
import pytest

from heatloop.simulators.heat_recovery.heat_pipe import HeatPipe
from support.plants.heat_recovery import resistance, settled_pipe, simulate, watch


@pytest.mark.parametrize("vapour", [150, 200, 260, 320, 360])
def test_a_sound_pipe_has_the_measured_resistance(vapour):
    pipe = settled_pipe(vapour)
    assert pipe.vapour_temp == pytest.approx(vapour, abs=0.1)
    assert 0.0248 < resistance(pipe) <= 0.026


def test_a_pipe_carries_no_more_than_its_limit_and_nothing_downwards():
    assert settled_pipe(390).carried == 2800
    pipe = HeatPipe(50)
    for _ in range(600):
        pipe.step(1.0, 0.0, 90.0)
    assert (pipe.vapour_temp, pipe.condenser_temp) == pytest.approx((50, 90), abs=0.01)


def test_gas_is_made_only_above_350_and_spreads_as_the_vapour_cools():
    assert 0 == settled_pipe(345).gas_made < settled_pipe(360).gas_made < settled_pipe(390).gas_made
    hot, cool = settled_pipe(335, gas=0.1), settled_pipe(280, gas=0.1)
    assert cool.blanketed > 2 * hot.blanketed == pytest.approx(0.2)
    assert resistance(cool) > resistance(hot) > 0.026
    assert hot.end_temp == pytest.approx(60, abs=0.5)


def test_energy_balances_through_a_cold_start():
    run = simulate("thermosiphon", cold=True)
    stored = run["sim.stored_heat"]
    names = ("exhaust.heat", "lost_heat", "water.flow", "water.outlet_temp")
    taken, lost, flow, outlet = watch(run, 1800, *(f"sim.{name}" for name in names))
    given = (4.19 * flow * (outlet - 20) + lost).sum()
    assert given + run["sim.stored_heat"] - stored == pytest.approx(taken.sum(), rel=0.002)


@pytest.mark.parametrize("exhaust", [250, 450, 700])
def test_a_warm_start_is_settled_and_metered(exhaust):
    run = simulate("thermosiphon", {"sim.exhaust_temp": exhaust})
    vapour, heat = watch(run, 600, "sim.pipe.vapour_temp", "sim.pipe.heat")
    assert np.ptp(vapour) < 1
    assert run["meter.heat_recovered"] == pytest.approx(heat.mean() * 60 / 6000, rel=0.01)
    assert run["bank.state"] == "settled"
    assert not run.raised


@pytest.mark.parametrize("before", [20, 300, 450])
def test_the_vapour_stays_under_350_through_a_step_to_550_and_then_a_loss_of_water(before):
    run = simulate("thermosiphon", {"sim.exhaust_temp": before})
    run.set("sim.exhaust_temp", 550)
    assert watch(run, 2400, "sim.pipe.vapour_temp").max() < 345
    assert run["bank.heat"] > 140
    run.set("sim.water_failure", True)
    assert watch(run, 600, "sim.pipe.vapour_temp").max() < 345


def test_gas_is_reported_and_a_wrong_water_meter_is_not_taken_for_it():
    gassy, misread = simulate("thermosiphon"), simulate("thermosiphon")
    gassy.set("sim.pipe.gas", 10)
    misread.set("sim.water.flow.fault_size", -0.15)
    misread.set("sim.water.flow.fault", "offset")
    for run in (gassy, misread):
        run.advance("50min")
    assert (list(gassy.raised), list(misread.raised)) == (["pipe.gas_build_up"], ["pipe.resistance_high"])


def test_no_exhaust_gives_no_heat_and_no_alarm():
    run = simulate("thermosiphon", {"sim.exhaust_flow": 0})
    run.advance("10min")
    assert abs(run["bank.heat"]) < 2
    assert 0 <= run["exhaust.bypass"] <= 100
    assert not run.raised

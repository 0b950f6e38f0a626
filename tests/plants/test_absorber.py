import math
from itertools import permutations

import pytest

from heatloop.core.frames import Command
from heatloop.simulators.absorber import chemistry
from support import bundled
from support.plants.absorber import STRATEGIES, absorber, trial


def alarms(run):
    return {alarm.name for alarm in run.frame.alarms if alarm.active}


def test_the_constants_agree_with_what_is_known_apart_from_them():
    assert math.log10(chemistry.acid_constant(298.15, 0.24)) == pytest.approx(6, abs=0.35)  # from free energies
    assert chemistry.dimer_constant(298.15) == pytest.approx(6.7, rel=0.05)
    assert chemistry.vapour_pressure(373.15) == pytest.approx(1, rel=0.002)


def test_the_design_point_balances_by_its_flows():
    run = absorber("classic")
    run.advance("1h")  # for the sump's level
    tags = ("ammonia.flow", "air.flow", "secondary_air.flow", "water.flow", "acid.flow", "acid.strength", "tail.nox")
    means = dict.fromkeys(tags, 0.0)
    for _ in range(1000):
        run.advance(7)
        for tag in tags:
            means[tag] += run[f"sim.{tag}"] / 1000
    ammonia, air = means["ammonia.flow"] / 17.031, (means["air.flow"] + means["secondary_air.flow"]) / 28.96
    acid = means["acid.flow"] * means["acid.strength"] / 100 / 63.013
    tail = air + 0.02 * ammonia - 1.23 * ammonia - 0.75 * acid
    assert acid + tail * means["tail.nox"] / 1e6 == pytest.approx(0.96 * ammonia, rel=0.001)
    water = means["water.flow"] + 18.015 * (1.5 * ammonia + 0.01 * air - 0.0033 * tail)
    assert water / acid == pytest.approx(54.6, rel=0.002)


def test_the_balances_close_through_upsets_and_a_trip():
    run = absorber()
    for tag, value in (("sim.load", 1.15), ("sim.cooling_temp", 30), ("sim.no_yield", 0.9), ("sim.load", 0.2)):
        run.set(tag, value)
        run.advance("20min")
        assert abs(run["sim.nitrogen_imbalance"]) < 1e-6 and abs(run["sim.water_imbalance"]) < 1e-6
    assert run["ammonia.protection.first_out"] == "air flow low" and "ammonia.trip" in alarms(run)


@pytest.mark.parametrize(
    ("tag", "cause"), [("system.interrupted", "scan stalled"), ("system.memory_lost", "state lost")]
)
def test_ammonia_that_the_runtime_may_have_shut_off_waits_for_a_reset(tag, cause):
    run = absorber(cold=True)
    run.advance("10min")
    assert run["ammonia.shutoff"]
    run.command(Command("pulse", tag))
    run.advance("1min")
    assert (run["ammonia.shutoff"], run["ammonia.protection.first_out"]) == (False, cause)


def test_warmth_low_pressure_and_little_oxygen_each_raise_the_nox():
    design = absorber()["sim.tail.nox"]
    for change in ({"sim__cooling_temp": 28}, {"column__pressure_setpoint": 650}, {"secondary_air__ratio": 18}):
        assert absorber(**change)["sim.tail.nox"] > 1.15 * design


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_warm_start_is_settled(strategy):
    run = absorber(strategy, sim__load=1.15, sim__no_yield=0.92, sim__cooling_temp=28)
    for _ in range(8):
        assert abs(run["sim.acid.strength"] - 58) < 0.07 and not alarms(run)
        run.advance("5min")


def test_the_analyser_is_five_minutes_late():
    run = absorber()
    run.set("sim.tray_efficiency", 0.4)
    run.advance("5min")
    assert run["sim.acid.strength"] < 57.5 and run["acid.strength"] == pytest.approx(58, abs=0.12)


def test_no_change_of_strategy_model_or_coefficient_bumps_the_water():
    run = absorber()
    run.set("sim.no_yield", 0.92)  # so that the strategies disagree
    run.advance("15min")

    def moves(*commands):
        before = run["water.setpoint"]
        for command in commands:
            run.command(command)
        run.advance(1)
        assert run["water.setpoint"] == pytest.approx(before, rel=0.01)
        run.advance(9)
        return abs(run["water.setpoint"] / before - 1)

    for pair in permutations(STRATEGIES, 2):
        for strategy in pair:
            assert moves(Command("write", "absorber.strategy", strategy)) < 0.02
            assert run["absorber.in_force"] == strategy
    model = bundled("absorber").blocks["model.balances"].parameters["rules"].text
    assert moves(Command("reload", "model.balances.rules", model.replace("1.5867", "1.3"))) < 0.02
    moves(Command("write", "model.predictor.gain", -4.0))
    moves(Command("write", "model.humidity", 3.0))


@pytest.mark.parametrize(
    ("sensor", "alarm"), [("acid.strength", "acid.analyser_failed"), ("gas.strength", "model.failed")]
)
def test_the_flow_loop_carries_on_with_an_alarm(sensor, alarm):
    run = absorber("fuzzy")
    run.set(f"sim.{sensor}.fault", "dropout")
    run.advance("10min")
    assert alarm in alarms(run) and run["water.loop.status"] == "regulating"
    assert run["sim.water.flow"] == pytest.approx(1.62, abs=0.04)


def test_the_model_learns_of_humidity_that_it_was_not_told():
    run = absorber(sim__humidity=2)
    run.advance("3h")
    missing = run["sim.water.flow"] - run["model.feedforward"]
    assert missing < -0.06 and run["model.learnt"] == pytest.approx(missing, abs=0.04)


def test_the_model_halves_the_error_when_the_yield_falls():
    part = [("yield", 1.5, {0: {"sim.no_yield": 0.92}})]
    classic, model = (trial(strategy, parts=part)["whole"] for strategy in ("classic", "model"))
    assert model.error < classic.error / 2


def test_it_comes_up_from_cold():
    run = absorber("fuzzy", cold=True)
    run.advance("4h")
    assert abs(run["sim.acid.strength"] - 58) < 0.2 and not alarms(run)


def test_a_false_no_analyser_does_not_move_the_water_and_is_named():
    run = absorber("fuzzy")
    run.set("sim.gas.strength.fault_size", 0.5)
    run.set("sim.gas.strength.fault", "offset")
    for _ in range(10):
        run.advance("2min")
        assert run["model.feedforward"] == pytest.approx(1.62, abs=0.05)
    assert alarms(run) == {"yield.check.disagrees"}


@pytest.mark.parametrize(("fault", "alarm"), [("stuck", "acid.strength.frozen"), ("drift", "acid.check.disagrees")])
def test_a_false_acid_analyser_is_treated_as_failed(fault, alarm):
    run = absorber("fuzzy")
    run.set("sim.acid.strength.fault_size", 2)
    run.set("sim.acid.strength.fault", fault)
    run.advance("45min")
    assert alarms(run) == {alarm} and run["acid.checked"] is None


def test_the_gauze_trips_a_rich_mixture_that_the_air_meter_hides():
    run = absorber()
    run.set("sim.air.flow.fault", "stuck")
    run.set("sim.load", 0.5)
    for _ in range(240):
        run.advance(1)
        assert run["sim.ammonia.flow"] / (run["sim.ammonia.flow"] + 0.5881 * run["sim.air.flow"]) < 0.115
    assert run["ammonia.protection.first_out"] == "gauze hot"

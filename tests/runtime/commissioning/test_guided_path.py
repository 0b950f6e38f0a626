import json
import re

import pytest

from heatloop.core.errors import InputError, Refused
from heatloop.runtime.commissioning.monitor import LoopMonitor
from heatloop.runtime.commissioning.tuner import Tuner
from heatloop.runtime.simulation import Simulation
from support import bundled, heatloop, make_plant, wait_until
from support.live import Live
from support.plants.retuning import DETUNED, retune

TANK = """
    tasks: {main: 500ms}
    tags:
      temp: {unit: degC, range: [0, 200]}
      valve: {unit: "%"}
      effect: {initial: 0.8, write: operator}
    blocks:
      loop: {type: pid, pv: temp, sp: 55, out: valve, gain: 0.5, integral_time: 60s, initial: 50}
      pipe: {type: dead-time, input: 55 + effect * (valve - 50), delay: 3s}
      tank: {type: lag, input: pipe.out, time_constant: 20s, initial: 55, out: temp}
"""
STEP = {"size": 5, "duration": 150, "pv_limits": (40, 70)}


def tank(**start):
    run = Simulation(make_plant(TANK), start=start)
    return run, Tuner(run, "loop")


@pytest.mark.parametrize("case", DETUNED, ids=lambda case: case.loop)
def test_a_detuned_boiler_house_loop_is_retuned(case):
    before, after, proposal = retune(case)
    assert after < before / 2
    assert proposal["proposed"]["peak_sensitivity"] <= 1.7


@pytest.mark.parametrize("kind", ["step", "relay"])
def test_from_a_test_to_new_gains_and_back_without_a_bump(kind):
    run, tuner = tank()
    assert tuner.test(kind=kind, **STEP)["state"] == "done"
    proposal = tuner.proposal()
    assert (proposal["gain"], proposal["time_constant"]) == pytest.approx((0.8, 20), rel=0.05)
    load = proposal["preview"]["load"]
    assert load["proposed"]["error_integral"] < load["present"]["error_integral"] / 4
    run.set("loop.setpoint", 60)
    run.advance(2)
    valve = run["valve"]
    tuner.apply(**proposal["proposed"])
    assert (run["loop.gain"], run["valve"]) == (proposal["proposed"]["gain"], pytest.approx(valve))
    tuner.undo()
    assert (run["loop.gain"], run["loop.integral_time"], run["valve"]) == (0.5, 60, pytest.approx(valve))
    with pytest.raises(Refused, match="no change of gains to undo"):
        tuner.undo()


@pytest.mark.parametrize("kind", ["step", "relay"])
def test_autotune_on_a_measurement_that_never_moves(kind):
    run, tuner = tank(effect=0)
    test = tuner.test(kind=kind, **STEP)
    assert (test["state"], test["reason"]) == ("failed", "the measurement never moved")
    with pytest.raises(Refused, match="failed: the measurement never moved"):
        tuner.proposal()
    assert [run[tag] for tag in ("loop.mode", "loop.gain", "loop.integral_time", "valve")] == ["auto", 0.5, 60, 50]


def test_refusals_leave_the_gains_alone():
    run, tuner = tank()
    with pytest.raises(Refused, match="no test in the last hour"):
        tuner.proposal()
    tuner.test(**STEP)
    tuner.proposal()
    for gains, reason in (((50, 5), "unstable"), ((2, 1e-4), "1ms or more"), ((-1, 5), "gain")):
        with pytest.raises(InputError, match=reason):
            tuner.apply(*gains)
    assert run["loop.gain"] == 0.5
    with pytest.raises(Refused, match="did you mean 'loop'"):
        Tuner(run, "lop")

    _, backwards = tank(effect=-0.8)
    backwards.test(**STEP)
    with pytest.raises(Refused, match="against `action: reverse`"):
        backwards.proposal()


def test_live_health_ranks_the_faults_of_the_boiler_house():
    run = Simulation(bundled("boiler-house"))
    monitor = LoopMonitor(run.plant)

    def faults_after(seconds):
        for _ in range(2 * seconds):
            monitor.sample(run.advance(0.5))
        monitor.judge_all()
        found = {loop["name"]: loop["findings"][0]["fault"] for loop in monitor.ranked() if loop["findings"]}
        found.pop("supply.trim", None)  # it rests at its limit by design
        return list(found.items())

    assert faults_after(480) == []
    run.set("sim.network.return_pressure.fault", "stuck")
    run.set("sim.heater.valve.fault", "sticky")
    run.set("sim.heater.valve.fault_size", 4)
    run.set("heater.loop.integral_time", 10)
    run.set("heater.loop.setpoint", 20.6)
    run.set("boiler1.oxygen_trim.mode", "manual")
    assert faults_after(300)[0] == ("makeup.pressure_loop", "frozen")
    assert re.search(r"frozen at [\d.]+ (bar|[kM]Pa) for", monitor.ranked()[0]["findings"][0]["text"])
    run.set("sim.network.return_pressure.fault", "none")
    found = faults_after(1800)
    assert found[0] == ("heater.loop", "stiction")
    assert " % of output" in monitor.ranked()[0]["findings"][0]["text"]
    assert ("boiler1.oxygen_trim", "manual") in found
    assert ("makeup.pressure_loop", "frozen") not in found


def test_the_path_and_loop_health_over_http(plant_file, tmp_path):
    with Live("demo", plant_file(TANK), "--speed", 40, "--data", tmp_path / "data") as live:

        def post(step, **body):
            return live.client.post(f"/api/loops/loop/{step}", json=body)

        assert live.client.get("/api/loops/tank").status_code == 404
        assert post("test", **STEP | {"size": 80}).status_code == 422
        assert post("test", **live.get("/api/loops/loop")["suggested_test"] | {"duration": 120}).status_code == 200
        wait_until(lambda: live.get("/api/loops/loop/test")["state"] == "done")
        proposal = live.get("/api/loops/loop/proposal", rule="amigo", robustness=0.4)
        assert (proposal["gain"], proposal["choice"]["rule"]) == (pytest.approx(0.8, rel=0.05), "amigo")
        assert live.client.get("/api/loops/loop/proposal?robustness=2").status_code == 422

        logged = heatloop("tune", tmp_path / "data", "--op", "valve", "--pv", "temp", "--json")
        assert json.loads(logged.stdout)["gain"] == pytest.approx(0.8, rel=0.05), logged.stderr

        gains = {key: proposal["proposed"][key] for key in ("gain", "integral_time", "derivative_time")}
        assert post("apply", **gains).json()["undo"]["gain"] == 0.5
        assert live.value("loop.gain") == gains["gain"]
        assert post("undo").status_code == 200
        assert (live.value("loop.gain"), post("undo").status_code) == (0.5, 422)

        live.put("loop.integral_time", 0.5).raise_for_status()
        live.put("loop.setpoint", 56).raise_for_status()
        worst = wait_until(lambda: (loop := live.get("/api/loops")["loops"][0])["oscillating"] and loop)
        assert 25 < worst["period"] < 40
        assert not worst["stiction"]

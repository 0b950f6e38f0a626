import math

import pytest

from heatloop.core.frames import Command
from support import bundled
from support.plants.heat_recovery import simulate

PLANTS = ("substation", "air-handler", "thermosiphon")


@pytest.mark.parametrize("plant", PLANTS)
def test_each_lost_sensor_raises_an_alarm_and_leaves_every_output_a_value(plant):
    run = simulate(plant, {"sim.outdoor_temp": -10})
    for sensor in bundled(plant).simulator.create(0).sensors:
        run.raised.clear()
        run.set(f"sim.{sensor.name}.fault", "dropout")
        frame = run.advance("30s")
        assert run.raised, sensor.name
        assert not any(name.startswith("system.block") for name in run.raised)
        assert all(math.isfinite(value) for value in frame.outputs), sensor.name
        run.set(f"sim.{sensor.name}.fault", "none")
        run.advance("10s")
        if plant != "substation":
            run.set("unit.reset" if plant == "air-handler" else "bank.reset", True)
        run.advance("3min")


@pytest.mark.parametrize("plant", PLANTS)
def test_the_physics_stays_finite_at_both_ends_of_every_disturbance(plant):
    run = simulate(plant)
    truths = [tag.name for tag in bundled(plant).simulator.create(0).true_tags()]
    for name, variable in bundled(plant).simulator.create(0).disturbances.items():
        if variable.tag.range and not name.endswith("fault_size"):
            for value in (*variable.tag.range, variable.value):
                run.set(name, value)
                run.advance("2min")
                assert None not in [run[truth] for truth in truths], (name, value)
    assert not any(name.startswith("system.block") for name in run.raised)


@pytest.mark.parametrize(("plant", "unit"), [("air-handler", "unit"), ("thermosiphon", "bank")])
def test_a_trip_that_may_have_been_forgotten_needs_a_reset(plant, unit):
    run = simulate(plant, cold=True)
    run.command(Command("pulse", "system.memory_lost"))
    run.advance("1min")
    assert run[f"{unit}.protection.first_out"] == "state lost"

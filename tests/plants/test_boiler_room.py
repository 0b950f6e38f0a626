"""The boiler room: its physics, and what its scenarios do not show."""

import pytest

from heatloop.simulators import boiler_room
from support import WEATHER, outside_data
from support.plants.boiler_room import followed, room


def raised(run):
    return {alarm.name for alarm in run.frame.alarms if alarm.active}


def test_all_the_heat_from_the_burners_is_stored_when_nothing_is_lost(monkeypatch):
    for loss in ("_BOILER_LOSS", "_BUFFER_LOSS", "_AIR_LOSS", "_FABRIC_LOSS", "_CYLINDER_LOSS"):
        monkeypatch.setattr(boiler_room, loss, 0.0)
    simulator, burnt = boiler_room.BoilerRoom(), 0.0
    for name in ("north.gains", "south.gains", "hot_water.draw"):
        simulator.disturb(f"sim.{name}", 0.0)
    simulator.start(cold=True)
    before, flames = simulator.stored_heat(), [each for each in simulator.sensors if each.name.endswith("flame")]
    for step in range(600):
        for place, actuator in enumerate(simulator.actuators):
            actuator.place(50.0 if actuator.kind == "number" else (step // 40 + place) % 3 > 0)
        simulator.advance(5.0)
        burnt += 45.0 * 5 * sum(flame.true for flame in flames)
    assert burnt > 50_000 and simulator.stored_heat() - before == pytest.approx(burnt, rel=1e-9)


def test_a_real_winter_day_is_comfortable_quiet_and_metered():
    from heatloop.config.weather import read_weather

    run = room(weather=read_weather(outside_data(WEATHER)).starting("2001-02-13 01:00"))
    found, alarms = followed(run, 14 * 3600, seed=3)
    assert found["occupied"] > 150 and not (found["cold"] or found["warm"] or alarms)
    assert run["gas.total"] == pytest.approx(found["gas"], abs=0.2) and run["north.start.warm_ups"] == 1


def test_hot_water_has_priority_but_not_for_ever():
    run = room(clock="2024-01-15 10:00", start={"sim.outdoor_temp": 0})
    run.set("sim.hot_water.draw", 2000)
    run.set("hot_water.longest_priority", 300)
    shut = []
    for _ in range(30):
        run.advance(60)
        shut.append(run["hot_water.priority.out"] and run["north.supply_loop.out"] == 0)
    assert 1 <= sum(shut) <= 5 and run["hot_water.charging.out"] and run["sim.north.valve"] > 10


def test_a_hot_cycle_that_fails_is_announced_until_it_is_made_up():
    run = room(clock="2024-07-20 21:59", start={"sim.outdoor_temp": 20, "sim.hot_water.pump.fault": "off"})
    run.set("hot_cycle.hours.week", "sat 22:00-22:10")
    run.advance("15min")
    assert raised(run) == {"hot_cycle.missed"}
    run.set("sim.hot_water.pump.fault", "none")
    run.set("hot_cycle.hours.override", "on")
    run.advance("125min")
    assert not raised(run) and run["sim.hot_water.hot_time"] > 30


def test_with_no_room_or_outdoor_sensor_the_curve_keeps_the_wing_warm():
    lost = {f"sim.{name}.fault": "dropout" for name in ("north.room1", "north.room2", "outdoor.temp")}
    run = room(clock="2024-01-15 08:00", start={"sim.outdoor_temp": -5, **lost})
    run.advance("2h")
    assert raised(run) == {"north.room.disagrees", "panel.signal_lost"}
    assert run["sim.north.room_temp"] == pytest.approx(21, abs=1)

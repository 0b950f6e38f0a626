import numpy as np
import pytest

from heatloop.controllers.blocks.equipment.metering import FrostPoint
from support.plants.heat_recovery import BEST_SPEEDS, formula_against_search, simulate, watch, wheel


@pytest.mark.parametrize(("outdoor", "room"), BEST_SPEEDS)
def test_the_loop_starts_and_stays_at_the_best_speed(outdoor, room):
    best = BEST_SPEEDS[outdoor, room]
    assert wheel(outdoor_temp=outdoor, room_temp=room).speed == pytest.approx(best, abs=0.0001)
    run = simulate("air-handler", {"sim.outdoor_temp": outdoor, "sim.room_temp": room})
    speed, supply = watch(run, 1200, "wheel.speed", "sim.supply.temp")
    assert np.abs(speed - best).max() < 0.005
    assert np.abs(supply - 24).max() < 0.1
    assert not run.raised


def test_the_formula_agrees_with_a_search():
    speed, cost, aims = formula_against_search(500)
    assert speed <= 0.0001  # the search's own step
    assert cost < 1e-9
    assert min(aims[aim] for aim in ("nothing to gain", "meeting the setpoint", "as far as it pays")) > 20


@pytest.mark.parametrize(
    ("given", "speed"),
    [
        ({"gas_price": 0}, 0),
        ({"electricity_price": 0}, 1),
        ({"electricity_price": -1}, 1),
        ({"electricity_price": 0, "gas_price": 0, "room_temp": 26}, 0.1047),
        ({"air_flow": 0}, 0),
        ({"air_flow": -5}, 0),
        ({"outdoor_temp": 22}, 0),
        ({"outdoor_temp": 22, "least_difference": 0}, 0),
        ({"outdoor_temp": 21.9}, 0),
        ({"room_temp": 24}, 0.3459),
        ({"outdoor_temp": 32}, 0.0810),
        ({"outdoor_temp": 32, "room_temp": 26, "electricity_price": 0}, 0.3175),
        ({"outdoor_temp": -20, "least_exhaust_temp": 1}, 0.0349),
        ({"outdoor_temp": -20, "least_exhaust_temp": 30}, 0),
    ],
)
def test_the_edges_give_a_sensible_speed(given, speed):
    block = wheel(**given)
    assert block.speed == pytest.approx(speed, abs=0.0001)
    assert 0 <= block.cost <= block.full_speed_cost + 1e-9


@pytest.mark.parametrize(
    ("temperature", "humidity", "point"),
    [(20, 50, 9.3), (20, 100, 20), (20, 10, -11.2), (22, 0, -80), (22, -999, None)],
)
def test_the_frost_point_is_over_ice_below_freezing(temperature, humidity, point):
    block = FrostPoint(temperature=temperature, humidity=humidity)
    block.step(1)
    assert block.out == pytest.approx(point, abs=0.1)


def test_the_room_is_as_dry_as_the_weather_and_a_sudden_frost_ices_nothing():
    run = simulate("air-handler")
    assert run["room.humidity"] == pytest.approx(28, abs=1)
    run.set("sim.outdoor_temp", -20)
    ice, supply = watch(run, 600, "sim.wheel.ice", "sim.supply.temp")
    assert ice.max() == 0 and supply.min() > 18
    assert run["room.humidity"] < 3 and run["wheel.speed"] == pytest.approx(BEST_SPEEDS[-20, 22], abs=0.005)


def test_a_humidity_sensor_that_reads_dry_lets_the_wheel_ice_and_that_is_reported():
    run = simulate("air-handler", {"sim.outdoor_temp": -20})
    run.set("sim.room.humidity.fault", "stuck")
    run.set("sim.room_humidity", 40)
    run.advance("25min")
    assert run["sim.wheel.ice"] > 15
    assert "wheel.blocked" in run.raised


def test_energy_balances_through_a_change_of_weather():
    run = simulate("air-handler", {"sim.fan_heat": 1, "sim.room_humidity": 40})
    stored = run["sim.stored_heat"]
    run.set("sim.outdoor_temp", -20)
    names = ("supply.flow", "supply.temp", "exhaust.temp", "outdoor.temp", "room.temp", "coil.heat")
    flow, supply, exhaust, outdoor, room, coil = watch(run, 1200, *(f"sim.{name}" for name in names))
    carried_off = (flow * 1.28 / 3600 * (supply + exhaust - outdoor - room - 1)).sum() * 2
    assert carried_off + run["sim.stored_heat"] - stored == pytest.approx(coil.sum() * 2, rel=0.005)


def test_the_saving_on_the_meter_is_what_a_wheel_at_full_speed_costs_more():
    best, full = (simulate("air-handler", {"wheel.strategy": strategy}) for strategy in ("least cost", "full speed"))
    best.advance("1h")
    full.advance("1h")
    assert full["meter.cost"] == pytest.approx(0.18 + 2 * 0.625, rel=0.005)
    assert best["meter.saving"] == pytest.approx(full["meter.cost"] - best["meter.cost"], rel=0.02)
    assert best["meter.heat_recovered"] == pytest.approx(12 * 2.489, rel=0.01)

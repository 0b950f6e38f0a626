"""The blocks of a small boiler room."""

import math
import random

import pytest

from heatloop.controllers.blocks.heating.meters import PulseMeter
from heatloop.controllers.blocks.heating.optimum_start import OptimumStart
from heatloop.controllers.blocks.heating.outputs import PumpExercise, ThreePoint, TimeProportioning
from heatloop.core.errors import InputError, Refused
from heatloop.runtime.simulation import Simulation
from support import make_plant


def test_a_three_point_valve_is_found_followed_and_never_reversed_at_once():
    block, true, draw, was = ThreePoint(travel_time=120, input=50.0), 80.0, random.Random(1), 0
    for demand in [50.0, *(draw.uniform(5, 95) for _ in range(10)), 100.0, 30.0, None]:
        block.input = demand
        for _ in range(250):
            block.step(1.0)
            moving = block.open - block.close
            assert not (block.open and block.close) and moving * was >= 0
            true, was = min(max(true + moving * 100 / 120, 0), 100), moving
        assert not moving and true == pytest.approx(demand or 30.0, abs=2)


def test_an_end_stop_corrects_a_wrong_travel_time():
    block, true = ThreePoint(travel_time=120), 0.0
    for block.input, seconds in [(0.0, 200), (90.0, 200), (100.0, 400)]:
        for _ in range(seconds):
            block.step(1.0)
            true = min(max(true + (block.open - block.close) * 100 / 145, 0), 100)
    assert (true, block.position, block.open) == (100, 100, False)


@pytest.mark.parametrize("demand", [0, 1, 7, 33.3, 50, 93, 99, 100])
def test_time_proportioning_gives_the_mean_and_keeps_its_least_times(demand):
    block, states = TimeProportioning(cycle=100, least_on=10, least_off=20, input=float(demand)), ""
    for _ in range(5000):
        block.step(2.0)
        states += "01"[block.out]
    assert states.count("1") / 50 == pytest.approx(demand, abs=0.3)
    assert all(len(pulse) >= 5 for pulse in states.split("0")[:-1] if pulse)
    assert all(len(pause) >= 10 for pause in states.split("1")[1:-1] if pause)
    assert states.count("01") <= 100


def test_an_idle_pump_is_exercised_when_allowed_and_a_call_starts_the_wait_again():
    block = PumpExercise(after=100, length=5, input=False, enable=True)

    def running(seconds):
        return sum(block.step(1.0) or block.out for _ in range(seconds))

    assert (running(99), running(20)) == (0, 5)
    block.input = True
    assert running(1) == 1
    block.input, block.enable = False, False
    assert running(200) == 0
    block.enable = True
    assert running(50) == 5


@pytest.mark.parametrize("hours_a_kelvin", [0.15, 2.0])
def test_optimum_start_learns_a_light_and_a_heavy_building(hours_a_kelvin):
    block, draw, errors = OptimumStart(setpoint=21.0, longest="20h", margin=0), random.Random(2), []
    for _ in range(14):
        block.room_temp, block.outdoor_temp, warm_at = draw.uniform(16, 19), draw.uniform(-10, 10), None
        rate = 1 / hours_a_kelvin / 30 * math.exp(block.outdoor_temp / 25)
        for minute in range(-1300, 600, 2):
            block.occupied, block.changes_in = minute >= 0, -60.0 * minute
            block.step(120.0)
            block.room_temp = min(block.room_temp + rate * block.out, 21.0)
            warm_at = minute if warm_at is None and block.room_temp >= 20.5 else warm_at
        errors.append((abs(warm_at) - 2) / (block.taken / 60))  # beyond one scan
    assert errors[0] > 0.3 and max(errors[-5:]) < 0.12
    assert block.warm_ups == 14


def test_optimum_start_is_earliest_with_no_room_temperature_and_learns_nothing_from_it():
    block = OptimumStart(setpoint=21.0, longest="5h", occupied=False, changes_in=5 * 3600.0)
    block.step(60.0)
    assert block.out
    block.room_temp, block.changes_in = 22.0, 48 * 3600.0
    block.step(60.0)
    assert (block.out, block.warm_ups) == (False, 0)


def counted(readings, **keys):
    block, said = PulseMeter(per_pulse=1, count=None, **keys), []
    block.announce = said.append
    for block.count in readings:
        block.step(10.0)
    return block.out, len(said)


def test_a_pulse_meter_carries_on_over_a_rollover_a_reset_a_glitch_and_a_gap():
    assert counted([65530, 65535, 4, 6], rollover=65536) == (12, 0)
    assert counted([40000, 40001, 0, 3], rollover=65536) == (4, 1)
    assert counted([65000, 0, 0, 65002], rollover=65536) == (2, 0)
    assert counted([10, None, None, 25]) == (15, 0)
    assert counted([10, 11, 60000, 12, 13], most_rate=1000) == (3, 0)
    assert counted([10, 11, 60000, 60001], most_rate=1000) == (2, 1)


def test_a_contact_counts_closings_and_its_rate_falls_to_zero():
    block = PulseMeter(per_pulse=0.1, pulse=True, timeout=300)
    for second in range(601):
        block.pulse = None if second == 61 else second % 60 < 5
        block.step(1.0)
    assert (block.out, block.rate, block.missed) == (pytest.approx(1.0), pytest.approx(6.0), 1)
    block.pulse, rates = False, []
    for _ in range(3):
        block.step(120.0)
        rates.append(block.rate)
    assert rates == pytest.approx([3, 1.5, 0])


def test_degree_days_from_every_reading_and_from_the_daily_mean():
    run = Simulation(
        make_plant("""
version: 1
name: t
tasks: {main: 1min}
site: {zone: Europe/Berlin}
blocks:
  t: {type: expression, value: 4 if system.clock.hour < 12 else 20}
  all: {type: degree-days, input: t.out, base: 15}
  mean: {type: degree-days, input: t.out, base: 20, limit: 15, method: daily-mean}
  cool: {type: degree-days, input: t.out, base: 18, season: cooling}
""")
    )
    run.advance("23h 59min")
    assert [run[f"{name}.out"] for name in ("all", "mean", "cool")] == pytest.approx([5.5, 8, 1], abs=0.01)


ADJUSTED = """
version: 1
name: t
constants: {warm: 30}
tags:
  cold: {initial: 70, range: [50, 80], write: operator}
  wait: {unit: UNIT, initial: 10, range: [5, 60], write: operator}
blocks:
  curve: {type: curve, input: 0, points: [[-10, cold], [10, warm]]}
  timer: {type: on-delay, input: true, delay: wait}
"""


def test_the_operator_moves_a_point_and_a_delay_within_their_limits():
    run = Simulation(make_plant(ADJUSTED.replace("UNIT", "s")))
    run.set("cold", 60)
    run.set("wait", 20)
    run.advance(19)
    assert (run["curve.out"], run["timer.out"]) == (45, False)
    run.advance(1)
    assert run["timer.out"]
    with pytest.raises(Refused, match="50 to 80"):
        run.set("cold", 90)
    with pytest.raises(InputError, match="is in min, not s"):
        make_plant(ADJUSTED.replace("UNIT", "min"))

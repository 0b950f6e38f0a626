"""`frozen_after`."""

import math
import random

import pytest

from heatloop.controllers.frozen import FreezeCheck
from heatloop.core.errors import InputError
from heatloop.runtime.simulation.simulation import Simulation
from support import make_plant
from support.bench import Bench


def plant(keys="", more=""):
    return f"""
    devices: {{plc: {{driver: modbus-tcp, host: 127.0.0.1}}}}
    tags:
      x: {{unit: degC, frozen_after: 1min, input: {{device: plc, table: input, address: 0}}, {keys}}}
      pump: {{initial: 50, write: operator}}
    {more}
    """


def found_at(reading, hours, every=10):
    """When a check of half an hour first finds it frozen."""
    check = FreezeCheck(after=1800, reading_time=every, rests=(0.0,))
    for time in range(0, hours * 3600, every):
        check.input = reading(time)
        check.step(every)
        if check.frozen:
            return time
    return None


def sensor(true, noise, resolution, seed=1, stuck_at=math.inf):
    source, shown = random.Random(seed), [0.0]

    def read(time):
        if time <= stuck_at:
            shown[0] = round((true(time) + source.gauss(0, noise)) / resolution) * float(resolution)
        return shown[0]

    return read


def outdoors(time):
    return 5 + 5 * math.sin(time / 13751) + 0.3 * math.sin(time / 500)


@pytest.mark.parametrize(
    ("true", "noise", "resolution", "stuck_at"),
    [
        (lambda time: 60.03, 0.1, 0.1, 600),
        (lambda time: 60.0, 0.05, 0.001, 300),
        (lambda time: 20 + time / 100, 0.0, 0.01, 1200),
        (outdoors, 0.0, 0.01, 30 * 3600),
    ],
    ids=["noisy", "fine", "moving", "restless"],
)
def test_a_lively_signal_that_stops_is_found_on_time(true, noise, resolution, stuck_at):
    for seed in range(3):
        found = found_at(sensor(true, noise, resolution, seed, stuck_at), stuck_at // 3600 + 3)
        assert stuck_at + 1500 < found <= stuck_at + 3600


@pytest.mark.parametrize(
    ("true", "noise", "resolution"),
    [
        (lambda time: 60.0, 0.05, 1),
        (lambda time: 60.5 if time < 7200 else 60.1, 0.05, 1),
        (lambda time: 60 - 40 * math.exp(-time / 900), 0.05, 1),
        (lambda time: 60 - 40 * math.exp(-time / 900), 0.0, 0.001),
        (lambda time: min(20 + time / 120, 60), 0.0, 0.5),
        (lambda time: 60 + 8 * math.exp(-time / 600) * math.cos(time / 120), 0.02, 1),
        (lambda time: (time < 3600) * (5 + math.sin(time)), 0.0, 0.01),
        (lambda time: 400 + 3 * math.sin(time) if time < 3600 else 300 + 99 * math.exp((3600 - time) / 20), 0.0, 1),
    ],
    ids=["steady", "flickers", "settles", "settles finely", "ramps", "rings", "flow stops", "pulsation stops"],
)
def test_a_healthy_sensor_that_comes_to_rest_is_left_alone(true, noise, resolution):
    assert [found_at(sensor(true, noise, resolution, seed), 5) for seed in range(3)] == [None] * 3


def make_noise(bench):
    source = random.Random(0)
    for _ in range(60):
        bench.scan({"x": source.gauss(50, 1)})


def test_a_frozen_input_is_uncertain_and_an_alarm_until_it_moves():
    text = plant(more="blocks: {y: {type: expression, value: x}}")
    bench = Bench(text)
    make_noise(bench)
    bench.scan(times=59)
    assert (bench.quality("x"), bench.frame.alarms) == ("good", ())
    bench.scan()
    assert (bench.quality("x"), bench.quality("y.out"), bench.quality("x.frozen")) == ("uncertain", "uncertain", "good")
    assert bench.frame.alarms[0].text.startswith("x seems frozen")
    stuck, bench = bench["x"], bench.restarted(text, resume=False)
    bench.scan({"x": stuck})
    assert (bench.quality("x"), bench.alarm("x.frozen")) == ("uncertain", "unacknowledged")
    bench.scan({"x": 51.0})
    assert (bench.quality("y.out"), bench.alarm("x.frozen")) == ("good", "returned")


def test_a_forced_or_bad_or_resting_input_is_not_frozen():
    bench = Bench(plant("may_rest: pump < 1"))
    make_noise(bench)
    bench.tell("force", "x", 5.0, reason="test", duration=100)
    bench.scan({"x": None}, times=200)
    make_noise(bench)
    bench.tell("write", "pump", 0.0)
    bench.scan(times=200)
    assert not bench.frame.alarms


def test_a_coarse_input_is_judged_by_what_it_moves_with():
    bench = Bench(plant("moves_with: {pump: 10}"))
    bench.scan({"x": 50.0}, times=200)
    bench.tell("write", "pump", 55.0)
    bench.scan(times=200)
    bench.tell("write", "pump", 61.0)
    bench.scan(times=10)
    assert not bench["x.frozen"]
    bench.scan(times=10)
    assert bench["x.frozen"]


@pytest.mark.parametrize(("setpoint", "frozen"), [(50, False), (55, True)])
def test_a_loop_that_pushes_in_vain_shows_its_measurement_frozen(setpoint, frozen):
    bench = Bench(plant(more=f"blocks: {{loop: {{type: pid, pv: x, sp: {setpoint}, gain: 2, integral_time: 1min}}}}"))
    bench.scan({"x": 50.0}, times=300)
    assert bench["x.frozen"] is frozen


def test_a_life_bit_that_stops_is_frozen():
    bench = Bench(plant().replace("unit: degC, ", "").replace("table: input", "table: coil"))
    for time in range(100):
        bench.scan({"x": time % 10 < 5})
    bench.scan(times=60)
    assert bench["x.frozen"]


def test_it_finds_a_stuck_sensor_in_a_simulation():
    run = Simulation(make_plant("simulator: thermosiphon\ntags: {water.inlet_temp: {frozen_after: 5min}}"), cold=True)
    assert not run.advance("10min").alarms
    run.set("sim.water.inlet_temp.fault", "stuck")
    assert [alarm.name for alarm in run.advance("6min").alarms] == ["water.inlet_temp.frozen"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("tags: {a: {initial: 1, frozen_after: 1min}}", "only an input can freeze"),
        ("tags: {a: {initial: 1, may_rest: true}}", "needs `frozen_after`"),
        (plant("moves_with: {pumpp: 1}"), "did you mean 'pump'"),
        (plant(more="  x.frozen: {initial: 1}"), "the plant has already"),
    ],
)
def test_mistakes_are_named(text, said):
    with pytest.raises(InputError, match=said):
        make_plant(text)

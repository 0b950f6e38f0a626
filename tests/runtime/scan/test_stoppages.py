"""Whatever has stopped raises an alarm, and a passing fault passes."""

import json

import pytest

from heatloop.core.errors import InputError
from heatloop.runtime.control.statistics import ScanStatistics
from heatloop.runtime.control.vigil import Vigil, logic_health
from heatloop.runtime.scan.continuity.snapshot import resume, snapshot
from heatloop.runtime.simulation.simulation import Simulation
from support import make_plant
from support.bench import Bench

PLANT = """
    devices: {plc: {driver: modbus-tcp, host: 127.0.0.1}}
    tags:
      x: {range: [0, 100], input: {device: plc, table: input, address: 0}}
      z: {input: {device: plc, table: input, address: 1}}
"""
VALVES = f"""{PLANT}
      valve: {{safe: 0, output: {{device: plc, table: holding, address: 0}}}}
      speed: {{output: {{device: plc, table: holding, address: 1}}}}
    blocks:
      a: {{type: expression, value: x, out: valve}}
      b: {{type: expression, value: z, out: speed}}
"""


def texts(bench):
    return {alarm.name: alarm.text for alarm in bench.frame.alarms if alarm.active}


def test_an_output_that_stays_bad_is_an_alarm_and_a_passing_fault_is_not():
    bench = Bench(VALVES)
    for _ in range(3):
        bench.scan({"x": None, "z": 1.0}, times=5)
        bench.scan({"x": 1.0}, times=2)
    assert not bench.frame.alarms and logic_health(bench.engine)["ok"]
    bench.scan({"x": None}, times=11)
    assert texts(bench)["system.outputs"].endswith("valve is at its safe value")
    assert logic_health(bench.engine)["bad_outputs"] == ["valve"]

    bench.tell("acknowledge", "system.outputs")
    bench.scan({"z": None}, times=4)
    bench.engine = resume(bench.plant, json.loads(json.dumps(snapshot(bench.engine))))
    bench.scan(times=7)
    assert bench.alarm("system.outputs") == "unacknowledged"
    assert texts(bench)["system.outputs"].endswith("speed is left as it was")
    bench.scan({"x": 1.0, "z": 1.0}, times=3)
    assert not texts(bench) and logic_health(bench.engine)["ok"]


def test_a_slow_task_has_two_scans_to_get_over_a_bad_sample():
    bench = Bench(VALVES + "    tasks: {slow: 1min, fast: 1s}")
    bench.scan({"x": None, "z": 1.0})
    bench.scan({"x": 1.0}, times=130)
    assert not bench.events


@pytest.mark.parametrize(
    "blocks",
    [
        "{f: {type: expression, value: 0.9 * previous(y) + 0.1 * x, out: y}}",
        "{f: {type: expression, value: g.out + x, out: y}, g: {type: expression, value: previous(y) / 2}}",
        "{f: {type: expression, value: g.out / 2 + x, out: y}, g: {type: lag, input: y, time_constant: 2, initial: 1}}",
    ],
)
def test_a_value_that_keeps_itself_bad_is_warned_of_and_is_an_alarm(blocks):
    bench = Bench(f"{PLANT}      y: {{initial: 70}}\n    blocks: {blocks}")
    (warning,) = bench.plant.warnings
    assert "write fallback(" in warning.message
    bench.scan({"x": 5.0}, times=20)
    assert not bench.frame.alarms
    bench.scan({"x": None})
    bench.scan({"x": 5.0}, times=11)
    assert "its own last value keeps it so" in texts(bench)["system.logic"]
    assert not logic_health(bench.engine)["ok"]


@pytest.mark.parametrize("value", ["fallback(previous(y), x) / 2 + x", "previous(y) if good(previous(y)) else x"])
def test_one_that_can_start_again_is_not(value):
    bench = Bench(f"{PLANT}      y: {{initial: 70}}\n    blocks: {{f: {{type: expression, value: '{value}', out: y}}}}")
    bench.scan({"x": None})
    bench.scan({"x": 5.0}, times=11)
    assert (bench.plant.warnings, bench.frame.alarms, bench.quality("y")) == ((), (), "good")


@pytest.mark.parametrize(
    ("block", "said"),
    [
        ("{type: totaliser, input: x}", "b is not counting"),
        ("{type: counter, input: x > 1}", "b is not counting"),
        ("{type: pid, pv: z, sp: 1, gain: 1, track: x > 1, track_value: 0}", "b is not controlling"),
        ("{type: pid, pv: z, sp: 1, gain: 1, track: true, track_value: x}", "b holds its output"),
    ],
)
def test_a_block_that_hides_its_loss_says_so(block, said):
    bench = Bench(f"{PLANT}    blocks: {{b: {block}}}")
    bench.scan({"x": None, "z": 1.0}, times=11)
    assert said in texts(bench)["system.logic"]


def test_a_loop_that_has_lost_its_input_shows_in_the_health():
    bench = Bench(PLANT + "    blocks: {loop: {type: pid, pv: x, sp: 1, gain: 1}}")
    bench.scan({"x": None}, times=7)
    assert logic_health(bench.engine)["failed_loops"] == ["loop"]


def test_a_reading_beyond_its_range_does_not_blind_an_alarm_in_silence():
    bench = Bench(PLANT + "    alarms: {hot: {when: x > 95}}")
    bench.scan({"x": 105.0})
    bench.scan(times=11)
    assert texts(bench)["system.range"].endswith(": x")
    bench.scan({"x": None}, times=3)
    assert not texts(bench)


def test_control_raises_alarms_for_its_scan_and_its_station():
    told, statistics = [], ScanStatistics()
    vigil = Vigil(told.append, keeps_time=True)
    for second in range(400):
        statistics.scans, statistics.skipped = statistics.scans + 1, statistics.skipped + 3 * (100 < second < 200)
        vigil.look(second, statistics, station_down_for=second * (second < 40), dropped=int(second > 300))
    assert [f"{each.action} {each.target}" for each in told] == [
        f"{action} system.{part}" for part in ("station", "scan", "station") for action in ("raise", "clear")
    ]


SLOW = """
    tags: {x: {initial: 5, write: operator}}
    blocks:
      slow: {type: lag, input: x, time_constant: 24h}
      lead: {type: lead-lag, input: x, lead: 0, lag: 24h}
      late: {type: dead-time, input: x, delay: 24h}
      quick: {type: lag, input: x, time_constant: 10s}
"""


@pytest.mark.parametrize(("stop", "slow"), [(35, 5), (3600, 5), (2 * 86400, 20)])
def test_a_slow_filter_outlasts_a_stop_that_is_short_beside_it(stop, slow):
    bench = Bench(SLOW)
    bench.scan()
    bench.tell("write", "x", 20.0)
    bench = bench.restarted(SLOW, resume=False, stopped_for=stop)
    bench.scan()
    outputs = [bench[f"{name}.out"] for name in ("slow", "lead", "late", "quick")]
    assert outputs == pytest.approx([slow] * 3 + [20], 0.01)


def test_a_slow_filter_outlasts_a_passing_bad_input_but_not_a_long_one():
    bench = Bench(PLANT + "    blocks: {slow: {type: lag, input: x, time_constant: 10min}}")
    bench.scan({"x": 5.0}, times=700)
    bench.scan({"x": None}, times=3)
    assert bench["slow.out"] is None
    bench.scan({"x": 20.0})
    assert bench["slow.out"] == pytest.approx(5.1, abs=0.001)
    bench.scan({"x": None}, times=601)
    bench.scan({"x": 20.0})
    assert bench["slow.out"] == 20


@pytest.mark.parametrize(("action", "state"), [("shelve", "shelved"), ("remove-from-service", "out-of-service")])
def test_the_silencing_of_a_system_alarm_outlasts_a_restart(action, state):
    bench = Bench(PLANT)
    bench.tell("raise", "system.export", "The server is down")
    bench.tell(action, "system.export", duration=100, reason="known")
    for _ in range(2):
        bench = bench.restarted(PLANT, resume=False, stopped_for=40)
    assert not bench.scan().alarms[0].active
    bench.tell("raise", "system.export", "The server is down")
    assert (bench.alarm("system.export"), bench.events[-1].action) == (state, "raised silently")
    bench.scan(times=25)
    assert bench.alarm("system.export") == ("unacknowledged" if action == "shelve" else state)


ADOPTED = f"""{PLANT}
      sp: {{initial: 55, initial_from: output, write: operator, range: [20, 90], safe: 20,
           output: {{device: plc, table: holding, address: 0}}}}
      other: {{initial_from: x, write: operator}}
"""


def test_a_first_start_can_take_a_setting_from_the_device_and_writes_nothing_until_then():
    bench = Bench(ADOPTED)
    assert bench.scan({"sp.read_back": None}).outputs == (None,)
    bench = bench.restarted(ADOPTED)
    assert bench.scan({"sp.read_back": 0.0}, times=11).outputs == (None,)
    assert "sp waits for its first value" in texts(bench)["system.outputs"]
    assert (bench.scan({"sp.read_back": 62.0, "x": 7.0}).outputs, bench["other"], bench.dropped) == ((62,), 7, [])
    assert bench.restarted(ADOPTED).scan({"sp.read_back": 30.0}).outputs == (62,)
    assert Simulation(make_plant(ADOPTED))["sp"] == 55


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("initial: 1, write: operator, initial_from: output", "no `output` to read"),
        ("initial: 1, initial_from: x", "only a tag with `write`"),
        ("write: operator, initial_from: a", "not an input"),
        ("write: operator, initial: true, initial_from: x", "x is a number, but a is a boolean"),
    ],
)
def test_a_first_value_that_cannot_be_had_is_refused(keys, said):
    with pytest.raises(InputError, match=said):
        make_plant(f"{PLANT}      a: {{{keys}}}")


def test_a_latch_that_was_renamed_during_a_stop_is_not_forgotten_in_silence():
    text = PLANT + "    blocks: {limit: {type: latch, set: x > 90, reset: false, initial: false}}"
    bench = Bench(text)
    bench.scan({"x": 95.0})
    bench = bench.restarted(text.replace("limit:", "other:"))
    bench.scan({"x": 5.0})
    assert (bench.dropped, bench["system.memory_lost"]) == (["the trip of limit has no block to hold it"], True)

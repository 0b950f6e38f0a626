"""What expressions can ask of the scan, and the alarms that blocks raise themselves."""

import json

import pytest

from heatloop.core.errors import InputError
from heatloop.runtime.scan.continuity.snapshot import resume, snapshot
from support import make_plant
from support.bench import Bench

INPUT = """
    devices: {plc: {driver: modbus-tcp, host: 127.0.0.1}}
    tags:
      x: {input: {device: plc, table: input, address: 0}}
"""


def test_uncertain_follows_doubts_and_forces_through_blocks():
    bench = Bench(f"""{INPUT}
    blocks:
      asked: {{type: expression, value: uncertain(double.out + 1)}}
      double: {{type: expression, value: 2 * x}}
    alarms: {{doubt: {{when: uncertain(x)}}}}
    """)
    bench.scan({"x": 1.0})
    assert (bench["asked.out"], bench.alarm("doubt")) == (False, "normal")
    bench.scan({"x": 1.0}, uncertain=["x"])
    assert (bench["asked.out"], bench.alarm("doubt")) == (True, "unacknowledged")
    bench.scan({"x": None}, uncertain=["x"])
    assert bench["asked.out"] is False
    bench.scan({"x": 1.0})
    assert bench["asked.out"] is False
    bench.tell("force", "x", 5.0, reason="test", duration=60)
    assert bench["asked.out"] is True


def test_dt_is_the_time_since_the_task_last_ran():
    bench = Bench("""
    tasks: {fast: 100ms, slow: 1s}
    tags: {clock: {unit: s, initial: 0}}
    blocks:
      fast: {type: expression, value: dt}
      slow: {type: expression, value: previous(clock) + dt, out: clock, task: slow}
    """)
    bench.scan(times=21)
    assert (bench["fast.out"], bench["clock"]) == pytest.approx((0.1, 3.0))
    bench.scan(step=5)
    assert bench["fast.out"] == pytest.approx(0.5)


def test_tags_and_constants_keep_the_names_that_became_words():
    bench = Bench("""
    tags: {dt: {initial: 7}, alarm: {initial: true}, uncertain: {initial: 2}}
    blocks: {a: {type: expression, value: dt * uncertain if alarm and (dt > 1) else 0}}
    """)
    bench.scan()
    assert bench["a.out"] == 14
    bench = Bench("constants: {dt: 3}\nblocks: {a: {type: expression, value: dt + 1}}")
    bench.scan()
    assert bench["a.out"] == 4


def test_alarm_is_true_while_active_even_if_shelved():
    bench = Bench(f"""{INPUT}
    blocks:
      horn: {{type: expression, value: "alarm(`x-high`) or alarm(system.history)"}}
    alarms:
      follows: {{when: "alarm('x-high')"}}
      x-high: {{when: x > 5, delay: 2s}}
    """)
    bench.scan({"x": 6.0}, times=3)
    assert bench["horn.out"] is False
    bench.tell("shelve", "x-high", duration=60)
    assert (bench["horn.out"], bench.alarm("follows")) == (True, "unacknowledged")
    bench.scan({"x": 0.0}, times=2)
    assert bench["horn.out"] is False
    bench.tell("raise", "system.history", "The disk is full")
    assert bench["horn.out"] is True


@pytest.mark.parametrize(
    ("value", "said"),
    [
        ("alarm(tank.hott)", "unknown alarm 'tank.hott'; did you mean 'tank.hot'"),
        ("alarm(system.histry)", "did you mean 'system.history'"),
        ("alarm(tank-hot)", "between backticks"),
    ],
)
def test_the_name_of_an_alarm_is_checked(value, said):
    with pytest.raises(InputError, match=said):
        make_plant(f"blocks:\n  a: {{type: expression, value: {value}}}\nalarms:\n  tank.hot: {{when: false}}")


def test_a_protection_guards_what_its_alarms_rest_on():
    plant = make_plant(f"""{INPUT}
    blocks:
      trips: {{type: cause-and-effect, effects: [a], causes: {{b: {{when: alarm(hot), effects: [a]}}}}, reset: false}}
    alarms: {{hot: {{when: x > 5}}}}
    """)
    assert plant.lookup("x")[1].protection


def test_a_block_raises_an_alarm_in_its_own_words():
    bench = Bench(INPUT + "    blocks: {pumps: {type: 'support.blocks:Grumbler', input: x}}")
    bench.scan({"x": 0.0})
    assert not bench.frame.alarms
    (alarm,) = bench.scan({"x": 3.0}).alarms
    assert (alarm.name, alarm.priority, alarm.guidance) == ("pumps.fault", "high", "Set it to 0.")
    assert [event.text for event in bench.events] == [alarm.text] == ["pumps has stopped: it got 3"]
    assert bench.scan({"x": 4.0}).alarms[0].text == "pumps has stopped: it got 4"
    resumed = resume(bench.plant, json.loads(json.dumps(snapshot(bench.engine))))
    assert resumed.alarms.statuses == bench.frame.alarms
    bench.scan({"x": 0.0})
    assert bench.alarm("pumps.fault") == "returned"


def test_only_makes_a_value_bad_unless_its_condition_is_true():
    bench = Bench(INPUT + "    blocks: {y: {type: expression, value: 'only(5, x > 1)'}}")
    assert [bench.scan({"x": x}) and bench["y.out"] for x in (2.0, 0.0, None)] == [5, None, None]

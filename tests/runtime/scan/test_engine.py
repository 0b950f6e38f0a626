import json
import math

import pytest

from heatloop.core.frames import Command
from heatloop.runtime.scan.continuity.memory import remember
from heatloop.runtime.station.alarm_figures import alarm_figures
from support import TANK
from support.bench import Bench

TASKS = """
    tasks: {slow: 1s, fast: 100ms}
    tags:
      push: {momentary: true, write: operator}
      beat: {heartbeat: true}
    blocks:
      slow_clock: {type: totaliser, input: 1}
      fast_clock: {type: totaliser, input: 1, task: fast}
      slow_pushes: {type: totaliser, input: count(push)}
      fast_pushes: {type: totaliser, input: count(push), task: fast, per: 100ms}
"""
CHAIN = """
    devices: {plc: {driver: modbus-tcp, host: 127.0.0.1}}
    tags:
      x: {range: [0, 100], input: {device: plc, table: input, address: 0}}
      valve: {safe: 7, range: [0, 100], output: {device: plc, table: holding, address: 0}}
      explode: {initial: false, write: operator}
      other: {safe: 3, output: {device: plc, table: holding, address: 1}}
    blocks:
      twice: {type: expression, value: 2 * x}
      drive: {type: expression, value: twice.out, out: valve}
      fragile: {type: "support.blocks:Fragile", explode: explode, out: other}
      log: {type: "support.blocks:Numpy", input: x}
      both: {type: expression, value: log.large and log.out > 0}
"""


def test_each_task_keeps_its_period_and_a_skip_loses_no_time():
    bench = Bench(TASKS)
    bench.scan(times=26)
    assert (bench["fast_clock.out"], bench["slow_clock.out"]) == pytest.approx((2.6, 3))
    bench.scan(step=15)
    assert (bench.frame.time, bench["fast_clock.out"], bench["slow_clock.out"]) == pytest.approx((4, 4.1, 5))


def test_the_wall_clock_moves_nothing():
    steady, stepped = Bench(TASKS), Bench(TASKS)
    for stamp in (5000, 5000 - 1800, 5000 + 86400):
        assert stepped.scan(times=15, stamp=stamp)._replace(stamp=0) == steady.scan(times=15, stamp=0)


def test_a_momentary_tag_is_true_for_one_scan_of_each_task():
    bench = Bench(TASKS)
    bench.scan(times=3)
    bench.tell("write", "push", True)
    assert bench["push"] is True
    bench.scan(times=30)
    assert (bench["push"], bench["slow_pushes.out"], bench["fast_pushes.out"]) == (False, 1, pytest.approx(1))
    assert "push" not in remember(bench.engine)["tags"]


def test_the_heartbeat_changes_with_each_scan():
    bench = Bench(TASKS)
    assert [bench.scan().values[1] for _ in range(3)] == [True, False, True]


@pytest.mark.parametrize("sample", [None, math.nan, math.inf, -0.1, 100.1, "text"])
def test_a_bad_sample_makes_the_output_safe(sample):
    bench = Bench(CHAIN)
    assert bench.scan({"x": 10}).outputs == (20, 50)
    assert bench.scan({"x": sample}).outputs == (7, 50)
    assert (bench["valve"], bench.quality("x"), bench.quality("valve")) == (None, "bad", "bad")


def test_a_computed_value_is_checked_too():
    bench = Bench(CHAIN)
    assert bench.scan({"x": 60.0}).outputs[0] == 7
    assert (type(bench["log.out"]), bench["both.out"]) == (float, True)
    bench.scan({"x": 2.0})
    assert bench["both.out"] is False
    assert json.loads(json.dumps(remember(bench.engine)))["blocks"]["log"]["state"]["large"] is False
    bench.scan({"x": 0.0})
    assert bench["log.out"] is None


def test_uncertainty_travels_downstream_and_ends():
    bench = Bench(CHAIN)
    bench.scan({"x": 10}, uncertain=["x"])
    assert (bench.quality("valve"), bench.quality("other")) == ("uncertain", "good")
    assert not bench.scan({"x": 10}).uncertain


def test_a_failing_block_is_contained_alarmed_and_waits_for_a_person():
    bench = Bench(CHAIN)
    assert bench.scan({"x": 10}, Command("write", "explode", True)).outputs == (20, 3)
    assert bench.alarm("system.block.fragile") == "unacknowledged"
    assert bench.scan(None, Command("write", "explode", False), times=3).outputs == (20, 3)
    assert bench.tell("restart", "fragile").applied
    assert (bench.frame.outputs, bench.alarm("system.block.fragile")) == ((20, 50), "returned")


@pytest.mark.parametrize(("tag", "output"), [("x", 60), ("twice.out", 30)])
def test_a_force_is_visible_and_expires(tag, output):
    bench = Bench(CHAIN)
    bench.scan({"x": 10})
    assert "reason" in bench.tell("force", tag, 30, duration=5).message
    assert "duration" in bench.tell("force", tag, 30, reason="loop check").message
    bench.tell("force", tag, 30, who="engineer", reason="loop check", duration=5)
    assert bench.scan({"x": 12}).outputs[0] == output
    assert ([(force.tag, force.who) for force in bench.frame.forces], bench.quality("valve")) == (
        [(tag, "engineer")],
        "uncertain",
    )
    assert (bench.scan(times=4).outputs[0], bench.frame.forces, bench.quality("valve")) == (24, (), "good")
    assert bench.events[-1].action == "force expired"


@pytest.mark.parametrize(
    ("tag", "value", "reason"),
    [
        ("tank.setpoint", 95, "20 to 90"),
        ("tank.temp", 5, "read from the field"),
        ("tank.valve", 5, "a block writes"),
        ("tank.loop.mode", "cascade", "no cascade"),
        ("tank.loop.gain", 0, "greater than 0"),
        ("tank.loop.setpoint", 5, "comes from"),
        ("tank.setpont", 50, "did you mean"),
    ],
)
def test_a_refused_write_changes_nothing(tag, value, reason):
    bench = Bench(TANK)
    before = bench.scan({"tank.temp": 60})
    reply = bench.tell("write", tag, value)
    assert (reply.applied, bench.frame.values, bench.events[-1].action) == (False, before.values, "refused")
    assert reason in reply.message


def test_a_write_is_journalled_with_old_and_new():
    bench = Bench(TANK)
    bench.tell("write", "tank.setpoint", 70, who="operator")
    assert [(event.who, event.old, event.new) for event in bench.events] == [("operator", 60, 70)]


def hot_tank(text=TANK):
    bench = Bench(text)
    bench.scan({"tank.temp": 86}, times=50)
    assert bench.alarm() == "normal"
    bench.scan()
    assert bench.alarm() == "unacknowledged"
    return bench


def raised(bench):
    return sum(event.action == "raised" and event.subject == "tank.hot" for event in bench.events)


def test_an_alarm_has_a_deadband_and_waits_to_be_acknowledged():
    bench = hot_tank()
    for temperature, state in ((84, "unacknowledged"), (None, "unacknowledged"), (82, "returned")):
        bench.scan({"tank.temp": temperature})
        assert bench.alarm() == state
    bench.tell("acknowledge", "tank.hot")
    assert bench.alarm() == "normal"


def test_an_acknowledged_alarm_sounds_neither_on_clearing_nor_after_a_restart():
    bench = hot_tank()
    bench.tell("acknowledge", "tank.hot")
    again = bench.restarted(TANK, resume=False)
    again.scan(times=10)
    again.scan({"tank.temp": 86}, times=100)
    assert (again.alarm(), raised(again)) == ("acknowledged", 0)
    bench.scan({"tank.temp": 60})
    assert (bench.alarm(), raised(bench)) == ("normal", 1)


def test_an_off_delay_rides_out_a_dip():
    bench = hot_tank(TANK.replace("delay: 5s", "delay: 5s, off_delay: 1s"))
    bench.scan({"tank.temp": 60}, times=10)
    assert bench.alarm() == "unacknowledged"
    bench.scan()
    assert bench.alarm() == "returned"


def test_shelving_ends_by_itself_and_the_alarm_sounds_again():
    bench = hot_tank()
    assert not bench.tell("shelve", "tank.hot", duration=10**6).applied
    bench.tell("shelve", "tank.hot", duration=20)
    bench.scan({"tank.temp": 60})
    bench.scan({"tank.temp": 86}, times=198)
    assert (bench.alarm(), raised(bench)) == ("shelved", 1)
    bench.scan()
    assert (bench.alarm(), raised(bench)) == ("unacknowledged", 2)
    assert not hot_tank(TANK.replace("high", "critical")).tell("shelve", "tank.hot", duration=20).applied


def test_out_of_service_lasts_until_it_is_returned():
    bench = hot_tank()
    bench.tell("remove-from-service", "tank.hot", reason="sensor is being replaced")
    bench = bench.restarted(TANK)
    bench.scan({"tank.temp": 86})
    assert bench.alarm() == "out-of-service"
    bench.tell("return-to-service", "tank.hot")
    assert bench.alarm() == "unacknowledged"


def test_suppression_by_state_and_a_bad_state_hides_nothing():
    bench = Bench(TANK.replace("delay: 5s", "suppress: tank.level < 1"))
    bench.scan({"tank.temp": 86, "tank.level": 0})
    assert (bench.alarm(), raised(bench)) == ("suppressed", 0)
    bench.scan({"tank.level": None})
    assert bench.alarm() == "unacknowledged"


def test_alarm_figures():
    def entry(time, name):
        return {"time": time, "kind": "alarm", "action": "raised", "subject": name, "priority": "low"}

    figures = alarm_figures([*(entry(10 * n, "noisy") for n in range(11)), entry(3000, "rare")], [], 0, 6000)
    assert (figures["per_10_minutes"], figures["peak_in_10_minutes"], figures["share_of_time_in_flood"]) == (
        1.2,
        11,
        0.1,
    )
    assert (figures["chattering"], figures["worst"][0]["name"]) == (["noisy"], "noisy")


def retuned_tank():
    bench = Bench(TANK)
    bench.scan({"tank.temp": 55}, Command("write", "tank.setpoint", 65), Command("write", "tank.loop.gain", 3))
    bench.scan(times=300)
    return bench


def test_after_a_short_stop_a_loop_resumes_without_a_bump():
    bench = retuned_tank()
    again = bench.restarted(TANK)
    assert again.scan({"tank.temp": 55}).values == pytest.approx(bench.frame.values)
    assert again.scan().values == pytest.approx(bench.scan().values)


def test_after_a_long_stop_settings_come_back_but_not_the_integral():
    again = retuned_tank().restarted(TANK, resume=False)
    again.scan({"tank.temp": 65})
    assert (again["tank.setpoint"], again["tank.loop.gain"], again["tank.valve"]) == (65, 3, 0)


def test_an_edited_plant_file_wins_over_what_was_stored():
    again = retuned_tank().restarted(TANK.replace("gain: 2", "gain: 1").replace("[20, 90]", "[20, 62]"))
    again.scan()
    assert (again["tank.loop.gain"], again["tank.setpoint"]) == (1, 60)
    assert "20 to 62" in again.dropped[0]


def test_the_outputs_of_a_users_subclass_are_checked():
    bench = Bench('blocks: {loop: {type: "support.blocks:CarelessPid", pv: 1, sp: 2, gain: 1}}')
    bench.scan()
    assert (bench["loop.out"], repr(bench["loop.integral"])) == (None, "3.0")


def test_many_alarms_are_each_judged_and_in_order():
    alarms = "".join(f"  above{n}: {{when: x > {n}}}\n" for n in range(100))
    follower = "  follower: {when: alarm(above70)}\n  last: {when: x > 60}\n"
    bench = Bench(f"tags: {{x: {{initial: 0, write: operator}}}}\nalarms:\n{alarms}{follower}")
    bench.tell("write", "x", 70.5)
    raised = [event.subject for event in bench.frame.events if event.action == "raised"]
    assert raised == [*(f"above{n}" for n in range(71)), "follower", "last"]
    bench.tell("write", "x", 1.5)
    assert [alarm.name for alarm in bench.frame.alarms if alarm.active] == ["above0", "above1"]


RAISER = """
    tags: {what: {labels: [nothing, StopIteration, KeyboardInterrupt], initial: nothing, write: operator}}
    blocks: {odd: {type: "support.blocks:Raiser", what: what}}
"""


def test_a_block_that_runs_out_of_an_iterator_is_named_with_that():
    bench = Bench(RAISER)
    bench.tell("write", "what", "StopIteration")
    assert "Block odd has failed (StopIteration: on purpose)" in bench.frame.alarms[0].text


def test_a_run_carries_on_after_ctrl_c_within_a_block():
    bench = Bench(RAISER)
    with pytest.raises(KeyboardInterrupt):
        bench.tell("write", "what", "KeyboardInterrupt")
    bench.tell("write", "what", "nothing")
    assert (bench["odd.out"], bench.frame.alarms) == (1, ())


@pytest.mark.parametrize("x", [1.0, 40.0, None])
def test_each_of_many_outputs_is_checked(x):
    bench = Bench("""
        devices: {plc: {driver: modbus-tcp, host: 127.0.0.1}}
        tags:
          x: {input: {device: plc, table: input, address: 0}}
          narrow: {range: [0, 1]}
        blocks: {many: {type: "support.blocks:Array", input: x, out: {n20: narrow}}}
    """)
    bench.scan({"x": 0.5})
    bench.scan({"x": x})
    expected = [x and (x / n if n else 7.0) for n in range(60)]
    expected[20], expected[50] = (0.05, 1e308) if x == 1 else (None, None)
    assert repr([bench["narrow" if n == 20 else f"many.n{n}"] for n in range(60)]) == repr(expected)

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heatloop.controllers.blocks.pid import Pid, Terms
from heatloop.core.errors import InputError
from heatloop.core.frames import Samples
from heatloop.runtime.scan.engine import Engine
from heatloop.runtime.simulation import Simulation
from support import TANK, make_plant


def pid(**keys):
    return Pid(**{"pv": 60.0, "sp": 60.0, "gain": 2, "integral_time": "30s", "initial": 40} | keys)


def run(loop, seconds=1, **inputs):
    for name, value in inputs.items():
        setattr(loop, name, value)
    for _ in range(seconds):
        loop.step(1.0)
    return loop.out


def test_the_terms_follow_the_standard_form():
    loop = pid(derivative_time="4s", derivative_filter=4)
    run(loop)
    run(loop, pv=59.0)
    assert (loop.proportional, loop.integral, loop.derivative) == pytest.approx((2, 40 + 2 / 30, 2 * 4 / 2))
    assert loop.out == pytest.approx(loop.proportional + loop.integral + loop.derivative)


def test_direct_action_opens_on_a_high_measurement():
    loop = pid(action="direct")
    run(loop)
    assert run(loop, pv=65.0) > 50


@pytest.mark.parametrize("gain", [0.2, 2, 20])
@pytest.mark.parametrize(("pv", "limit"), [(10.0, 100), (110.0, 0)])
def test_the_output_leaves_its_limit_at_once(gain, pv, limit):
    loop = pid(gain=gain)
    run(loop)
    assert run(loop, 600, pv=pv) == pytest.approx(limit)
    assert abs(run(loop, pv=60.0) - limit) >= 9.9


def test_a_setpoint_step_gives_no_derivative_kick():
    loop = pid(derivative_time="20s")
    run(loop, 5)
    assert run(loop, sp=65.0) == pytest.approx(40 + 2 * 5 + 2 * 5 / 30)
    assert loop.derivative == 0


def test_setpoint_weight_and_ramp_soften_a_step():
    weighted, ramped = pid(setpoint_weight=0.25), pid(setpoint_ramp=0.5)
    run(weighted), run(ramped)
    assert run(weighted, sp=64.0) == pytest.approx(40 + 2 * 0.25 * 4 + 2 * 4 / 30)
    run(ramped, 4, sp=64.0)
    assert ramped.achieved == 62


COMMANDS = st.one_of(
    st.tuples(st.just("mode"), st.sampled_from(["manual", "auto", "cascade"])),
    st.tuples(st.just("gain"), st.floats(0.1, 20)),
    st.tuples(st.sampled_from(["integral_time", "derivative_time"]), st.just(0.0) | st.floats(0.5, 100)),
)


@given(st.lists(st.tuples(COMMANDS, st.floats(50, 70), st.floats(50, 70)), max_size=12))
def test_no_change_of_mode_or_tuning_bumps_the_output(changes):
    loop = pid(integral_time="300s")
    for (name, value), pv, sp in changes:
        before = run(loop, 3, pv=pv, sp=sp)
        if getattr(loop, name) != value:
            loop.command(name, value)
            assert run(loop) == pytest.approx(before, abs=1e-6)


def test_from_manual_with_an_error_it_moves_only_by_its_integral():
    loop = pid(initial_mode="manual", pv=55.0)
    loop.command("manual_out", 25.0)
    assert run(loop, 5) == 25
    loop.command("mode", "auto")
    assert run(loop, 4) == pytest.approx(25 + 3 * 2 * 5 / 30)


def test_feedforward_passes_straight_through_and_is_held_while_bad():
    loop = pid(feedforward=10.0)
    run(loop)
    assert run(loop, feedforward=25.0) == 55
    assert (run(loop, 10, feedforward=None), loop.failed) == (55, True)
    assert (run(loop, feedforward=5.0), loop.failed) == (pytest.approx(55), False)


def test_tracking_overrides_manual_and_ends_without_a_bump():
    loop = pid(track=True, track_value=70.0, pv=50.0, initial_mode="manual")
    assert run(loop) == 70
    loop.command("mode", "auto")
    assert run(loop, track=False) == pytest.approx(70)
    assert run(loop, track=None, track_value=5.0) == 5
    loop.command("after_tracking", "afresh")
    assert run(loop, track=False, feedforward=30.0) == pytest.approx(30 + 2 * 10)


@pytest.mark.parametrize(
    ("fallback", "out", "mode"), [("hold", 40, "cascade"), ("manual", 40, "manual"), (5, 5, "cascade")]
)
def test_a_long_loss_goes_to_the_declared_fallback(fallback, out, mode):
    loop = pid(fallback=fallback)
    run(loop)
    assert (run(loop, 5, pv=None), loop.failed) == (40, False)
    assert (run(loop, 2), loop.failed, loop.mode) == (out, True, mode)
    assert (run(loop, pv=50.0), loop.failed) == (pytest.approx(out), False)


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [("manual_out", 5.0, "only in manual"), ("setpoint", 5.0, "go to auto"), ("gain", -1.0, "greater than 0")],
)
def test_a_command_that_makes_no_sense_is_refused(name, value, reason):
    loop = pid()
    run(loop)
    with pytest.raises(InputError, match=reason):
        loop.command(name, value)
    assert (run(loop), loop.gain, loop.setpoint) == (40, 2, 60)


WIRED = """
    devices: {plc: {driver: modbus-tcp, host: 127.0.0.1}}
    tags:
      a: {input: {device: plc, table: input, address: 0}}
      b: {input: {device: plc, table: input, address: 1}}
    blocks:
"""


def test_one_nan_leaves_no_mark_and_a_long_loss_raises_an_alarm():
    plant = make_plant(WIRED + "      loop: {type: pid, pv: a, sp: 60, gain: 2, integral_time: 30s, initial: 40}")
    engine = Engine(plant)
    readings = [60.0, math.nan, 60.0, *[math.inf] * 7]
    frames = [engine.scan(tick, 0, Samples([0], [pv])) for tick, pv in enumerate(readings)]
    assert [frame.values[plant.slots["loop.out"]] for frame in frames] == [40] * 10
    assert (frames[2].alarms, [alarm.name for alarm in frames[-1].alarms]) == ((), ["loop.failed"])


CASCADE = """\
      outer: {type: pid, pv: a, sp: 60, gain: 1, integral_time: 20s, limits: [0, 200], initial: 30}
      inner: {type: pid, pv: b, sp: outer.out, gain: 1, integral_time: 1s, initial: 95}"""


def test_an_outer_loop_follows_an_inner_one_that_has_left_cascade():
    run = Simulation(make_plant(WIRED + CASCADE), start={"a": 50, "b": 20, "inner.mode": "auto", "inner.setpoint": 20})
    run.advance("10min")
    assert (run["outer.status"], run["outer.out"]) == ("tracking", 20)
    run.set("inner.mode", "cascade")
    run.advance("2s")
    assert (run["outer.status"], run["inner.setpoint"], run["inner.out"]) == (
        "regulating",
        *map(pytest.approx, (20, 95)),
    )


def test_an_outer_loop_does_not_wind_up_behind_a_saturated_inner_one():
    run = Simulation(make_plant(WIRED + CASCADE), start={"a": 50, "b": 30})
    run.advance("10min")
    assert (run["inner.status"], run["outer.status"]) == ("high limit", "held downstream")
    assert run["outer.out"] < 35
    run.set("a", 61)
    run.advance("2s")
    assert run["inner.out"] < 100


def test_an_unselected_loop_waits_one_proportional_term_away():
    plant = make_plant(
        WIRED
        + """\
      flow: {type: pid, pv: a, sp: 60, gain: 1, integral_time: 20s, initial: 30}
      limit: {type: pid, pv: b, sp: 80, gain: 2, integral_time: 20s}
      lower: {type: select, choose: lowest, inputs: [flow.out, limit.out]}"""
    )
    run = Simulation(plant, start={"a": 60, "b": 75})
    run.advance("10min")
    assert run["limit.out"] == pytest.approx(run["lower.out"] + 2 * 5, abs=0.6)
    run.set("b", 80.5)
    run.advance("1s")
    assert run["lower.out"] == run["limit.out"] < run["flow.out"]


def test_a_loop_that_has_never_had_a_measurement_holds_the_safe_value():
    run = Simulation(make_plant(TANK.replace("safe: 0", "safe: 100")))
    assert run.advance("1min").outputs == (100,)


@pytest.mark.parametrize("first_reading", [0.0, 120.0, -3e38])
def test_taking_over_on_a_wrong_reading_does_not_wind_it_up(first_reading):
    block = Pid(gain=10, integral_time=300, initial=50.0, sp=60.0, pv=first_reading)
    block.step(1)
    block.pv = 59.0 if first_reading < 60 else 61.0  # this calls the output back from the limit that it falls to
    for _ in range(30):
        block.step(1)
    assert 0 < block.out < 100


WILD = st.none() | st.sampled_from([0.0, 50.0, 1e308, -1e308, 1.7e308, -1.7e308]) | st.floats(-1e308, 1e308)


@given(
    st.lists(st.tuples(WILD, WILD, WILD, WILD), max_size=6),
    st.sampled_from([{}, {"derivative_time": "4s"}, {"setpoint_weight": 0.5}, {"setpoint_ramp": 1e300}]),
)
def test_its_outputs_are_exact_however_wild_its_inputs(readings, tuning):
    """The scan takes them unchecked."""
    loop = pid(**tuning)
    for pv, sp, feedforward, reset_feedback in readings:
        run(loop, pv=pv, sp=sp, feedforward=feedforward, reset_feedback=reset_feedback)
        for port in Pid.declared("output"):
            value = getattr(loop, port.name)
            if port.kind == "number":
                assert value is None or (type(value) is float and math.isfinite(value)), port.name
            elif port.kind == "boolean":
                assert type(value) is bool


def test_one_loop_leaves_nothing_behind_for_another():
    alone, among, wild = pid(derivative_time="4s"), pid(derivative_time="4s"), pid(gain=900, action="direct")
    among.share_terms(terms := Terms())
    wild.share_terms(terms)
    expected = [run(alone, pv=pv) for pv in (59.0, 57.0, 62.0)]
    for pv, out in zip((59.0, 57.0, 62.0), expected, strict=True):
        run(wild, pv=pv * 1e306)
        assert run(among, pv=pv) == out

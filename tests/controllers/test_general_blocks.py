import json
import math

import pytest

from heatloop.controllers.blocks.dynamics import DeadTime, Lag, RateLimit, Totaliser
from heatloop.controllers.blocks.equipment.metering import ExchangerMonitor, FlueGas, Orifice
from heatloop.controllers.blocks.logic import Compare, Counter, Edge, Latch, OffDelay, OnDelay, Pulse
from heatloop.controllers.blocks.signals import Curve, Ratio, Select, SplitRange
from heatloop.core.errors import InputError


def response(block, inputs, port="input", dt=1.0):
    outputs = []
    for value in inputs:
        setattr(block, port, value)
        block.step(dt)
        outputs.append(block.out)
    return outputs


def bits(block, pattern, **keys):
    """Booleans as 0 and 1, with ? for bad."""
    outputs = response(block, [None if bit == "?" else bit == "1" for bit in pattern], **keys)
    return "".join("?" if value is None else str(int(value)) for value in outputs)


def test_curve():
    assert response(Curve(points=[[0, 10], [10, 30], [20, 0]]), [-5, 5, 10, 15, 99]) == [10, 20, 30, 15, 0]
    with pytest.raises(InputError, match="must rise"):
        Curve(points=[[1, 0], [1, 5]])


def test_a_lag_is_exact_for_any_step_size():
    for dt in (0.1, 2, 10):
        outputs = response(Lag(time_constant="10s", initial=0), [1.0] * round(10 / dt), dt=dt)
        assert outputs[-1] == pytest.approx(1 - math.exp(-1))


def test_a_lag_shows_nothing_stale_after_a_bad_stretch():
    lag = Lag(time_constant="1h")
    response(lag, [5.0])
    lag.step_bad(1.0)
    assert (lag.out, response(lag, [80.0])) == (None, [80])


def test_rate_limit():
    assert response(RateLimit(rise=2, fall=5), [0, 9, 9, -9, -9, -9]) == [0, 2, 4, -1, -6, -9]


def test_dead_time_delays_bad_values_too():
    assert response(DeadTime(delay="2s"), [1, 2, None, 4, 5, 6]) == [1, 1, 1, 2, None, 4]


def test_a_long_dead_time_takes_bounded_memory_and_survives_a_restart():
    delay, copy = DeadTime(delay="1h"), DeadTime(delay="1h")
    assert response(delay, range(40_000), dt=0.1)[-1] == pytest.approx(40_000 - 36_000, abs=20)
    assert len(delay.waiting) <= 2001
    copy.restore(json.loads(json.dumps(delay.save())))
    assert response(copy, range(99), dt=0.1) == response(delay, range(99), dt=0.1)


@pytest.mark.parametrize(("choose", "out"), [("lowest", 1), ("highest", 8), ("median", 3), ("mean", 4)])
def test_select(choose, out):
    assert response(Select(choose=choose), [[3, 8, 1], [3, None, 1]], "inputs") == [out, None]


def test_select_may_vote():
    assert response(Select(choose="median", needs=2), [[3, None, 1], [3, None, None]], "inputs") == [2, None]


def test_ratio_and_split_range():
    assert response(Ratio(ratio=20, bias=1, ratio_limits=(8, 12)), [2]) == [25]
    split = SplitRange(input=20, first_span=(40, 0), second_span=(60, 100))
    split.step(1)
    assert (split.first, split.second) == (50, 0)


def test_compare_has_hysteresis():
    assert response(Compare(above=10, hysteresis=2), [10, 11, 9, 8, 9]) == [False, True, True, False, False]
    assert response(Compare(below=10, hysteresis=2), [10, 9, 11, 12]) == [False, True, True, False]


def test_timers():
    assert bits(OnDelay(delay=2), "0111101?111") == "0001100?001"
    assert bits(OffDelay(delay=2), "01000100100") == "01110111111"
    assert bits(Pulse(length=2), "0111101010") == "0110001100"
    assert bits(OnDelay(delay=1), "1" * 11, dt=0.1) == "0" * 10 + "1"


def test_edges_and_counter():
    assert bits(Edge(), "10110") == "00100"
    assert bits(Edge(direction="falling"), "10110") == "01001"
    assert bits(Edge(direction="both"), "10110") == "01101"
    assert response(Counter(), [True, False, True, None, True, False, True]) == [0, 0, 1, 1, 1, 1, 2]


def test_a_latch_starts_set_and_clears_only_on_an_edge_with_a_healthy_input():
    latch = Latch(set=False)
    assert bits(latch, "1101", port="reset") == "1110"
    latch.set = None
    assert bits(latch, "01", port="reset") == "11"
    latch.set = False
    assert bits(latch, "1101", port="reset") == "1110"


def test_a_totaliser_counts_the_time_that_it_missed():
    total = Totaliser(per="1h", cutoff=1)
    assert response(total, [100, None, 0.5, 100], dt=1800) == [50, 50, 50, 100]
    assert total.missed == 1800


def test_the_orifice_block_never_invents_a_flow():
    meter = Orifice(pipe=270, bore=165, temperature=60)
    assert response(meter, [25, 0.01, -0.01, -2], "differential") == [pytest.approx(352.3 / 3.6, rel=5e-4), 0, 0, None]


def test_flue_gas_gives_the_reference_values():
    gas = FlueGas(excess_air=1.25, fuel_heat=18.89, temperature=180, cooled_to=45)
    gas.step(1)
    assert (gas.dew_point, gas.dry_heat, gas.latent_heat) == pytest.approx((56.42, 1.42, 1.06), abs=0.006)
    for gas.cooled_to, latent_heat in ((30, 1.77), (40, 1.36), (50, 0.68), (57, 0)):
        gas.step(1)
        assert gas.latent_heat == pytest.approx(latent_heat, abs=0.015)


def test_the_exchanger_monitor_judges_only_what_it_can():
    monitor = ExchangerMonitor(hot_in=90, hot_out=60, cold_in=40, cold_out=70, heat=160, clean=10, settling=10)
    monitor.step(5)
    assert (monitor.conductance, monitor.fouling) == (8, None)
    monitor.step(5)
    monitor.hot_out = 39
    monitor.step(1000)
    assert (monitor.conductance, monitor.fouling) == (None, pytest.approx(20))


def test_a_dead_time_that_is_shortened_on_line_is_short_at_once():
    before, after = DeadTime(delay=100), DeadTime(delay=5)
    for second in range(200):
        before.input = float(second)
        before.step(1)
    after.restore(before.save())
    after.input = 200.0
    after.step(1)
    assert after.out == 195

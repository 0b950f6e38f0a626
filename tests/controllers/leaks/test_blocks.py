"""The blocks that need no network."""

import random

import pytest
from iapws import IAPWS97

from heatloop.controllers.blocks.leaks.crew import PressureTest, SensingWire
from heatloop.controllers.blocks.leaks.makeup import MakeupBalance
from heatloop.controllers.blocks.leaks.meters import MeterBalance
from heatloop.controllers.blocks.leaks.water import MainsWater
from heatloop.core.physics.pipes import BuriedPipe
from heatloop.core.physics.water import density
from support.plants.heat_network import rig_detection


def feed(block, minutes, makeup):
    """Gives the minute at which a leak is first detected."""
    chance, first = random.Random(1), None
    for minute in range(minutes):
        block.makeup = makeup(minute) * chance.gauss(1, 0.01)
        block.step(60)
        first = minute if first is None and block.detected else first
    return first


@pytest.fixture
def balance():
    block = MakeupBalance()
    assert feed(block, 302, lambda minute: 3) is None
    assert block.ready
    return block


def test_a_leak_that_takes_a_month_to_grow_is_not_learnt_away(balance):
    month = 30 * 1440
    assert feed(balance, month, lambda minute: 3 + 0.3 * minute / month) < 0.7 * month
    assert balance.flow == pytest.approx(0.3, abs=0.06)


def test_a_standing_leak_stays_detected_until_it_is_taken_as_normal(balance):
    feed(balance, 7 * 1440, lambda minute: 3.5)
    assert balance.flow == pytest.approx(0.5, abs=0.03)
    balance.relearn = True
    balance.step(60)
    balance.relearn = False
    assert feed(balance, 600, lambda minute: 3.5) is None
    assert balance.background == pytest.approx(3.5, abs=0.02)


def test_a_spike_or_a_meter_at_zero_leaves_no_false_alarm(balance):
    assert feed(balance, 200, lambda minute: 100 if minute == 5 else 3) is None
    assert feed(balance, 600, lambda minute: 0 if minute < 120 else 3) is None


def test_a_bad_input_keeps_the_finding_and_says_that_it_is_not_watching(balance):
    feed(balance, 30, lambda minute: 4)
    balance.step_bad(60)
    assert (balance.detected, balance.ready, balance.excess) == (True, False, None)


def test_an_edited_pipe_is_no_loss(balance):
    feed(balance, 60, lambda minute: 4)
    balance.stored -= 50_000
    balance.rewired()
    feed(balance, 3, lambda minute: 4)
    assert balance.flow == pytest.approx(1, abs=0.05)


def test_two_meters_that_disagree_and_spike():
    chance, block = random.Random(2), MeterBalance(learning="2min", inlet=10.0)

    def run(seconds, loss):
        for tenth in range(10 * seconds):
            block.outlet = 0.0 if tenth % 200 < 8 else chance.gauss(9.6 - loss, 0.05)
            block.step(0.1)

    run(400, 0)
    assert block.ready and block.evidence == 0
    run(30, 0.3)
    assert block.detected and block.loss == pytest.approx(0.3, abs=0.05)
    run(60, 0)
    assert not block.detected


@pytest.mark.parametrize("swapped", [False, True])
def test_the_real_sound_pipe(swapped):
    assert rig_detection(0, swapped) is None
    assert rig_detection(0.03, swapped) < 60


@pytest.mark.parametrize(
    ("start", "lost", "cooled", "result"),
    [(800, 0, 0.1, "pass"), (800, 10, 0.1, "pass"), (800, 30, 0.1, "fail"), (800, 30, -0.05, "fail"),
     (800, 5000, 0.1, "fail"), (800, 10, 0.6, "void"), (100, 0, 0, "void"), (800, -50, 0.1, "void")],
)  # fmt: skip
def test_pressure_decay(start, lost, cooled, result):
    water = IAPWS97(T=343.15, P=0.8)
    per_kelvin = (water.alfav - 24e-6) / (water.xkappa / 1000 + 35 / 207e6)
    block = PressureTest(start=True)
    for share in (step / 30 for step in range(31)):
        block.temperature = 70 - cooled * share
        block.pressure = max(start - (lost + cooled * per_kelvin) * share, 0.0)
        block.step(10)
    assert block.result == result


def test_a_lost_gauge_voids_a_pressure_test():
    block = PressureTest(start=True, pressure=800.0, temperature=70.0)
    block.step(10)
    block.step_bad(10)
    assert (block.result, block.fall) == ("void", None)


@pytest.mark.parametrize(
    ("insulation", "loop", "ratio", "state", "distance"),
    [(9000, 12, 20, "dry", None), (3, 12, 20, "wet", 200), (3, 12, 80, "wet", 200), (3, 12, None, "wet", None),
     (3, 9000, 20, "broken", None)],
)  # fmt: skip
def test_sensing_wire(insulation, loop, ratio, state, distance):
    block = SensingWire(length=500, insulation=insulation, loop=loop, ratio=ratio)
    block.step(60)
    assert (block.state, block.distance) == (state, distance)


def test_mains_measured_only_at_the_source():
    """A step in the supply temperature, and in the return's once it has gone round, against plug flow."""
    water, balance = MainsWater(volume=112, flow=70.0), MakeupBalance(learning="20min")
    pipes, plain = [BuriedPipe(54_500, 1e9, 5) for _ in range(2)], 0.0
    for pipe, temp in zip(pipes, (100, 60), strict=True):
        pipe.fill(temp, 70)
    held = sum(56 * density(pipe.present_temp) for pipe in pipes)
    for scan in range(300):
        water.supply_temp = 100.0 if scan < 60 else 70.0
        water.return_temp = pipes[1].step(pipes[0].step(water.supply_temp, 70, 30) * 0.6, 70, 30)
        before, held = held, sum(56 * density(pipe.present_temp) for pipe in pipes)
        water.step(30)
        balance.makeup, balance.stored, balance.doubt = 2 + (held - before) / 30, water.stored, water.doubt
        balance.step(30)
        plain += (balance.makeup - 2) * 30
        assert not balance.detected
    assert balance.ready and plain > 4 * balance.threshold

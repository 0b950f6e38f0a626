import itertools
import random

import numpy as np
import pytest

from heatloop.core.errors import InputError
from heatloop.core.frames import Command
from heatloop.runtime.scan.continuity.memory import recall, remember
from heatloop.runtime.scan.engine import Engine
from heatloop.runtime.simulation import Simulation
from support import make_plant

TEXTBOOK = [(561, 7.92, 0.001562, 150, 600), (310, 7.85, 0.00194, 100, 400), (78, 7.97, 0.00482, 50, 200)]


def allocating(units, demand, keys="", unit_keys="", start=None):
    """Unit N has the settings `okN` and `onN`. The demand is bad while it is negative."""
    tags = "".join(
        f", {name}{n}: {{initial: true, write: operator}}" for n in range(len(units)) for name in ("ok", "on")
    )
    rows = ", ".join(
        f"u{n}: {{cost: {list(cost)}, least: {least}, most: {most}, available: okN, {unit_keys}}}".replace("N", str(n))
        for n, (*cost, least, most) in enumerate(units)
    )
    text = f"""
        tasks: {{main: 1s}}
        tags: {{wanted: {{initial: {demand}, write: operator}}, price: {{initial: 1, write: operator}}{tags}}}
        blocks:
          split: {{type: allocate, demand: sqrt(wanted) ** 2, units: {{{rows}}}, {keys}}}
    """
    return Simulation(make_plant(text), start=start)


def shares(run, count=3):
    return [run[f"split.u{n}.share"] for n in range(count)]


def called(run, count=3):
    return [n for n in range(count) if run[f"split.u{n}.run"]]


def after(run, time="1s", **settings):
    for name, value in settings.items():
        run.set(name, value)
    run.advance(time)
    return run


@pytest.mark.parametrize(
    ("demand", "split", "cost"), [(850, [393.2, 334.6, 122.2], 8194.4), (550, [0, 400, 150], 5142.4)]
)
def test_the_textbook_case(demand, split, cost):
    run = allocating(TEXTBOOK, demand)
    assert shares(run) == pytest.approx(split, abs=0.06)
    assert run["split.cost"] == pytest.approx(cost, abs=0.1)


def searched(units):
    """The least cost of every whole demand, by trying every whole load of every unit."""
    best = np.full(1 + sum(unit[-1] for unit in units), np.inf)
    best[0] = 0
    for *cost, least, most in units:
        tried = [np.roll(best, load) + np.polyval(cost[::-1], load) for load in range(least, most + 1)]
        best = np.min([best, *tried], axis=0)
    return best


@pytest.mark.parametrize("seed", range(8))
def test_no_search_finds_a_cheaper_split(seed):
    """Straight, parabolic and cubic costs, and units that have only one load."""
    chance = random.Random(seed)
    units = []
    for _ in range(seed + 1):
        least = chance.randint(0, 40)
        curve = [chance.choice([0, round(chance.uniform(0.01, 0.08), 3)]), chance.choice([0, 0.0002])]
        units.append((chance.randint(0, 90), chance.randint(3, 9), *curve, least, least + chance.choice([0, 30, 70])))
    best, run = searched(units), allocating(units, 0)
    possible = np.flatnonzero(np.isfinite(best)).tolist()
    for demand in chance.choices(possible, k=15):
        loads = shares(after(run, wanted=demand), len(units))
        cost = sum(np.polyval(units[n][-3::-1], loads[n]) for n in called(run, len(units)))
        assert sum(loads) == pytest.approx(demand, abs=1e-4)
        assert all(units[n][-2] - 1e-6 <= loads[n] <= units[n][-1] + 1e-6 for n in called(run, len(units)))
        assert cost == pytest.approx(best[demand], rel=1e-3)
        assert run["split.cost"] == pytest.approx(cost, rel=1e-3)


def test_it_tells_what_it_cannot_meet():
    run = allocating(TEXTBOOK, 1300)
    assert (run["split.shortfall"], run["split.surplus"], run["split.capacity"]) == (100, 0, 1200)
    assert shares(after(run, wanted=20)) == [0, 0, 50] and run["split.surplus"] == pytest.approx(30)
    assert called(after(run, wanted=0)) == []


def test_a_start_must_pay_within_the_horizon():
    # At 550 the large unit alone costs 5,389.5 an hour, and the other two 5,142.4.
    for horizon, running in (("1h", [0]), ("2h", [1, 2])):
        run = allocating(TEXTBOOK, 550, f"horizon: {horizon}", "start_cost: 200", {"ok1": False, "ok2": False})
        assert called(after(run, ok1=True, ok2=True)) == running


def test_least_times_and_the_reserve():
    run = allocating(TEXTBOOK, 850, "reserve: 10", "least_on: 10min, least_off: 20min")
    assert called(after(run, "9min", wanted=500)) == [0, 1, 2]
    assert called(after(run, "2min")) == [1, 2]
    assert called(after(run, "18min", wanted=560)) == [1, 2]
    assert called(after(run, "2min")) != [1, 2] and run["split.capacity"] >= 616


def test_a_unit_counts_only_once_it_delivers_and_its_relief_waits_for_it():
    run = allocating(TEXTBOOK, 550, unit_keys="delivering: onN", start={"on1": False, "on2": False})
    assert called(run) == [0, 1, 2] and shares(run) == pytest.approx([550, 0, 0])
    assert shares(after(run, on1=True))[2] == 0 and called(run) == [0, 1, 2]
    assert shares(after(run, on2=True)) == pytest.approx([0, 400, 150]) and called(run) == [1, 2]


def test_a_unit_that_does_not_deliver_is_passed_over_and_tried_again():
    start = {"on0": False, "on1": False, "on2": False}
    run = allocating(TEXTBOOK, 100, "start_within: 1min, retry_after: 5min", "delivering: onN", start)
    assert called(run) == [2] and run["split.shortfall"] == pytest.approx(100)
    assert called(after(run, "62s")) == [1] and run["split.unit_failed"]
    assert called(after(run, "301s", on1=True)) == [1, 2] and not run["split.unit_failed"]


def test_a_lost_unit_is_replaced_at_once_and_a_bad_demand_holds_all():
    run = allocating(TEXTBOOK, 550, "delay: 10min, every: 1min", "least_on: 1h")
    before = shares(run)
    assert shares(after(run, "20min", wanted=-1)) == before
    assert 0 in called(after(run, ok1=False)) and sum(shares(run)) == pytest.approx(550)


def test_a_unit_that_a_restart_has_stopped_is_not_blamed():
    before = allocating(TEXTBOOK, 850, unit_keys="delivering: onN")
    engine = Engine(before.plant)
    recall(engine, remember(before._engine), 5.0, resume=True)
    frame = engine.scan(1, 0.0, commands=[Command("write", f"on{n}", False) for n in range(3)])
    assert [frame.values[before.plant.slots[name]] for name in ("split.u0.run", "split.unit_failed")] == [True, False]


def test_a_curve_that_turns_senseless_is_not_believed():
    run = allocating([(10, 1, "0.01 * price", 0, 100), (10, 1, 0.03, 0, 100)], 160)
    assert shares(run, 2) == pytest.approx([100, 60])
    assert shares(after(run, price=3), 2) == pytest.approx([80, 80])
    assert shares(after(run, "6s", price=-1), 2) == pytest.approx([80, 80]) and run["split.curve_lost"]
    assert not after(run, price=1)["split.curve_lost"]


def test_points_on_a_parabola_give_that_parabola():
    rows = {
        f"u{n}": {"points": [[x, a + b * x + c * x * x] for x in (least, least + 10, 170, most)], "most": most}
        for n, (a, b, c, least, most) in enumerate(TEXTBOOK)
    }
    run = Simulation(make_plant(f"blocks: {{split: {{type: allocate, demand: 850, units: {rows}}}}}"))
    assert shares(run) == pytest.approx([393.2, 334.6, 122.2], abs=0.06)


@pytest.mark.parametrize(
    ("units", "said"),
    [
        ([(1, 5, -0.01, 0, 100)], "unit u0: its cost is not convex"),
        ([(1, 5, 100, 10)], "unit u0: its limits, 100 to 10"),
        (list(itertools.repeat((1, 5, 0, 10), 9)), "9 units, and the limit is 8"),
        ([(0, 10)], "either `cost`"),
    ],
)
def test_mistakes_are_named(units, said):
    with pytest.raises(InputError, match=said):
        allocating(units, 1)

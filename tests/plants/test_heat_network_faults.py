"""The heat network's detector with failed instruments, and with make-up as sites have it."""

from functools import cache

import pytest

from heatloop.controllers.blocks.leaks.burst import BurstWatch
from heatloop.controllers.blocks.leaks.makeup import MakeupBalance
from heatloop.runtime.simulation import Simulation
from support.plants.heat_network import LEAK_ALARMS, after, district, failed, leak
from support.plants.makeup import KINDS, Watched, log_minute, plant_with


@cache
def warm():
    return district(seed=900, unkind=True)


@pytest.mark.parametrize(
    ("fault", "alarm", "ready"),
    [
        (failed("makeup.flow", "stuck"), "makeup.flow.frozen", False),
        (failed("makeup.flow", "dropout"), "leak.signal_lost", False),
        (failed("makeup.flow", "offset", -5), "leak.meters_disagree", False),
        (failed("makeup.flow", "offset", 12), "makeup.meter", False),
        (failed("station1.return_flow", "offset", -5), "leak.meters_disagree", True),
        (failed("station1.supply_flow", "stuck"), "backstop.instrument", True),
        (failed("station1.supply_temp", "stuck"), "leak.signal_lost", False),
        (failed("station13.return_pressure", "dropout"), "backstop.instrument", True),
        ({"sim.station1.offline": True}, "leak.signal_lost", False),
    ],
    ids=lambda value: "-".join(map(str, next(iter(value.items())))) if isinstance(value, dict) else "",
)
def test_one_failure_has_its_own_alarm_and_hides_no_burst(fault, alarm, ready):
    run = warm().copy()
    raised = after(run, 32, **fault, **{"network.supply_offset": -15})
    assert (alarm in raised, raised & LEAK_ALARMS, run["leak.ready"]) == (True, set(), ready)
    assert run["leak.detected"] == (alarm == "makeup.meter")
    assert "network.leak" in after(run, 6, **leak(1, 5))
    assert run["leak.detected"]
    assert run["leak.flow"] == pytest.approx(5, abs=1.5)


def test_a_loss_unlike_the_spells_is_a_leak_at_once():
    run = warm().copy()
    for flow, minutes in [(1, 20), (0, 50), (1, 20), (0, 50)]:
        after(run, minutes, **leak(8, flow))
    assert run["leak.cause"] == "draw-off"
    for section, flow in [(8, 5), (8, 2.2), (3, 1)]:
        assert "network.leak" in after(run.copy(), 15, **leak(section, flow))
    assert "network.leak" not in after(run, 15, **leak(8, 1))


def test_a_meter_that_disagrees_with_all_else_is_blamed():
    run = warm().copy()
    assert after(run, 60, **failed("makeup.flow", "offset", 0.3)) == {"makeup.meter"}
    run = warm().copy()
    after(run, 60, **failed("station9.supply_flow", "offset", 0.8), **leak(7, 0.6))
    assert (run["leak.section"], run["leak.drifting"]) == (7, "station9")
    assert run["leak.confidence"] < 80


@pytest.mark.parametrize(("thermometer", "error"), [("station1.supply_temp", -10), ("station2.return_temp", -15)])
def test_a_thermometer_that_jumps_is_no_leak(thermometer, error):
    run = warm().copy()
    assert not after(run, 45, **failed(thermometer, "offset", error)) & LEAK_ALARMS
    assert "network.leak" in after(run, 15, **leak(4, 1.5))


def test_a_metering_point_confirms_the_make_up_meter_against_the_source():
    assert "network.leak" in after(warm().copy(), 6, **failed("station1.supply_flow", "offset", -5), **leak(7, 5))


@pytest.mark.parametrize("name", ["on/off pump, 1 t a run", "tank with a level, 5 t a run"])
def test_with_make_up_in_batches_a_silent_source_hides_no_burst(name):
    run = Simulation(plant_with(KINDS[name]), seed=3)
    assert (after(run, 45), run["backstop.suspect"]) == (set(), "none")
    assert not after(run, 15, **{"sim.station1.offline": True}) & LEAK_ALARMS
    assert "network.leak" in after(run, 15, **leak(1, 5))


@cache
def day_with_warming():
    run, log = warm().copy(), []
    for offset, minutes in [(-10, 100), (10, 100), (0, 160)]:
        run.set("network.supply_offset", offset)
        for _ in range(minutes):
            run.advance(60)
            log_minute(log, run)
    # Played backwards, the pipes give up the water that they took.
    back = [(2 * seeping - needed, seeping, *told) for needed, seeping, *told in log[::-1]]
    return (log + [(*mine[:2], *theirs[2:]) for mine, theirs in zip(back, [*back[1:], back[-1]], strict=True)]) * 2


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_of_make_up_is_quiet_and_finds_a_leak(name):
    watched, log = Watched(KINDS[name], seed=1), day_with_warming()
    assert (watched.detections(log), watched.block.ready) == (0, True)
    assert any(watched.step(minute, 5) for minute in log[:15])


@pytest.mark.parametrize("place", [0, 1, 100])
def test_a_spike_does_not_spoil_what_is_learnt(place):
    block = MakeupBalance(makeup=0.0, most_background=2.5)
    for minute in range(400):
        block.makeup = 150.0 if minute == place + 1 else 3.0
        block.step(60.0)
    assert (block.background, block.detected, block.high_background) == (pytest.approx(3), False, "over 2.5 kg/s")


@pytest.mark.parametrize("place", [0, 1, 5])
def test_a_spike_does_not_spoil_the_watch_for_bursts(place):
    block = BurstWatch(makeup=3.0, supply_flow=73.0, return_flow=70.0)
    for minute in range(60):
        block.makeup = -80.0 if minute == place else 3.0
        block.step(60.0)
    assert (block.ready, block.suspect, block.burst) == (True, "none", False)

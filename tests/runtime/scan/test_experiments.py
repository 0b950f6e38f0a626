import pytest

from heatloop.config.loader import STARTER
from heatloop.core.errors import Refused
from heatloop.core.frames import Command
from heatloop.runtime.scan.continuity.memory import remember
from heatloop.runtime.simulation import Simulation
from support import TANK, make_plant

LIMITS = {"size": 10, "duration": "200s", "pv_limits": [50, 80]}


def under_test(kind, run=None, **details):
    if run is None:
        run = Simulation(STARTER)
        run.advance("5min")
    before = run["tank.valve"]
    run.command(Command("experiment", "tank.loop", kind, details=LIMITS | details))
    run.advance(0.1)
    return run, before


def to_the_end(run):
    while (status := run.frame.experiments[0]).state == "running":
        run.advance(0.1)
    return status


def test_a_step_is_recorded_and_the_loop_is_restored():
    run, before = under_test("step")
    run.advance("100s")
    assert (run["tank.loop.mode"], run["tank.valve"]) == ("manual", before + 10)
    assert remember(run._engine)["blocks"]["tank.loop"]["state"]["mode"] == "auto"
    status = to_the_end(run)
    time, out, pv = status.record()
    assert (status.state, time[out.index(before + 10)], pv[-1] - pv[0]) == (
        "done",
        *map(pytest.approx, (20.1, 8), (0.01, 0.01)),
    )
    run.advance(0.1)
    assert (run["tank.loop.mode"], run["tank.valve"]) == ("auto", pytest.approx(before))


def test_a_relay_cycles_round_the_starting_point():
    run, before = under_test("relay", hysteresis=0.2, cycles=3)
    status = to_the_end(run)
    assert (status.state, set(status.record()[1])) == ("done", {before, before + 10, before - 10})
    assert max(abs(pv - 60) for pv in status.record()[2]) < 1.5


@pytest.mark.parametrize(
    ("details", "reason"),
    [({"pv_limits": [50, 63]}, "outside the limits"), ({"size": 40, "pv_limits": [0, 99]}, "tank.hot")],
)
def test_it_stops_in_the_scan_of_a_limit_or_an_alarm(details, reason):
    run, before = under_test("step", **details)
    status = to_the_end(run)
    assert (status.state, run["tank.valve"], run["tank.loop.mode"]) == ("failed", before, "auto")
    assert reason in status.reason


@pytest.mark.parametrize("kind", ["step", "relay"])
def test_a_measurement_that_never_moves_is_a_failure(kind):
    run, _ = under_test(
        kind, Simulation(make_plant(TANK.replace("gain:", "initial: 40, gain:")), start={"tank.temp": 60})
    )
    assert (to_the_end(run).reason, run["tank.loop.mode"], run["tank.loop.gain"]) == (
        "the measurement never moved",
        "auto",
        2,
    )


def test_doubtful_quality_or_an_operator_ends_it():
    run, _ = under_test("step")
    run.command(Command("force", "tank.temp", 60, reason="test", duration=5))
    assert "uncertain" in run.advance(0.1).experiments[0].reason
    run, _ = under_test("step")
    run.set("tank.loop.mode", "manual")
    assert (run.advance(0.1).experiments[0].state, run["tank.loop.mode"]) == ("failed", "manual")


@pytest.mark.parametrize(
    ("details", "reason"),
    [({"size": 70}, "would reach"), ({"pv_limits": [0, 5]}, "outside"), ({"sise": 1}, "did you mean")],
)
def test_an_unbounded_test_is_refused(details, reason):
    with pytest.raises(Refused, match=reason):
        under_test("step", **details)

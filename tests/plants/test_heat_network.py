"""The detectors on simulated networks: a quick slice of the benchmark, and what it does not cover."""

import csv
import json
import random

import pytest

from heatloop.runtime.scan.continuity.memory import recall, remember
from heatloop.runtime.scan.engine import Engine
from heatloop.runtime.simulation import Simulation
from support import heatloop, make_plant, plant_text
from support.plants.heat_network import SMALL, district, leak_trial, minute_plant, sound_running


@pytest.mark.parametrize(
    ("size", "section", "pipe", "minutes"), [(1, 2, "return", 15), (1, 12, "supply", 15), (0.3, 5, "return", 120)]
)
def test_a_leak_is_found_sized_and_placed(size, section, pipe, minutes):
    trial = leak_trial(district(seed=500 + section), random.Random(section), size, section, pipe)
    assert not trial.early
    assert trial.minutes <= minutes
    assert trial.size_error < 0.2
    assert trial.section == section
    assert trial.pipe in (pipe, "unsure")


def test_no_false_alarm_in_a_day_of_real_weather():
    alarms, evidence, _ = sound_running(501, days=1, day=105)
    assert alarms == []
    assert evidence < 60


def test_water_that_is_drawn_off_is_told_from_a_leak():
    run = district({"sim.draw_off.section": 10, "sim.draw_off.flow": 1})
    run.advance("8h 55min")
    assert (run["leak.cause"], run["leak.section"], run["leak.pipe"]) == ("draw-off", 10, "consumer")


def test_a_drifting_make_up_meter_is_told_from_a_leak():
    run = district()
    run.set("sim.makeup.flow.fault_size", 0.3)
    run.set("sim.makeup.flow.fault", "drift")
    run.advance("3h")
    assert (run["leak.cause"], run["leak.section"]) == ("meter", 0)


def test_a_drifting_station_is_named_and_does_not_mislead():
    run = district()
    run.set("sim.station7.supply_flow.fault_size", 0.5)
    run.set("sim.station7.supply_flow.fault", "drift")
    run.advance("3h")
    assert (run["leak.drifting"], run["leak.detected"]) == ("station7", False)
    run.set("sim.leak.section", 9)
    run.set("sim.leak.flow", 1)
    run.advance("1h")
    assert run["leak.section"] == 9


@pytest.mark.parametrize("section", [10, 20, 30])
def test_a_users_network_with_few_stations(section):
    run = Simulation(make_plant(SMALL), start={"sim.leak.section": section, "sim.leak.flow": 1})
    run.advance("1h")
    assert run["balance.flow"] == pytest.approx(1, rel=0.2)
    assert str(section) in run["leak.stretch"].split(", ")


def test_what_was_learnt_outlasts_a_restart_but_not_another_network():
    saved = json.loads(json.dumps(remember(district()._engine), allow_nan=False))
    engine = Engine(minute_plant())
    assert recall(engine, saved, 3600, resume=False) == []
    for name, kept in (("leak", "learnt"), ("insulation", "learnt"), ("balance", "level")):
        assert engine.blocks[name].block.save()[kept] == saved["blocks"][name]["state"][kept]

    for resume in (False, True):
        other = Simulation(make_plant(SMALL), cold=True)
        recall(other._engine, saved, 5, resume)
        other.advance("3min")
        assert other._engine.failed_blocks() == []
        assert other._engine.blocks["leak"].block.learnt[-1].max() <= 3  # samples


def raised_in(run, minutes):
    return [event.subject for _ in range(minutes) for event in run.advance(60).events if event.action == "raised"]


@pytest.mark.parametrize("offset", [-15, 10])
def test_a_restart_while_temperatures_move_raises_no_alarm(offset):
    run = district()
    run.set("network.supply_offset", offset)
    run.advance("40min")
    saved, run._engine = remember(run._engine), Engine(run.plant)
    recall(run._engine, saved, 120, resume=False)
    assert raised_in(run, 150) == []
    assert run["leak.ready"]


def test_a_leak_that_opens_while_the_make_up_meter_is_lost_is_not_blamed_on_a_station():
    run = district({"sim.leak.section": 7, "sim.leak.flow": 1})
    run.set("sim.makeup.flow.fault", "dropout")
    assert raised_in(run, 120) == ["system.logic", "leak.signal_lost"]  # the first is for the make-up total
    run.set("sim.makeup.flow.fault", "none")
    assert raised_in(run, 30) == ["network.leak"]
    assert run["leak.section"] == 7

    run.set("leak.relearn", True)
    run.advance("2min")
    assert (run["leak.detected"], run["leak.cause"], run["leak.section"]) == (False, "none", 0)


def test_a_users_own_log_through_replay(tmp_path):
    """The detector starts from nothing, with no simulator, on a log saved by a European spreadsheet."""
    run = Simulation(make_plant(SMALL), seed=4)
    names = [tag.name for tag in run.plant.tags if tag.source == "input"]
    lines = [";".join(["Time", *names]).replace("makeup.flow", "FT 101")]
    for minute in range(8 * 60):
        if minute == 6 * 60:
            run.set("sim.leak.section", 20)
            run.set("sim.leak.flow", 1)
        run.advance(60)
        cells = ["" if run[name] is None else str(run[name]).replace(".", ",") for name in names]
        lines.append(";".join([f"15.01.2024 {minute // 60:02}:{minute % 60:02}", *cells]))
    (tmp_path / "log.csv").write_text("\n".join(lines), encoding="utf-8")
    description = SMALL[SMALL.index("      source:") : SMALL.index("tags:")]
    own = "tasks: {main: 60s}\n" + SMALL[SMALL.index("tags:") :].replace(
        "{type: network-water, network: *network}", f"\n    type: network-water\n    network: &network\n{description}"
    )
    own = "devices: {log: {driver: modbus-tcp, host: 127.0.0.1}}\n" + own  # replay never opens it
    for place, unwired in enumerate(["{unit: kg/s}", *["{}"] * 6]):
        own = own.replace(unwired, f"{{input: {{device: log, table: input, address: {place}}}}}", 1)
    (tmp_path / "own.yaml").write_text(plant_text(own), encoding="utf-8")

    result = heatloop("replay", "own.yaml", "log.csv", "--map", "makeup.flow=FT 101", "--out", "out.csv", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    with (tmp_path / "out.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert 360 < [row["balance.detected"] for row in rows].index("1") <= 375
    assert float(rows[-1]["leak.section"]) == 20
    assert float(rows[-1]["balance.flow"]) == pytest.approx(1, rel=0.2)

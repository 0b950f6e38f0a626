import json
import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from heatloop.config.reading.document import Document
from heatloop.core.errors import InputError
from heatloop.runtime.cli import application
from heatloop.runtime.testing.campaign.findings import Findings
from heatloop.runtime.testing.campaign.plan import plan_campaign
from heatloop.runtime.testing.campaign.report import matrix_report
from heatloop.runtime.testing.campaign.trial import Bench
from heatloop.runtime.testing.campaign.workers import run_here, run_on_cluster
from support import free_port, heatloop

TANK = """
version: 1
name: tank
simulator: {model: "support.heated_tank:HeatedTank", warm_up: 5min, parameters: {}}
tags:
  tank.temp: {unit: degC}
  tank.second: {unit: degC}
  tank.valve: {unit: "%"}
blocks:
  loop: {type: pid, pv: tank.temp, sp: 60, out: tank.valve, gain: 4, integral_time: 60s, initial: 40}
alarms: {}
campaign:
  duration: 10min
  harms:
    off target: {when: abs(sim.tank.temp - 60) > 7, for: 2min}
  points:
    busy: {then: [{after: 1min, set: {sim.draw: 15}}]}
"""
SECOND = "{astray: {when: abs(tank.second - 60) > 5, delay: 30s}}"


def tank(alarms="{}", more="", **replaced):
    text = TANK.replace("alarms: {}", f"alarms: {alarms}") + more
    for old, new in replaced.values():
        assert old in text
        text = text.replace(old, new)
    return text


def plan_of(text):
    return plan_campaign(Document(Path("plant.yaml"), text))


def findings(text, *only, traced=False):
    plan = plan_of(text).only(only)
    return Findings(plan, map(Bench(plan.rules, traced).run, plan.cases), "plant.yaml")


def one(text, name="busy/tank.temp/high"):
    (result,) = findings(text, name).results
    return result


def test_every_instrument_is_failed_in_every_way_and_the_silent_cases_come_first():
    found = findings(tank())
    analogue = ["stuck", "high", "low", "drift-up", "drift-down"]
    assert {result.case.name.removeprefix("busy/") for result in found.results} == {
        *(f"tank.{name}/{fault}" for name in ("temp", "second", "valve") for fault in analogue),
        *("tank.temp/lost", "tank.second/lost", "loop/manual", "no fault/seed 0", "no fault/seed 1"),
    }
    silent = [result.case.name.removeprefix("busy/") for result in found.results[: found.counts()["silent"]]]
    assert silent == [*(f"tank.temp/{fault}" for fault in analogue), "tank.valve/stuck", "loop/manual"]
    assert (found.counts()["harmful"], found.counts()["announced"], found.passed) == (8, 1, False)
    assert "busy/tank.temp/high" in found.text()


def test_an_independent_alarm_announces_them_all():
    found = findings(tank(SECOND))
    assert (found.counts()["announced"], found.counts()["silent"], found.passed) == (8, 0, True)


@pytest.mark.parametrize(
    ("alarms", "verdict"),
    [
        (SECOND.replace("30s", "4min"), "silent"),  # too late
        ("{standing: {when: tank.second > 0}}", "silent"),
        ("{again: {when: abs(tank.second - 55) > 2}}", "silent"),  # it stood, cleared and came back
        ("{hidden: {when: tank.second < 55, suppress: true}}", "silent"),
        (SECOND, "announced"),
    ],
)
def test_only_a_new_alarm_in_time_announces_a_harm(alarms, verdict):
    assert one(tank(alarms)).verdict == verdict


def test_an_alarm_is_not_enough_for_a_harm_that_must_be_prevented():
    found = findings(tank(SECOND, harm=("for: 2min", "for: 2min, must_be: prevented")), "tank.temp/high")
    assert (found.results[0].verdict, found.counts()["not_prevented"], found.passed) == ("not prevented", 1, False)


def test_false_alarms_are_counted_in_runs_with_no_fault():
    alarms = "{jumpy: {when: tank.temp < 59}, standing: {when: tank.temp > 0}, hidden: {when: true, suppress: true}}"
    found = findings(tank(alarms), "no fault")
    assert (found.counts()["false_alarms"], found.passed) == (4, False)


def test_a_harm_that_cannot_be_judged_or_is_under_way_at_the_end_is_not_passed():
    assert one(tank(harm=("abs(sim.tank.temp - 60)", "1 / sim.draw")), "seed 0").verdict == "harmless"  # 1 min of 2
    assert one(tank(harm=("abs(sim.tank.temp - 60)", "1 / (sim.draw - 15)")), "seed 0").verdict == "silent"
    late = one(tank(length=("duration: 10min", "duration: 90s")))
    assert (late.verdict, late.harms[0].after > 120) == ("silent", True)


def test_a_case_ends_once_its_verdict_is_settled_or_the_operator_has_had_time():
    assert one(tank(SECOND)).followed < 200
    assert one(tank(SECOND), "tank.second/high").followed == 600
    assert one(tank(SECOND, "  after_alarm: 1min"), "tank.second/high").followed == 100  # the next look


def test_a_protections_instrument_is_failed_before_its_event():
    text = tank(SECOND, "  events: {flood: {set: {sim.draw: 90}, guarded_by: [tank.second], after: 1min}}")
    verdicts = {result.case.name: result.verdict for result in findings(text, "flood").results}
    assert (verdicts["flood/no fault"], verdicts["flood/tank.second/stuck"]) == ("announced", "silent")


def test_what_no_instrument_could_tell_is_shown_apart_and_excuses_nothing_else():
    statement = "  undetectable: [{instruments: [tank.temp], faults: [high], harms: [off target], because: Just one.}]"
    found = findings(tank(more=statement), "tank.temp/high")
    assert (found.passed, found.counts()["undetectable"], found.counts()["silent"]) == (True, 1, 0)
    assert all("Just one." in text for text in (found.text(), found.junit()))
    assert one(tank(more=statement), "tank.temp/low").verdict == "silent"
    assert "No case needs" in findings(tank(SECOND, statement)).text()


def test_like_instruments_sizes_and_samples():
    plan = plan_of(tank(more="  alike: {tank.second: tank.temp}\n  sizes: {°C: [2, 8]}"))
    assert plan.left_out == {"tank.second": "tank.temp"}
    assert [str(case.fault) for case in plan.only(["tank.temp/high", "tank.temp/drift-up"]).cases] == [
        "high 2 K",
        "high 8 K",
        "drift-up 96 K an hour",
    ]
    assert plan.sample(4, 1).cases == plan.sample(4, 1).cases != plan.sample(4, 2).cases
    with pytest.raises(InputError, match=r"tank\.temp stands for it"):
        plan.only(["tank.second"])
    with pytest.raises(InputError, match=r"did you mean 'tank\.valve'"):
        plan.only(["tank.vlave"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sim.tank.temp", "tank.temp", ":15: .*is a reading"),
        ("sim.tank.temp", "loop.setpoint", "must read one of the simulator's true values"),
        ("sim.draw", "sim.drew", "did you mean 'sim.draw'"),
        ("after: 1min", "after: 11min", "the case has ended"),
        ("busy: {", "busy: {instruments: [pump*], ", "unknown instrument"),
        ("busy: {", "busy: {clock: soon, ", "clock"),
        ("  duration:", "  alike: {tank.*: pump.*}\n  duration:", "never failed"),
        ("  duration:", "  sizes: {bar: 1}\n  duration:", "no analogue instrument's"),
        ("  duration:", "  events: {e: {set: {sim.draw: 1}, guarded_by: [loop], point: idle}}\n  duration:", "'idle'"),
        (TANK[TANK.index("campaign:") :], "", "no `campaign` section"),
    ],
)
def test_mistakes_are_named(old, new, message):
    with pytest.raises(InputError, match=message):
        plan_of(tank(change=(old, new)))


def test_the_simulate_command_repeats_a_case_exactly(plant_file, monkeypatch):
    monkeypatch.chdir(plant_file(tank(SECOND)).parent)
    found = findings(tank(SECOND), "tank.temp/drift-up", traced=True)
    (result,) = found.results
    words = [*shlex.split(found.command(result))[1:], "--out", "run.csv"]
    assert "Alarms raised: 1" in CliRunner().invoke(application(), words).output
    names, *_, last = (line.split(",") for line in Path("run.csv").read_text(encoding="utf-8-sig").splitlines())
    assert float(last[names.index("tank.temp")]) == pytest.approx(result.traces["tank.temp"][-1], abs=1e-4)


def test_users_text_stays_text_in_the_report():
    page = matrix_report(findings(tank(name=("busy:", '"</script><img src=x>":')), "tank.temp/high", traced=True))
    assert "<img src=x" not in page
    assert '"name":"sim.tank.temp"' in page


def test_the_command_survives_cases_that_raise_or_end_their_process(plant_file, tmp_path):
    path = plant_file(tank(crashes=("parameters: {}", "parameters: {raises_above: 68, exits_below: 52}")))
    picks = ["--only", "tank.temp/high", "--only", "tank.temp/low", "--only", "tank.second/*"]
    files = ["--junit", tmp_path / "cases.xml", "--report", tmp_path / "cases.html"]
    result = heatloop("campaign", path, *picks, "--jobs", 2, "--json", *files)
    found = json.loads(result.stdout)
    assert [found[key] for key in ("cases", "harmful", "silent", "false_alarms", "crashed")] == [8, 0, 0, 0, 2]
    assert [case["why"] for case in found["results"][:2]] == ["its process died", "OverflowError: it boils"]
    assert (result.returncode, ElementTree.parse(tmp_path / "cases.xml").getroot().get("failures")) == (1, "2")


@pytest.mark.filterwarnings("ignore")  # Dask's own
def test_a_cluster_gives_the_same_results():
    distributed = pytest.importorskip("distributed")
    plan = plan_of(tank(SECOND)).sample(6, 0)
    loopback = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard_address": f"127.0.0.1:{free_port()}"}}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, dashboard_address=None, **loopback) as cluster:
        there = Findings(plan, run_on_cluster(plan, cluster.scheduler_address, traced=True), "")
    assert there.results == Findings(plan, run_here(plan, 1, traced=True), "").results
    assert there.counts()["harmful"] > 0

"""The pytest plugin, and the worked example. The plugin is named with -p, so that it need not be installed."""

import os
import shutil
import subprocess
import sys
import threading
import tomllib
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from heatloop.config.scenario import load_scenario
from heatloop.core.errors import InputError
from heatloop.runtime.support.client import Client, Unreachable
from heatloop.runtime.testing import remote
from heatloop.runtime.testing.fixture import PlantUnderTest
from heatloop.runtime.testing.places import Place
from heatloop.runtime.testing.scenarios import play
from heatloop.runtime.testing.target import Setup
from support import ROOT, free_port, heatloop, make_plant
from support.live import Live

PLUGIN = "heatloop.runtime.testing.plugin"
SUITE = """
import pytest

def test_firing(plant):
    plant.set("kiln.fire", True)
    plant.wait_until("kiln.heater > 5 and sim.kiln.temp > 20.05", within="1min")
    plant.inject("kiln.temp", "dropout")
    plant.wait_until(lambda: plant["kiln.temp"] is None, within="1min")
    plant.wait_until("kiln.heater == 0", within="1min")
    plant.expect("kiln.heater == 0", held_for="1s")

@pytest.mark.plant(start={"programme.peak": 200})
def test_that_fails(plant):
    plant.advance("2s")
    assert plant["programme.peak"] == 200
    assert plant["kiln.temp"] > 500
"""
OWN_FIXTURE = """
import pytest

@pytest.fixture
def blind(plant):
    plant.inject("kiln.temp", "dropout")

def test_blind(blind):
    pass
"""
SCENARIO = """
version: 1
plant: kiln.yaml
steps:
  - {set: {sim.kiln.temp.fault_size: 50, sim.kiln.temp.fault: offset}, expect: kiln.temp > 60, within: 1min, for: 500ms}
"""
WARM = """
version: 1
plant: kiln.yaml
start: {kiln.fire: true, programme.peak: 40}
steps:
  - {expect: programme.phase == 'soak' and programme.setpoint == 40 and sim.kiln.temp > 38}
"""


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The example's package, installed by pip into a folder of its own."""
    folder = tmp_path_factory.mktemp("kiln")
    shutil.copytree(ROOT / "examples" / "kiln", folder / "source")
    install = ["install", "--no-deps", "--no-index", "--no-build-isolation", "--target", folder / "site"]
    subprocess.run([sys.executable, "-m", "pip", *install, folder / "source"], check=True, capture_output=True)
    return folder / "site"


@pytest.fixture
def project(installed, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(installed), prepend=os.pathsep)
    shutil.copytree(ROOT / "examples" / "kiln", tmp_path / "kiln", ignore=shutil.ignore_patterns("heatloop_kiln"))
    plant = tmp_path / "kiln" / "kiln.yaml"
    patient = f"{free_port()}, timeout: 20s"  # so that a busy machine is not taken for a lost device
    plant.write_text(plant.read_text().replace("5020", patient) + "supervision: {watchdog: 1min}\n")
    (plant.parent / "test_suite.py").write_text(SUITE)
    (plant.parent / "offset.yaml").write_text(SCENARIO)
    return plant.parent


def run_pytest(folder, *words):
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", "-p", PLUGIN, "-q", "-rs", *words]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300).stdout


def assert_one_passed_and_one_showed_its_trend(output):
    assert "1 failed, 1 passed" in output, output
    assert "> 500" in output
    assert output.partition("recent trend")[2].splitlines()[1].split()[:3] == ["time", "kiln.temp", "(degC)"]


def test_the_plugin_is_registered_and_light():
    entry_points = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
    assert entry_points["pytest11"] == {PLUGIN: PLUGIN}
    probe = f"import sys, {PLUGIN}; sys.exit(bool({{'numpy', 'pydantic'}} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", probe]).returncode == 0


def test_the_worked_example(project):
    assert "3 passed" in run_pytest(project, "tests")
    assert "1 passed, 0 failed" in heatloop("test", "tests", cwd=project).stdout


def test_a_marker_that_would_lose_its_start_is_refused(project):
    (project / "test_suite.py").write_text(SUITE.replace("(start=", '("kiln.yaml", '))
    assert "write it like @pytest.mark.plant" in run_pytest(project, "test_suite.py")


def test_a_suite_in_virtual_time(project):
    assert_one_passed_and_one_showed_its_trend(run_pytest(project, "test_suite.py"))


def test_the_same_through_the_rig(project):
    assert "1 passed" in (output := run_pytest(project, "test_suite.py::test_firing", "--plant-on", "rig")), output


def test_a_scenario_through_the_rig_starts_from_a_running_plant(project):
    plant = project / "kiln.yaml"
    plant.write_text(plant.read_text().replace("{model: kiln}", "{model: kiln, warm_up: 5min}"))
    (project / "warm.yaml").write_text(WARM)
    done = heatloop("test", "warm.yaml", "--on", "rig", cwd=project)
    assert "1 passed, 0 failed" in done.stdout, done.stdout + done.stderr


def test_against_a_controller_on_devices_with_and_without_its_rig(project):
    with Live("rig", "kiln.yaml", cwd=project) as rig, Live("run", "kiln.yaml", cwd=project) as live:
        (project / "test_fixture.py").write_text(OWN_FIXTURE)
        assert "1 skipped" in run_pytest(project, "test_fixture.py", "--plant-on", live.url)
        alone = heatloop("test", "offset.yaml", "--on", live.url, cwd=project)
        assert (alone.returncode, "needs a simulator" in alone.stdout) == (1, True)
        assert heatloop("test", "offset.yaml", "--on", live.url, "--rig", rig.url, cwd=project).returncode == 0


def test_the_same_against_a_running_instance_which_is_left_as_it_was(project):
    with Live("demo", "kiln.yaml", "--speed", 10, cwd=project) as live:
        assert_one_passed_and_one_showed_its_trend(run_pytest(project, "test_suite.py", "--plant-on", live.url))
        assert "1 passed, 0 failed" in heatloop("test", "offset.yaml", "--on", live.url, cwd=project).stdout
        found = [live.value(tag) for tag in ("kiln.fire", "programme.peak", "sim.kiln.temp.fault")]
        assert found == [False, 300, "none"]

        other = load_scenario(ROOT / "config" / "plants" / "boiler-house" / "scenarios" / "summer.yaml")
        with pytest.raises(InputError, match="is running 'kiln', but the test is for 'boiler-house'"):
            play(other, Place(live.url))
        cold = load_scenario(ROOT / "config" / "plants" / "boiler-house" / "scenarios" / "cold-start.yaml")
        assert "cannot be started cold" in play(cold, Place(live.url)).skipped


ALARMED = """
tags: {level: {initial: 0, write: operator}}
alarms: {full: {when: level > 5, delay: 300ms}}
"""
EXPECTS_AN_ALARM = """
version: 1
plant: plant.yaml
steps:
  - {expect: not alarm.full, remember: {before: level}}
  - {set: {level: 9}, expect: alarm.full and level > before, within: 1min}
  - {set: {level: 0}, expect: not alarm.full}
"""


def test_an_alarm_can_be_expected_wherever_the_plant_runs(plant_file, tmp_path):
    plant, path = plant_file(ALARMED), tmp_path / "scenario.yaml"
    path.write_text(EXPECTS_AN_ALARM)
    with Live("demo", plant, "--data", tmp_path / "data") as live:
        for place in (Place(), Place(live.url)):
            outcome = play(load_scenario(path), place)
            assert (outcome.failure, outcome.skipped) == ("", "")
    path.write_text(EXPECTS_AN_ALARM.replace("level: 9", "level: 4"))
    assert "alarm.full = false" in play(load_scenario(path)).failure
    path.write_text(EXPECTS_AN_ALARM.replace("not alarm.full", "not full"))
    with pytest.raises(InputError, match=r"full is an alarm, not a tag; write alarm\.full"):
        load_scenario(path)


def test_a_test_that_was_busy_elsewhere_sees_the_present(monkeypatch):
    now = 0.0

    def get(client, path):
        health = {"plant": "test", "simulated": True, "time": now}
        tags = {"level": {"value": now, "quality": "good"}}
        return {"/api/health": health, "/api/tags": tags, "/api/alarms": []}[path]

    def sleep(seconds):
        nonlocal now
        now += seconds

    monkeypatch.setattr(Client, "get", get)
    monkeypatch.setattr(remote, "time", SimpleNamespace(monotonic=lambda: now, sleep=sleep))
    plant = PlantUnderTest(remote.RemoteTarget(Setup(make_plant("tags: {level: {initial: 0}}")), "http://127.0.0.1"))
    sleep(10)
    assert plant["level"] == 10
    sleep(10)
    with pytest.raises(AssertionError, match="expected for 5s"):
        plant.expect("level < 23", held_for="5s")


@pytest.mark.parametrize("given", [("real",), ("virtual", "http://127.0.0.1:1")])
def test_a_place_that_makes_no_sense_is_refused(given):
    with pytest.raises(InputError):
        Place(*given)


def test_the_token_is_sent_and_a_redirect_is_not_followed():
    seen = []

    class Redirecting(BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append((self.path, self.headers["Authorization"]))
            self.send_response(302)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Redirecting) as server:
        thread = threading.Thread(target=server.handle_request)
        thread.start()
        client = Client(f"http://127.0.0.1:{server.server_port}", "secret")
        with pytest.raises(Unreachable, match="with 302"):
            client.get("/api/health")
        client.close()
        thread.join()
    assert seen == [("/api/health", "Bearer secret")]

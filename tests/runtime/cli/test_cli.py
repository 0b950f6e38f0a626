import csv
import json
import socket
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from heatloop.config.loader import STARTER, bundled_plants
from heatloop.core.errors import InputError
from heatloop.runtime.cli import application
from support import TANK, heatloop


def invoke(*words):
    return CliRunner().invoke(application(), list(map(str, words)), catch_exceptions=False)


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_check_lists_mistakes_and_exits_with_2(plant_file):
    assert heatloop("check", plant_file(TANK)).returncode == 0
    result = heatloop("check", plant_file(TANK.replace("gain", "gian")))
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "plant.yaml:18: " in result.stderr


def test_new_starts_a_plant_that_runs_and_overwrites_nothing(tmp_path):
    assert heatloop("new", "mine", cwd=tmp_path).returncode == 0
    assert heatloop("simulate", "mine", "--for", "5min", "--out", "a.csv", cwd=tmp_path).returncode == 0
    assert float(rows_of(tmp_path / "a.csv")[-1]["tank.temp"]) == pytest.approx(60, abs=0.1)
    assert "blocks" in json.loads((tmp_path / "plant.schema.json").read_text())["properties"]
    assert "already exists" in heatloop("new", "mine", "--from", "boiler-house", cwd=tmp_path).stderr
    heatloop("new", "house", "--from", "boiler-house", cwd=tmp_path)
    assert heatloop("check", "house.yaml", cwd=tmp_path).stdout.startswith("house is valid")


def test_simulate_writes_every_tag_and_applies_changes_on_time(plant_file, tmp_path):
    plant = plant_file(TANK.replace("Tank is hot", "</script><b>hot</b>"))
    changes = ["tank.setpoint=70", "tank.temp=90@2s", "tank.loop.mode=manual@4s"]
    files = ["--out", tmp_path / "a.csv", "--report", tmp_path / "a.html"]
    result = heatloop(
        "simulate", plant, "--for", "10s", "--every", "2s", *files, *(f"--set={each}" for each in changes)
    )
    rows = rows_of(tmp_path / "a.csv")
    assert [row["time"] for row in rows] == ["0", "2", "4", "6", "8", "10"]
    assert [(row["tank.temp"], row["tank.loop.mode"]) for row in rows[:3]] == [
        ("", "auto"),
        ("90", "auto"),
        ("90", "manual"),
    ]
    assert (rows[0]["tank.setpoint"], rows[0]["tank.loop.failed"]) == ("70", "0")
    assert "Alarms raised: 1\n  at 7s, tank.hot: </script>" in result.stdout
    report = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "Plotly.newPlot" in report
    assert "<script src" not in report
    assert "<b>hot" not in report


def test_one_seed_gives_identical_output(tmp_path):
    (tmp_path / "w.csv").write_text("time,temperature\n2024-01-01 00:00,-10\n2024-01-01 01:00,-22\n")
    outputs = []
    for seed in (7, 7, 8):
        words = ["--cold", "--for", "5min", "--every", "10s", "--weather", "w.csv", "--seed", seed, "--out", "a.csv"]
        heatloop("simulate", "boiler-house", *words, cwd=tmp_path)
        outputs.append((tmp_path / "a.csv").read_bytes())
    assert outputs[0] == outputs[1] != outputs[2]
    assert float(rows_of(tmp_path / "a.csv")[-1]["sim.outdoor_temp"]) == pytest.approx(-11)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--for", "soon"], "--for: 'soon' is not a duration"),
        (["--for", "1s", "--set", "tank.setpont=5"], "did you mean 'tank.setpoint'"),
        (["--for", "1s", "--set", "tank.setpoint=nan"], "finite"),
        (["--for", "1s", "--set", "tank.setpoint=50@1h"], "the run ends at 1s"),
        (["--for", "2s", "--set", "tank.loop.manual_out=50@1s"], "only in manual"),
        (["--for", "1s", "--weather", "absent.csv"], "absent.csv: cannot be read"),
        (["--for", "1s", "--report", "absent/a.html"], "cannot be written"),
    ],
)
def test_bad_input_exits_with_2_and_keeps_the_old_output(words, message, tmp_path):
    (tmp_path / "a.csv").write_text("precious")
    result = heatloop("simulate", STARTER, "--out", "a.csv", *words, cwd=tmp_path)
    assert (result.returncode, [path.read_text() for path in tmp_path.iterdir()]) == (2, ["precious"])
    assert message in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("simulate plant.yaml --for 1s --report plant.yaml", "--report must differ"),
        ("simulate plant.yaml --for 1s --out a --record a", "--record must differ"),
        ("simulate plant.yaml --for 1s --out a.xlsx", "name it a.csv"),
        ("test scenario.yaml --junit scenario.yaml", "--junit must differ"),
        ("test scenario.yaml --junit plant.yaml", "--junit must differ"),
        ("test plant.yaml", "plant.yaml is a plant file"),
        ("fuzzy precious --plot precious", "--plot must differ"),
        ("fuzzy precious --strengths", "needs --table"),
        ("correlate precious --length 9 --sound-speed 999 --report precious", "--report must differ"),
        ("tune . --op a --pv b --report precious", "the data folder's own files"),
    ],
)
def test_a_mistaken_file_name_costs_nothing(words, message, tmp_path, monkeypatch):
    files = {"plant.yaml": TANK, "precious": "precious"}
    files["scenario.yaml"] = "version: 1\nplant: plant.yaml\nsteps: [{expect: tank.setpoint > 0}]\n"
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        invoke(*words.split())
    assert {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()} == files


def test_simulate_names_the_inputs_that_nothing_feeds(plant_file):
    note = invoke("simulate", plant_file(TANK), "--for", "1s", "--set", "tank.level=1").stderr
    assert note == "tank has no simulator, so these inputs are bad until --set: tank.temp\n"


def test_the_help_names_the_bundled_plants_and_cuts_no_summary_short():
    text = invoke("-h").stdout
    assert all(name in text for name in bundled_plants())
    assert "...\n" not in text.partition("Commands:")[2]


def test_a_busy_port(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = heatloop("demo", STARTER, "--port", taken.getsockname()[1], cwd=tmp_path)
    assert result.returncode == 2
    assert "already in use; give another --port" in result.stderr


def test_scenarios_pass_fail_and_are_checked(tmp_path):
    head = f"version: 1\nplant: {STARTER}\nsteps:\n  - {{set: {{tank.setpoint: 40}}, remember: {{first: tank.temp}}}}\n"
    (tmp_path / "good.yaml").write_text(head + "  - {expect: tank.temp > first + 20, within: 3min, for: 1min}\n")
    (tmp_path / "bad.yaml").write_text(head + "  - {at: 4min, expect: tank.temp > 50}\n")
    assert heatloop("test", "good.yaml", cwd=tmp_path).returncode == 0
    result = heatloop("test", ".", "--junit", "results.xml", cwd=tmp_path)
    assert result.returncode == 1
    assert "bad.yaml:5: at 4min: expected: tank.temp > 50\n    tank.temp = " in result.stdout
    assert ElementTree.parse(tmp_path / "results.xml").getroot().attrib == {
        "tests": "2",
        "failures": "1",
        "errors": "0",
    }

    (tmp_path / "bad.yaml").write_text(head + "  - {expect: tank.tmp > 50}\n")
    result = heatloop("test", ".", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert "bad.yaml:5: " in result.stderr

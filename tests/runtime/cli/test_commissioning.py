import json
from datetime import datetime, timedelta

import numpy as np
import pytest
from typer.testing import CliRunner

from heatloop.core.errors import InputError
from heatloop.runtime.cli import application
from support import ROOT, heatloop
from support.processes import Process, random_loop

COLUMNS = ("--time", "time", "--op", "op", "--pv", "pv")
STEP = Process(2.0, (40.0,), 10.0).record(np.arange(400.0), {50: 10})


@pytest.fixture
def saved(tmp_path):
    def save(signals, header="time,op,pv"):
        np.savetxt(tmp_path / "log.csv", np.column_stack(signals), "%.4f", ",", header=header, comments="")
        return tmp_path / "log.csv"

    return save


def run(*words):
    return CliRunner().invoke(application(), list(map(str, words)), catch_exceptions=False).stdout


def test_tune_prints_json_and_writes_a_report(saved, tmp_path):
    file, page = saved(STEP, "time,op,<b>pv"), tmp_path / "report.html"
    done = heatloop("tune", file, *COLUMNS[:-1], "<b>pv", "--json", "--present", "9,10s", "--report", page)
    found = json.loads(done.stdout)
    assert [found[key] for key in ("gain", "time_constant", "dead_time")] == pytest.approx([2, 40, 10], rel=0.1)
    assert (found["proposed"]["stable"], found["present"]["stable"]) == (True, False)
    body = page.read_text(encoding="utf-8").partition("<body>")[2]
    assert "unstable" in body
    assert "<b>" not in body


def test_timestamps_and_decimal_commas_give_the_same(saved, tmp_path):
    start = datetime(2024, 1, 31, 23, 58)
    rows = [
        f"{start + timedelta(seconds=t):%d.%m.%Y %H:%M:%S};{op:.4f};{pv:.4f}" for t, op, pv in zip(*STEP, strict=True)
    ]
    rows = [row[:10] + row[10:].replace(".", ",") for row in rows]
    (tmp_path / "other.csv").write_text("\n".join(["Trend", "", "Time;OP (%);PV", *rows]), encoding="utf-16")
    assert run("tune", tmp_path / "other.csv", *COLUMNS) == run("tune", saved(STEP), *COLUMNS)
    late = run("tune", tmp_path / "other.csv", *COLUMNS, "--start", "2024-01-31 23:58:50", "--op-before", 40)
    assert late == run("tune", saved(STEP), *COLUMNS, "--start", "50s", "--op-before", 40)


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (("--end", "40s"), "log.csv: cannot fit a model: the output never moves"),
        (("--start", "soon"), "--start: 'soon' is not a time"),
        (("--start", "1h"), "no row lies between"),
        (("--rule", "sim"), "--rule"),
        (("--robustness", "nan"), "--robustness"),
        (("--present", "2"), "--present takes"),
        (("--op-before", "inf"), "finite"),
        (("--pv-span", "0"), "above zero"),
        (("--pv", "op"), "must differ"),
        (("--pv", "pvv"), "did you mean 'pv'"),
    ],
)
def test_tune_refuses_with_the_reason(saved, words, reason):
    with pytest.raises(InputError, match=reason):
        run("tune", saved(STEP), *COLUMNS, *words)


def test_diagnose(saved, tmp_path):
    file = saved(random_loop("sticky", 0), "time,op,pv,sp")
    found = json.loads(run("diagnose", file, *COLUMNS, "--sp", "sp", "--json", "--report", tmp_path / "report.html"))
    assert (found["oscillating"], found["stiction"]) == (True, True)
    assert "service the valve" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "no fault" in run("diagnose", saved(random_loop("healthy", 0)[:3]), *COLUMNS)


def test_diagnose_reads_a_mode_by_its_name(tmp_path):
    rows = [
        f"{t},{op},{pv},{'MAN' if t < 500 else 'Auto'}" for t, op, pv, _ in zip(*random_loop("healthy", 0), strict=True)
    ]
    (tmp_path / "log.csv").write_text("\n".join(["time,op,pv,mode", *rows]))
    assert "In manual for 50 %" in run("diagnose", tmp_path / "log.csv", *COLUMNS, "--manual", "mode")


def test_a_simulation_can_be_recorded_and_replayed(tmp_path):
    words = ("--for", "20s", "--set", "tank.setpoint=70@5s", "--record", tmp_path / "run.recording")
    run("simulate", ROOT / "config" / "starter.yaml", *words)
    assert heatloop("replay", tmp_path / "run.recording").returncode == 0

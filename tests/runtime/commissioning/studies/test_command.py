"""`heatloop study`, on files as people write them."""

import json

import pytest
import xlsxwriter
from typer.testing import CliRunner

from heatloop.core.errors import InputError
from heatloop.runtime.cli import application
from heatloop.runtime.commissioning.studies.study import studies
from support import heatloop
from support.history import DAY, HOUR, fill

APPLICATION = application()
ANSWERS = {
    "pinch": {"hot_utility": 1385.9, "cold_utility": 1015, "recovered": 3974.7, "pinch": 55},
    "utiliser": {"duty": 167, "gas_out": 135.8, "coefficient": 61, "area": 23.4},
    "orifice": {"bore": 157.4, "beta": 0.583, "pressure_loss": 25.9},
    "payback": {"npv": -79, "irr": 4.3, "payback": 4.58},
    "gas-blast": {"mass": 24.9, "overpressure": 30.2},
    "facade": {"air_speed": 0.523, "air_out": 39.4, "room_gain": 6.38},
}
HEADER = "name,kind,supply,target,duty\n"


def invoke(*words):
    return CliRunner().invoke(APPLICATION, list(map(str, words)), catch_exceptions=False).stdout


@pytest.fixture
def study(tmp_path):
    def run(kind, text, *options):
        (tmp_path / "case").write_text(text, encoding="utf-8")
        return json.loads(invoke("study", kind, tmp_path / "case", "--json", *options))

    return run


@pytest.mark.parametrize("kind", studies())
def test_each_example_gives_its_answer_and_a_report(kind, study, tmp_path):
    found = study(kind, invoke("study", kind, "--example"), "--report", tmp_path / "report.html")
    assert {key: found[key] for key in ANSWERS[kind]} == pytest.approx(ANSWERS[kind], rel=0.03)
    assert "Plotly.newPlot" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "  unit  " in invoke("study", kind, tmp_path / "case")


@pytest.mark.parametrize(
    ("kind", "old", "new", "reason"),
    [
        ("utiliser", "inlet: 180", "inlet: 55", r":16: water > outlet: the temperatures cross"),
        ("utiliser", "flow: 1 ", "flow: 9 ", r":14: water > flow: the temperatures cross"),
        ("utiliser", "outlet: 60", "outlet: 20", "must leave warmer"),
        ("utiliser", "viscosity: 2.375e-05", "viscosity: 1e-320", "too large or too small"),
        ("orifice", "temperature: 60", "temperature: 175", "would boil"),
        ("orifice", "flow: 400", "flow: 4000", "no plate passes"),
        ("payback", "-249.34", "249.34", "no rate of return: nothing is spent"),
        ("payback", "100.32", "-1000", "no rate of return: their present value is never zero"),
        ("payback", "# saving:", "saving: {years: 5, price: 1, meter: gas}", "give either `amount`, or `meter`"),
        ("gas-blast", "lower_limit: 5", "lower_limit: 14", "is this the upper limit"),
        ("facade", "version: 1", "version: 2", "version 1, not 2"),
        ("pinch", "product,hot,85", "product,hot,25", r":14: product: a hot stream cannot warm"),
    ],
)
def test_an_impossible_case_gets_its_reason(kind, old, new, reason, study):
    text = studies()[kind].example_text()
    assert old in text
    with pytest.raises(InputError, match=reason):
        study(kind, text.replace(old, new))


def test_all_mistakes_come_at_once(tmp_path):
    (tmp_path / "plate.yaml").write_text("version: 1\npipe: -1\ntemperature: warm\npresure: 785\nflow: .nan\n")
    result = heatloop("study", "orifice", "plate.yaml", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert [line.split(":")[1] for line in result.stderr.splitlines()] == list("12345")


def test_all_mistakes_of_a_table_come_at_once(study):
    rows = "a,warm,90,40,1,\nb,cold,90,40,1,\nc,hot,90,90,,4\nd,hot,90,40,-5,\ne,hot,90,40,100,3\nf,hot,,40,1,\n"
    with pytest.raises(InputError) as raised:
        study("pinch", "name,kind,supply,target,duty,cp\n" + rows)
    assert [mistake.line for mistake in raised.value.mistakes] == [2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize(
    "text",
    [
        "name,kind,supply,target,cp\n#1 waste,hot,70,20,5\nfresh,cold,10,81,4\n",
        "name,kind,supply,target,cp\nfresh,cold,10,81,4\nMax,hot,70,20,5\n",
        "Stream;Type;Supply (°C);Target (°C);Duty (MW)\nwaste;Hot;70;20;0,25\nfresh;COLD;10;81;0,284\nTotal;;;;0,534\n",
        "name,kind,supply,target,duty,cp\n,,K,K,kW,kW/K\nwaste,H,343.15,293.15,250,\nfresh,C,283.15,354.15,,4\n",
    ],
)
def test_tables_as_people_write_them(text, study):
    assert study("pinch", text)["hot_utility"] == pytest.approx(84)


def test_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "streams.xlsx") as book:
        sheet = book.add_worksheet()
        for line, row in enumerate([HEADER.strip().split(","), ["a", "hot", 70, 20, 250], ["b", "cold", 10, 81, 284]]):
            sheet.write_row(line + 2, 1, row)
    found = json.loads(invoke("study", "pinch", tmp_path / "streams.xlsx", "--json", "--approach", 20))
    assert found["hot_utility"] == pytest.approx(124)


def test_a_name_stays_text_and_an_unknown_unit_is_refused(study, tmp_path):
    study("pinch", HEADER + "<img src=x>,hot,70,20,250\n", "--report", tmp_path / "report.html")
    assert "<td>&lt;img src=x&gt;</td>" in (tmp_path / "report.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="cannot convert kWh to kW"):
        study("pinch", HEADER.replace("duty", "duty (kWh)") + "a,hot,70,20,250\n")


METERED = "version: 1\nrate: 0\ncash_flows: [-100]\nsaving: {years: 1, price: 2, meter: gas, hours: 1000, %s}\n"


def test_a_saving_from_two_simulations(study, tmp_path):
    (tmp_path / "plant.yaml").write_text(
        "version: 1\nname: burner\ntasks: {main: 10s}\ntags: {flow: {initial: 5, write: operator}, gas: {}}\n"
        "blocks: {meter: {type: totaliser, input: flow, per: 1h, out: gas}}\n"
    )
    for name, flow, hours in (("a.csv", 5, "1h"), ("b.csv", 3, "2h")):
        options = ("--for", hours, "--every", "10min", "--set", f"flow={flow}", "--out", tmp_path / name)
        invoke("simulate", tmp_path / "plant.yaml", *options)
    found = study("payback", METERED % "before: a.csv, after: b.csv")
    assert found["cash_flows"] == pytest.approx([-100, 4000], rel=0.005)
    assert "less than a year" in found["warnings"][0]
    with pytest.raises(InputError, match=r":4: saving > after: .*missing\.csv"):
        study("payback", METERED % "after: missing.csv")


def test_a_saving_from_the_history_leaves_out_its_gap(study, tmp_path):
    seconds = [second for second in range(0, 2 * DAY, 60) if not 5.1 * HOUR < second < 9.4 * HOUR]
    plant = "tasks: {main: 1min}\ntags: {gas: {initial: 0}}"
    (tmp_path / "data").mkdir()
    fill(tmp_path / "data", seconds, plant, gas=lambda second: (3 * second + 2 * min(second, DAY)) / HOUR)
    found = study("payback", METERED % "before: {data: data, end: 2024-01-02}, after: {data: data, start: 2024-01-02}")
    assert found["cash_flows"] == pytest.approx([-100, 4000], rel=0.005)

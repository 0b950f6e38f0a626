import contextlib
import json

import pytest
from python_calamine import CalamineWorkbook

from heatloop.core.errors import InputError
from heatloop.core.frames import Event
from heatloop.runtime.history.storage.store import Store
from support import make_plant
from support.history import DAY, HOUR, MIDNIGHT, command, fill, totals

SCHOOL = """
tasks: {main: 6h}
site: {zone: Europe/Berlin}
constants: {gas_energy: 10}
tags:
  gas: {description: "=Gas <b>", unit: m3, initial: 0}
  power: {unit: kWh, initial: 0}
  heat: {description: Heat, unit: kWh}
  cold: {unit: K·d, initial: 0}
blocks:
  count: {type: totaliser, input: 1, out: heat}
dashboard:
  energy: [gas, heat]
  energy_ratios: [{title: Efficiency, of: heat, over: gas, factor: gas_energy, unit: "%"}]
  report:
    currency: EUR
    degree_days: cold
    meters:
      gas: {price: {2023-01-01: 1.0, 2024-02-20: 2.0}, co2: 2, heating: true}
      power: {price: 0.25}
"""


def days(second):
    return (second + HOUR) / DAY  # since midnight in Berlin


def stood(second):
    """The days of March for which the heat's rate was bad."""
    return min(max(days(second) - 65, 0), 3)


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("school")
    meters = {
        "gas": lambda t: 0 if t == 40 * DAY + 5 * HOUR else 5000 + 100 * days(t) + 20 * max(days(t) - 31, 0),
        "heat": lambda t: 900 * days(t) + 180 * max(days(t) - 31, 0) - 1080 * stood(t),
        "count.missed": lambda t: stood(t) * DAY,
        "power": lambda t: 900 + 8 * days(t),
        "cold": lambda t: 300 + 10 * days(t),
    }
    fill(folder, range(-HOUR, 72 * DAY, 6 * HOUR), SCHOOL, **meters)
    return folder


def figures(*words):
    return {each["title"]: each for each in json.loads(command("report", *words, "--json"))["figures"]}


def test_a_month_against_the_one_before(data):
    found = figures(data, "--month", "2024-02")
    expected = {
        "=Gas <b>": (29 * 120, 3100),
        "Efficiency": (90, 90),
        "Cost": (19 * 120 + 10 * 240 + 29 * 2, 3100 + 62),
        "CO₂": (29 * 240, 6200),
        "Degree days": (290, 310),
        "=Gas <b>, per degree day": (12, 10),
    }
    assert {title: (found[title]["total"], found[title]["before"]) for title in expected} == expected
    assert found["=Gas <b>, per degree day"]["change"] == pytest.approx(20)
    assert (found["=Gas <b>"]["no_data"], found["Heat"]["no_data"]) == (pytest.approx(100 / 29 / 4, abs=0.01), 0)
    assert found["Heat"]["values"] == [1080] * 29


def test_time_without_data_is_shown_and_spoils_no_ratio(data):
    found = figures(data, "--month", "2024-03")
    assert (found["power"]["no_data"], found["Heat"]["no_data"]) == pytest.approx((61.2, 70.9), abs=0.1)
    assert (found["Efficiency"]["total"], found["power"]["change"], found["power"]["values"][-1]) == (90, None, None)


def test_a_year_as_a_page_and_a_workbook(data, tmp_path):
    assert "Degree days" in command("report", data, "--year", "2024", "--out", tmp_path / "year.html")
    assert "=Gas &lt;b&gt;" in (tmp_path / "year.html").read_text("utf-8")
    command("report", data, "--year", "2024", "--out", tmp_path / "year.xlsx")
    with CalamineWorkbook.from_path(tmp_path / "year.xlsx") as book:
        summary, detail = (book.get_sheet_by_name(name).to_python() for name in ("summary", "detail"))
    assert summary[1][:3] == ["=Gas <b>", "m³", 3100 + 41 * 120]
    assert [row[:2] for row in detail[1:3]] == [["2024-01", 3100], ["2024-02", 3480]]


@pytest.mark.parametrize(
    ("words", "said"),
    [(("--month", "2024-13"), "not a month"), (("--year", "2019"), "no samples in 2019; the history runs"),
     (("--out", "a.pdf"), "html or .xlsx"), (("--tag", "gs"), "did you mean 'gas'")],
)  # fmt: skip
def test_what_cannot_be_reported_is_named(data, words, said):
    with pytest.raises(InputError, match=said):
        command("report", data, *words)


def test_a_plant_that_lists_no_meters_has_those_in_units_of_energy(tmp_path):
    text = "tags: {meter: {unit: kWh, initial: 0}, temp: {unit: degC, initial: 0}}"
    fill(tmp_path, range(5), text, meter=[40000, 40001, 0, 40001, 40002].__getitem__)
    assert {title: each["total"] for title, each in figures(tmp_path).items()} == {"meter": 2}


def test_setting_a_blocks_total_to_match_the_dial_is_no_use(tmp_path):
    fill(tmp_path, range(1, 10), SCHOOL, heat=lambda t: t + 7000 * (t >= 5), gas=lambda t: 50 + t)
    with contextlib.closing(Store(tmp_path, make_plant(SCHOOL), "one")) as store:
        store.append([], [(MIDNIGHT + 5, Event("command", name, "write")) for name in ("heat", "gas")])
    assert [totals(tmp_path, name, 0, DAY, DAY) for name in ("heat", "gas")] == [[7], [8]]

import contextlib
import zipfile
from datetime import datetime

import pytest
from python_calamine import CalamineWorkbook

from heatloop.core.errors import InputError
from heatloop.core.frames import Event
from heatloop.runtime.history.storage.store import Store
from support import make_plant
from support.history import DAY, HOUR, TAGS, command, fill, frame


@pytest.fixture
def data(tmp_path):
    (folder := tmp_path / "data #1?").mkdir()
    plant = make_plant(TAGS)
    frames = [
        frame(plant, 0, [Event("command", "temp", "force", "=1+1", "ann", new=-1.5)], temp=-1.5, state="=SUM(A1)"),
        frame(plant, 1, temp=1e9 + 0.001, running=True, state="007", uncertain=["temp"]),
        frame(plant, 2, temp=None, state="a,b"),
    ]
    with contextlib.closing(Store(folder, plant, "one")) as store:
        store.append(list(enumerate(frames)))
    return folder


def test_csv_has_offsets_exact_numbers_and_text_that_stays_text(data):
    assert command("export", data, "--tag", "temp", "--tag", "running", "--tag", "st*", "--zone", "Europe/Kyiv") == (
        "time,temp [degC],running,state\n"
        "2024-01-01T02:00:00.000+02:00,-1.5,0,'=SUM(A1)\n"
        "2024-01-01T02:00:01.000+02:00,1000000000.001,1,007\n"
        '2024-01-01T02:00:02.000+02:00,,0,"a,b"\n'
    )
    table = command("export", data, "--tag", "temp", "--quality", "--start", "31.12.2023 19:00:01", "--zone", "-05:00")
    assert [line.split(",")[-1] for line in table.splitlines()] == ["temp quality", "uncertain", "bad"]
    assert command("export", data, "--journal").splitlines()[1].endswith("command,temp,force,'=1+1,ann,,-1.5,")
    assert len(command("export", data, "--last", "1s").splitlines()) == 3


def test_xlsx_has_real_dates_and_no_formula(data, tmp_path):
    command("export", data, "--tag", "temp", "--tag", "state", "--zone", "Asia/Kolkata", "--out", tmp_path / "a.xlsx")
    rows = CalamineWorkbook.from_path(tmp_path / "a.xlsx").get_sheet_by_index(0).to_python()
    assert rows[:2] == [
        ["time [Asia/Kolkata]", "UTC offset [h]", "temp [degC]", "state"],
        [datetime(2024, 1, 1, 5, 30), 5.5, -1.5, "=SUM(A1)"],
    ]
    assert (rows[2][3], rows[3][2]) == ("007", "")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")


def test_days_follow_the_calendar_across_summer_time(tmp_path):
    fill(tmp_path, range(89 * DAY, 92 * DAY, 600), "tasks: {main: 10min}\n" + TAGS, temp=lambda t: t / HOUR)
    table = command("export", tmp_path, "--tag", "temp", "--every", "1d", "--zone", "Europe/Kyiv", "--statistic", "min")
    assert table.splitlines()[2:4] == ["2024-03-31T00:00:00.000+02:00,2158", "2024-04-01T00:00:00.000+03:00,2181"]


def test_each_unit_that_a_tag_had_is_a_column_and_a_gap_is_empty(tmp_path):
    fill(tmp_path, range(60), temp=lambda t: 60.1)
    fill(tmp_path, range(120, 180), TAGS.replace("degC", "degF"), run="two", temp=lambda t: 140.0)
    table = command("export", tmp_path, "--tag", "temp", "--every", "1min")
    assert [line.split(",", 1)[1] for line in table.splitlines()] == ["temp [degF],temp [degC]", ",60.1", ",", "140,"]


def test_a_period_whose_samples_are_gone_is_not_passed_off_as_raw(tmp_path):
    fill(tmp_path, range(0, 2 * HOUR, 30), f"tasks: {{main: 30s}}\nhistory: {{keep: 1h}}{TAGS}", batch=20, temp=float)
    for finely in ([], ["--every", "30s"]):
        with pytest.raises(InputError, match="only 15-minute roll-ups"):
            command("export", tmp_path, "--start", "2024-01-01", *finely)
        assert command("export", tmp_path, "--tag", "temp", *finely).splitlines()[1].endswith(",2700")
    assert command("export", tmp_path, "--tag", "temp", "--every", "1h").splitlines()[1].endswith(",1785")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--tag", "tmp"], "did you mean 'temp'"),
        (["--tag", "x*"], "no tag in the history is named like"),
        (["--zone", "../Mars"], "unknown time zone"),
        (["--start", "yesterday"], "not a clear date"),
        (["--start", "2024-10-27 03:30", "--zone", "Europe/Kyiv"], "give its offset"),
        (["--start", "2025-01-01"], "the history runs from 2024-01-01 00:00:00"),
        (["--every", "0s"], "1ms or more"),
        (["--every", "1ms", "--start", "2020-01-01"], "the limit is 20,000,000"),
        (["--every", "1s", "--start", "2023-12-01", "--out", "a.xlsx"], "at most 1,048,575 rows"),
        (["--out", "missing/a.xlsx"], "cannot be written"),
        (["--recording", "--out", "a.rec"], "nothing has been recorded"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(data, tmp_path, monkeypatch, words, said):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=said):
        command("export", data, *words)
    assert list(tmp_path.iterdir()) == [data]


def test_a_backup_is_a_data_folder_and_replaces_nothing(data, tmp_path):
    (data / "retained.json").write_text("{}")
    command("backup", data, tmp_path / "copy")
    assert (tmp_path / "copy" / "retained.json").read_text() == "{}"
    assert command("export", tmp_path / "copy") == command("export", data)
    for source, target, said in (
        (data, "copy", "exists"),
        (data, data / "in", "inside"),
        (tmp_path / "x", "y", "no h"),
    ):
        with pytest.raises(InputError, match=said):
            command("backup", source, tmp_path / target)


def test_a_saved_file_has_a_byte_order_mark_only_if_it_needs_one(tmp_path):
    fill(tmp_path, range(3), temp=lambda t: 1.5, state=lambda t: "стоит" if t == 2 else "idle")
    for tag, start in (("temp", b"time"), ("state", b"\xef\xbb\xbftime")):
        command("export", tmp_path, "--tag", tag, "--out", tmp_path / "out.csv")
        assert (tmp_path / "out.csv").read_bytes().startswith(start)
    assert command("export", tmp_path, "--tag", "temp", "--decimal", "comma").endswith("+00:00;1,5\n")


def test_a_meters_use_in_each_month_of_the_sites_calendar(tmp_path):
    text = TAGS + "tasks: {main: 6h}\nsite: {zone: Europe/Berlin}\n"
    seconds = range(45 * DAY - HOUR, 92 * DAY, 6 * HOUR)
    fill(tmp_path, seconds, text, temp=lambda t: 0 if t // DAY == 70 else 5000 + t / HOUR)
    rows = command("export", tmp_path, "--tag", "temp", "--every", "1month", "--statistic", "increase").splitlines()
    assert rows[1:] == [
        f"2024-02-01T00:00:00.000+01:00,{15 * 24}",
        f"2024-03-01T00:00:00.000+01:00,{31 * 24 - 6}",  # April starts an hour before the sample that ends its day
        "2024-04-01T00:00:00.000+02:00,30",
    ]

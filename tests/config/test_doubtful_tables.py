"""What a table leaves open is said aloud, or refused."""

import json
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from heatloop.config import load_plant
from heatloop.config.reading.text import decode
from heatloop.config.tables import TableOptions, read_table
from heatloop.config.weather import read_weather
from heatloop.core.errors import InputError
from heatloop.core.units import standard_unit
from support.history import command

SAVED = Path(__file__).parent / "saved"
LOOP = ("--op", "valve", "--pv", "supply")


@pytest.fixture
def table(tmp_path):
    def read(*lines, wanted=("x",), **options):
        (tmp_path / "log.csv").write_text("\n".join(lines), "utf-8")
        return read_table(tmp_path / "log.csv", wanted, TableOptions(**options))

    return read


@pytest.fixture
def timed(table):
    """The steps of a column of times, and what was said of it."""

    def read(header, cells, **options):
        found = table(f"{header};x", *(f"{cell};1" for cell in cells), **options)
        steps = np.diff(found.times(header.split(";")[0]).seconds)
        return set(steps.round(3).tolist()), " ".join(note.text for note in found.notes)

    return read


@pytest.mark.parametrize(
    ("name", "column", "said"),
    [
        ("spreadsheet-days-newest-first", "time", "spreadsheet's days"),
        ("day-fractions", "time", "fractions of a day"),
        ("minute-header", "Minute", ""),
        ("digits-only-time", "time", "2025-01-14 09:00:00"),
        ("spring", "time", "summer time"),
        ("autumn", "time", "summer time"),
        ("unavailable", "time", "'unavailable' in column 'supply' is taken as no value, on line 52"),
        ("sentinel", "time", "lines 52, 53, 54, 55, 56"),
        ("cell-units", "time", ""),
        ("zone-name", "time", ""),
    ],
)
def test_a_step_test_gives_one_model_however_it_was_logged(name, column, said, caplog):
    fit = json.loads(command("tune", SAVED / f"step-{name}.csv", "--time", column, *LOOP, "--json"))
    assert (fit["time_constant"], fit["dead_time"]) == pytest.approx((600, 120), abs=1)
    assert said in caplog.text and said in " ".join(fit["warnings"] + fit["notes"]) and bool(said) == bool(caplog.text)


@pytest.mark.parametrize("name", ["spring", "autumn"])
def test_a_zone_settles_a_change_of_the_clock(name):
    words = (SAVED / f"step-{name}.csv", "--time", "time", *LOOP, "--zone", "Europe/Berlin", "--json")
    fit = json.loads(command("tune", *words))
    assert (round(fit["dead_time"], -1), fit["warnings"]) == (120, [])


def counted(form, step, count=12, first=0):
    return [form(first + step * place) for place in range(count)]


def stamps(form, step=30):
    return counted(lambda second: f"{datetime.fromtimestamp(second, UTC):{form}}", step, first=1736845200)


@pytest.mark.parametrize(
    ("header", "cells", "step", "said"),
    [
        ("time", counted(str, 5), 5, "taken as seconds"),
        ("time", counted("{:.2f}".format, 0.02, first=45671), 0.02, "taken as seconds"),
        ("time", counted("{:.6f}".format, 1 / 12, first=45671), 7200, "spreadsheet"),
        ("ElapsedMin", counted(str, 2), 120, ""),
        ("Zeit in Stunden", counted(str, 1), 3600, ""),
        ("time of day", counted(str, 10, first=32400), 10, "taken as seconds"),
        ("date", counted("{:.3f}".format, 0.125, first=45671), 10800, "spreadsheet"),
        ("time", ["30 s", "1min", "90s", "2 min"], 30, ""),
        ("time", stamps("%y%m%d%H%M%S"), 30, "read as dates"),
        ("time", stamps("%Y%m%d%H%M", 600), 600, "read as dates"),
        ("time", stamps("%Y%m%d_%H%M%S"), 30, ""),
        ("time", stamps("%H%M%S", 20), 20, "without its colons"),
        ("time (hhmm)", stamps("%H%M", 900), 900, "without its colons"),
        ("time (mm:ss)", stamps("%M:%S"), 30, ""),
        ("time [hh:mm]", stamps("%H:%M", 60), 60, ""),
        ("time", stamps("%M:%S", 30), 1800, "taken as hours and minutes"),
        ("time", ["59:00", "59:30", "00:00", "00:30"], 30, "minutes and seconds"),
        ("time", ["26 Oct 2025 02:30 CEST", "26 Oct 2025 02:00 CET", "26 Oct 2025 02:30 CET"], 1800, ""),
        ("time", ["2025-11-02 01:30 CDT", "2025-11-02 01:00 CST", "2025-11-02 01:30 CST"], 1800, ""),
        ("time", stamps("%Y-%m-%d %H:%M:%S IST"), 30, ""),
        ("time", stamps("%Y-%m-%dT%H:%M:%S[Europe/Kyiv]"), 30, ""),
        ("time", [f"2025-03-09 0{at}" for at in ("1:40", "1:50", "3:00", "3:10")], 600, "summer time"),
        ("time", [f"2025-10-26 0{at}" for at in ("3:00", "2:40", "2:20", "2:00", "2:40", "2:20")], -1200, "summer"),
        ("date;time", [f"31.01.2025;23:5{n}" for n in (8, 9)] + ["01.02.2025;00:00"], 60, ""),
        ("time;date", ["23:00;2025-01-01", "23:00;2025-01-02"], 86400, ""),
        ("year;month;day;hour", ["2025;1;31;23", "2025;1;31;24", "2025;2;1;1"], 3600, ""),
    ],
)
def test_a_time_base_is_read_or_said(timed, header, cells, step, said):
    steps, notes = timed(header, cells)
    assert steps == {step} and said in notes and bool(said) == bool(notes)


@pytest.mark.parametrize(
    ("cells", "unit", "step"),
    [(counted("{:.6f}".format, 1 / 120), "h", 30), (stamps("%M:%S", 150), "min", 150), (stamps("%M%S", 20), "s", None)],
)
def test_a_time_base_that_could_be_either_is_refused_until_it_is_named(timed, cells, unit, step):
    with pytest.raises(InputError, match=r"column 'time' .*--time-unit"):
        timed("time", cells)
    steps = timed("time", cells, time_unit=unit)[0]
    assert list(steps) == pytest.approx([step] * len(steps), abs=0.01) if step else steps == {20, 60}


def test_zones(table, timed):
    def first(header, **options):
        return table(f"{header};x", "2025-07-01 12:00;1", **options).times("t").seconds[0] % 86400 / 3600

    assert (first("t"), first("t", zone="Europe/Kyiv"), first("t, GMT-05:00", zone="Europe/Kyiv")) == (12, 9, 17)
    hours = [f"2025-03-30 0{hour}:00" for hour in range(5)]
    assert timed("time", hours) == ({3600}, "")
    with pytest.raises(InputError, match=r":4: the clocks of Europe/Berlin skip this time"):
        timed("time", hours, zone="Europe/Berlin")
    gap = [f"2025-01-14 {at}" for at in ("09:00", "09:01", "09:02", "10:03", "10:04")]
    assert timed("time", gap)[0] == {60, 3660} and "jumps by an hour" in timed("time", gap)[1]


@pytest.mark.parametrize("cell", ["I/O Timeout", "Bad Input", "unknown", "****", "-999.9", "32767", "-3276.8", "ERR"])
def test_a_loggers_no_value_is_left_out_and_said(table, cell):
    found = table("t,x", f"0,{cell}", "1,55.1", "2,55.4", f"3,{cell}")
    assert np.isnan(found.readings("x")).tolist() == [True, False, False, True]
    assert "lines 2, 5" in found.notes[0].text


def test_a_true_reading_is_never_taken_for_no_value(table):
    assert table("x", "9998", "9999", "10000").readings("x").tolist() == [9998, 9999, 10000]
    assert table("x", "0", "32767", "0").readings("x").tolist() == [0, 32767, 0]
    assert table("x", "1", "2", "-32768").numbers("x").tolist() == [1, 2, -32768]
    named = table("x", "1", "850", "kaputt", no_value=("850", "Kaputt"))
    assert np.isnan(named.numbers("x")).tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [("x", ("950 kW", "1.2 MW"), "is in MW, but earlier rows are in kW"), ("x (°C)", ("1", "70 °F"), "header says"),
     ("x", ("950", "12k"), "not a number"), ("x", ("1", "2O"), "not a number")],
)  # fmt: skip
def test_a_unit_in_the_cells_must_be_the_same_in_all(table, header, cells, message):
    with pytest.raises(InputError, match=f":3: .*{message}"):
        table(header, *cells).numbers("x")


def test_only_remarks_and_totals_are_left_out_and_that_is_said(table):
    rows = ("#1 waste,hot,70", "# old,hot,60", "Max,hot,50", "Total,,120")
    found = table("name,kind,x", *rows, wanted=("name", "x"))
    assert (found.texts("name"), [note.line for note in found.notes]) == (["#1 waste", "Max"], [5, 3])


def test_an_odd_mode_is_named_with_its_line():
    words = ("diagnose", SAVED / "cycle-one-odd-mode.csv", "--time", "time", *LOOP, "--manual", "mode")
    with pytest.raises(InputError, match=r":100: 'Tracking' .*manual, man.*auto"):
        command(*words)
    assert json.loads(command(*words, "--no-value", "Tracking", "--json"))["oscillating"]


@pytest.mark.parametrize(
    ("name", "start", "after_an_hour"),
    [("compact-time.csv", None, -4.98), ("autumn.csv", None, 4.7), ("autumn.csv", "2025-10-26 03:00", 2.9),
     ("fahrenheit.csv", None, -6.11), ("date-hour.csv", None, -3.8), ("no-leap-day.epw", "2024-02-29T00:00", 1.01),
     ("no-leap-day.epw", "2024-03-01T01:00", 1.02)],
)  # fmt: skip
def test_weather_as_it_is_exported(name, start, after_an_hour):
    weather = read_weather(SAVED / f"weather-{name}")
    weather = weather.starting(start) if start else weather
    weather.require(7200)
    assert weather.temperature(3600) == pytest.approx(after_an_hour, abs=0.005)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("time,Temperature (°F) avg", "14"), ("time,Temp_F_Avg", "14"), ("time,tmpf", "14"), ("time,temp", "14 °F"),
     ("time,temp,unit", "14,°F"), ("Units: °F\ntime,temp", "14"), ("time,temp of air", "-10"), ("time,temp ℉", "14")],
)  # fmt: skip
def test_a_temperature_scale_wherever_it_is_named(tmp_path, header, cell):
    (tmp_path / "w.csv").write_text(f"{header}\n2024-01-01 00:00,{cell}\n2024-01-01 01:00,{cell}\n", "utf-8")
    assert read_weather(tmp_path / "w.csv").temperature(0) == pytest.approx(-10)


def test_weather_is_refused_only_for_a_flaw_within_the_run(tmp_path):
    rows = [f"2024-01-01 0{hour}:00,{place}" for place, hour in enumerate((0, 1, 2, 3, 3, 4, 5, 6))]
    (tmp_path / "w.csv").write_text("\n".join(["time,temp", *rows]))
    weather = read_weather(tmp_path / "w.csv")
    weather.require(7200)
    weather.starting("2024-01-01 04:00").require(7200)
    with pytest.raises(InputError, match=r":6: the time does not move on"):
        weather.require(7201)


def listed(path):
    plant = load_plant(path)
    points = plant.devices["plc"].inputs.items()
    return {plant.tags[slot].name[3:]: (plant.tags[slot].kind[0], point.place[1]) for slot, point in points}, plant


@pytest.mark.parametrize(
    ("name", "points", "said"),
    [
        ("bare-hex", {"a": ("n", 256), "b": ("n", 258), "d": ("n", 482)}, ""),
        ("h-suffix", {"a": ("n", 8192), "b": ("n", 8202)}, ""),
        ("hash-names", {"1_pump_speed": ("n", 9), "2_pump_speed": ("n", 10), "flow": ("n", 11)}, ""),
        ("coil-with-unit", {"pump": ("b", 1), "temp": ("n", 2)}, ""),
        ("bool-type", {"flag": ("b", 0), "temp": ("n", 1)}, ""),
        ("cp1250", {"przepływ": ("n", 2)}, "cp1250"),
        ("gbk", {"供水温度": ("n", 0)}, "gb18030"),
    ],
)
def test_register_maps_as_makers_give_them(name, points, said):
    found, plant = listed(SAVED / f"map-{name}.yaml")
    assert found.items() >= points.items()
    assert [said in warning.message and "give `encoding`" in warning.message for warning in plant.warnings] == [
        True
    ] * bool(said)


@pytest.fixture
def mapped(plant_file, tmp_path):
    def load(rows, keys=""):
        (tmp_path / "map.csv").write_text("Name,Address,Table,Type,Unit,Min,Max,Factor\n" + rows)
        columns = (
            "{name: Name, address: Address, table: Table, type: Type, unit: Unit, low: Min, high: Max, scale: Factor}"
        )
        defaults = "{table: holding, type: u16, scale: 1}"
        entry = f"{{file: map.csv, device: plc, columns: {columns}, defaults: {defaults}{keys}}}"
        found, plant = listed(
            plant_file(f"devices: {{plc: {{driver: modbus-tcp, host: a}}}}\npoint_lists: {{hp: {entry}}}")
        )
        return found, " ".join(map(str, plant.warnings))

    return load


def test_addresses_that_may_be_hex_are_refused_or_said(mapped):
    with pytest.raises(InputError, match=r"map.csv:3: '01E2' .*radix: hex"):
        mapped("a,0100\nb,01E2")
    assert mapped("a,0100\nb,01E2", ", radix: hex") == ({"a": ("n", 256), "b": ("n", 482)}, "")
    assert "'0100' in column 'Address' is taken as decimal" in mapped("a,0100\nb,0102")[1]
    assert mapped("a,0100", ", radix: decimal") == ({"a": ("n", 100)}, "")


def test_a_bit_is_a_boolean_whatever_its_other_cells_say(mapped):
    found, _ = mapped("a,1,coil,u16,-,0,1,0.1\nb,2,holding,BOOL,on/off,0,1\nc,3,holding,u16,-,-,-")
    assert found == {"a": ("b", 1), "b": ("b", 2), "c": ("n", 3)}


def test_a_row_of_units_or_of_totals_is_no_point_but_one_called_total_is(mapped):
    assert list(mapped(",(dec),,,\na,100\nb,200\nTotal,300")[0]) == ["a", "b"]
    assert list(mapped("a,100\nb,200\nTotal,202")[0]) == ["a", "b", "total"]


def test_a_row_of_data_that_is_made_a_remark_is_reported(mapped):
    found, said = mapped("# Pumps, fans\n# spare,5\na,1")
    assert list(found) == ["a"] and "map.csv:3" in said


@pytest.mark.parametrize(
    ("encoding", "text"),
    [("cp1250", "Průtok;Čerpadlo běží"), ("cp1252", "Rücklauf °C;Wärme m³/h"), ("cp1251", "ДАВЛЕНИЕ;Расход"),
     ("cp866", "Давление"), ("cp1253", "Θερμοκρασία"), ("cp1254", "Sıcaklık;Basınç;Dönüş"), ("cp932", "温度;ポンプ"),
     ("cp949", "공급 온도;펌프 운전"), ("big5", "供水溫度;循環泵頻率"), ("gbk", "压力;流量")],
)  # fmt: skip
def test_a_few_words_show_their_code_page(encoding, text):
    assert decode(text.encode(encoding), Path("map.csv")) == text


@pytest.mark.parametrize(
    "spellings",
    [("degC", "°С", "˚C", "℃", "ºC", "° C"), ("µS/cm", "μS/cm"), ("kPa", "kРa"), ("Ω", "Ω"), ("m3/h", "m³∕h"),
     ("K", "К"), ("кВт",), ("В",)],
)  # fmt: skip
def test_units_that_look_alike_are_one(spellings):
    assert set(map(standard_unit, spellings)) == {spellings[0]}

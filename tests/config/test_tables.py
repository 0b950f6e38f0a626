from datetime import UTC, datetime

import numpy as np
import pytest
import xlsxwriter

from heatloop.config.tables import TableOptions, read_table
from heatloop.config.weather import read_weather
from heatloop.core.errors import InputError

CLEAN = "time,temperature,note\n2024-01-31 23:00,-12.5,ясно\n2024-02-01 00:00,1.25,холодно\n"
START = datetime(2024, 1, 31, 23, tzinfo=UTC).timestamp()
SEMICOLONS = CLEAN.replace(",", ";")


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="table.csv"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


def assert_clean(path, **options):
    table = read_table(path, ["time", "temperature"], TableOptions(**options))
    assert table.times("time").seconds.tolist() == [START, START + 3600]
    assert table.numbers("temperature").tolist() == [-12.5, 1.25]
    assert table.texts("note") == ["ясно", "холодно"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(saved, encoding, line_end):
    assert_clean(saved(CLEAN.replace("\n", line_end), encoding))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Außentemperatur", "cp1252"), ("Температура", "cp1251"), ("Температура", "cp866"), ("Teplota kotlů", "cp1250")],
)
def test_a_column_name_settles_the_code_page(saved, name, encoding):
    assert read_table(saved(f"t;{name} (°C)\n0;1,5\n", encoding), [name]).numbers(name).tolist() == [1.5]


def dated(first, second):
    return SEMICOLONS.replace("2024-01-31 23:00", first).replace("2024-02-01 00:00", second)


@pytest.mark.parametrize(
    "text",
    [
        SEMICOLONS.replace(".", ","),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace("-12.5", '"-12,5"').replace("1.25", '"1,25"'),
        "sep=;\n" + SEMICOLONS,
        "Temperature log, boiler 1\n\nExported:,2024-02-02\n" + CLEAN.replace("\n", "\n\n") + ",,\nTotal,5,\n",
        CLEAN.replace("time,temperature", " TIME , Temperature [°C] ").replace(",1.25", ",  1.25 "),
        CLEAN.replace("note\n", "note\n,degC,\n"),
        CLEAN.replace("-12.5", "−12.5").replace("1.25", "125e-2"),
        dated("31.01.2024 23:00", "01.02.2024 0:00"),
        dated("31/01/24 23:00:00", "31/01/24 24:00:00"),
        dated("1/31/2024 11:00 PM", "2/1/2024 12:00 AM"),
        dated("31 Jan 2024 23:00", "Feb 1, 2024"),
        dated("2024-02-01T01:00+02:00", "2024-02-01T00:00Z"),
        dated(f"{START:.0f}", f"{START + 3600:.0f}"),
        dated("45322.958333", "45323"),
    ],
)
def test_a_table_as_people_save_it(saved, text):
    assert_clean(saved(text))


def test_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx", {"default_date_format": "dd/mm/yy hh:mm"}) as book:
        book.add_worksheet("About").write(0, 0, "Notes")
        sheet = book.add_worksheet("Data")
        rows = [
            ["Time", "Temperature", "Note"],
            [datetime(2024, 1, 31, 23), -12.5, "ясно"],
            [datetime(2024, 2, 1), "1,25", "холодно"],
        ]
        for number, row in enumerate(rows, 2):
            sheet.write_row(number, 1, row)
    assert_clean(tmp_path / "log.xlsx")


@pytest.mark.parametrize(
    ("text", "message", "option", "time", "value"),
    [
        ("time;x\n01/02/2024;1\n", "--date-order", {"date_order": "dmy"}, START + 3600, 1),
        ("time;x\n2024-02-01;1,250\n", "--decimal", {"decimal": "comma"}, START + 3600, 1.25),
        ("time;x\n2024-02-01;1.250\n", "--decimal", {"decimal": "comma"}, START + 3600, 1250),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(saved, text, message, option, time, value):
    def read(**options):
        table = read_table(saved(text), ["time", "x"], TableOptions(**options))
        return table.times("time").seconds[0], table.numbers("x")[0]

    with pytest.raises(InputError, match=f"table.csv:2: .*{message}"):
        read()
    assert read(**option) == (time, value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("time,x\n", "no rows of data"),
        ("time,xx\n1,2\n", ":1: unknown column 'x'"),
        ("time,x,X\n1,2,3\n".replace("x,X", "x,x"), "more than one column"),
        ("time,x\n0,1\n1,oops\n", ":3: 'oops' in column 'x' is not a number"),
        ("time,x\n0,oops\n1,1\n", ":2: 'oops'"),
        ("time,x\n0,1,5\n", ":2: this row has more cells"),
        ("time;x\n0;1,5\n1;2.5\n", ":3: .*decimal comma"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_line(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(text), ["time", "x"]).numbers("x")


def test_a_stray_byte_in_utf8_is_not_taken_for_a_code_page(saved):
    path = saved(CLEAN)
    path.write_bytes(path.read_bytes().replace(b"1.25", b"1.25\xb0"))
    with pytest.raises(InputError, match=r"table.csv:3: this is not text in utf-8"):
        read_table(path)


def test_a_missing_value_is_never_a_number(saved):
    table = read_table(saved("t,x\n0,\n1,NaN\n2,#N/A\n3,inf\n4,1e999\n5,7\n"), ["t", "x"])
    assert np.isnan(table.numbers("x")).tolist() == [True] * 5 + [False]


@pytest.mark.parametrize("nothing", ["NaN", "n/a", "#DIV/0!"])
def test_a_first_row_with_no_value_is_still_a_row(saved, nothing):
    table = read_table(saved(f"temp,note\n{nothing},lost\n5,back\n"), ["temp"])
    assert table.texts("note") == ["lost", "back"]


@pytest.mark.parametrize(
    ("header", "seconds"),
    [("time (hr)", 3600), ("Time [msec]", 0.001), ("time_min", 60), ("t/ms", 0.001), ("Minutes", 60),
     ("time (d)", 86400), ("time_s", 1), ("seconds of day", 1), ("time_stamp", 1)],
)  # fmt: skip
def test_plain_times_are_in_the_unit_that_the_header_names(saved, header, seconds):
    table = read_table(saved(f"{header},x\n0,1\n2,1\n"), [header])
    assert table.times(header).seconds.tolist() == [0, 2 * seconds]


@pytest.mark.parametrize("order", [1, -1])
def test_times_of_day_cross_midnight_oldest_or_newest_first(saved, order):
    rows = ["23:58:00,1", "23:59:00,1", "00:00:00,1", "00:01:00,1"][::order]
    times = read_table(saved("\n".join(["time,x", *rows])), ["time"]).times("time")
    assert np.diff(times.seconds).tolist() == [60 * order] * 3


@pytest.mark.parametrize(
    ("header", "celsius"),
    [("temp (degrees F)", -10), ("TempF", -10), ("temp/°F", -10), ("temp_f", -10), ("temp (oF)", -10),
     ("temp roof", 14), ("temp (2m)", 14)],
)  # fmt: skip
def test_fahrenheit_however_it_is_named(saved, header, celsius):
    weather = read_weather(saved(f"time,{header}\n2024-01-01 00:00,14\n2024-01-01 01:00,14\n"))
    assert weather.temperature(0) == pytest.approx(celsius)


def test_weather_is_interpolated_from_its_first_row_or_a_chosen_date(saved):
    weather = read_weather(saved(CLEAN))
    assert weather.temperature(1800) == pytest.approx(-5.625)
    assert weather.starting("2024-01-31 23:30").temperature(0) == pytest.approx(-5.625)
    with pytest.raises(InputError, match="ends after 1h, but the run lasts 2h"):
        weather.require(7200)
    with pytest.raises(InputError, match="outside"):
        weather.starting("2024-03-01")


@pytest.mark.parametrize(
    "text",
    [
        "Date;Time;Dew point temp;Dry bulb (°F)\n31.01.2024;23:00;0;14\n01.02.2024;00:00;0;32\n",
        "Дата;Температура, K\n01.02.2024 00:00;273,15\n31.01.2024 23:00;263,15\n",
        "time (h),temp\n0,-10\n0.5,\n1,0\n",
    ],
)
def test_weather_in_other_forms(saved, text):
    weather = read_weather(saved(text))
    assert (weather.seconds, weather.temperatures) == ([0, 3600], pytest.approx([-10, 0]))


def test_epw_joins_months_of_different_years_and_skips_missing_hours(saved):
    rows = [(1986, 1, 31, 23, -5), (1986, 1, 31, 24, 99.9), (1977, 2, 1, 1, -7)]
    lines = "".join(f"{year},{month},{day},{hour},60,?9?9,{value},-16.1,73\n" for year, month, day, hour, value in rows)
    weather = read_weather(saved("LOCATION,Somewhere\nCOMMENTS 1,none\nDATA PERIODS,1,1\n" + lines, name="a.epw"))
    assert (weather.seconds, weather.temperature(3600)) == ([0, 7200], -6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("1.25", "-95"), ":3: -95 °C is no outdoor temperature"),
        (CLEAN + "2024-02-01 00:00,3,\n", ":4: the time does not move on"),
        ("time,temp1,temp2\n2024-01-01,1,2\n", "--weather-column"),
        ("time,temperature\n0,1\n1,2\n", "name the unit"),
    ],
)
def test_doubtful_weather_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_weather(saved(text))


def test_the_quick_ways_through_a_long_log_read_what_the_slow_ways_do(saved):
    rows = ["time;temperature", "31.01.2024 23:59:58;-1,5e1", "01.02.2024 00:00:07;1e999", "01.02.2024 19:45:30;2"]
    quick = read_table(saved("\n".join(rows)), ["time", "temperature"])
    slow = read_table(saved("\n".join([*rows, "2.2.2024 1:00;n/a"])), ["time", "temperature"])
    assert quick.times("time").seconds.tolist() == slow.times("time").seconds[:3].tolist()
    np.testing.assert_array_equal(quick.numbers("temperature"), slow.numbers("temperature")[:3])

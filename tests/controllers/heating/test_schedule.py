"""The calendar and the schedule, from the plant file to the outputs."""

import json
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from heatloop.config.editing.write_back import write_back
from heatloop.core.calendar.clock import Clock, new_year
from heatloop.core.calendar.hours import Timetable, read_week, spell_week
from heatloop.core.calendar.site import Site
from heatloop.core.errors import InputError, Refused
from heatloop.core.frames import Samples
from heatloop.runtime.simulation import Simulation
from support import make_plant
from support.bench import Bench

BERLIN = ZoneInfo("Europe/Berlin")
SCHOOL = 'week: {mon-fri: ["06:00-17:30"], sat: ["22:00-02:00"]}, holiday: []'


def text_of(keys=SCHOOL, site="{zone: Europe/Berlin, holidays: DE-BY}"):
    return f"version: 1\nname: t\ntasks: {{main: 1min}}\nsite: {site}\nblocks:\n  s: {{type: schedule, {keys}}}\n"


def started(clock, keys=SCHOOL):
    return Simulation(make_plant(text_of(keys)), clock=clock)


def changes(run, hours):
    """Each change, which must come exactly when `changes_in` said."""
    seen = []
    for _ in range(hours * 60):
        was, due = run["s.out"], run["s.changes_in"]
        run.advance(60)
        assert (run["s.out"] != was) == (due == 60)
        if run["s.out"] != was:
            seen.append(f"{run.clock:%a %H:%M %Z} {'on' if run['s.out'] else 'off'}")
        else:
            assert run["s.changes_in"] == due - 60
    return seen


def at(text):
    return {"system.clock.time": datetime.fromisoformat(text).replace(tzinfo=BERLIN).timestamp()}


def test_easter_has_a_span_over_midnight_a_short_night_and_two_holidays():
    assert changes(started("2024-03-28 12:00"), 120) == [
        "Thu 17:30 CET off",
        "Sat 22:00 CET on",
        "Sun 03:00 CEST off",
        "Tue 06:00 CEST on",
    ]


@pytest.mark.parametrize(
    ("day", "span", "expected"),
    [
        ("2024-10-27", "01:00-02:30", ["Sun 01:00 CEST on", "Sun 02:30 CEST off"]),
        ("2024-10-27", "02:15-02:45", ["Sun 02:15 CEST on", "Sun 02:45 CEST off"]),
        ("2024-10-27", "02:30-04:00", ["Sun 02:30 CEST on", "Sun 04:00 CET off"]),
        ("2024-03-31", "02:30-04:00", ["Sun 03:00 CEST on", "Sun 04:00 CEST off"]),
        ("2024-03-31", "02:15-02:45", ["Sun 03:00 CEST on", "Sun 03:30 CEST off"]),
    ],
)
def test_each_end_of_a_span_comes_once_when_the_clocks_change(day, span, expected):
    assert changes(started(day, f"week: {{sun: {span}}}"), 7) == expected


@pytest.mark.parametrize("zone", ["America/Santiago", "Australia/Lord_Howe", "Asia/Kathmandu", "America/Havana"])
def test_it_follows_the_wall_clock_all_year_in_odd_zones(zone):
    site = Site(zone=zone)
    timetable = Timetable(site, "mon-fri 06:00-17:30; sat 22:00-05:00")
    for moment in range(int(new_year(2025)), int(new_year(2026)), 7 * 3600 + 900):
        shown = datetime.fromtimestamp(moment, ZoneInfo(zone))
        day, hour = shown.weekday(), shown.hour + shown.minute / 60
        wanted = (day < 5 and 6 <= hour < 17.5) or (day == 5 and hour >= 22) or (day == 6 and hour < 5)
        assert timetable.holds(moment) == wanted, shown


def test_the_shortest_exception_wins_over_a_longer_one_a_holiday_and_the_week():
    keys = SCHOOL + ', exceptions: {2024-12-21..2025-01-06: [], 2024-12-26: "09:00-10:00", 12-31..01-01: 23:00-24:00}'
    run = started("2024-12-20 18:00", keys)
    seen = []
    for _ in range(7):
        run.advance(run["s.changes_in"])
        seen.append(f"{run.clock:%m-%d %H}")
    assert seen == ["12-26 09", "12-26 10", "12-31 23", "01-01 00", "01-01 23", "01-02 00", "01-07 06"]


@pytest.mark.parametrize(("week", "on"), [("{}", False), ("{daily: 00:00-24:00}", True)])
def test_one_that_never_changes_gives_a_year(week, on):
    run = started("2024-02-29", f"week: {week}")
    assert (run["s.out"], run["s.changes_in"]) == (on, 366 * 86400)


def test_it_follows_a_step_of_the_clock_and_an_override_keeps_its_length():
    run = started("2024-01-15 12:00")
    run.set("system.clock.time", at("2024-01-15 03:00")["system.clock.time"])
    run.advance(60)
    assert (run["s.out"], run["s.changes_in"], run["system.clock.hour"]) == (False, 3 * 3600, 3)
    run.set("s.override", "on")
    run.advance("1h")
    run.set("system.clock.time", at("2024-01-21 12:00")["system.clock.time"])
    run.advance(60)
    assert changes(run, 2) == ["Sun 13:00 CET off"]
    assert run["s.override"] == "none"


def test_an_override_that_runs_into_the_same_hours_is_no_change():
    run = started("2024-01-15 05:00")
    run.set("s.override", "on")
    run.advance(60)
    assert changes(run, 13) == ["Mon 17:30 CET off"]


def test_an_unset_clock_is_bad_and_an_alarm_until_it_is_set_and_an_override_still_works():
    run = started("1970-01-01 00:10")
    assert (run["s.out"], run["s.changes_in"], run["system.clock.weekday"]) == (None, None, None)
    assert [alarm.name for alarm in run.frame.alarms if alarm.active] == ["system.clock"]
    run.set("s.override", "on")
    run.advance(60)
    assert run["s.out"] is True
    run.set("system.clock.time", at("2024-01-15 03:00")["system.clock.time"])
    run.advance("2h")
    assert run["s.out"] is False and not any(alarm.active for alarm in run.frame.alarms)


def test_a_live_clock_gives_one_sample_a_minute_and_takes_an_old_date_for_unset():
    plant = make_plant(text_of())
    clock, now = Clock(plant.settings.site, plant.slots), new_year(2026)
    assert sum(bool(clock.add_to(Samples(), now + tenth / 10).slots) for tenth in range(1800)) == 3
    assert set(clock.add_to(Samples(), new_year(2016)).values) == {None}


def test_a_plant_that_needs_no_clock_has_none_and_one_with_no_zone_is_warned():
    assert not any("clock" in name for name in make_plant("version: 1\nname: t").slots)
    plant = make_plant("version: 1\nname: t\nblocks: {late: {type: expression, value: system.clock.hour >= 1}}")
    assert "UTC" in str(plant.warnings)
    run = Simulation(plant)
    assert (run.clock.isoformat(), run["late.out"]) == ("2024-01-15T00:00:00+00:00", False)


def test_an_edit_is_checked_journalled_and_retained_and_an_override_counts_the_stop():
    bench = Bench(text_of())
    bench.scan(at("2024-01-15 18:00"))
    assert "24:00" in bench.tell("write", "s.week", "mon 06:00-25:00").message
    assert bench.tell("write", "s.week", "Monday, Tue 6:00 – 19:00").applied
    assert (bench["s.week"], bench["s.out"]) == ("mon-tue 06:00-19:00", True)
    assert (bench.events[-1].subject, bench.events[-1].old) == ("s.week", "mon-fri 06:00-17:30; sat 22:00-02:00")
    bench.tell("write", "s.override", "off")
    for now, override in (("2024-01-15 18:30", "off"), ("2024-01-16 07:00", "none")):
        again = bench.restarted(text_of(), resume=False)
        again.scan(at(now))
        assert (again["s.week"], again["s.override"]) == ("mon-tue 06:00-19:00", override)
    assert again["s.out"] is True


@pytest.mark.parametrize("week", [' {sat: ["01:00-02:00"]}\n', "\n      sat:\n        - 01:00-02:00\n      sun: []\n"])
def test_an_edit_can_be_written_back_to_the_plant_file(week):
    plant = make_plant(f"version: 1\nname: t\nblocks:\n  s:\n    type: schedule\n    week:{week}    holiday: []\n")
    text, _ = write_back(plant, {"s.week": "mon 06:00-07:00", "s.exceptions": "12-24 off"})
    assert '    week: "mon 06:00-07:00"\n    holiday: []\n' in text


@pytest.mark.parametrize(
    "written",
    ["sat-mon 22:00-02:00", "daily 00:00-24:00", "wed 06:00-23:00 22:00-07:00", "mon 00:00-12:00 11:00-01:00"],
)
def test_a_week_reads_back_from_its_spelling(written):
    assert read_week(spell_week(read_week(written))) == read_week(written)


@pytest.mark.parametrize(
    ("keys", "site", "said"),
    [
        ("week: {mon-fri: 06:00-17:00, wed: []}", "{}", "wed is given twice"),
        ("week: {montag: 06:00-17:00}", "{}", "not a day"),
        ("week: {mon: 6-17}", "{}", "like 06:00-17:30"),
        ("week: {mon: 06:00-06:00}", "{}", "a whole day is 00:00-24:00"),
        ("week: [mon]", "{}", "must give days"),
        ("week: {}, exceptions: {2024-02-30: []}", "{}", "not a real date"),
        ("week: {}, exceptions: {2024-03-02..2024-03-01: []}", "{}", "ends before it starts"),
        ("week: {}, exceptions: {24.12.2024: []}", "{}", "write it like 2024-12-24"),
        ("week: {}", "{zone: Europe/Berln}", "did you mean 'Europe/Berlin'"),
        ("week: {}", "{holidays: DE-XX}", "choose from BB"),
        ("week: {}", "{holidays: Germany}", "ISO code"),
    ],
)
def test_a_mistake_is_named_once(keys, site, said):
    with pytest.raises(InputError) as raised:
        make_plant(text_of(keys, site))
    assert said in str(raised.value) and "\n" not in str(raised.value)


def test_a_start_is_in_the_zone_of_the_site_unless_it_names_another():
    assert started("2024-07-01 12:00Z")["system.clock.hour"] == 14
    assert started(datetime(2024, 7, 1, 12)).clock.utcoffset() == timedelta(hours=2)
    with pytest.raises(InputError, match="clocks go forward"):
        started("2024-03-31 02:30")
    with pytest.raises(Refused, match="follows"):
        started(None).set("system.clock.hour", 3)


def test_a_recording_replays_the_calendar(tmp_path):
    from heatloop.runtime.commissioning.replay.comparison import Comparison
    from heatloop.runtime.history.recording import decode, lines_in_file

    run, path = started("2024-03-30 21:00"), tmp_path / "run.rec"
    with run.recording(path):
        run.advance("2h")
        run.set("s.override", "off")
        run.advance("6h")
    comparison = Comparison(None)
    states = [frame.values[run.plant.slots["s.out"]] for frame in comparison.frames(decode(lines_in_file(path), path))]
    assert comparison.identical and json.dumps(states).count("false, true") == 2


def test_the_weather_follows_the_calendar_unless_it_is_given_its_own_date(tmp_path):
    from typer.testing import CliRunner

    from heatloop.runtime.cli import application

    (tmp_path / "w.csv").write_text("time,temperature\n2024-07-01T00:00Z,10\n2024-07-01T05:00Z,15\n")

    def first_row(*options):
        words = ["simulate", "boiler-room", "--for", "5s", "--cold", "--weather", str(tmp_path / "w.csv"), *options]
        CliRunner().invoke(application(), [*words, "--out", str(tmp_path / "run.csv")], catch_exceptions=False)
        row = dict(zip(*(line.split(",") for line in (tmp_path / "run.csv").read_text().splitlines()[:2]), strict=True))
        return row["system.clock.hour"], row["sim.outdoor_temp"]

    assert first_row() == ("2", "10")
    assert first_row("--start", "2024-07-01 05:00") == ("5", "13")
    assert first_row("--start", "2025-01-06 09:00", "--weather-start", "2024-07-01 01:00") == ("9", "11")

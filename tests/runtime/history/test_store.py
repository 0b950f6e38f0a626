import contextlib
import itertools
import math
import random
import sqlite3
from datetime import UTC

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from heatloop.core.errors import InputError
from heatloop.core.frames import Event
from heatloop.runtime.history import queries, sheets
from heatloop.runtime.history.queries import read_tags
from heatloop.runtime.history.reader import reading
from heatloop.runtime.history.spans import Every
from heatloop.runtime.history.storage import aged, samples
from heatloop.runtime.history.storage.store import Store
from support import make_plant
from support.history import DAY, HOUR, MIDNIGHT, TAGS, fill, frame, journal, totals, trend

SLOW = "tasks: {main: 30s}\n" + TAGS


@given(arrays(float, array_shapes(min_dims=2, max_dims=2)), st.randoms())
def test_packing_loses_no_bit(values, chance):
    uncertain = np.array([[chance.random() < 0.3 for _ in row] for row in values])
    for packed in (*samples.pack(values, uncertain, 16), aged.pack(values, uncertain, [False] * 16)):
        unpacked, doubted = samples.unpack(packed, len(values))
        assert (unpacked.tobytes(), doubted.tolist()) == (values.tobytes(), uncertain.tolist())


@pytest.mark.parametrize("batch", [1, 7, 1000])
def test_every_sample_comes_back_as_it_was(tmp_path, batch):
    temp, state = lambda t: None if t == 70 else 1e9 + math.sin(t), lambda t: None if t == 3 else f"step {t // 50}"
    fill(tmp_path, range(150), batch=batch, temp=temp, running=lambda t: t % 3 == 0, state=state)
    times, values = read_tags(tmp_path, ["temp", "running", "state"])
    assert (times - MIDNIGHT).tolist() == list(range(150))
    np.testing.assert_array_equal(values["temp"], np.array([temp(t) for t in range(150)], float))
    assert values["running"].tolist() == [t % 3 == 0 for t in range(150)]
    assert values["state"].tolist() == [state(t) for t in range(150)]
    assert len(read_tags(tmp_path, ["temp"], MIDNIGHT + 59, MIDNIGHT + 61)[0]) == 3
    assert len(read_tags(tmp_path, ["temp"], 0, 5)[0]) == 0


def test_a_trend_keeps_kinds_and_runs_from_end_to_end(tmp_path):
    fill(tmp_path, range(200), temp=lambda t: 5.0, running=lambda t: t >= 100, state=lambda t: "ab"[t > 9])
    assert trend(tmp_path, "temp", 10.5, 150.5) == [(10.5, 5), (150.5, 5)]
    assert trend(tmp_path, "temp", 10.2, 10.4) == [(10.2, 5), (10.4, 5)]
    assert trend(tmp_path, "temp", -50, 199.5) == [(0, 5), (199.5, 5)]
    assert trend(tmp_path, "temp", 100, 900) == [(100, 5), (199, 5)]  # nothing is known of the rest
    assert trend(tmp_path, "temp", 500, 900) == trend(tmp_path, "temp", -9, -1) == []
    assert str(trend(tmp_path, "running", 0, 199)) == "[(0.0, False), (99.0, False), (100.0, True), (199.0, True)]"
    assert trend(tmp_path, "state", 0, 20) == [(0, "a"), (9, "a"), (10, "b"), (20, "b")]


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    folder, spikes = tmp_path_factory.mktemp("days"), {90_030: 99.0, 40_020: -99.0, 130_020: None}
    fill(folder, range(0, 2 * DAY - 500, 30), SLOW, temp=lambda t: spikes.get(t, math.sin(t / 900)))
    return folder


@pytest.mark.parametrize("points", [3, 6, 50, 1000, 10_000])
def test_a_long_trend_shows_a_spike_and_a_bad_value_of_one_scan(days, points):
    line = trend(days, "temp", 1234, 2 * DAY, points)
    assert {(90_030, 99), (40_020, -99), (130_020, None)} <= set(line)
    assert points / 3 < len(line) <= points
    assert [time for time, _ in line] == sorted({time for time, _ in line})


@pytest.mark.parametrize("every", [10, 77, 900, 5000, DAY])
def test_resampling_from_rollups_agrees_with_the_samples(days, every):
    times, values = read_tags(days, ["temp"])
    edges = Every(every).edges(MIDNIGHT + 39_000, MIDNIGHT + 39_000 + min(300 * every, 120_000), UTC, 1000)
    for statistic, of in {"mean": np.nanmean, "min": np.nanmin, "max": np.nanmax, "last": lambda x: x[-1]}.items():
        with reading(days) as reader:
            found = samples.joined(list(queries.resampled(reader, reader.series("temp"), edges, statistic)))
        places = np.searchsorted(times, edges)
        expected = [of(values["temp"][a - (a == b) : b]) for a, b in itertools.pairwise(places)]
        np.testing.assert_allclose(found.values[:, 0], expected, atol=1e-12)


def test_a_stop_is_a_gap_and_a_new_station_is_not(tmp_path):
    fill(tmp_path, range(10), temp=float)
    fill(tmp_path, range(5, 20), first_number=6, temp=float)  # five frames come again
    assert read_tags(tmp_path, ["temp"])[1]["temp"].tolist() == list(range(20))
    fill(tmp_path, range(20, 23), run="two", temp=float)
    assert trend(tmp_path, "temp", 19, 20) == [(19, 19), (19.001, None), (20, 20)]
    assert [entry["action"] for entry in journal(tmp_path)] == ["gap"]


def test_the_journal_has_each_event_once_and_is_filtered(tmp_path):
    plant = make_plant(TAGS)
    events = [
        Event("command", "boiler1.enable", "write", "half a pair: \ud800", "ann", False, True),
        Event("alarm", "boiler1", "raised", priority="high"),
        Event("alarm", "boiler10.trip", "raised"),
    ]
    for _ in range(2):
        with contextlib.closing(Store(tmp_path, plant, "one")) as store:
            store.append([(1, frame(plant, 0, events))])
    assert [entry["subject"] for entry in journal(tmp_path)] == ["boiler10.trip", "boiler1", "boiler1.enable"]
    assert [entry["kind"] for entry in journal(tmp_path, subject="boiler1")] == ["alarm", "command"]
    (command,) = journal(tmp_path, kinds=["command"])
    assert (command["old"] is False, command["new"] is True, command["who"]) == (True, True, "ann")


def test_tags_come_go_and_change_and_units_are_never_mixed(tmp_path):
    fill(tmp_path, range(100), temp=lambda t: 60.0, running=lambda t: True)
    changed = "tags:\n  flow: {initial: 3}\n  temp: {unit: degF, initial: 140}\n  state: {initial: 7}\n"
    fill(tmp_path, range(100, 200), changed, first_number=101)  # the same run, changed on line
    assert trend(tmp_path, "temp", 0, 199) == [(0, None), (99, None), (100, 140), (199, 140)]
    assert trend(tmp_path, "running", 0, 199) == [(0, True), (99, True), (100, None), (199, None)]
    assert trend(tmp_path, "state", 150, 199) == [(150, 7), (199, 7)]
    with reading(tmp_path) as reader:
        assert [series.unit for series in reader.series("temp")] == ["degF", "degC"]
    (entry,) = journal(tmp_path, subject="plant file")
    assert {"-  running: {initial: false}", "+  flow: {initial: 3}"} <= set(entry["text"].splitlines())
    fill(tmp_path, range(200, 210), run="two")
    assert trend(tmp_path, "temp", 0, 50) == [(0, 60), (50, 60)]


def test_a_deadband_holds_small_moves_and_passes_quality(tmp_path):
    readings = [20.0, 20.3, 20.5, 20.6, None, 20.7, 19.0]
    fill(tmp_path, range(7), TAGS + "history: {deadband: {temp: 0.5}}", temp=readings.__getitem__)
    np.testing.assert_array_equal(read_tags(tmp_path, ["temp"])[1]["temp"], [20, 20, 20, 20.6, np.nan, 20.7, 19])


def test_totals_survive_resets_gaps_and_large_readings(tmp_path):
    def meter(t):
        return None if 5000 < t < 5200 else 1e9 + t / 1000 if t <= 9000 else (t - 9000) / 1000

    fill(tmp_path, [*range(0, 4 * HOUR + 1, 30), *range(6 * HOUR + 30, 7 * HOUR + 1, 30)], SLOW, temp=meter)
    expected = [3.6, 3.6, 3.6, 3.6, None, None, 10.8, None]
    assert totals(tmp_path, "temp", 0, 8 * HOUR, HOUR) == pytest.approx(expected, abs=1e-6)
    assert totals(tmp_path, "temp", 630, 630 + 3 * HOUR, 4500) == pytest.approx([4.35, 4.65, 1.8], abs=1e-6)
    assert totals(tmp_path, "temp", 0, DAY, DAY) == pytest.approx([25.2], abs=1e-6)
    assert totals(tmp_path, "temp", -DAY, -HOUR, DAY) == [None]
    with pytest.raises(InputError, match="the limit is 5,000"):
        totals(tmp_path, "temp", 0, DAY, 1)


def test_a_total_that_wavers_or_is_set_back_gains_nothing_by_it(tmp_path):
    fill(tmp_path, range(201), temp=lambda t: (1000.0 if t < 151 else 800.0) + t % 2 / 10)
    assert totals(tmp_path, "temp", 0, 200, 100) == pytest.approx([0, 0], abs=0.11)


def test_steps_of_the_clock_lose_nothing_and_age_nothing(tmp_path):
    seconds = [*range(0, HOUR, 30), *range(1815, 2 * HOUR, 30), *range(DAY + 2 * HOUR, DAY + 3 * HOUR, 30)]
    counter = iter(range(len(seconds)))
    fill(tmp_path, seconds, SLOW + "history: {keep: 6h, keep_rollups: 6h}", batch=9, temp=lambda t: next(counter))
    values = read_tags(tmp_path, ["temp"])[1]["temp"]
    assert sorted(values[~np.isnan(values)]) == list(range(len(seconds)))
    assert sum(filter(None, totals(tmp_path, "temp", 0, 2 * DAY, HOUR))) == len(seconds) - 1
    assert journal(tmp_path)[1]["text"] == "The clock went back by 29min 15s"


def test_old_samples_leave_their_rollups_and_then_those_go(tmp_path):
    text = SLOW + "history: {keep: 2h, keep_rollups: 1d}"
    fill(tmp_path, range(0, 2 * DAY + HOUR, 30), text, batch=100, temp=lambda t: t / 30, running=lambda t: t == 99_990)
    assert read_tags(tmp_path, ["temp"])[0][0] - MIDNIGHT == 2 * DAY - HOUR - 900
    assert trend(tmp_path, "temp", 0, 3 * DAY)[0] == (DAY, DAY / 30)
    assert (99_990, True) in trend(tmp_path, "running", 99_000, 101_000)
    assert totals(tmp_path, "temp", DAY + HOUR, DAY + 3 * HOUR, HOUR) == [120, 120]


def test_age_spares_what_the_export_has_not_sent(tmp_path):
    fill(tmp_path, range(0, 3 * HOUR, 30), SLOW + "history: {keep: 1h}\nexport: {url: 'http://127.0.0.1:1'}", batch=50)
    assert len(read_tags(tmp_path, ["temp"])[0]) == 360


def test_the_size_limit_holds_and_the_newest_samples_stay(tmp_path):
    names, chance = [f"n{place}" for place in range(30)], random.Random(1)
    text = "history: {size: 1MB}\ntags:\n" + "".join(f"  {name}: {{initial: 0}}\n" for name in names)
    fill(tmp_path, range(3 * HOUR), text, batch=120, **dict.fromkeys(names, lambda t: chance.random()))
    assert (tmp_path / "history.sqlite").stat().st_size < 1.3e6
    times = read_tags(tmp_path, ["n0"])[0] - MIDNIGHT
    assert times.tolist() == list(range(3 * HOUR - len(times), 3 * HOUR))
    assert len(times) > 900
    assert trend(tmp_path, "n0", 0, DAY)[0][0] < 900


def test_a_newer_format_is_refused_and_left_as_it_is(tmp_path):
    fill(tmp_path, range(3))
    with contextlib.closing(sqlite3.connect(tmp_path / "history.sqlite")) as database:
        database.execute("PRAGMA user_version = 3")
    before = (tmp_path / "history.sqlite").read_bytes()
    for use in (lambda: fill(tmp_path, range(3)), lambda: read_tags(tmp_path, ["temp"])):
        with pytest.raises(InputError, match="newer heatloop, in format 3"):
            use()
    assert (tmp_path / "history.sqlite").read_bytes() == before


def test_a_trend_takes_no_more_work_with_ten_times_the_data(tmp_path):
    def steps(days):
        (folder := tmp_path / str(days)).mkdir()
        fill(folder, range(-days * DAY, 20 * HOUR, 2 * HOUR), "tasks: {main: 2h}\n" + TAGS, temp=float)
        taken = []
        with reading(folder) as reader:
            reader.database.set_progress_handler(lambda: taken.append(1), 1)
            line = queries.trend(reader, "temp", MIDNIGHT - 12 * HOUR, MIDNIGHT + DAY, 10)
        return len(taken), line

    assert steps(2) == steps(20)


def test_an_on_line_change_is_no_gap(tmp_path):
    fill(tmp_path, range(10), temp=float)
    plant = make_plant(TAGS + "  added: {initial: 0}")
    with contextlib.closing(Store(tmp_path, plant, "two")) as store:
        store.append([(1, frame(plant, 10, [Event("command", "plant file", "change")], temp=10.0))])
    assert read_tags(tmp_path, ["temp"])[1]["temp"].tolist() == list(range(11))


def test_samples_from_a_clock_that_was_years_ahead_do_not_stop_the_ageing(tmp_path):
    seconds = [*range(9999 * DAY, 9999 * DAY + 300, 30), *range(0, 3 * HOUR, 30)]
    fill(tmp_path, seconds, SLOW + "history: {keep: 1h}", batch=20)
    assert 120 <= len(read_tags(tmp_path, ["temp"])[0]) <= 150


def test_totals_are_refused_in_spans_that_the_rollups_do_not_fit(tmp_path):
    fill(tmp_path, range(0, 3 * HOUR, 30), SLOW + "history: {keep: 1h}", batch=20, temp=float)
    assert totals(tmp_path, "temp", 1800, 5400, 1800) == [1800, 1800]
    with pytest.raises(InputError, match="a multiple of 15min"):
        totals(tmp_path, "temp", 1800, 5400, 1200)


def test_a_busy_journal_does_not_crowd_out_the_samples(tmp_path):
    plant, chance = make_plant("tasks: {main: 30min}\nhistory: {size: 1MB}" + TAGS), random.Random(1)
    chatter = [Event("alarm", "hot", "raised", "Too hot. " * 200)] * 3
    with contextlib.closing(Store(tmp_path, plant, "one")) as store:
        store.database.execute("PRAGMA synchronous = OFF")
        for number in range(200):
            store.append([(number, frame(plant, number * 1800, chatter, temp=chance.random()))])
        assert store.bytes_used() < 1.1e6
    kept_from = read_tags(tmp_path, ["temp"])[0][0]
    assert kept_from - 1800 <= journal(tmp_path)[-1]["time"] <= kept_from < MIDNIGHT + 150 * 1800


def test_a_text_that_is_always_new_takes_bounded_memory(tmp_path, monkeypatch):
    monkeypatch.setattr("heatloop.runtime.history.storage.store._MOST_LABELS_REMEMBERED", 20, raising=False)
    plant, texts = make_plant(TAGS), [f"at {second % 70}" for second in range(100)]
    for seconds in (range(50), range(50, 100)):
        with contextlib.closing(Store(tmp_path, plant, "one")) as store:
            for second in seconds:
                store.append([(second, frame(plant, second, state=texts[second]))])
                assert len(store._codes) < 25
    assert read_tags(tmp_path, ["state"])[1]["state"].tolist() == texts


@pytest.mark.parametrize("kind", ["raw", "resampled", "journal"])
def test_an_export_that_is_left_waiting_does_not_make_the_log_grow(tmp_path, kind):
    plant, event = make_plant(TAGS), [Event("alarm", "hot", "raised")]
    numbered = [(second, frame(plant, second, event, temp=float(second))) for second in range(200)]
    with contextlib.closing(Store(tmp_path, plant, "one")) as store:
        store.append(numbered[:90])
        with reading(tmp_path) as reader:
            period, every = (MIDNIGHT, MIDNIGHT + 90 - 1e-6), 1 if kind == "resampled" else None
            sheet = sheets.samples_sheet(reader, reader.series("temp"), *period, every=every and Every(every))
            rows = (sheets.journal_sheet(reader, *period, UTC) if kind == "journal" else sheet).rows
            first = next(rows)
            store.append(numbered[90:])
            _, written, emptied = store.database.execute("PRAGMA wal_checkpoint").fetchone()
            assert emptied == written
            rows = [first, *rows]
    assert [row[0] - MIDNIGHT for row in rows] == list(range(90))
    assert [row[1] for row in rows] == (["alarm"] * 90 if kind == "journal" else list(range(90)))


def test_samples_that_go_while_an_export_waits_are_a_gap_in_it(tmp_path):
    text = SLOW + "history: {keep: 1h}"
    fill(tmp_path, range(0, 1800, 30), text, temp=float)
    with reading(tmp_path) as reader:
        rows = sheets.samples_sheet(reader, reader.series("temp"), MIDNIGHT, MIDNIGHT + 1800).rows
        next(rows)
        fill(tmp_path, range(1800, 4800, 30), text, first_number=61, temp=float)
        assert [value for _, value in rows] == [30, *[None] * 14, *range(900, 1800, 30)]

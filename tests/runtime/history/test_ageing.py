import contextlib
import math
import sqlite3
import zlib
from datetime import UTC

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from heatloop.runtime.history import queries, sheets
from heatloop.runtime.history import reader as reader_module
from heatloop.runtime.history.queries import read_tags
from heatloop.runtime.history.reader import reading
from heatloop.runtime.history.spans import Every
from heatloop.runtime.history.storage import aged, ageing, rollups, samples
from heatloop.runtime.history.storage.samples import Rows
from support.history import HOUR, MIDNIGHT, fill, totals, trend

PLANT = """
tasks: {main: 5s}
devices: {plc: {driver: modbus-tcp, host: plc}}
tags:
  temp: {input: {device: plc, reference: 30001}}
  target: {initial: 0, write: operator}
  valve: {output: {device: plc, reference: 40001}}
  state: {kind: label, initial: idle}
blocks:
  drive: {type: lag, input: temp, time_constant: 1, out: valve}
  smooth: {type: lag, input: temp, time_constant: 1}
  count: {type: totaliser, input: temp}
  loop: {type: pid, pv: temp, sp: target, gain: 1}
"""
EXACT = ["temp", "target", "valve", "count.out", "state", "loop.gain"]
SECONDS = [*range(0, 1500, 5), *range(1700, HOUR + 100, 5)]


def wave(second):
    return None if second == 400 else 500.0 if second == 2000 else 50 + math.sin(second / 100)


def stored(folder, history):
    folder.mkdir(exist_ok=True)
    signals = dict.fromkeys(("temp", "target", "valve", "smooth.out", "loop.gain"), wave)
    signals |= {"count.out": lambda t: 7000 + math.sqrt(t), "state": lambda t: f"step {t // 700}"}
    fill(folder, SECONDS, f"{PLANT}history: {history}", batch=40, **signals)
    return folder


def packed_quarters(folder):
    with contextlib.closing(sqlite3.connect(folder / "history.sqlite")) as database:
        return database.execute("SELECT count(*) FROM nodes WHERE pruned = 2").fetchone()[0]


@pytest.fixture(scope="module")
def young(tmp_path_factory):
    return stored(tmp_path_factory.mktemp("young"), "{}")


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return stored(tmp_path_factory.mktemp("old"), "{thin_after: 10min}")


def test_only_computed_tags_are_rounded_and_only_by_a_share_of_their_movement(young, old):
    assert (packed_quarters(young), packed_quarters(old)) == (0, 3)
    (times, before), (same_times, after) = (read_tags(each, [*EXACT, "smooth.out"]) for each in (young, old))
    np.testing.assert_equal((same_times, [after[name] for name in EXACT]), (times, [before[name] for name in EXACT]))
    error = np.abs(after["smooth.out"] - before["smooth.out"])[times < MIDNIGHT + 900]
    assert 0 < np.nanmax(error) <= 2 / 250 and np.isnan(error).sum() == 1


def test_thinning_can_be_turned_off(young, tmp_path):
    kept = stored(tmp_path, '{thin_after: 10min, lossless: ["*"]}')
    assert packed_quarters(kept) == 3
    np.testing.assert_equal(*(read_tags(each, ["smooth.out"]) for each in (young, kept)))


def test_queries_give_the_same_answers_once_it_is_packed(young, old):
    def answers(folder):
        with reading(folder) as reader:
            chosen = [reader.series(name)[0] for name in EXACT]
            found = [
                np.concatenate([rows.values for rows in queries.resampled(reader, chosen, edges, statistic)])
                for every in (7, 60, 400, 900)
                for edges in [Every(every).edges(MIDNIGHT + 30, MIDNIGHT + HOUR, UTC, 1000)]
                for statistic in ("mean", "max", "last")
            ]
        return [*found, np.array(totals(folder, "count.out", 100, HOUR, 250), float)]

    for before, after in zip(answers(young), answers(old), strict=True):
        np.testing.assert_allclose(after, before, rtol=1e-12)
    for points in (6, 40, 1000):
        assert {(2000, 500), (400, None)} <= set(trend(old, "temp", 0, HOUR, points))
    assert trend(old, "temp", 100, 300) == trend(young, "temp", 100, 300)


def test_it_is_packed_and_read_a_little_at_a_time_and_across_restarts(young, tmp_path, monkeypatch):
    monkeypatch.setattr(ageing, "_LEAST_WORK", 1)
    monkeypatch.setattr(reader_module, "_MOST_VALUES_READ", 100)
    text = f"{PLANT}history: {{thin_after: 10min}}"
    fill(tmp_path, range(0, 1500, 5), text, temp=wave)
    for run, second in enumerate(range(1500, 1560, 10)):  # each commit has time for one group
        fill(tmp_path, [second - 5, second], text, run=str(run), temp=wave)
        assert read_tags(tmp_path, ["temp"], 0, MIDNIGHT + 300)[1]["temp"].tolist() == list(map(wave, range(0, 301, 5)))
    assert packed_quarters(tmp_path) == 1


def test_an_export_loses_nothing_that_is_packed_while_it_runs(tmp_path):
    text = f"{PLANT}history: {{thin_after: 20min}}"
    fill(tmp_path, range(0, 1000, 5), text, temp=float)
    with reading(tmp_path) as reader:
        rows = sheets.samples_sheet(reader, reader.series("temp"), MIDNIGHT, MIDNIGHT + 2000).rows
        found = [next(rows)]
        fill(tmp_path, range(1000, HOUR, 5), text, first_number=1000, temp=float)
        found += rows
    assert packed_quarters(tmp_path) and [value for _, value in found] == list(range(0, 1000, 5))


def test_a_damaged_piece_costs_only_its_own_samples(tmp_path):
    text = f"{PLANT}history: {{thin_after: 10min}}"
    fill(tmp_path, range(0, 1000, 5), text, temp=float)
    with contextlib.closing(sqlite3.connect(tmp_path / "history.sqlite")) as database, database:
        database.execute("UPDATE samples SET content = x'0200' WHERE id = (SELECT min(id) FROM samples)")
    fill(tmp_path, range(1000, 1600, 5), text, first_number=1000, temp=float)
    assert (packed_quarters(tmp_path), np.isnan(read_tags(tmp_path, ["temp"])[1]["temp"]).sum()) == (1, 12)


def test_what_the_export_has_not_sent_is_not_thinned(tmp_path):
    assert not packed_quarters(stored(tmp_path, "{thin_after: 10min}\nexport: {url: 'http://127.0.0.1:1'}"))


@pytest.mark.parametrize("decimals", [0, 2, 15])
def test_a_quantised_sensor_is_kept_exactly_and_small(decimals):
    values = np.random.default_rng(1).normal(0, 8 / 10 ** min(decimals, 3), (900, 1)).round(decimals)
    values[5] = np.nan
    packed = aged.pack(values, values > 0, [False])
    assert samples.unpack(packed, 900)[0].tobytes() == values.tobytes()
    assert len(packed) < 900 * (9 if decimals == 15 else 1.5)
    with pytest.raises(zlib.error):
        samples.unpack(packed[:-1] + b"?", 900)


@settings(max_examples=40)
@given(arrays(float, array_shapes(min_dims=2, max_dims=2), elements=st.sampled_from([math.nan, -1, 0, 1, 2, 99, 99.5])))
def test_the_quick_rollups_agree_with_the_plain_one(values):
    rows = Rows(np.arange(len(values), dtype=float), values, values == 1)
    plain = rollups.merged(rollups.of_samples(rows))
    np.testing.assert_allclose(rollups.of_chunk(rows), plain)
    np.testing.assert_allclose(np.array(rollups.of_runs(rows, np.zeros(1, int)))[:, 0], plain)

import contextlib

import numpy as np
import pytest

from heatloop.core.frames import Event
from heatloop.runtime.history.reader import reading
from heatloop.runtime.history.storage.store import Store
from heatloop.runtime.history.totals import REPLACED, use
from support import make_plant
from support.history import DAY, HOUR, MIDNIGHT, TAGS, fill, totals

SLOW = TAGS + "tasks: {main: 5min}\n"
PRUNED = SLOW + "history: {keep: 1h}\n"


def booked(folder, readings, step=1, text=TAGS):
    fill(folder, range(0, len(readings) * step, step), text, batch=3, temp=lambda t: readings[t // step])
    return totals(folder, "temp", -DAY, DAY, 2 * DAY)[0]


@pytest.mark.parametrize("step", [1, 300])
@pytest.mark.parametrize(
    ("readings", "gained"),
    [
        ([40000, 40001, 0, 40001, 40002], 2),
        ([40000, 40001, 0, 0, None, 0, 40003, 0, 40004], 4),
        ([40000, 40001, -9999, 40001, 40002], 2),
        ([40000, 40001, 7233, 40002], 2),  # one word of two
        ([40000, 40001, 30000, 40002], 2),
        ([40000, 40001, 0, 0.1, 0.2, 0.3, 40001, 40002], 2),  # it restarts, and then finds its stored total
        ([40000, 40001, 4294967295, 40001, 40002], 2),
        ([40000, 40001, 65535, 65535, 40002], 2),
        ([40000, 40001, 4294967295, 0, 40002], 2),
        ([40000, 40001, 0, 4294967295, 40002], 2),
        ([0, 0, 40000, 40001, 40002], 2),  # a gateway that has not yet read it
        ([40000, 40001, 0, 1, 2], 3),
        ([40000, 40001, 3, 4], 5),
        ([5, 6, 0, 1, 2, 3, 4, 5, 6, 7], 8),
        ([0, 500, 1000, 0, 500, 1000], 2000),
        ([0, 0, 5, 5], 5),
    ],
)
def test_a_reading_that_comes_back_is_no_reset_and_a_real_one_counts_from_zero(tmp_path, readings, gained, step):
    assert booked(tmp_path, readings, step, SLOW) == pytest.approx(gained)


@pytest.mark.parametrize("text", [SLOW, PRUNED], ids=["samples", "roll-ups"])
@pytest.mark.parametrize(("begin", "end"), [(5400, 5700), (6900, 7500), (3600, 4500), (20 * HOUR, 27 * HOUR)])
def test_a_drop_out_books_nothing_in_any_span_or_period(tmp_path, text, begin, end):
    seconds = range(0, 30 * HOUR + 1, 300)
    fill(tmp_path, seconds, text, batch=10, temp=lambda t: 0 if begin <= t < end else 40000 + t / HOUR)
    hours = totals(tmp_path, "temp", 0, 30 * HOUR, HOUR)
    assert sum(filter(None, hours)) == pytest.approx(30)
    assert sum(totals(tmp_path, "temp", 0, 2 * DAY, DAY)) == pytest.approx(30)
    for hour in (1, 2, 20, 23, 26, 27):  # asked for alone, where the period begins or ends in the drop-out
        assert totals(tmp_path, "temp", hour * HOUR, (hour + 1) * HOUR, HOUR) == pytest.approx([hours[hour]])


@pytest.mark.parametrize("text", [SLOW, PRUNED], ids=["samples", "roll-ups"])
@pytest.mark.parametrize("cycle", [900, HOUR, 6 * HOUR])
def test_a_counter_that_is_reset_again_and_again_counts_on(tmp_path, text, cycle):
    fill(tmp_path, range(0, 13 * HOUR, 300), text, batch=10, temp=lambda t: t % cycle / 300 + 1)
    assert totals(tmp_path, "temp", 0, DAY, DAY) == [13 * 12 - 1]


@pytest.mark.parametrize("standing", [1200, 39000, 90000])
def test_a_replaced_meter_books_no_use_for_what_it_shows(tmp_path, standing):
    fill(tmp_path, range(0, 3 * HOUR, 300), SLOW, temp=lambda t: t / 300 + (40000 if t < 4800 else standing))
    with contextlib.closing(Store(tmp_path, make_plant(SLOW), "one")) as store:
        store.append([], [(MIDNIGHT + 4800, Event("system", "temp", REPLACED))])
    assert totals(tmp_path, "temp", 0, DAY, DAY) == [34]


def test_time_with_no_true_reading_is_known_and_a_gap_is_booked_where_it_ends(tmp_path):
    seconds = [*range(0, 6 * HOUR + 1, 300), *range(30 * HOUR, 36 * HOUR + 1, 300)]
    fill(tmp_path, seconds, SLOW, temp=lambda t: 0 if HOUR < t <= 2 * HOUR else 5000 + t / HOUR)
    with reading(tmp_path) as reader:
        used = use(reader, reader.series("temp")[0], MIDNIGHT + np.array([0, DAY, 2 * DAY]))
    assert (used.gained.tolist(), used.carried.tolist()) == (pytest.approx([6, 30]), pytest.approx([0, 24]))
    assert (used.known / HOUR).tolist() == pytest.approx([5, 6])


def test_a_unit_that_was_spelt_with_a_look_alike_sign_keeps_its_history(tmp_path):
    fill(tmp_path, range(5), temp=float)
    with contextlib.closing(Store(tmp_path, make_plant(TAGS), "one")) as store, store.database:
        store.database.executescript("UPDATE tags SET unit = '°С' WHERE unit = 'degC'; UPDATE layouts SET digest = ''")
    fill(tmp_path, range(5, 9), run="two", temp=float)
    assert totals(tmp_path, "temp", 0, 60, 60) == [8]

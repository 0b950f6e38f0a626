"""The history: how fast and how small it stores, and how fast it gives trends."""

import contextlib
import shutil
import sqlite3
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from figures import Figure, cpu_seconds
from heatloop.core.frames import Frame
from heatloop.runtime.history import queries
from heatloop.runtime.history.reader import reading
from heatloop.runtime.history.storage.ageing import pack_oldest
from heatloop.runtime.history.storage.database import FILE_NAME, PIECES
from heatloop.runtime.history.storage.store import Store
from support import make_plant
from support.history import DAY, HOUR, MIDNIGHT
from support.plants.boiler_house import house

NAMES = [f"signal{place}" for place in range(8)]
SPELL = 2 * HOUR + 2  # s of the boiler house
MONTH, PERIOD = 30 * DAY, 5


def store_all(folder, plant, frames, each_commit):
    folder.mkdir()
    numbered = list(enumerate(frames))
    with contextlib.closing(Store(folder, plant, "run")) as store:
        for begin in range(0, len(numbered), each_commit):
            store.append(numbered[begin : begin + each_commit])


def store_rows(path, frames, each_commit):
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE samples (tag, time, value)")
        for begin in range(0, len(frames), each_commit):
            with database:
                for frame in frames[begin : begin + each_commit]:
                    rows = [(slot, frame.stamp, value) for slot, value in enumerate(frame.values)]
                    database.executemany("INSERT INTO samples VALUES (?, ?, ?)", rows)


def trends(folder, names, start, end):
    """As the route does it: the file is opened for each tag."""
    lines = []
    for name in names:
        with reading(folder) as reader:
            lines.append(queries.trend(reader, name, start, end, 1000))
    return lines


def boiler_house(folder):
    run, chance = house(), np.random.default_rng(1)
    run.set("sim.outdoor_temp", -15)
    frames = [run.advance(run.plant.period) for _ in range(round(SPELL / run.plant.period))]
    frames = [frame._replace(stamp=MIDNIGHT + frame.time + chance.uniform(0, 0.002)) for frame in frames]
    width, each_second = len(run.plant.tags), round(1 / run.plant.period)
    count, few = len(frames) * width, frames[:600]
    ours = cpu_seconds(lambda: store_all(folder / "house", run.plant, frames, each_second))
    plain = cpu_seconds(lambda: store_rows(folder / "rows", few, each_second)) / len(few) / width
    yield Figure("stored", count / ours / 1e6, "million samples/s", 1e-6 / plain, "a row a sample", at_least=0.5)
    size, plain = (folder / "house" / FILE_NAME).stat().st_size, (folder / "rows").stat().st_size / len(few) / width
    yield Figure("size", size / count, "bytes a sample", plain, "a row a sample", at_most=5)
    moving = [tag.name for slot, tag in enumerate(run.plant.tags) if len({f.values[slot] for f in frames}) > 1]
    yield Figure(f"size, counting only the {len(moving)} of {width} tags that move", size / len(moving) / len(frames))
    yield Figure("size of a day", size / SPELL * DAY / 1e6, "MB")
    hour = cpu_seconds(lambda: trends(folder / "house", moving[:8], MIDNIGHT + SPELL - HOUR, MIDNIGHT + SPELL), 5)
    yield Figure("the last hour's trend of 8 tags", hour * 1000, "ms")
    with contextlib.closing(Store(folder / "house", run.plant, "run")) as store:  # as if a day had passed
        store.state.ran += DAY
        before = store.bytes_used()
        with store.database:
            packing = cpu_seconds(
                lambda: pack_oldest(store.database, run.plant.settings.history, store.state, count, count)
            )
        yield Figure(
            "size of a day, once it is a day old",
            store.bytes_used() * DAY / SPELL / 1e6,
            "MB",
            before * DAY / SPELL / 1e6,
            "unpacked",
            at_most=45,
        )
        yield Figure("packing a day", packing * DAY / SPELL, "s")
    hour = cpu_seconds(lambda: trends(folder / "house", moving[:8], MIDNIGHT + SPELL - HOUR, MIDNIGHT + SPELL), 5)
    yield Figure("a packed hour's trend of 8 tags", hour * 1000, "ms")


def add_earlier_months(folder, months):
    """Copies of the month's rows, with their nodes dated before it. That is far quicker than storing them."""
    with contextlib.closing(sqlite3.connect(folder / FILE_NAME)) as database, database:
        nodes, rows = database.execute("SELECT max(id) + 1, max(serial + count) FROM nodes").fetchone()
        for month in range(1, months + 1):
            ids, back = month * nodes, month * (MONTH + DAY)
            database.execute(
                f"INSERT INTO nodes SELECT id + {ids}, level, parent + {ids}, pruned, layout, serial - {month * rows}, "
                f"count, first - {back}, last - {back}, ran, rollup_bytes FROM nodes WHERE id < {nodes}"
            )
            for table in ("samples", "rollups"):
                copied = f"SELECT id + {ids * PIECES}, content FROM {table} WHERE id < {nodes * PIECES}"
                database.execute(f"INSERT INTO {table} {copied}")


def month(folder):
    plant = make_plant(f"tasks: {{main: {PERIOD}}}\ntags:\n" + "".join(f"  {n}: {{initial: 0}}\n" for n in NAMES))
    seconds, rest = np.arange(0.1, MONTH + PERIOD, PERIOD), tuple(tag.initial for tag in plant.tags[len(NAMES) :])
    values = 70 + 10 * np.sin(seconds / DAY * 6)[:, None] + np.random.default_rng(2).normal(0, 0.1, (len(seconds), 8))
    values[123_456] = 500.0
    frames = [Frame(t, MIDNIGHT + t, (*row, *rest)) for t, row in zip(seconds.tolist(), values.tolist(), strict=True)]
    store_all(folder, plant, frames, 10_000)

    larger = shutil.copytree(folder, folder.with_name("larger"))
    add_earlier_months(larger, 9)
    asks = [partial(trends, each, NAMES, MIDNIGHT + 1234, MIDNIGHT + MONTH + 1234) for each in (folder, larger)]
    shown = asks[0]()
    assert asks[1]() == shown
    yield Figure("tags whose one-scan spike shows", sum(max(v for _, v in line) == 500 for line in shown), at_least=8)
    once, tenfold = np.min([[cpu_seconds(ask) * 1000 for ask in asks] for _ in range(20)], axis=0).tolist()
    raw = cpu_seconds(lambda: queries.read_tags(folder, NAMES)) * 1000
    yield Figure("a 30-day trend of 8 tags", once, "ms", raw, "reading its samples", at_most=200)
    yield Figure("the same with ten times the data", tenfold, "ms", once, "before", at_most=1.1 * once)


def measure():
    with tempfile.TemporaryDirectory() as folder:
        yield from boiler_house(Path(folder))
        yield from month(Path(folder, "month"))

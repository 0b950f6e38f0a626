"""Filling a history with frames in virtual time."""

import contextlib

from typer.testing import CliRunner

from heatloop.core.frames import Frame
from heatloop.runtime.cli import application
from heatloop.runtime.history import queries
from heatloop.runtime.history.reader import reading
from heatloop.runtime.history.storage.store import Store

from . import make_plant

MIDNIGHT = 1_704_067_200.0  # 2024-01-01, UTC
HOUR, DAY = 3600, 86400
TAGS = """
tags:
  temp: {unit: degC, initial: 0}
  running: {initial: false}
  state: {kind: label, initial: idle}
"""


def frame(plant, second, events=(), uncertain=(), **values):
    doubted = frozenset(plant.slots[name] for name in uncertain)
    shown = tuple(values.get(tag.name, tag.initial) for tag in plant.tags)
    return Frame(second, MIDNIGHT + second, shown, doubted, events=tuple(events))


def fill(folder, seconds, text=TAGS, run="one", first_number=1, batch=5000, **signals):
    """One run of a plant. Each signal is a function of the seconds since `MIDNIGHT`."""
    plant = make_plant(text)
    frames = [frame(plant, second, **{name: of(second) for name, of in signals.items()}) for second in seconds]
    numbered = list(enumerate(frames, first_number))
    with contextlib.closing(Store(folder, plant, run)) as store:
        for begin in range(0, len(numbered), batch):
            store.append(numbered[begin : begin + batch])


def trend(folder, name, start, end, points=1000):
    with reading(folder) as reader:
        line = queries.trend(reader, name, MIDNIGHT + start, MIDNIGHT + end, points)
    return [(round(time - MIDNIGHT, 3), value) for time, value in line]


def totals(folder, name, start, end, every):
    with reading(folder) as reader:
        return [value for _, value in queries.totals(reader, name, MIDNIGHT + start, MIDNIGHT + end, every)]


def journal(folder, **filters):
    with reading(folder) as reader:
        return reader.journal(0, 1e11, 10_000, **filters)


def command(*words):
    """Runs the command line in this process. Returns what it printed; bad input raises."""
    result = CliRunner().invoke(application(), list(map(str, words)), catch_exceptions=False)
    assert result.exit_code < 2, result.output
    return result.stdout

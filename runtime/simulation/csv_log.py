"""A run as CSV: `time`, then every tag. Booleans are 0 and 1, and a bad value is an empty cell."""

from collections.abc import Sequence
from itertools import compress, count
from operator import is_not
from typing import TextIO

from ...core.tags import Tag, Value
from ..support.files import csv_text


class CsvLog:
    def __init__(self, file: TextIO, tags: Sequence[Tag]) -> None:
        self._file = file
        self._last: Sequence[Value | None] = [None] * len(tags)
        self._cells = [""] * len(tags)
        file.write(",".join(["time", *(csv_text(tag.name) for tag in tags)]) + "\n")

    def add(self, time: float, values: Sequence[Value | None]) -> None:
        cells = self._cells
        # Most values are the very objects that they were a row ago, and formatting is the dear part.
        for slot in compress(count(), map(is_not, values, self._last)):
            value = values[slot]
            cells[slot] = "" if value is None else csv_text(value) if type(value) is str else f"{value:.10g}"
        self._last = values
        self._file.write(f"{time:.12g},{','.join(cells)}\n")

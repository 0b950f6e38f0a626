"""A frame on its way from control to the station. Its numbers travel as one block of doubles, which the history wants.

Each packed frame is whole in itself, so control may drop one, or send it again to another station.
"""

import math
import pickle
import struct
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ...core.frames import Frame
from ...core.tags import Tag
from .steps import picker
from .tape import TapedFrame

if TYPE_CHECKING:
    import numpy as np


class PackedFrame(TapedFrame):
    """Its `values` are empty."""

    numbers: bytes  # all but the labels; bad is NaN
    labels: bytes  # pickled


class ReceivedFrame(TapedFrame):
    """Each of `values`, `row` and `labels` is the same object as in the frame before, unless it has changed."""

    row: "np.ndarray"  # by slot, with NaN for a bad value and for a label
    labels: tuple[str | None, ...]  # in the order of their slots


class Packer:
    def __init__(self, tags: Sequence[Tag]) -> None:
        numbers = [slot for slot, tag in enumerate(tags) if tag.kind != "label"]
        self._numbers_of, self._pack = picker(numbers), struct.Struct(f"{len(numbers)}d").pack
        self._labels_of = picker([slot for slot, tag in enumerate(tags) if tag.kind == "label"])
        self._labels: tuple[Any, ...] | None = None
        self._packed_labels = self._numbers = b""

    def pack(self, frame: Frame, taped: Sequence[Any] = ()) -> PackedFrame:
        values = self._numbers_of(frame.values)
        try:
            numbers = self._pack(*values)
        except struct.error:
            numbers = self._pack(*[math.nan if each is None else each for each in values])
        if numbers != self._numbers:  # else the frames that wait for the station share one copy
            self._numbers = numbers
        if (labels := self._labels_of(frame.values)) != self._labels:
            self._labels, self._packed_labels = labels, pickle.dumps(labels, pickle.HIGHEST_PROTOCOL)
        packed = PackedFrame(frame.time, frame.stamp, (), *frame[3:])
        packed.numbers, packed.labels, packed.taped = self._numbers, self._packed_labels, taped
        return packed


class Unpacker:
    """It makes new objects only for the values that have changed."""

    def __init__(self, tags: Sequence[Tag]) -> None:
        import numpy as np

        kinds = np.array([tag.kind for tag in tags])
        self._number_slots, self._label_slots = np.flatnonzero(kinds != "label"), np.flatnonzero(kinds == "label")
        self._is_boolean = kinds == "boolean"
        self._cells = np.full(len(tags), None, object)
        self._row = np.full(len(tags), np.nan)
        self._labels: tuple[str | None, ...] = ()
        self._values: tuple[Any, ...] = ()
        self._numbers = self._packed_labels = b""

    def unpack(self, packed: PackedFrame) -> ReceivedFrame:
        if not self._values or (packed.numbers, packed.labels) != (self._numbers, self._packed_labels):
            if packed.numbers != self._numbers:
                self._take_numbers(packed.numbers)
            if packed.labels != self._packed_labels:
                self._packed_labels, self._labels = packed.labels, pickle.loads(packed.labels)
                self._cells[self._label_slots] = self._labels
            self._values = tuple(self._cells.tolist())
        frame = ReceivedFrame(packed.time, packed.stamp, self._values, *packed[3:])
        frame.row, frame.labels, frame.taped = self._row, self._labels, packed.taped
        return frame

    def _take_numbers(self, numbers: bytes) -> None:
        import numpy as np

        row = self._row.copy()
        row[self._number_slots] = np.frombuffer(numbers)
        row.flags.writeable = False
        changed = np.flatnonzero(row.view(np.int64) != self._row.view(np.int64))
        news = row[changed]
        self._cells[changed] = news
        if len(switched := changed[self._is_boolean[changed]]):
            self._cells[switched] = row[switched] != 0
        self._cells[changed[np.isnan(news)]] = None
        self._numbers, self._row = numbers, row

"""A frame on its way from control to the station. Its numbers travel as one block of doubles, which the history wants.

Each packed frame is whole in itself, so control may drop one, or send it again to another station.
"""

import math
import pickle
import struct
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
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
    """Each of `values`, `row` and `labels` is the same object as in the frame before, unless it has changed.

    Its `values` are made when they are first asked for, as most frames go only to the history.
    """

    row: "np.ndarray"  # by slot, with NaN for a bad value and for a label
    labels: tuple[str | None, ...]  # in the order of their slots
    deferred: "_Deferred | None" = None  # a copy has its `values` in their usual place

    @property
    def values(self) -> tuple[Any, ...]:  # pyright: ignore[reportIncompatibleVariableOverride]
        return self.deferred.values() if self.deferred else super().values

    def __iter__(self) -> Iterator[Any]:
        return (getattr(self, name) for name in self._fields)


def width_of(frame: Frame) -> int:
    """How many values it has; none, if it stands for lost frames."""
    return len(frame.row if isinstance(frame, ReceivedFrame) else frame.values)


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
    def __init__(self, tags: Sequence[Tag]) -> None:
        import numpy as np

        self._number_slots = np.flatnonzero([tag.kind != "label" for tag in tags])
        self._cells, self._width = _Cells(tags), len(tags)
        self._numbers = self._packed_labels = None

    def unpack(self, packed: PackedFrame) -> ReceivedFrame:
        new_numbers, new_labels = packed.numbers != self._numbers, packed.labels != self._packed_labels
        if new_numbers:
            self._numbers, self._row = packed.numbers, self._row_of(packed.numbers)
        if new_labels:
            self._packed_labels, self._labels = packed.labels, pickle.loads(packed.labels)
        if new_numbers or new_labels:
            self._deferred = _Deferred(self._cells, self._row, self._labels)
        frame = ReceivedFrame(*packed)
        frame.row, frame.labels, frame.taped = self._row, self._labels, packed.taped
        frame.deferred = self._deferred
        return frame

    def _row_of(self, numbers: bytes) -> "np.ndarray":
        import numpy as np

        row = np.full(self._width, np.nan)
        row[self._number_slots] = np.frombuffer(numbers)
        row.flags.writeable = False
        return row


class _Cells:
    """A row's values as Python's objects. It makes new ones only for those that differ from the last row it saw."""

    def __init__(self, tags: Sequence[Tag]) -> None:
        import numpy as np

        kinds = np.array([tag.kind for tag in tags])
        self._is_boolean, self._label_slots = kinds == "boolean", np.flatnonzero(kinds == "label")
        self._cells, self._row = np.full(len(tags), None, object), np.full(len(tags), np.nan)
        self._labels: tuple[str | None, ...] = ()
        self._lock = threading.Lock()  # any thread may ask

    def values(self, row: "np.ndarray", labels: tuple[str | None, ...]) -> tuple[Any, ...]:
        import numpy as np

        with self._lock:
            changed = np.flatnonzero(row.view(np.int64) != self._row.view(np.int64))
            news = row[changed]
            self._cells[changed] = news
            if len(switched := changed[self._is_boolean[changed]]):
                self._cells[switched] = row[switched] != 0
            self._cells[changed[np.isnan(news)]] = None
            if labels is not self._labels:
                self._cells[self._label_slots] = labels
            self._row, self._labels = row, labels
            return tuple(self._cells.tolist())


@dataclass(slots=True)
class _Deferred:
    cells: _Cells
    row: "np.ndarray"
    labels: tuple[str | None, ...]
    made: tuple[Any, ...] = ()

    def values(self) -> tuple[Any, ...]:
        if not self.made:
            self.made = self.cells.values(self.row, self.labels)
        return self.made

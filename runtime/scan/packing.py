"""A frame on its way from control to the station. Its numbers travel as one block of doubles, which the history wants.

Each packed frame is whole in itself, so control may drop one, or send it again to another station.
"""

import math
import pickle
import struct
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Any

from ...core.frames import Frame
from ...core.tags import Kind, Tag
from .steps import picker
from .tape import TapedFrame

if TYPE_CHECKING:
    import numpy as np

_BAD = 2


class PackedFrame(TapedFrame):
    """Its `values` are empty."""

    numbers: bytes  # a double for each slot, which means nothing unless its tag is a number; bad is NaN
    booleans: bytes  # 0, 1 or _BAD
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


def _slots_of(kind: Kind, tags: Sequence[Tag]) -> list[int]:
    return [slot for slot, tag in enumerate(tags) if tag.kind == kind]


class Packer:
    def __init__(self, tags: Sequence[Tag]) -> None:
        # Picking the numbers out would cost as much as packing them. A "?" takes anything.
        runs = [(number, len(list(run))) for number, run in groupby(tag.kind == "number" for tag in tags)]
        layout = "".join(f"{count}d" if number else f"{count}?{7 * count}x" for number, count in runs)
        self._pack = struct.Struct(layout).pack
        self._booleans_of, self._labels_of = picker(_slots_of("boolean", tags)), picker(_slots_of("label", tags))
        self._booleans = self._labels = None
        self._packed_booleans = self._packed_labels = self._numbers = b""

    def pack(self, frame: Frame, taped: Sequence[Any] = ()) -> PackedFrame:
        values = frame.values
        try:
            numbers = self._pack(*values)
        except struct.error:
            numbers = self._pack(*[math.nan if each is None else each for each in values])
        if numbers != self._numbers:  # else the frames that wait for the station share one copy
            self._numbers = numbers
        if (booleans := self._booleans_of(values)) != self._booleans:
            self._booleans = booleans
            self._packed_booleans = bytes([_BAD if each is None else each for each in booleans])
        if (labels := self._labels_of(values)) != self._labels:
            self._labels, self._packed_labels = labels, pickle.dumps(labels, pickle.HIGHEST_PROTOCOL)
        packed = PackedFrame(frame.time, frame.stamp, (), *frame[3:])
        packed.numbers, packed.booleans, packed.labels = self._numbers, self._packed_booleans, self._packed_labels
        packed.taped = taped
        return packed


class Unpacker:
    def __init__(self, tags: Sequence[Tag]) -> None:
        import numpy as np

        self._boolean_slots, self._label_slots = (np.array(_slots_of(kind, tags), int) for kind in ("boolean", "label"))
        self._as_numbers = np.array([0.0, 1.0, np.nan])  # of a packed boolean
        self._cells = _Cells(tags)
        self._packed_row = self._packed_labels = None

    def unpack(self, packed: PackedFrame) -> ReceivedFrame:
        packed_row = packed.numbers, packed.booleans
        new_row, new_labels = packed_row != self._packed_row, packed.labels != self._packed_labels
        if new_row:
            self._packed_row, self._row = packed_row, self._row_of(*packed_row)
        if new_labels:
            self._packed_labels, self._labels = packed.labels, pickle.loads(packed.labels)
        if new_row or new_labels:
            self._deferred = _Deferred(self._cells, self._row, self._labels)
        frame = ReceivedFrame(*packed)
        frame.row, frame.labels, frame.deferred, frame.taped = self._row, self._labels, self._deferred, packed.taped
        return frame

    def _row_of(self, numbers: bytes, booleans: bytes) -> "np.ndarray":
        import numpy as np

        row = np.frombuffer(numbers).copy()
        row[self._boolean_slots] = self._as_numbers[np.frombuffer(booleans, np.uint8)]
        row[self._label_slots] = np.nan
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

"""Samples as arrays, and as they are stored. Every value is a float64: a label is its code, and bad is NaN."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_PLANES = 9  # a value's eight bytes, and whether it is uncertain
_EFFORT = 3


class Rows(NamedTuple):
    """A row for each scan, and a column for each tag."""

    times: np.ndarray  # s since 1970
    values: np.ndarray
    uncertain: np.ndarray

    def part(self, rows: slice | np.ndarray) -> "Rows":
        return Rows(self.times[rows], self.values[rows], self.uncertain[rows])


def bad_rows(times: np.ndarray, width: int) -> Rows:
    return Rows(times, np.full((len(times), width), np.nan), np.zeros((len(times), width), bool))


def joined(parts: Sequence[Rows], width: int = 0) -> Rows:
    return Rows(*map(np.concatenate, zip(*parts, strict=True))) if parts else bad_rows(np.empty(0), width)


def pack(values: np.ndarray, uncertain: np.ndarray | bool = False) -> bytes:
    """Without loss. A column's bits differ little from row to row, so most bytes of the differences are zero."""
    count, width = values.shape
    steps = np.diff(np.ascontiguousarray(values.T, "<f8").view("<i8"), prepend=0)
    zigzag = np.ascontiguousarray((steps << 1) ^ (steps >> 63), "<i8")
    planes = np.empty((width, _PLANES, count), np.uint8)
    planes[:, :8] = zigzag.view(np.uint8).reshape(width, count, 8).transpose(0, 2, 1)
    planes[:, 8] = np.transpose(uncertain)
    return zlib.compress(planes.tobytes(), _EFFORT)


def unpack(packed: bytes, count: int, columns: Sequence[int] | slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
    """The values of these columns, and which of them are uncertain."""
    planes = np.frombuffer(zlib.decompress(packed), np.uint8).reshape(-1, _PLANES, count)[columns]
    zigzag = np.ascontiguousarray(planes[:, :8].transpose(0, 2, 1)).view("<u8")[..., 0]
    steps = (zigzag >> 1) ^ -(zigzag & 1)
    return steps.cumsum(axis=1).view(float).T, planes[:, 8].T != 0


def pack_rows(rows: Rows) -> bytes:
    """All columns in one piece, with the times first."""
    return pack(np.column_stack([rows.times, rows.values]), np.pad(rows.uncertain, ((0, 0), (1, 0))))


def unpack_rows(packed: bytes, count: int, slots: Sequence[int] | None = None) -> Rows:
    values, uncertain = unpack(packed, count, slice(None) if slots is None else [0, *(slot + 1 for slot in slots)])
    return Rows(values[:, 0], values[:, 1:], uncertain[:, 1:])

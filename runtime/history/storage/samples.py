"""Samples as arrays, and as they are stored. Every value is a float64: a label is its code, and bad is NaN."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_BYTES_A_SAMPLE = 9  # its value, and whether it is uncertain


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
    """Without loss, a column at a time.

    Sensors are quantised and most outputs rest, so whole values recur. On such data plain zlib beats differences.
    """
    doubts = np.broadcast_to(uncertain, values.shape)
    return zlib.compress(np.asarray(values, "<f8").T.tobytes() + doubts.T.tobytes())


def unpack(packed: bytes, count: int, columns: Sequence[int] | slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
    """The values of these columns, and which of them are uncertain."""
    content = zlib.decompress(packed)
    size = len(content) // _BYTES_A_SAMPLE
    values, uncertain = np.frombuffer(content, "<f8", size), np.frombuffer(content[-size:], bool)
    return values.reshape(-1, count)[columns].T, uncertain.reshape(-1, count)[columns].T


def pack_rows(rows: Rows) -> bytes:
    """All columns in one piece, with the times first."""
    return pack(np.column_stack([rows.times, rows.values]), np.pad(rows.uncertain, ((0, 0), (1, 0))))


def unpack_rows(packed: bytes, count: int, slots: Sequence[int] | None = None) -> Rows:
    values, uncertain = unpack(packed, count, slice(None) if slots is None else [0, *(slot + 1 for slot in slots)])
    return Rows(values[:, 0], values[:, 1:], uncertain[:, 1:])

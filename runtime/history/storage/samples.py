"""Samples as arrays, and as a chunk stores them. Every value is a float64: a label is its code, and bad is NaN."""

import struct
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import aged

_CHANGES = b"\x02"  # a piece of format 1 is a zlib stream, which never starts so
_BYTES_A_SAMPLE = 9  # in format 1: its value, and whether it is uncertain
_HEAD = struct.Struct("<HI")  # columns; bytes of the part that is compressed
_RECURRING, _FRESH, _STILL = -1, -2, -3  # how a column is stored; or else it is the same as the column of that number
_SAMPLED = 32  # rows by which a column is judged to be fresh
Columns = Sequence[int] | slice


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


def deflated(content: bytes, level: int = 1) -> bytes:
    """With tables no larger than the content needs, since setting them up is most of the cost of a small piece."""
    bits = min(max(len(content).bit_length(), 9), 15)
    packer = zlib.compressobj(level, zlib.DEFLATED, bits, bits - 7)
    return packer.compress(content) + packer.flush()


def moving(values: np.ndarray) -> np.ndarray:
    """For each column, whether any bit of it changes."""
    bits = values.view(np.uint64)
    return (bits != bits[0]).any(axis=0)


def pack(values: np.ndarray, uncertain: np.ndarray, group: int) -> list[bytes]:
    """Without loss, a piece for each `group` of columns.

    A column that stands still is one value, and a copy of a neighbour is none. Sensors are quantised, so their values
    recur, and are compressed. One that is new at each scan would not shrink, and is not tried.
    """
    columns = np.ascontiguousarray(values.T, "<f8")
    ways = np.full(len(columns), _STILL, np.int8)
    places = np.flatnonzero(moving(columns.T))
    bits = columns[places].view(np.uint64)
    sample = np.sort(bits[:, :_SAMPLED], axis=1)
    ways[places] = np.where((sample[:, 1:] != sample[:, :-1]).all(axis=1), _FRESH, _RECURRING)
    first: dict[tuple[int, int], int] = {}
    for row, (place, digest) in enumerate(zip(places.tolist(), bits.sum(axis=1).tolist(), strict=True)):
        if (same := first.setdefault((place // group, digest), row)) != row and (bits[same] == bits[row]).all():
            ways[place] = places[same] % group
    doubted = np.asarray(uncertain.any(axis=0))
    pieces = []
    for begin in range(0, len(columns), group):
        own, way = columns[begin : begin + group], ways[begin : begin + group]
        parts = [way.tobytes(), own[:, 0].tobytes(), own[way == _RECURRING].tobytes()]
        if doubted[begin : begin + group].any():
            parts.append(np.packbits(uncertain[:, begin : begin + group].T).tobytes())
        packed, fresh = deflated(b"".join(parts)), own[way == _FRESH].tobytes()
        pieces.append(b"".join([_CHANGES, _HEAD.pack(len(own), len(packed)), packed, fresh and deflated(fresh, 0)]))
    return pieces


def unpack(packed: bytes, count: int, columns: Columns = slice(None)) -> tuple[np.ndarray, np.ndarray]:
    """The values of these columns, and which of them are uncertain, from a piece of any format."""
    try:
        if packed.startswith(aged.MARK):
            return aged.unpack(packed, columns)
        values, uncertain = (_of_changes if packed.startswith(_CHANGES) else _of_format_1)(packed, count)
    except (ValueError, IndexError, struct.error) as error:
        raise zlib.error(f"a piece is damaged: {error}") from None
    return values[columns].T, uncertain[columns].T


def _of_changes(packed: bytes, count: int) -> tuple[np.ndarray, np.ndarray]:
    (width, size), begin = _HEAD.unpack_from(packed, 1), 1 + _HEAD.size
    content, fresh = zlib.decompress(packed[begin : begin + size]), packed[begin + size :]
    ways = np.frombuffer(content, np.int8, width)
    values = np.frombuffer(content, "<f8", width, width)[:, None].repeat(count, axis=1)
    recurring = np.frombuffer(content, "<f8", np.count_nonzero(ways == _RECURRING) * count, 9 * width)
    values[ways == _RECURRING] = recurring.reshape(-1, count)
    values[ways == _FRESH] = np.frombuffer(fresh and zlib.decompress(fresh), "<f8").reshape(-1, count)
    values[ways >= 0] = values[ways[ways >= 0]]
    if not (doubts := content[9 * width + recurring.nbytes :]):
        return values, np.zeros(values.shape, bool)
    return values, np.unpackbits(np.frombuffer(doubts, np.uint8), count=values.size).view(bool).reshape(values.shape)


def _of_format_1(packed: bytes, count: int) -> tuple[np.ndarray, np.ndarray]:
    content = zlib.decompress(packed)
    size = len(content) // _BYTES_A_SAMPLE
    values, uncertain = np.frombuffer(content, "<f8", size), np.frombuffer(content[-size:], bool)
    return values.reshape(-1, count), uncertain.reshape(-1, count)

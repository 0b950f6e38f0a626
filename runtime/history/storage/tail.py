"""The rows that have been committed, but are not yet a chunk. Each commit holds only the tags that moved in it."""

import struct
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .samples import Rows, bad_rows, deflated, unpack

_MARK = b"\x02"
_HEAD = struct.Struct("<II")  # how many slots move, and how many are doubted
_WORTH_COMPRESSING = 20_000  # bytes; a larger piece is mostly numbers that would not shrink


class Piece(NamedTuple):
    times: np.ndarray
    slots: np.ndarray  # rising. Any other stands as the piece before left it; the first piece has them all.
    values: np.ndarray  # a row for each of those slots
    doubted: np.ndarray  # the slots that are uncertain at some time
    doubts: np.ndarray  # a row for each of those


def pieces_of(rows: Rows, before: np.ndarray | None) -> list[Piece]:
    """`before` is the tail's last row, if it has one."""
    if before is None and len(rows.times) > 1:
        return pieces_of(rows.part(slice(1)), None) + pieces_of(rows.part(slice(1, None)), rows.values[0])
    if before is None:
        slots = np.arange(rows.values.shape[1])
    else:
        slots = np.flatnonzero((rows.values.view(np.uint64) != before.view(np.uint64)).any(axis=0))
    doubted = np.flatnonzero(rows.uncertain.any(axis=0))
    return [Piece(rows.times.copy(), slots, rows.values.T[slots], doubted, rows.uncertain.T[doubted])]


def rows_of(pieces: Sequence[Piece], slots: np.ndarray) -> Rows:
    times = np.concatenate([piece.times for piece in pieces]) if pieces else np.empty(0)
    if not (pieces and len(slots)):
        return bad_rows(times, len(slots))
    values, uncertain = np.empty((len(slots), len(times))), np.zeros((len(slots), len(times)), bool)
    begin = 0
    for piece in pieces:
        end = begin + len(piece.times)
        if begin:
            values[:, begin:end] = values[:, begin - 1 : begin]
        for target, held, source in ((values, piece.slots, piece.values), (uncertain, piece.doubted, piece.doubts)):
            if len(held):
                places = np.minimum(np.searchsorted(held, slots), len(held) - 1)
                found = held[places] == slots
                target[found, begin:end] = source[places[found]]
        begin = end
    return Rows(times, values.T, uncertain.T)


def pack(piece: Piece) -> bytes:
    numbers = np.concatenate([piece.times, piece.values.ravel()]).astype("<f8", copy=False)
    places = np.concatenate([np.diff(piece.slots, prepend=0), piece.doubted]).astype("<u4")
    content = b"".join(
        [_HEAD.pack(len(piece.slots), len(piece.doubted)), numbers.data, places.data, piece.doubts.tobytes()]
    )
    still = len(piece.times) == 1  # such as the first row, in which most values are plain
    return _MARK + deflated(content, int(still or len(content) < _WORTH_COMPRESSING))


def unpack_piece(packed: bytes, count: int) -> Piece:
    if not packed.startswith(_MARK):  # format 1 has every slot, after the times
        values, uncertain = (each.T for each in unpack(packed, count))
        slots = np.arange(len(values) - 1)
        return Piece(values[0], slots, values[1:], slots, uncertain[1:])
    content = zlib.decompress(packed[1:])
    moved, doubted = _HEAD.unpack_from(content)
    numbers = np.frombuffer(content, "<f8", (1 + moved) * count, _HEAD.size).reshape(-1, count)
    places = np.frombuffer(content, "<u4", moved + doubted, _HEAD.size + numbers.nbytes).astype(int)
    doubts = np.frombuffer(content[len(content) - doubted * count :], bool).reshape(-1, count)
    return Piece(numbers[0], places[:moved].cumsum(), numbers[1:], places[moved:], doubts)

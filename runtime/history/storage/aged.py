"""How a quarter of an hour of samples is stored once it is old: slowly, and as small as it will go.

A column holds only its changes. Each is the difference from the one before, as a whole number: of decimal steps, of
places in a list of its values, or of the bits of a float64.
"""

import math
import struct
import zlib
from collections.abc import Sequence

import numpy as np

MARK = b"\x03"
#: A column that is thinned keeps at least so many steps between its lowest and its highest value.
STEPS = 125
_HEAD = struct.Struct("<HI")  # columns, rows
_COLUMN = struct.Struct("<BBiI?")  # the way, bytes a difference, its figure, how many changes, whether any is uncertain
_STILL, _COPY, _DECIMAL, _LISTED, _BITS = range(5)
_BAD = -(2**52)  # in the place of a count of steps
_FEW = 16  # a column with no more values than this is a state or a setting, and is never thinned
_MOST_DECIMALS = 6


def pack(values: np.ndarray, uncertain: np.ndarray, thinned: Sequence[bool]) -> bytes:
    """Only the columns that are `thinned` lose anything."""
    seen: dict[tuple[bytes, bytes, bool], int] = {}
    parts = []
    for place, (column, doubts) in enumerate(zip(np.ascontiguousarray(values.T, "<f8"), uncertain.T, strict=True)):
        doubted = np.packbits(doubts).tobytes() if doubts.any() else b""
        if (same := seen.setdefault((column.tobytes(), doubted, thinned[place]), place)) != place:
            parts.append(_COLUMN.pack(_COPY, 0, same, 0, False))
        else:
            parts.append(_pack_column(column, doubted, thinned[place]))
    sizes = np.array([len(part) for part in parts], "<u4")
    content = b"".join([_HEAD.pack(len(parts), len(values)), sizes.tobytes(), *parts])
    return MARK + zlib.crc32(content).to_bytes(4, "little") + content


def _pack_column(column: np.ndarray, doubted: bytes, thinned: bool) -> bytes:
    bits = column.view("<i8")
    if not doubted and (bits == bits[0]).all():
        return _COLUMN.pack(_STILL, 0, 0, 0, False) + column[:1].tobytes()
    way, figure, numbers, extra = _as_whole_numbers(column, thinned)
    changed = np.append(True, numbers[1:] != numbers[:-1])
    differences = np.diff(numbers[changed])
    unsigned = ((differences << 1) ^ (differences >> 63)).astype("<u8")  # so that a small fall is small too
    size = (int(unsigned.max(initial=1)).bit_length() + 7) // 8
    planes = unsigned.view(np.uint8).reshape(-1, 8).T[:size]
    packer = zlib.compressobj(6)
    parts = [numbers[:1].astype("<i8").tobytes() + np.packbits(changed).tobytes() + doubted, *map(bytes, planes), extra]
    # Each part has its own statistics, and so its own block.
    packed = b"".join(packer.compress(part) + packer.flush(zlib.Z_BLOCK) for part in parts) + packer.flush()
    return _COLUMN.pack(way, size, figure, len(differences), bool(doubted)) + packed


def _as_whole_numbers(column: np.ndarray, thinned: bool) -> tuple[int, int, np.ndarray, bytes]:
    listed, places = np.unique(column.view("<i8"), return_inverse=True)
    good = listed.view("<f8")[~np.isnan(listed.view("<f8"))]
    if len(listed) > _FEW and (largest := float(np.abs(good).max())) < 1e12:
        coarsest = _figure_for(float(np.ptp(good)) / STEPS) if thinned else None
        exact = (-3 * decimals for decimals in range(_MOST_DECIMALS + 1))
        figure = next((each for each in exact if _in_steps(good, each)[1].tobytes() == good.tobytes()), None)
        if coarsest is not None and (figure is None or figure < coarsest):
            figure = coarsest
        if figure is not None and largest < _step(figure) * 2**50:
            return (
                _DECIMAL,
                figure,
                np.where(np.isnan(column), _BAD, _in_steps(column, figure)[0]).astype(np.int64),
                b"",
            )
    if len(listed) < max(np.count_nonzero(np.diff(places)) / 3, _FEW + 1):
        return _LISTED, len(listed), places.astype(np.int64), listed.tobytes()
    return _BITS, 0, column.view("<i8"), b""


def _figure_for(step: float) -> int | None:
    """The number of the largest step of 1, 2 or 5 times a power of ten that is no larger than this."""
    if step < 1e-18:
        return None
    power = math.floor(math.log10(step))
    return 3 * power + (step >= 2 * 10.0**power) + (step >= 5 * 10.0**power)


def _step(figure: int) -> float:
    return (1, 2, 5)[figure % 3] * 10.0 ** (figure // 3)


def _in_steps(values: np.ndarray, figure: int) -> tuple[np.ndarray, np.ndarray]:
    """The nearest counts of that step, and the values that they stand for."""
    counts = np.rint(values / _step(figure)) + 0.0
    return counts, _of_steps(counts, figure)


def _of_steps(counts: np.ndarray, figure: int) -> np.ndarray:
    power, multiple = figure // 3, counts * (1.0, 2.0, 5.0)[figure % 3]
    return multiple * 10.0**power if power >= 0 else multiple / 10.0**-power  # a division gives the nearest to 0.3


def unpack(packed: bytes, columns: Sequence[int] | slice) -> tuple[np.ndarray, np.ndarray]:
    content = memoryview(packed)[5:]
    if zlib.crc32(content).to_bytes(4, "little") != packed[1:5]:
        raise zlib.error("a piece is damaged")
    width, count = _HEAD.unpack_from(content)
    ends = (_HEAD.size + 4 * width + np.append(0, np.frombuffer(content, "<u4", width, _HEAD.size)).cumsum()).tolist()
    chosen = range(width)[columns] if isinstance(columns, slice) else columns
    values, uncertain = np.empty((len(chosen), count)), np.zeros((len(chosen), count), bool)
    for row, place in enumerate(chosen):
        way, _, figure, *_ = _COLUMN.unpack_from(content, ends[place])
        place = figure if way == _COPY else place
        values[row], uncertain[row] = _unpack_column(content[ends[place] : ends[place + 1]], count)
    return values.T, uncertain.T


def _unpack_column(packed: memoryview, count: int) -> tuple[np.ndarray, np.ndarray | bool]:
    way, size, figure, changes, doubted = _COLUMN.unpack_from(packed)
    if way == _STILL:
        return np.frombuffer(packed, "<f8", 1, _COLUMN.size), False
    content = np.frombuffer(zlib.decompress(packed[_COLUMN.size :]), np.uint8)
    mask = (count + 7) // 8
    first, changed, doubts, planes, extra = np.split(content, np.cumsum([8, mask, mask * doubted, size * changes]))
    padded = np.zeros((changes, 8), np.uint8)
    padded[:, :size] = planes.reshape(size, changes).T
    unsigned = padded.view("<u8")[:, 0]
    differences = (unsigned >> 1).astype(np.int64) ^ -(unsigned & 1).astype(np.int64)
    numbers = np.concatenate([first.view("<i8"), differences]).cumsum()
    if way == _DECIMAL:
        values = np.where(numbers == _BAD, np.nan, _of_steps(numbers, figure))
    else:
        values = np.frombuffer(extra.tobytes(), "<f8")[numbers] if way == _LISTED else numbers.view(np.float64)
    held = values[np.unpackbits(changed, count=count).cumsum() - 1]
    return held, doubted and np.unpackbits(doubts, count=count).view(bool)

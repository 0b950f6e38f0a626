"""A recording's format: lines of JSON, kept in a history or in a gzip file.

A segment starts with an object, which has the format's version and the fields of a `Start`. Each scan is then a list.
"""

import contextlib
import gzip
import json
import math
import sqlite3
import zlib
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import asdict
from itertools import compress
from pathlib import Path

from ...config import Plant
from ...core.errors import InputError
from ...core.frames import Command, Frame, Samples
from ..scan.engine import Engine
from ..scan.tape import Scan, Start, Tape, plain
from ..support.files import replacing

RECORDING_VERSION = 1
_MARK = "heatloop_recording"
_LONGEST_LINE = 256 * 2**20  # bytes
_SCANS_A_WRITE = 500
_NO_SAMPLES = Samples()
_to_json = json.JSONEncoder(separators=(",", ":"), default=plain).encode


def encode(entries: Iterable[Start | Scan], plant: Plant) -> bytes:
    """A simulator's own values are left out, since no block may read them."""
    lines, slots_before, measured = [], None, []
    for entry in entries:
        if isinstance(entry, Start):
            lines.append({_MARK: RECORDING_VERSION} | entry._asdict() | {"state": json.loads(entry.state)})
            slots_before = None
            continue
        number, tick, stamp, (slots, values, uncertain), commands, outputs, alarms = entry
        listed = None  # the same as in the line above
        if slots != slots_before:
            slots_before, measured = slots, [plant.tags[slot].source != "simulator" for slot in slots]
            listed = list(compress(slots, measured))
        given = [list(compress(values, measured)), sorted(uncertain), list(map(asdict, commands))]
        lines.append([number, tick, stamp, listed, *given, outputs, alarms])
    return "".join(_to_json(line) + "\n" for line in lines).encode()


def decode(lines: Iterable[bytes], source: Path) -> Iterator[Start | Scan]:
    """Scans that cannot be replayed, as one before them was lost, are passed over."""
    expected, slots = None, ()
    for place, line in enumerate(lines, 1):
        try:
            match json.loads(line):
                case {"heatloop_recording": int(version), **fields}:
                    if version > RECORDING_VERSION:
                        raise InputError(f"{source} was written by a newer heatloop, in recording format {version}")
                    entry = Start(**fields)
                    entry, expected = entry._replace(state=json.dumps(entry.state)), entry.number
                case [int(number), int(tick), stamp, listed, values, uncertain, commands, outputs, alarms]:
                    slots = slots if listed is None else listed
                    if number != expected:
                        continue
                    samples, expected = Samples(slots, values, frozenset(uncertain)), number + 1
                    entry = Scan(number, tick, stamp, samples, [Command(**each) for each in commands], outputs, alarms)
                case _:
                    raise ValueError
        except InputError:
            raise
        except (ValueError, TypeError, RecursionError):
            raise InputError(f"{source}:{place}: this is not a line of a heatloop recording") from None
        yield entry


def is_recording(path: Path) -> bool:
    """Whether it is a file like ours, as opposed to a table."""
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(2) == b"\x1f\x8b"
    return False


def lines_in_file(path: Path) -> Generator[bytes]:
    try:
        with gzip.open(path) as file:
            while file.read(2**20):  # the checksum comes last, and a damaged line may well look valid
                pass
            file.seek(0)
            yield from iter(lambda: file.readline(_LONGEST_LINE), b"")
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path} is damaged or cut short") from None


def lines_in_history(database: sqlite3.Connection, start: float = 0.0, end: float = math.inf) -> Generator[bytes]:
    """The segments that a period touches, whole."""
    segments = database.execute("SELECT offset, time FROM segments ORDER BY offset").fetchall()
    if not segments:
        raise InputError("nothing has been recorded there; set `history: {recording: 500MB}` in the plant file")
    if all(time > end for _, time in segments):
        raise InputError("the recording starts after that period")
    for (offset, time), (next_offset, next_time) in zip(segments, [*segments[1:], (2**62, math.inf)], strict=False):
        if time <= end and (next_time > start or time >= start):
            query = "SELECT content FROM recording WHERE offset >= ? AND offset < ? ORDER BY offset"
            for (content,) in database.execute(query, (offset, next_offset)):
                yield from zlib.decompress(content).splitlines(keepends=True)


def keep_in_history(database: sqlite3.Connection, entries: Sequence[Start | Scan], plant: Plant) -> None:
    """Add these, and delete the oldest segments that the plant file's limit has no room for."""
    newest = database.execute("SELECT offset + length(content) FROM recording ORDER BY offset DESC LIMIT 1").fetchone()
    offset = newest[0] if newest else 0
    cuts = sorted({0, *(place for place, entry in enumerate(entries) if isinstance(entry, Start))})
    for begin, end in zip(cuts, [*cuts[1:], len(entries)], strict=True):
        content = zlib.compress(encode(entries[begin:end], plant))
        if isinstance(entries[begin], Start):
            database.execute("INSERT INTO segments VALUES (?, ?)", (offset, entries[begin].stamp))
        database.execute("INSERT INTO recording VALUES (?, ?)", (offset, content))
        offset += len(content)
    room_from = offset - (plant.settings.history.recording or offset)
    fitting, current = "SELECT min(offset) FROM segments WHERE offset >= ?", "SELECT max(offset) FROM segments"
    (kept_from,) = database.execute(f"SELECT coalesce(({fitting}), ({current}))", (room_from,)).fetchone()
    for table in ("recording", "segments"):
        database.execute(f"DELETE FROM {table} WHERE offset < ?", (kept_from,))


@contextlib.contextmanager
def recording_to(path: Path, engine: Engine) -> Iterator[None]:
    """Record every scan that an engine makes meanwhile to a file. For virtual time, as it waits for the disk."""
    tape = Tape()
    with replacing(path) as target, gzip.GzipFile("", "wb", 4, target.buffer) as file:

        def scan(tick: int, stamp: float, samples: Samples = _NO_SAMPLES, commands: Sequence[Command] = ()) -> Frame:
            if tick % _SCANS_A_WRITE == 0:
                file.write(encode(tape.take(), engine.plant))
            return tape.scan(engine, tick, stamp, samples, commands)

        engine.scan = scan
        try:
            yield
        finally:
            del engine.scan
        file.write(encode(tape.take(), engine.plant))

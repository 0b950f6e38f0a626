"""Writing frames to the history."""

import difflib
import hashlib
import json
import sqlite3
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ....config import Plant
from ....core.frames import Event, Frame
from ....core.units import format_duration
from ...scan.packing import ReceivedFrame, width_of
from ...scan.tape import TapedFrame
from ..recording import keep_in_history
from . import ageing, tail, tree
from .database import FILE_NAME, WIDTHS, State, open_to_write, storable
from .samples import Rows, bad_rows

_MOST_VALUES_A_CHUNK = 1_000_000  # of the tags that move
_MOST_VALUES_AT_ONCE = 200_000  # so that a backlog needs no large arrays
_SLOWEST_SIMULATION = 0.1  # times real time
_GAP_STARTS = 0.001  # s after the last sample
_LONGEST_DIFFERENCE = 4000  # characters of a changed plant file that are journalled
_SPARE_PAGES = 2000  # that the file keeps when it shrinks
_MOST_LABELS_REMEMBERED = 10_000  # one that has been forgotten gets a second code
#: An event that no frame carries, with its wall time.
Note = tuple[float, Event]


class Store:
    """After an error it must be closed, as what it remembers is no longer what the file holds."""

    def __init__(self, folder: Path, plant: Plant, run: str, simulated: bool = False) -> None:
        self._plant, self._run, self._limits = plant, run, plant.settings.history
        #: The longest time between two rows that is not a gap.
        self._hold = max(3 * plant.period / (_SLOWEST_SIMULATION if simulated else 1), 2.0)
        self._label_slots = np.flatnonzero([tag.kind == "label" for tag in plant.tags])
        self._labels: Sequence[Any] = ()  # the last frame's, and their codes
        self._label_codes = np.empty(0)
        bands = {plant.slots[name]: band for name, band in self._limits.deadband.items()}
        self._banded = [slot for slot in bands if plant.tags[slot].kind == "number"]
        self._bands = np.array([bands[slot] for slot in self._banded])
        self._held = np.full(len(self._banded), np.nan)
        self._layout = 0  # known from the first append
        self._sealed = False
        self.database = open_to_write(folder / FILE_NAME)
        try:
            self.state = State.load(self.database)
            labels = f"SELECT text, code FROM labels ORDER BY code DESC LIMIT {_MOST_LABELS_REMEMBERED // 2}"
            self._codes: dict[Any, float] = dict(self.database.execute(labels))
            pieces = self.database.execute("SELECT content, count FROM tail ORDER BY serial")
            self._tail = [tail.unpack_piece(*row) for row in pieces]
        except BaseException:
            self.close()
            raise
        self._last_row: np.ndarray | None = None  # the tail's, if this store wrote it

    def close(self) -> None:
        self.database.close()

    def append(self, numbered: Sequence[tuple[int, Frame]], notes: Iterable[Note] = ()) -> None:
        """In one commit. A frame that is already stored is passed over; one without values stands for lost ones."""
        state, unwritten = self.state, deque(notes)
        if numbered and state.run != self._run:
            # An on-line change numbers the frames afresh, but misses no scan.
            state.broken |= not any(map(_is_on_line_change, numbered[0][1].events))
            state.run, state.number = self._run, -1
        frames = [frame for number, frame in numbered if number > state.number]
        with self.database:
            if frames:
                state.number = numbered[-1][0]
                if not self._layout:
                    self._layout = self._find_layout()
                    self._note_plant(frames[0].stamp)
                step = max(_MOST_VALUES_AT_ONCE // len(self._plant.tags), 2)
                for begin in range(0, len(frames), step):
                    self._add(frames[begin : begin + step], unwritten)
                self._record(frames)
            for note in unwritten:
                self._journal(*note)
            state.save(self.database)
        if frames and state.ran > self._limits.thin_after:
            with self.database:
                ageing.pack_oldest(
                    self.database, self._limits, state, self._wanted_from(), len(frames) * len(self._plant.tags)
                )
        if self._sealed:
            self._sealed = False
            self._keep_limits()

    def _add(self, frames: Sequence[Frame], notes: deque[Note]) -> None:
        """Each note is taken and journalled before the first frame that is later."""
        state, width = self.state, len(self._plant.tags)
        rows = self._rows([frame for frame in frames if width_of(frame) == width])
        crowded = sum(piece.values.size for piece in self._tail[1:]) >= _MOST_VALUES_A_CHUNK
        begin = end = 0  # the rows that have yet to join the tail
        for frame in frames:
            while notes and notes[0][0] <= frame.stamp:
                self._journal(*notes.popleft())
            if width_of(frame) != width:
                state.broken = True
            else:
                stamp, step = frame.stamp, frame.stamp - state.last
                gap = state.broken or not 0 <= step <= self._hold
                full = crowded or stamp // WIDTHS[0] != state.last // WIDTHS[0]
                if not state.serial:
                    state.first = stamp
                elif gap or full or state.layout != self._layout:
                    self._extend_tail(rows.part(slice(begin, end)))
                    self._seal(stamp, gap)
                    begin, crowded = end, False
                state.ran += 0.0 if gap else step
                state.layout, state.last, state.broken = self._layout, stamp, False
                state.serial += 1
                end += 1
            for event in frame.events:
                self._journal(frame.stamp, event)
        serial = state.serial - (end - begin)
        for piece in self._extend_tail(rows.part(slice(begin, end))):
            self.database.execute("INSERT INTO tail VALUES (?, ?, ?)", (serial, len(piece.times), tail.pack(piece)))
            serial += len(piece.times)

    def _extend_tail(self, rows: Rows) -> list[tail.Piece]:
        if not len(rows.times):
            return []
        pieces, self._last_row = tail.pieces_of(rows, self._last_row), rows.values[-1].copy()
        self._tail += pieces
        return pieces

    def _record(self, frames: Sequence[Frame]) -> None:
        ours = (frame for frame in frames if width_of(frame) == len(self._plant.tags))
        if taped := [entry for frame in ours if isinstance(frame, TapedFrame) for entry in frame.taped]:
            keep_in_history(self.database, taped, self._plant)

    def _seal(self, next_time: float, gap: bool) -> None:
        """Turn the tail into a chunk. A gap is a row in which everything is bad."""
        state, step = self.state, next_time - self.state.last
        if gap:
            begins = state.last + (_GAP_STARTS if step < 0 else min(_GAP_STARTS, step / 2))
            self._extend_tail(bad_rows(np.array([begins]), len(self._tail[0].slots)))
            state.serial += 1
            cause = "The clock went back by" if step < 0 else "There are no samples for"
            self._journal(next_time, Event("system", "history", "gap", f"{cause} {format_duration(abs(step))}"))
        count = sum(len(piece.times) for piece in self._tail)
        tree.add_chunk(self.database, self._tail, state.layout, state.serial - count, state.ran)
        tree.roll_up(self.database, next_time if step >= 0 and state.layout == self._layout else None)
        self.database.execute("DELETE FROM tail")
        self._tail, self._last_row, self._sealed, state.first = [], None, True, next_time

    def _code_of(self, label: str | None) -> float:
        if label is None:
            return np.nan
        if label not in self._codes:
            if len(self._codes) > _MOST_LABELS_REMEMBERED:  # a tag of free text may never repeat itself
                self._codes.clear()
            added = self.database.execute("INSERT INTO labels (text) VALUES (?)", (storable(label),))
            self._codes[label] = added.lastrowid or 0
        return self._codes[label]

    def _rows(self, frames: Sequence[Frame]) -> Rows:
        values = np.empty((len(frames), len(self._plant.tags)))
        uncertain = np.zeros(values.shape, bool)
        for row, frame in enumerate(frames):
            if isinstance(frame, ReceivedFrame):
                values[row], labels = frame.row, frame.labels
            else:
                cells = np.array(frame.values, object)
                labels, cells[self._label_slots] = cells[self._label_slots].tolist(), None
                values[row] = cells
            if labels is not self._labels and labels != self._labels:
                self._labels, self._label_codes = labels, np.array([self._code_of(label) for label in labels])
            values[row, self._label_slots] = self._label_codes
            if frame.uncertain:
                slots = list(frame.uncertain)
                uncertain[row, slots] = ~np.isnan(values[row, slots])
        for row in values if self._banded else ():
            new = row[self._banded]
            with np.errstate(over="ignore"):
                row[self._banded] = self._held = np.where(abs(new - self._held) <= self._bands, self._held, new)
        return Rows(np.array([frame.stamp for frame in frames], float), values, uncertain)

    def _journal(self, time: float, event: Event) -> None:
        details = {key: storable(value) if isinstance(value, str) else value for key, value in asdict(event).items()}
        self.database.execute(
            "INSERT INTO journal (serial, time, kind, subject, details) VALUES (?, ?, ?, ?, ?)",
            (self.state.serial, time, details.pop("kind"), details.pop("subject"), json.dumps(details)),
        )

    def _find_layout(self) -> int:
        """The id of this list of tags. It is the newest, so that a tag's newest layout gives its present unit."""
        tags = [(tag.name, slot, tag.kind, tag.unit) for slot, tag in enumerate(self._plant.tags)]
        computed = json.dumps(ageing.computed_slots(self._plant))
        digest = hashlib.sha256(json.dumps([self._hold, tags, computed]).encode()).hexdigest()
        newest = self.database.execute("SELECT id, digest FROM layouts ORDER BY id DESC LIMIT 1").fetchone() or (0, "")
        if newest[1] == digest:
            return newest[0]
        layout = newest[0] + 1
        self.database.execute("INSERT INTO layouts VALUES (?, ?, ?, ?)", (layout, digest, len(tags), self._hold))
        self.database.executemany(f"INSERT INTO tags VALUES (?, {layout}, ?, ?, ?)", tags)
        self.database.execute("INSERT INTO computed VALUES (?, ?)", (layout, computed))
        return layout

    def _note_plant(self, time: float) -> None:
        """Keep each text of the plant file, and journal how it differs from the one before."""
        text, files = self._plant.text, json.dumps(self._plant.files, sort_keys=True)
        before = self.database.execute("SELECT text, files FROM plants ORDER BY id DESC LIMIT 1").fetchone()
        if before == (text, files):
            return
        self.database.execute("INSERT INTO plants (time, text, files) VALUES (?, ?, ?)", (time, text, files))
        if before:
            earlier = json.loads(before[1])
            lines = list(_changed_lines(before[0], text))
            for name, new in self._plant.files.items():
                if earlier.get(name) != new:
                    lines.append(f"{name} has changed")
                    lines += _changed_lines(earlier.get(name, ""), new) if name in self._plant.included else ()
            difference = "\n".join(lines)[:_LONGEST_DIFFERENCE]
            self._journal(time, Event("system", "plant file", "changed", difference))

    def _wanted_from(self) -> int:
        """The serial of the first row that the export has yet to send."""
        return self.state.export.get("serial", 0) if self._plant.settings.export else self.state.serial

    def _keep_limits(self) -> None:
        with self.database:
            tree.cut_back(self.database, self._limits, self.state, self._wanted_from())
        if (spare := self.database.execute("PRAGMA freelist_count").fetchone()[0]) > _SPARE_PAGES:
            self.database.executescript(f"PRAGMA incremental_vacuum({min(spare - _SPARE_PAGES, 20_000)})")

    def bytes_used(self) -> int:
        return tree.bytes_used(self.database)


def _is_on_line_change(event: Event) -> bool:
    return (event.kind, event.action) == ("command", "change")


def _changed_lines(old: str, new: str) -> Iterator[str]:
    lines = list(difflib.unified_diff(old.splitlines(), new.splitlines(), n=0, lineterm=""))
    return (line for line in lines[2:] if not line.startswith("@@"))


def is_damage(error: Exception) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)

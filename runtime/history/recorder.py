"""The history as the station uses it. One thread writes and others read, so a long query never delays a commit."""

import asyncio
import contextlib
import logging
import sqlite3
import time
import zlib
from collections import deque
from collections.abc import AsyncIterator, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from ...core.errors import InputError
from ...core.frames import Event, Frame
from ...core.tags import Value
from ..scan.link import Briefing
from ..scan.packing import ReceivedFrame, width_of
from . import queries
from .reader import Reader, Unreadable, reading
from .storage.database import FILE_NAME, NotAHistory
from .storage.store import Note, Store, is_damage

log = logging.getLogger(__name__)
COMMIT_EVERY = 1.0  # s
STILL_COMMIT_EVERY = 10.0  # s, while no value changes; it spares an SD card
DISK_PATIENCE = 5.0  # s before a commit counts as failed
MOST_QUERIES = 200  # waiting at once
_MOST_VALUES_WAITING = 4_000_000
_MOST_STILL_FRAMES, _MOST_STILL_VALUES = 2000, 500_000  # well within what control keeps for us
_MOST_EVENT_FRAMES, _MOST_NOTES = 20_000, 1000  # kept in memory while the disk takes nothing
Result = TypeVar("Result")


class HistoryUnavailable(Exception):
    pass


class Recorder:
    def __init__(self, briefing: Briefing, set_alarm: Callable[[str, str | None], None]) -> None:
        self._briefing, self._set_alarm = briefing, set_alarm
        self._writer, self._readers = ThreadPoolExecutor(1, "history"), ThreadPoolExecutor(3, "history-query")
        self._store: Store | None = None
        self._waiting: list[tuple[int, Frame]] = []
        self._unjournalled: list[tuple[int, Frame]] = []  # what a failed commit leaves: the events
        self._notes: deque[Note] = deque(maxlen=_MOST_NOTES)
        self._newest = Frame(0.0, 0.0, ())
        self._changed = False
        self._commit: asyncio.Task[None] | None = None
        self._committed_at = time.monotonic()
        self._error: str | None = None
        self._commits = self._lost = self._bytes = self._queries = 0
        #: Control may forget the frames up to this number.
        self.stored = 0
        #: Where the export stands. It is stored with the next commit.
        self.export_cursor: dict[str, Any] = {}

    def add(self, number: int, frame: Frame) -> None:
        newest, self._newest = self._newest, frame
        if not self._changed:
            self._changed = bool(frame.events) or frame.uncertain != newest.uncertain or _has_moved(newest, frame)
        self._waiting.append((number, _slimmed(frame)))
        if len(self._waiting) * width_of(frame) > _MOST_VALUES_WAITING and self._commit and self._error:
            self._waiting = self._without_values(self._waiting)  # the disk hangs

    def note(self, event: Event, stamp: float | None = None) -> None:
        """Journal an event that no frame carries, at the present time unless given."""
        self._notes.append((time.time() if stamp is None else stamp, event))
        self._changed = True

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        committing = asyncio.create_task(self._commit_regularly())
        try:
            yield
        finally:
            committing.cancel()
            await self.flush()
            await asyncio.get_running_loop().run_in_executor(self._writer, self._finish)

    async def _commit_regularly(self) -> None:
        while True:
            await asyncio.sleep(max(self._committed_at + COMMIT_EVERY - time.monotonic(), COMMIT_EVERY / 4))
            waited, count = time.monotonic() - self._committed_at, len(self._waiting)
            crowded = count > _MOST_STILL_FRAMES or count * width_of(self._newest) > _MOST_STILL_VALUES
            if waited >= (COMMIT_EVERY if self._changed or self._error or crowded else STILL_COMMIT_EVERY):
                await self.flush()

    async def flush(self) -> bool:
        """Whether all that has been added is now on the disk."""
        for _ in range(2):  # a commit that is under way may not hold the newest frames
            if self._commit is None and not (self._waiting or self._unjournalled or self._notes):
                break
            ours = self._commit is None
            commit = self._commit = self._commit or asyncio.create_task(self._commit_waiting())
            if not (await asyncio.wait([commit], timeout=DISK_PATIENCE))[0]:
                self._report("the disk does not answer")
                return False
            commit.result()
            if ours:
                break
        return not self._error

    async def _commit_waiting(self) -> None:
        frames, self._waiting, self._unjournalled = self._unjournalled + self._waiting, [], []
        notes = list(self._notes)
        self._notes.clear()
        self._changed, self._committed_at = False, time.monotonic()
        try:
            error = await asyncio.get_running_loop().run_in_executor(self._writer, self._write, frames, notes)
        finally:
            self._commit = None
        if error:
            self._unjournalled = self._without_values(frames)
            self._notes = deque([*notes, *self._notes], _MOST_NOTES)
        if frames:
            self.stored = frames[-1][0]
        self._report(error)

    def _without_values(self, frames: list[tuple[int, Frame]]) -> list[tuple[int, Frame]]:
        """Their events, and the last as a mark of the gap."""
        self._lost += sum(bool(width_of(frame)) for _, frame in frames)
        kept = [pair for pair in frames[:-1] if pair[1].events][-_MOST_EVENT_FRAMES:] + frames[-1:]
        return [(number, Frame(frame.time, frame.stamp, (), events=frame.events)) for number, frame in kept]

    def _report(self, error: str) -> None:
        if error != self._error:
            self._error = error
            self._set_alarm("history", f"History is not being stored: {error}" if error else None)
            if error:
                log.error("history is not being stored: %s", error)

    def _write(self, frames: list[tuple[int, Frame]], notes: list[Note]) -> str:
        """Returns why it failed. It may then have added to the notes."""
        briefing = self._briefing
        try:
            store = self._store = self._store or Store(briefing.data, briefing.plant, briefing.run, briefing.simulated)
            store.state.export = self.export_cursor or store.state.export
            store.append(frames, notes)
            self._commits, self._bytes = self._commits + 1, store.bytes_used()
        except Exception as error:  # whatever it is, an alarm must say so and the next commit must try again
            self._close()
            if not self._error and not isinstance(error, sqlite3.Error | InputError):
                log.exception("the history failed")
            if is_damage(error) or isinstance(error, NotAHistory | zlib.error):
                self._set_aside(error, notes)
            return str(error) or repr(error)
        return ""

    def _set_aside(self, error: Exception, notes: list[Note]) -> None:
        """Keep a damaged file for whoever can put it right, so that the next commit starts a new one."""
        name = f"history.damaged-{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}"
        with contextlib.suppress(OSError):
            for path in sorted(self._briefing.data.glob(f"{FILE_NAME}*"), reverse=True):
                path.rename(path.with_name(path.name.replace(FILE_NAME, name)))
            event = Event("system", "history", "started afresh", f"{error}; the file is kept as {name}")
            notes.append((time.time(), event))

    def _finish(self) -> None:
        if self._store and self.export_cursor:
            self._write([], [])
        self._close()

    def _close(self) -> None:
        store, self._store = self._store, None
        if store:
            with contextlib.suppress(sqlite3.Error):
                store.close()

    async def read(self, query: Callable[[Reader], Result]) -> Result:
        """Run a query on a thread, over all that has been added."""

        def run() -> Result:
            with contextlib.ExitStack() as stack:
                try:
                    reader = stack.enter_context(reading(self._briefing.data))
                except InputError as error:
                    raise HistoryUnavailable(error) from None
                reader.state.broken |= bool(self._error)  # which the file could not be told
                return query(reader)

        if self._queries >= MOST_QUERIES:
            raise HistoryUnavailable(f"too many queries are waiting; the limit is {MOST_QUERIES}")
        self._queries += 1
        try:
            if not self._error:
                await self.flush()
            return await asyncio.get_running_loop().run_in_executor(self._readers, run)
        except Unreadable as error:
            raise HistoryUnavailable(error) from None
        finally:
            self._queries -= 1

    async def trend(self, tag: str, start: float, end: float, points: int) -> list[tuple[float, Value | None]]:
        return await self.read(lambda reader: queries.trend(reader, tag, start, end, points))

    async def journal(
        self, start: float, end: float, most: int, kinds: Sequence[str] = (), subject: str | None = None
    ) -> list[dict[str, Any]]:
        """Each entry has `time` and the fields of an `Event`; the newest come first."""
        return await self.read(lambda reader: reader.journal(start, end, most, kinds, subject))

    def health(self) -> dict[str, Any]:
        figures = {"bytes": self._bytes, "commits": self._commits, "lost_frames": self._lost}
        return {"ok": not self._error, "error": self._error or ""} | figures


def _has_moved(before: Frame, after: Frame) -> bool:
    if isinstance(before, ReceivedFrame) and isinstance(after, ReceivedFrame):
        return before.deferred is not after.deferred
    return width_of(before) != width_of(after) or before.values != after.values


def _slimmed(frame: Frame) -> Frame:
    """The history wants the row alone. The same values as objects would take four times its memory while they wait."""
    if not isinstance(frame, ReceivedFrame):
        return frame
    slim = ReceivedFrame(frame.time, frame.stamp, (), frame.uncertain, events=frame.events)
    slim.row, slim.labels, slim.taped = frame.row, frame.labels, frame.taped
    return slim

"""The history as the station uses it. The file is touched only on a thread of its own."""

import asyncio
import contextlib
import sqlite3
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from ...core.errors import InputError
from ...core.frames import Frame
from ...core.tags import Value
from ..link import Briefing
from .store import Store

COMMIT_EVERY = 1.0  # s
Result = TypeVar("Result")


class HistoryUnavailable(Exception):
    pass


class Recorder:
    def __init__(self, briefing: Briefing, set_alarm: Callable[[str, str | None], None]) -> None:
        self._path, self._tags, self._set_alarm = (
            briefing.data / "history.sqlite",
            briefing.plant.tags,
            set_alarm,
        )
        self._thread = ThreadPoolExecutor(1, "history")
        self._store: Store | None = None
        self._waiting: list[Frame] = []
        self._newest = 0
        self._error: str | None = None
        self._flushing = asyncio.Lock()
        #: Control may forget the frames up to this number.
        self.stored = 0

    def add(self, number: int, frame: Frame) -> None:
        self._waiting.append(frame)
        self._newest = number

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        committing = asyncio.create_task(self._commit_regularly())
        try:
            yield
        finally:
            committing.cancel()
            await self.flush()
            with contextlib.suppress(HistoryUnavailable):
                await self._use(Store.close)

    async def _commit_regularly(self) -> None:
        while True:
            await asyncio.sleep(COMMIT_EVERY)
            await self.flush()

    async def flush(self) -> bool:
        """Whether all that has been added is now on the disk."""
        async with self._flushing:
            if self._waiting:
                frames, self._waiting, newest, error = self._waiting, [], self._newest, ""
                try:
                    await self._use(lambda store: store.append(frames))
                except HistoryUnavailable as cause:
                    error = str(cause)
                if error != self._error:
                    self._set_alarm("history", f"History is not being stored: {error}" if error else None)
                self.stored, self._error = newest, error
        return not self._error

    async def trend(self, tag: str, start: float, end: float, points: int) -> list[tuple[float, Value | None]]:
        await self.flush()
        return await self._use(lambda store: store.trend(tag, start, end, points))

    async def journal(self, start: float, end: float, most: int) -> list[dict[str, Any]]:
        """Each entry has `time` and the fields of an `Event`; the newest come first."""
        await self.flush()
        return await self._use(lambda store: store.journal(start, end, most))

    async def _use(self, work: Callable[[Store], Result]) -> Result:
        def with_store() -> Result:
            try:
                self._store = self._store or Store(self._path, self._tags)
                return work(self._store)
            except (sqlite3.Error, InputError) as error:
                raise HistoryUnavailable(error) from None

        return await asyncio.get_running_loop().run_in_executor(self._thread, with_store)

    def health(self) -> dict[str, Any]:
        return {"ok": not self._error, "error": self._error or ""}

"""Work that needs an event loop of its own, so that it neither waits for another nor holds one up."""

import asyncio
import contextlib
import threading
from collections.abc import Callable, Coroutine
from typing import Any


class LoopThread:
    def __init__(self, name: str, work: Callable[[], Coroutine[Any, Any, object]]) -> None:
        """Starts `work` at once."""
        self._loop = asyncio.new_event_loop()
        self._task = self._loop.create_task(work())
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._thread.start()

    def _run(self) -> None:
        async def finish() -> None:
            await self._task

        with contextlib.suppress(asyncio.CancelledError), asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(finish())

    def call(self, function: Callable[[], object]) -> None:
        """Have it called in the thread, unless that has ended."""
        with contextlib.suppress(RuntimeError):
            self._loop.call_soon_threadsafe(function)

    async def stop(self, patience: float = 3.0) -> None:
        self.call(self._task.cancel)
        await asyncio.to_thread(self._thread.join, patience)

"""Keeping an engine's memory across restarts: when it is saved, and what a start makes of it."""

import asyncio
import contextlib
import json
import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ...config.plant import MEMORY_LOST
from ...core.frames import Command, Reply
from ...core.units import format_duration
from ..scan.continuity.memory import recall, remember_for_restart, remember_settings
from ..scan.engine import Engine
from .retained import Damaged, Retained, RetainedFile

log = logging.getLogger(__name__)
SAVE_EVERY = 10.0  # s, when nothing has happened that calls for it sooner
LEAST_BETWEEN_SAVES = 1.0  # s, unless a command waits for its answer
DISK_PATIENCE = 3.0  # s before a command is answered as not stored
_UNKNOWN_STOP = 3600.0  # s that a stop is taken to have lasted, if the clock went back
_BLOCKS_AT_A_TIME = 20


class Keeper:
    def __init__(
        self,
        engine: Engine,
        file: RetainedFile,
        tell: Callable[[Command], None],
        answer: Callable[[Reply], None],
    ) -> None:
        """`tell` gives a command to the next scan, and `answer` sends a reply on."""
        self.engine, self._file, self._tell, self._answer = engine, file, tell, answer
        self._waiting: list[Reply] = []
        self._wanted = asyncio.Event()
        self._saved_at = 0.0
        self._changed = self._stopping = False
        self._retained: Retained | None = None
        self.error = ""
        self.start = "first start"
        self.crashed = False  # the last run ended without a stop

    def load(self) -> None:
        try:
            self._retained = self._file.load()
        except Damaged as damage:
            self.start = f"{damage}. Setpoints and totals are those of the plant file"
            self._tell(Command("pulse", MEMORY_LOST.name))
            self._tell(Command("raise", "system.restart", f"Started safe: {self.start}"))
            log.warning("%s", self.start)

    def restore(self, simulated: bool, quietly: bool = False) -> None:
        """A simulator starts afresh, so the blocks that face it do too."""
        if self._retained is None:
            return
        age, limit = self._retained.age, self.engine.plant.settings.supervision.warm_restart
        resume = 0 <= age <= limit and not simulated
        same_plant = not (simulated and self.engine.plant.simulator)
        dropped = recall(self.engine, self._retained.state, age if age >= 0 else _UNKNOWN_STOP, resume, same_plant)
        if quietly:
            return
        stop = (
            f"a stop of {format_duration(round(age))}" if age >= 0 else "a stop of unknown length (the clock went back)"
        )
        self.start = f"resumed after {stop}" if resume else f"loops started afresh after {stop}; settings were kept"
        if dropped:
            self.start += f", except that {'; '.join(dropped[:5])}"
        log.info("%s", self.start)
        self.crashed = self._retained.state.get("running", False)
        if dropped or not (resume or simulated):
            self._tell(Command("raise", "system.restart", self.start[0].upper() + self.start[1:]))

    def note(self, replies: Sequence[Reply]) -> None:
        """A scan has changed something worth keeping. Its applied commands are answered once that is stored."""
        for reply in replies:
            if reply.id and reply.applied:
                self._waiting.append(reply)
            elif reply.id:
                self._answer(reply)
        self._changed = True
        if self._waiting:
            self._wanted.set()

    async def keep(self) -> None:
        """Runs until `finish`, and saves once more then."""
        while True:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._wanted.wait(), LEAST_BETWEEN_SAVES)
            last = self._stopping
            if last or self._changed or time.monotonic() - self._saved_at >= SAVE_EVERY:
                await self._save()
            if last:
                return

    def finish(self) -> None:
        self._stopping = True
        self._wanted.set()

    async def _save(self) -> None:
        self._wanted.clear()
        self._changed, self._saved_at = False, time.monotonic()
        covered, self._waiting = self._waiting, []
        writing = asyncio.create_task(self._write())
        while not (await asyncio.wait([writing], timeout=DISK_PATIENCE))[0]:
            self._report("the disk does not answer", [*covered, *self._waiting])
            covered, self._waiting = [], []
        error = writing.exception()
        self._report("" if error is None else getattr(error, "strerror", None) or repr(error), covered)

    async def _write(self) -> None:
        await asyncio.to_thread(self._file.save, await self._encode(), time.time())

    async def _encode(self) -> list[str]:
        """The state as pieces of JSON, a few blocks at a time, so that no scan has to wait for all of a large plant."""
        engine, pieces = self.engine, []
        settings, names = json.dumps(remember_settings(engine) | {"running": not self._stopping}), list(engine.blocks)
        for first in range(0, len(names), _BLOCKS_AT_A_TIME):
            blocks = {name: remember_for_restart(engine, name) for name in names[first : first + _BLOCKS_AT_A_TIME]}
            pieces.append(", " * bool(first) + json.dumps(blocks)[1:-1])
            await asyncio.sleep(0)
        return [settings[:-1], ', "blocks": {', *pieces, "}}"]

    def _report(self, error: str, replies: list[Reply]) -> None:
        if error != self.error:
            self.error = error
            text = f"Settings cannot be stored, and a restart would lose the changes: {error}"
            self._tell(Command("raise" if error else "clear", "system.retained", text))
        for reply in replies:
            self._answer(replace(reply, stored=not error, message=error and f"applied, but not stored: {error}"))

    def health(self) -> dict[str, Any]:
        return {"ok": not self.error, "error": self.error, "start": self.start}

"""Control's end of the link: it starts the station, feeds it, and starts it again if it dies or stalls."""

import asyncio
import contextlib
import logging
import multiprocessing
import os
import socket
import time
import uuid
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from multiprocessing import resource_tracker
from typing import Any

from ...config import Plant
from ...core.frames import Command, Reply
from ..scan.link import Briefing, Health, Progress, StationEntry, Stop, receive, send
from .backlog import Backlog

log = logging.getLogger(__name__)
STALL, SLOW_START, SLOW_STOP = 10.0, 60.0, 10.0  # s
_FIRST_PAUSE, _LONGEST_PAUSE = 0.2, 30.0  # s between restarts


class StationLink:
    def __init__(
        self, entry: StationEntry, briefing: Briefing, listener: socket.socket, on_command: Callable[[Command], None]
    ) -> None:
        self.serving = asyncio.Event()
        self._entry, self._listener, self._on_command = entry, listener, on_command
        # The first is being served. There is a second only just after an on-line change.
        self._backlogs = deque([Backlog(briefing)])
        self._health: Health | None = None
        self._restarts = self._dropped = 0
        self._down_since: float | None = None
        self._stopping = False
        _do_without_a_tracker()

    async def prepare(self) -> None:
        """Do the slow part of briefing the station before there are scans for it to delay."""
        await self._backlogs[0].packed_briefing()

    def publish(self, content: object) -> None:
        """Queue a frame or a reply."""
        self._dropped += self._backlogs[-1].add(content)

    def report(self, health: dict[str, Any]) -> None:
        self._health = Health(health)
        self._backlogs[0].news.set()

    def rebrief(self, plant: Plant) -> Backlog:
        """From now on, publish for a station that knows this plant. It starts once the returned backlog is closed."""
        old = self._backlogs[-1]
        self._backlogs.append(Backlog(replace(old.briefing, plant=plant, run=uuid.uuid4().hex)))
        return old

    def health(self) -> dict[str, Any]:
        return {
            "restarts": self._restarts,
            "buffered_frames": sum(map(len, self._backlogs)),
            "dropped_frames": self._dropped,
        }

    def down_for(self) -> float:
        """Seconds since a station died or stalled, until another serves."""
        return 0.0 if self._down_since is None else time.monotonic() - self._down_since

    def finish(self) -> None:
        """Have `supervise` send what is left, see the station out, and return."""
        self._stopping = True
        for backlog in self._backlogs:
            backlog.close()

    async def supervise(self) -> None:
        pause, clock = _FIRST_PAUSE, asyncio.get_running_loop().time
        while True:
            started, backlog = clock(), self._backlogs[0]
            await self._run_one_station(backlog)
            if backlog.closed and (self._stopping or backlog.delivered):
                if len(self._backlogs) == 1:
                    return
                self._backlogs.popleft().discard()
                pause = _FIRST_PAUSE
                continue
            self._restarts += 1
            self._down_since = self._down_since or time.monotonic()
            backlog.rewind()
            pause = _FIRST_PAUSE if clock() - started > 5 else min(pause * 2, _LONGEST_PAUSE)
            log.warning("the station has died or stalled; control carries on, and starts another")
            resume = clock() + pause
            while clock() < resume and not self._stopping:  # noqa: ASYNC110 - `news` is set by every frame
                await asyncio.sleep(_FIRST_PAUSE)

    async def _run_one_station(self, backlog: Backlog) -> None:
        ours, theirs = socket.socketpair()
        context = multiprocessing.get_context("spawn")
        process = context.Process(target=self._entry, args=(theirs, self._listener), name="station", daemon=True)
        try:
            with theirs:
                await asyncio.to_thread(process.start)
        except OSError as error:
            log.error("the station could not be started: %s", error)
            ours.close()
            return
        reader, writer = await asyncio.open_connection(sock=ours)
        feeding = asyncio.create_task(self._feed(backlog, writer))
        feeding.add_done_callback(partial(_hang_up_if_failed, writer))
        try:
            with contextlib.suppress(ConnectionError, TimeoutError):
                await self._listen(backlog, reader)
        finally:
            feeding.cancel()
            writer.transport.abort()
            await asyncio.to_thread(process.join, 1.0 if backlog.closed else 0.0)
            process.kill()
            await asyncio.to_thread(process.join)
            process.close()

    async def _listen(self, backlog: Backlog, reader: asyncio.StreamReader) -> None:
        patience = SLOW_START
        while True:
            async with asyncio.timeout(patience):
                message = await receive(reader)
            if isinstance(message, Progress):
                patience = STALL if message.serving else SLOW_START
                backlog.forget(message.stored)
                if message.serving:
                    self.serving.set()
                    self._down_since = None
            elif message.id and backlog is not self._backlogs[-1]:
                backlog.add(Reply(message.id, False, message="the plant file is being changed; try again"))
            else:
                self._on_command(message)

    async def _feed(self, backlog: Backlog, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(ConnectionError):
            writer.write(await backlog.packed_briefing())
            while True:
                backlog.news.clear()
                if self._health:
                    send(writer, self._health)
                    self._health = None
                if messages := backlog.take():
                    for message in messages:
                        send(writer, message)
                elif backlog.closed:
                    backlog.delivered = True
                    return send(writer, Stop())
                else:
                    await backlog.news.wait()
                await writer.drain()
                await asyncio.sleep(0)  # a backlog must not hold up a scan


def _do_without_a_tracker() -> None:
    """Except on Windows, `multiprocessing` starts a third process, of 13 MiB, to tidy up semaphores. We have none.

    So its reports go nowhere. That takes a private name; in a Python that lacks it, the tracker just runs.
    """
    tracker: Any = getattr(resource_tracker, "_resource_tracker", None)
    if getattr(tracker, "_fd", 0) is None:
        tracker._fd = os.open(os.devnull, os.O_WRONLY)


def _hang_up_if_failed(writer: asyncio.StreamWriter, feeding: asyncio.Task[None]) -> None:
    if not feeding.cancelled() and (error := feeding.exception()):
        log.error("the station could not be fed", exc_info=error)
        writer.transport.abort()

"""Control's end of the link: it starts the station, feeds it, and starts it again if it dies or stalls."""

import asyncio
import contextlib
import logging
import multiprocessing
import socket
from collections import deque
from collections.abc import Callable
from typing import Any

from ...core.frames import Command, Frame
from ..link import Briefing, Health, Numbered, Progress, Stop, receive, send
from ..station.process import run_station

log = logging.getLogger(__name__)
MOST_BUFFERED_VALUES = 4_000_000
MOST_BUFFERED_EVENTS = 20_000  # frames whose values have been dropped, and replies
STALL, SLOW_START, SLOW_STOP = 10.0, 60.0, 10.0  # s
_FIRST_PAUSE, _LONGEST_PAUSE = 0.2, 30.0  # s between restarts


class StationLink:
    def __init__(self, briefing: Briefing, listener: socket.socket, on_command: Callable[[Command], None]) -> None:
        self.briefing = briefing
        self.serving = asyncio.Event()
        self._listener, self._on_command = listener, on_command
        self._most_frames = max(MOST_BUFFERED_VALUES // max(len(briefing.plant.tags), 400), 100)
        self._unsent: deque[Numbered] = deque()
        self._unstored: deque[Numbered] = deque()  # sent, but wanted again if the station dies
        self._rescued: deque[Numbered] = deque(maxlen=MOST_BUFFERED_EVENTS)
        self._health: Health | None = None
        self._news = asyncio.Event()
        self._number = self._restarts = self._dropped = 0
        self._process: Any = None
        self._stopping = False

    def publish(self, content: object) -> None:
        """Queue a frame or a reply. When the buffer is full the oldest values go, but their events stay."""
        self._number += 1
        self._unsent.append(Numbered(self._number, content))
        if len(self._unsent) + len(self._unstored) > self._most_frames:
            oldest = (self._unstored or self._unsent).popleft()
            if not isinstance(frame := oldest.content, Frame):
                self._rescued.append(oldest)
            else:
                self._dropped += 1
                newest = self._rescued[-1].content if self._rescued else None
                if isinstance(newest, Frame) and not newest.events:
                    self._rescued.pop()  # it only marked the gap, as this one will
                self._rescued.append(Numbered(oldest.number, Frame(frame.time, frame.stamp, (), events=frame.events)))
        self._news.set()

    def report(self, health: dict[str, Any]) -> None:
        self._health = Health(health)
        self._news.set()

    def health(self) -> dict[str, Any]:
        return {
            "pid": self._process and self._process.pid,
            "restarts": self._restarts,
            "buffered_frames": len(self._unsent) + len(self._unstored),
            "dropped_frames": self._dropped,
        }

    def finish(self) -> None:
        """Have `supervise` send what is left, see the station out, and return."""
        self._stopping = True
        self._news.set()

    async def supervise(self) -> None:
        pause, clock = _FIRST_PAUSE, asyncio.get_running_loop().time
        while not self._stopping:
            started = clock()
            await self._run_one_station()
            if self._stopping:
                return
            self._restarts += 1
            self._unsent.extendleft(reversed(self._unstored))
            self._unstored.clear()
            pause = _FIRST_PAUSE if clock() - started > 5 else min(pause * 2, _LONGEST_PAUSE)
            log.warning("the station has died or stalled; control carries on, and starts another")
            resume = clock() + pause
            while clock() < resume and not self._stopping:  # noqa: ASYNC110 - `_news` is set by every frame
                await asyncio.sleep(_FIRST_PAUSE)

    async def _run_one_station(self) -> None:
        ours, theirs = socket.socketpair()
        context = multiprocessing.get_context("spawn")
        process = context.Process(target=run_station, args=(theirs, self._listener), name="station", daemon=True)
        try:
            with theirs:
                await asyncio.to_thread(process.start)
        except OSError as error:
            log.error("the station could not be started: %s", error)
            ours.close()
            return
        self._process = process
        reader, writer = await asyncio.open_connection(sock=ours)
        feeding = asyncio.create_task(self._feed(writer))
        try:
            with contextlib.suppress(ConnectionError, TimeoutError):
                await self._listen(reader)
        finally:
            feeding.cancel()
            writer.transport.abort()
            await asyncio.to_thread(process.join, 1.0 if self._stopping else 0.0)
            process.kill()
            await asyncio.to_thread(process.join)
            self._process = None
            process.close()

    async def _listen(self, reader: asyncio.StreamReader) -> None:
        patience = SLOW_START
        while True:
            message = await asyncio.wait_for(receive(reader), patience)
            if not isinstance(message, Progress):
                self._on_command(message)
                continue
            patience = STALL
            for stored in (self._rescued, self._unstored):
                while stored and stored[0].number <= message.stored:
                    stored.popleft()
            if message.serving:
                self.serving.set()

    async def _feed(self, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(ConnectionError):
            send(writer, self.briefing)
            sent = 0
            while True:
                self._news.clear()
                if self._health:
                    send(writer, self._health)
                    self._health = None
                if self._rescued and self._rescued[-1].number > sent:
                    for message in [each for each in self._rescued if each.number > sent]:
                        send(writer, message)
                    sent = self._rescued[-1].number
                elif self._unsent:
                    self._unstored.append(self._unsent.popleft())
                    send(writer, self._unstored[-1])
                    sent = self._unstored[-1].number
                elif self._stopping:
                    return send(writer, Stop())
                else:
                    await self._news.wait()
                await writer.drain()
                await asyncio.sleep(0)  # a backlog must not hold up a scan

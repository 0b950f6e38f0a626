"""The station's view of the plant, which every service shares."""

import asyncio
import contextlib
import logging
import multiprocessing
import os
import socket
import time
import uuid
from collections.abc import Awaitable, Callable
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from ...core.frames import Command, Event, Frame, Reply
from ..history.recorder import Recorder
from ..scan.link import Briefing, Health, Numbered, Progress, Stop, receive, send
from ..scan.packing import PackedFrame, Unpacker, width_of

log = logging.getLogger(__name__)
REPLY_PATIENCE, CHANGE_PATIENCE = 10.0, 50.0  # s, beyond one period; a large plant file is slow to load
LONGEST_SILENCE = 2.0  # s; control reports its health every second, however slowly it scans
_DYING = 1.0  # s from a process closing its sockets to its being gone
_VERSION = version("heatloop")


class NoAnswer(Exception):
    """Control has not answered, so it is not known whether the command was applied."""


class Station:
    def __init__(
        self, briefing: Briefing, writer: asyncio.StreamWriter, listener: socket.socket, calls_out: bool = False
    ) -> None:
        self.listener = listener  # for the web
        self.calls_out = calls_out
        self.plant, self.data, self.simulated = briefing.plant, briefing.data, briefing.simulated
        self.history = Recorder(briefing, self.set_alarm)
        #: The newest frame. Use `current()` for anything that a person or a client will take as live.
        self.frame = Frame(0.0, 0.0, (None,) * len(self.plant.tags))
        #: Each is called with every frame, and must not wait.
        self.listeners: list[Callable[[Frame], None]] = []
        #: Further sections of the health report, each with an `ok`.
        self.health_sources: dict[str, Callable[[], dict[str, Any]]] = {"history": self.history.health}
        #: Each is awaited at the very end, when the ports and the history are free for another station.
        self.farewells: list[Callable[[], Awaitable[None]]] = []
        #: Whether control has died, or has ended this station in good order. None while it has done neither.
        self.control_died: bool | None = None
        self.ready = asyncio.Event()  # set at the first frame
        self.serving = False
        self._writer = writer
        self._unpacker = Unpacker(self.plant.tags)
        self._control_health: dict[str, Any] = {}
        self._arrived = self._heard = 0.0
        self._left_alone = False
        self._awaited: dict[str, asyncio.Future[Reply]] = {}

    async def follow(self, reader: asyncio.StreamReader) -> None:
        """Take in control's messages until it stops or dies."""
        with contextlib.suppress(ConnectionError):
            while not isinstance(message := await receive(reader), Stop):
                self._heard = time.monotonic()
                if isinstance(message, Health):
                    self._control_health = message.report
                else:
                    self._take(message)
                await asyncio.sleep(0)  # a backlog must not starve the clients
            self.control_died = bool(self.control_died)
        self._left_alone = True
        for awaited in self._awaited.values():
            if not awaited.done():
                awaited.set_exception(TimeoutError())
        # Control also hangs up on a station that has stalled, so a closed link alone proves nothing.
        if self.control_died is None and (control := multiprocessing.parent_process()):
            await asyncio.to_thread(control.join, _DYING)
            self.control_died = None if control.is_alive() else True

    def _take(self, message: Numbered) -> None:
        content = message.content
        if isinstance(content, Reply):
            if (awaited := self._awaited.get(content.id)) and not awaited.done():
                awaited.set_result(content)
            return
        if isinstance(content, PackedFrame):
            content = self._unpacker.unpack(content)
        self.history.add(message.number, content)
        if not width_of(content) and any(event.text.startswith("control has failed") for event in content.events):
            self.control_died = True
        if width_of(content):  # without values, it brings only the events of a frame that was dropped
            # One from the backlog is not live, however lately it came.
            self.frame, self._arrived = content, time.monotonic() - max(time.time() - content.stamp, 0.0)
            self.ready.set()
            for listener in self.listeners:
                listener(content)

    async def report_progress(self) -> None:
        while True:
            self.report_now()
            await asyncio.sleep(0.5)

    def report_now(self) -> None:
        self._send(Progress(self.history.stored, self.serving))

    def _send(self, message: object) -> None:
        if not self._writer.is_closing():
            send(self._writer, message)

    def note(self, event: Event) -> None:
        """Journal something that control never hears of, such as a log-in."""
        log.info("%s: %r %s %r", event.who, event.subject, event.action, event.text)
        self.history.note(event)

    @property
    def control_started(self) -> float | None:
        """It tells this run of control from another."""
        return self._control_health.get("started")

    @property
    def speed(self) -> float:
        """Of a simulation, in times real time."""
        return self._control_health.get("speed", 1.0)

    @property
    def frame_interval(self) -> float:
        """The longest that a healthy control leaves between frames, in seconds."""
        return self.plant.period / min(self.speed, 1.0)

    @property
    def stale(self) -> bool:
        now = time.monotonic()
        scans_overdue = now - self._arrived > max(3 * self.frame_interval, LONGEST_SILENCE)
        catching_up = bool(self._control_health.get("past"))  # a demo's frames then bear earlier dates
        return (scans_overdue and not catching_up) or now - self._heard > LONGEST_SILENCE

    @property
    def devices(self) -> dict[str, dict[str, Any]]:
        """Each one's health. While control is silent, none is known to be connected."""
        unknown = {"connected": False, "ok": False, "error": "control is not reporting"} if self.stale else {}
        return {name: device | unknown for name, device in self._control_health.get("devices", {}).items()}

    def current(self) -> Frame:
        """The newest frame, with every value bad if control has gone quiet."""
        return self.frame._replace(values=(None,) * len(self.frame.values)) if self.stale else self.frame

    async def command(self, command: Command) -> Reply:
        """Returns once it is refused, or applied and its fate on the disk is known."""
        if self._left_alone:
            return Reply("", False, message="the runtime is stopping, or its plant file is being changed; try again")
        if self.stale:  # it might otherwise be applied long after the sender has given up
            text = f"{command.action}: control is not scanning"
            self.note(Event("command", command.target[:200], "refused", text, command.who))
            return Reply("", False, message="control is not scanning")
        command = replace(command, id=uuid.uuid4().hex)
        awaited = self._awaited[command.id] = asyncio.get_running_loop().create_future()
        self._send(command)
        patience = CHANGE_PATIENCE if command.action == "change" else REPLY_PATIENCE
        try:
            reply = await asyncio.wait_for(awaited, self.frame_interval + patience)
        except TimeoutError:
            raise NoAnswer("control has not answered; check whether the command was applied") from None
        finally:
            del self._awaited[command.id]
        if reply.stored and not await self.history.flush():
            return replace(reply, stored=False, message="applied, but not stored: the journal cannot be written")
        return reply

    def set_alarm(self, name: str, text: str | None) -> None:
        """Raise the alarm `system.NAME` with this text, or clear it with None."""
        self._send(Command("clear" if text is None else "raise", f"system.{name}", text))

    def health(self) -> dict[str, Any]:
        report = self._control_health | {name: source() for name, source in self.health_sources.items()}
        if "station" in report:
            report["station"] = report["station"] | {"pid": os.getpid(), "asyncio_tasks": len(asyncio.all_tasks())}
        faults = ["control"] * self.stale + ["blocks"] * bool(report.get("scan", {}).get("failed_blocks"))
        faults += [name for name, part in report.items() if isinstance(part, dict) and part.get("ok") is False]
        faults += [f"device {name}" for name, device in report.get("devices", {}).items() if not device["connected"]]
        if "devices" in report:
            report["devices"] = self.devices
        summary = {"status": "degraded" if faults else "ok", "faults": faults, "version": _VERSION}
        return summary | {"plant": self.plant.name, "simulated": self.simulated, "time": self.frame.time} | report

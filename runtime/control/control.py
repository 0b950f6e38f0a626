"""The control process: it scans on time, whatever else happens."""

import asyncio
import contextlib
import logging
import math
import os
import signal
import socket
import sys
import threading
import time
import uuid
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from ...config import Plant
from ...config.plant import INTERRUPTED
from ...core.calendar.clock import Clock
from ...core.collecting import settle
from ...core.errors import InputError
from ...core.frames import Command, Event, Frame, Reply
from ..field.contract import Field
from ..field.simulated import SimulatedField
from ..history.running_plant import keep_running_plant
from ..history.versions import revision_of
from ..scan.engine import Engine
from ..scan.link import Briefing, StationEntry
from ..scan.packing import Packer
from ..scan.questions import answer
from ..scan.tape import Tape
from . import systemd
from .changer import Changer
from .heap import scan_under_way
from .keeper import Keeper
from .past import PATIENCE, Past
from .retained import RetainedFile, claim_folder
from .station_link import SLOW_STOP, StationLink
from .statistics import ScanStatistics
from .vigil import Vigil, logic_health
from .watchdog import Watchdog

log = logging.getLogger(__name__)
SPEEDS = (0.1, 1000.0)
MOST_COMMANDS_WAITING, MOST_COMMANDS_A_SCAN = 1000, 100
_SHORTEST_FAST_FRAME = 0.1  # s between frames of a simulation that runs faster than real time
_REST = 0.2  # of a scan's duration
_NEAR = 0.2  # s; a hand-over takes less
_NOTICE_STANDS = 60.0  # s for which a start's or a stall's alarm stays active; after that it waits to be acknowledged


class Control:
    def __init__(
        self,
        plant: Plant,
        field: Field,
        data: Path,
        station: StationEntry,
        listener: socket.socket,
        speed: float = 1.0,
        past: float = 0.0,
    ) -> None:
        """A simulation first runs through so many seconds of the `past`."""
        self.field, self.speed = field, speed
        self.engine = Engine(plant)
        self._safe = self.engine.safe_outputs()
        self._rewiring = threading.Lock()  # the watchdog must not give one version's safe values to another's outputs
        self._calendar = Clock(plant.settings.site, plant.slots)
        self.statistics = ScanStatistics()
        self._data = data
        self._simulated = isinstance(field, SimulatedField)
        self._commands: list[Command] = []
        self._tick = -1
        self._tape, self._packer = Tape(), Packer(plant.tags)
        self._started = time.time()
        self._past = Past(plant, field, past) if past and isinstance(field, SimulatedField) else None
        self._origin = self._started  # a simulation's date at its first scan
        self._stopping, self._scanned = asyncio.Event(), asyncio.Event()
        briefing = Briefing(plant, data, self._simulated, uuid.uuid4().hex)
        self.station = StationLink(station, briefing, listener, self._receive)
        file = RetainedFile(data, plant.name, self._simulated)
        self._keeper = Keeper(self.engine, file, self.tell, self.station.publish)
        timeout = plant.settings.supervision.watchdog or max(5 * plant.period, 1.0)
        self._watchdog = Watchdog(timeout, self._make_safe)
        self._changer = Changer(data, field, lambda: self.engine, self._lull, self._take_up)
        self._watchdog_timeout = timeout
        self._vigil = Vigil(self.tell, keeps_time=not self._simulated)

    def tell(self, command: Command) -> None:
        """Give a command to the next scan."""
        self._commands.append(command)
        if command.action == "raise" and command.target in ("system.restart", "system.watchdog"):
            asyncio.get_running_loop().call_later(_NOTICE_STANDS, self.tell, Command("clear", command.target))

    def stop(self) -> None:
        self._stopping.set()

    def _receive(self, command: Command) -> None:
        refusal = ""
        if self._stopping.is_set():
            refusal = "the runtime is stopping"
        elif len(self._commands) >= MOST_COMMANDS_WAITING:
            refusal = f"too many commands are waiting; the limit is {MOST_COMMANDS_WAITING}"
        elif command.action == "change":
            return self._changer.start(command, self.station.publish)
        elif command.action == "ask":
            return self.station.publish(answer(self.engine, command))
        elif command.action == "speed":
            refusal = self._change_speed(command.value)
        elif (command.action, command.target) == ("clear", "system.history"):
            self._tape.new_segment()  # what follows a lost scan can be replayed only from a fresh state
        if refusal:
            self.station.publish(Reply(command.id, False, message=refusal))
        else:
            self.tell(command)
        return None

    async def _lull(self) -> None:
        """Until a scan has just ended, unless none is near."""
        self._scanned.clear()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_NEAR):
                await self._scanned.wait()

    def _take_up(self, engine: Engine, packer: Packer, command: Command) -> Callable[[Reply], None]:
        """Scan with this engine from now on. Returns the way to answer the station that asked for it."""
        self.engine = self._keeper.engine = engine
        self._calendar = Clock(engine.plant.settings.site, engine.plant.slots)
        self._packer = packer
        with self._rewiring:
            self.field.take_up(engine.plant)
            self._safe = engine.safe_outputs()
        self.tell(command)
        return self.station.rebrief(engine.plant).close

    def _make_safe(self) -> None:
        with self._rewiring:
            self.field.write_safe(self._safe)

    def _change_speed(self, speed: object) -> str:
        if not self._simulated:
            return "only a simulation has a speed"
        if isinstance(speed, bool) or not (isinstance(speed, int | float) and SPEEDS[0] <= speed <= SPEEDS[1]):
            return f"the speed must be from {SPEEDS[0]:g} to {SPEEDS[1]:g}"
        self.speed = float(speed)
        return ""

    async def run(self, on_serving: Callable[[], None]) -> None:
        """Until `stop`. It ends with the outputs safe, and the state and the history stored."""
        with contextlib.ExitStack() as cleanup:
            cleanup.callback(claim_folder(self._data).release)
            self._keeper.load()
            supervising = asyncio.create_task(self.station.supervise())
            try:
                await self._bring_up()
                await self._operate(on_serving)
            finally:
                self.station.finish()
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(supervising, SLOW_STOP)

    async def _bring_up(self) -> None:
        if isinstance(self.field, SimulatedField):
            # The plant settles at the stored setpoints. That wipes the totals, so they are restored again.
            self._keeper.restore(simulated=True, quietly=True)
            self._origin = self._past.begin() if self._past else time.time()
            await asyncio.to_thread(self.field.bring_up, self.engine, False, [], self._origin)
        self._keeper.restore(self._simulated)
        try:
            await asyncio.to_thread(keep_running_plant, self._data, self.engine.plant)
        except InputError as error:  # a full disk raises its own alarms, and must not keep the plant from starting
            log.error("a backup will lack the plant's files: %s", error)
        await self.station.prepare()
        await self.field.start()
        how = f"heatloop {version('heatloop')}, plant revision {revision_of(self.engine.plant)}: {self._keeper.start}"
        crash = ". The last run ended without a stop, by a crash or a power cut" * self._keeper.crashed
        self.engine.events.append(Event("system", "runtime", "started", how + crash))
        settle()

    async def _operate(self, on_serving: Callable[[], None]) -> None:
        keeping = asyncio.create_task(self._keeper.keep())
        self._watchdog.start()
        scanning = asyncio.create_task(self._scan_on_time())
        others = [asyncio.create_task(job) for job in (self._report_health(), self._announce(on_serving))]
        stopping = asyncio.create_task(self._stopping.wait())
        try:
            await asyncio.wait([scanning, stopping, keeping], return_when=asyncio.FIRST_COMPLETED)
        finally:
            self._stopping.set()
            for task in (scanning, *others):
                task.cancel()
            self._changer.cancel()
            self._watchdog.stop()
            await self.field.stop(self._safe)
            self._journal_stop(asked=stopping.done())
            for command in self._commands:
                self._receive(command)  # refused, now that we are stopping
            self._keeper.finish()
            await keeping
        with contextlib.suppress(asyncio.CancelledError):
            await scanning  # raises what ended it, if that was not the stop

    def _journal_stop(self, asked: bool) -> None:
        why = "it was told to" if asked else "control has failed"
        unsent = self.field.not_made_safe()
        outputs = f"no safe value reached {', '.join(unsent[:20])}" if unsent else "outputs went to their safe values"
        event = Event("system", "runtime", "stopped", f"{why}; {outputs}")
        self.station.publish(Frame(self.engine.time, time.time(), (), events=(*self.engine.events, event)))

    async def _announce(self, on_serving: Callable[[], None]) -> None:
        systemd.notify("READY=1")
        await self.station.serving.wait()
        on_serving()

    async def _run_through(self, past: Past) -> None:
        period, self._watchdog.timeout = self.engine.period, PATIENCE
        while past.goes_on_to(self._origin + (self._tick + past.scans_a_frame) * period):
            self._scan(past.scans_a_frame, 0)
            await asyncio.sleep(0)
            while self.station.health()["buffered_frames"] > past.most_waiting:  # noqa: ASYNC110
                await asyncio.sleep(0.05)
        self._past, self._origin = None, time.time() - (self._tick + 1) * period

    async def _scan_on_time(self) -> None:
        if self._past:
            await self._run_through(self._past)
        clock, period = asyncio.get_running_loop().time, self.engine.period
        deadline, skipped = clock(), 0
        while True:
            begun = clock()
            scans = max(math.ceil(_SHORTEST_FAST_FRAME * self.speed / period), 1) if self.speed > 1 else 1
            interval = scans * period / self.speed
            self._watchdog.timeout = max(self._watchdog_timeout, 5 * interval)
            with scan_under_way():
                self._scan(scans, skipped)
            ended = clock()
            self._scanned.set()
            self.statistics.record(begun - deadline, ended - begun, scans)

            # However long scans take, the links and the disk get a share of the time.
            due, rested = deadline + interval, ended + _REST * (ended - begun)
            deadline = due + max(math.ceil((rested - due) / interval), 0) * interval
            if self._simulated and self.speed > 1:
                deadline = max(due, rested)  # as fast as it will go
            await asyncio.sleep(deadline - clock())
            deadline += max(int((clock() - deadline) / interval), 0) * interval
            skipped = int((deadline - due) / interval + 1e-6)
            self.statistics.overruns += skipped > 0
            self.statistics.skipped += skipped

    def _scan(self, scans: int, skipped: int) -> None:
        engine, field = self.engine, self.field
        commands, self._commands = (
            self._commands[:MOST_COMMANDS_A_SCAN],
            self._commands[MOST_COMMANDS_A_SCAN:],
        )
        if self._simulated:
            skipped = 0  # a simulated plant waits for its controller, so its time slips instead
        events, replies, frame = [], [], None
        recording = engine.plant.settings.history.recording
        scan = partial(self._tape.scan, engine) if recording else engine.scan
        for _ in range(scans):
            self._tick += 1 + skipped
            stamp, samples = time.time(), field.read((1 + skipped) * engine.period)
            now = self._origin + self._tick * engine.period if self._simulated else stamp  # a demo has its own pace
            stamp = now if self._past else stamp
            frame = scan(self._tick, stamp, self._calendar.add_to(samples, now), commands)
            frame = self._write(frame)
            events += frame.events
            replies += frame.replies
            commands = []
        assert frame
        frame = frame._replace(events=tuple(events), replies=())
        self.station.publish(self._packer.pack(frame, self._tape.take() if recording else ()))
        if events or replies:
            self._keeper.note(replies)

    def _write(self, frame: Frame) -> Frame:
        if not self._watchdog.feed():
            frame = frame._replace(outputs=self.engine.safe_outputs())
            self._commands.insert(0, Command("pulse", INTERRUPTED.name))
            self.tell(
                Command("raise", "system.watchdog", "The scan stalled, and the outputs went to their safe values")
            )
        self.field.write(frame)
        return frame

    async def _report_health(self) -> None:
        scans = -1
        while True:
            if self.statistics.scans != scans:
                scans = self.statistics.scans
                systemd.notify("WATCHDOG=1")
            scan = {"period": self.engine.period, "tasks": self.engine.plant.tasks} | self.statistics.report()
            station = self.station.health()
            scan |= self._vigil.look(
                time.monotonic(), self.statistics, self.station.down_for(), station["dropped_frames"]
            )
            scan |= {"watchdog_trips": self._watchdog.trips, "failed_blocks": self.engine.failed_blocks()}
            self.station.report(
                {
                    "pid": os.getpid(),
                    "asyncio_tasks": len(asyncio.all_tasks()),
                    "started": self._started,
                    "speed": self.speed,
                    "past": self._past and self._past.health(),
                    "scan": scan,
                    "devices": self.field.health(),
                    "retained": self._keeper.health(),
                    "station": station,
                    "logic": logic_health(self.engine),
                }
            )
            await asyncio.sleep(1.0)


def run_until_signalled(make: Callable[[], Control], on_serving: Callable[[], None]) -> None:
    """Run a control process until Ctrl-C or SIGTERM."""

    async def main() -> None:
        control, loop = make(), asyncio.get_running_loop()
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            number = getattr(signal, name, None)
            if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):  # nohup's choice stands
                signal.signal(number, lambda *_: loop.call_soon_threadsafe(control.stop) if loop.is_running() else None)
        await control.run(on_serving)

    sys.setswitchinterval(0.0005)  # how long a busy thread can keep a scan waiting
    asyncio.run(main())

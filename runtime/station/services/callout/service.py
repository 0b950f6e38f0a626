"""Following the alarms and control itself for every recipient, and keeping the queue on the disk."""

import asyncio
import contextlib
import time
import uuid
from collections.abc import Iterable
from dataclasses import asdict
from functools import partial
from typing import Any

from .....core.errors import InputError
from .....core.frames import AlarmStatus, Event, Frame
from ...station import Station
from .caller import Caller
from .delivery import in_background
from .ledger import CONTROL
from .messages import Wording
from .queue_file import QueueFile

ALARM = "system.callout"
SILENCE = 10.0  # s for which control may be quiet before that is called out
AT_A_STOP, AT_A_DEATH = 3.0, 20.0  # s for which an ending station tries to send what is owed
_LOOK_EVERY = 0.25  # s
_GUIDANCE = "Nothing is being controlled or watched. Check the computer, and start heatloop again."


def _control_alarm(text: str, since: float, active: bool = True) -> AlarmStatus:
    state = "unacknowledged" if active else "returned"
    return AlarmStatus(CONTROL, text, "critical", _GUIDANCE, state, active, False, since)


class Callout:
    def __init__(self, station: Station) -> None:
        plant = station.plant
        wording = Wording(plant.name, plant.settings.site, station.simulated)
        self.callers = {name: Caller(name, plant, wording, self._note) for name in plant.settings.callout}
        self._people = [caller for caller in self.callers.values() if not caller.recipient.sign_of_life]
        self._station, self._file = station, QueueFile(station.data)
        self._identity = uuid.uuid4().hex
        self._run: float | None = None  # when control started; stored until it stops in good order
        self._alarms: tuple[AlarmStatus, ...] | None = None
        self._silent_since: float | None = None
        self._saved: dict[str, Any] = {}
        self._saving = asyncio.Lock()
        self._disk_error, self._told = "", None
        self._calls: dict[Caller, asyncio.Task[None]] = {}
        self._ending = False
        self._unjournalled: list[tuple[float, dict[str, Any]]] = []  # after the history has closed

    async def run(self) -> None:
        station = self._station
        station.health_sources["callout"] = self.health
        await self._load()
        station.listeners.append(self._take)
        station.farewells.append(self.farewell)
        try:
            await asyncio.gather(self._watch(), self._keep_saved())
        finally:
            self._ending = True  # a call that is under way carries on into the farewell

    async def _load(self) -> None:
        station, now = self._station, time.time()
        self._run = station.control_started
        try:
            saved = await in_background(self._file.load)
            for name, ledger in saved.get("recipients", {}).items():
                if name in self.callers:
                    self.callers[name].ledger.restore(ledger)
                elif ledger["owed"]:
                    text = f"{name} is no longer a recipient, and was not told of {len(ledger['owed'])} alarms"
                    self._note(Event("system", "callout", "dropped", text))
            for stamp, event in saved.get("unjournalled", ()):
                station.history.note(Event(**event), stamp)
        except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
            self._file.set_aside()
            text = f"{self._file.path.name} is damaged ({error}); alarms that stand are called out again"
            self._note(Event("system", "callout", "started afresh", text[:500]))
            return
        if saved.get("run") not in (None, self._run):  # its station died with it, and could tell no one
            crash = _control_alarm("Control was stopped by a crash or a power cut", now, active=False)
            for caller in self._people:
                caller.ledger.follow_control(crash, now)

    def _take(self, frame: Frame) -> None:
        if (frame.events or self._alarms is None) and not self._station.stale:  # one from a backlog is old news
            self._follow(frame.alarms, frame.events)

    def _follow(self, alarms: tuple[AlarmStatus, ...], events: Iterable[Event] = ()) -> None:
        self._alarms, now = alarms, time.time()
        own = next((alarm for alarm in alarms if alarm.name == ALARM), None)
        for caller in self._people:
            if own and caller.error:  # to hear later that they could not be reached is of no use
                caller.ledger.pass_over(own, now)
            caller.ledger.follow(alarms, events, now)

    async def _watch(self) -> None:
        station = self._station
        while True:
            self._watch_control()
            if not station.stale:
                self._follow(station.frame.alarms)
            elif self._alarms is not None:  # no one can acknowledge now, so escalation must go on
                self._follow(self._alarms)
            if station.serving:  # loading Apprise would slow the start of the pages
                self._start_calls()
            self._raise_or_clear()
            await asyncio.sleep(_LOOK_EVERY)

    def _watch_control(self) -> None:
        now, alarm = time.time(), None
        if not self._station.stale:
            self._silent_since = None
        elif self._silent_since is None:
            self._silent_since = time.monotonic()
            return
        elif time.monotonic() - self._silent_since < SILENCE:
            return
        else:
            alarm = _control_alarm("Control has stopped scanning", self._station.frame.stamp)
        for caller in self._people:
            caller.ledger.follow_control(alarm, now)

    def _start_calls(self, hurried: bool = False) -> None:
        # A monitor that hears nothing raises its own alarm, which is the one way left if no one can be reached.
        cut_off = bool(self._people) and all(caller.error for caller in self._people)
        for caller in self.callers.values():
            if call := self._calls.get(caller):
                if not call.done():
                    continue
                del self._calls[caller]
                call.result()
            if not caller.recipient.sign_of_life:
                self._calls[caller] = asyncio.create_task(caller.call(hurried))
            elif not (self._station.stale or self._ending or cut_off):
                active = sum(alarm.active for alarm in self._station.frame.alarms)
                self._calls[caller] = asyncio.create_task(caller.show_life(active))

    def _trouble(self) -> str:
        faults = [f"cannot reach {name}: {caller.error}" for name, caller in self.callers.items() if caller.error]
        return "; ".join(faults + [f"cannot keep its queue: {self._disk_error}"] * bool(self._disk_error))

    def _raise_or_clear(self) -> None:
        trouble = self._trouble()
        # An alarm of the station before this one stands until all that was owed has gone.
        known = self._told is not None or all(one.checked and not one.status()["waiting"] for one in self._people)
        if trouble != self._told and (trouble or known):
            self._told = trouble
            self._station.set_alarm("callout", f"Call-out {trouble}" if trouble else None)

    def health(self) -> dict[str, Any]:
        waiting = sum(caller.status()["waiting"] for caller in self._people)
        return {"ok": not self._trouble(), "error": self._trouble(), "waiting": waiting}

    def _note(self, event: Event) -> None:
        if self._ending:
            self._unjournalled.append((time.time(), asdict(event)))
        else:
            self._station.note(event)

    async def _keep_saved(self) -> None:
        while True:
            await asyncio.shield(self._save())
            await asyncio.sleep(_LOOK_EVERY)

    async def _save(self) -> None:
        async with self._saving:
            state = {"station": self._identity, "run": self._run, "unjournalled": list(self._unjournalled)}
            state["recipients"] = {caller.name: caller.ledger.save() for caller in self._people}
            if state != self._saved:
                try:
                    await in_background(partial(self._file.save, state))
                    self._saved, self._disk_error = state, ""
                except InputError as error:
                    self._disk_error = str(error)

    async def _replaced(self) -> bool:
        """Control has been started again, and its station has taken the queue over."""
        with contextlib.suppress(OSError, ValueError):
            owner = (await in_background(self._file.load)).get("station")
            return bool(self._saved) and owner not in (None, self._identity)
        return False

    async def farewell(self) -> None:
        """The station's last work. What does not get through waits for the next."""
        died, now = self._station.control_died, time.time()
        if died is None:
            return  # control has given this station up, and starts another
        self._run = None
        if died:
            for caller in self._people:
                caller.ledger.follow_control(_control_alarm("Control has died", now), now, last_word=True)
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(AT_A_DEATH if died else AT_A_STOP):
                while not await self._replaced():
                    owed = [caller for caller in self._people if caller.status()["waiting"]]
                    await self._save()
                    if not any(died or not caller.error for caller in owed):
                        return
                    self._start_calls(hurried=True)
                    await asyncio.sleep(_LOOK_EVERY)

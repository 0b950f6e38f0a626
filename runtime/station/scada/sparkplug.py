"""The plant as a Sparkplug B edge node (Eclipse Sparkplug 3.0). Each tag is a metric."""

import asyncio
import contextlib
import json
import re
import time
from collections import deque
from collections.abc import Callable, Sequence

from ....config.services.servers import SparkplugServing
from ....core.errors import InputError
from ....core.frames import Command, Event, Frame
from ....core.tags import SIMULATOR_PREFIX, Quality, Value
from ....drivers.modbus.errors import NoAnswer as NoBroker
from ....drivers.mqtt import sparkplug
from ....drivers.mqtt.payloads import LARGEST_PAYLOAD
from ....drivers.mqtt.session import Connector, Denied, Message, Session
from ..station import NoAnswer, Station
from . import may_write

_REBIRTH = "Node Control/Rebirth"
_QUALITIES = {Quality.BAD: 0, Quality.GOOD: 192, Quality.UNCERTAIN: 500}  # the third is Sparkplug's "stale"
_MOST_WRITES_WAITING, _MOST_REFUSALS_A_MINUTE = 1000, 20
_LAST_WORDS = 0.5  # s for the death at a stop; failing that, the broker sends it
_PING_EVERY = _STEADY_AFTER = 5.0  # s


class EdgeNode:
    def __init__(self, station: Station, settings: SparkplugServing) -> None:
        self._station, self._settings, plant = station, settings, station.plant
        self._node = settings.node or re.sub(r"[/+#\x00-\x1f]", "_", plant.name)
        # Always the same identifier, so that the broker ends an earlier session, with its death, before this birth.
        self._connector = Connector(settings, plant.path.parent, f"heatloop-{settings.group}-{self._node}")
        self._slots = [slot for slot, tag in enumerate(plant.tags) if not tag.name.startswith(SIMULATOR_PREFIX)]
        self._life = self._sequence = 0
        self._shown: dict[int, tuple[Value | None, Quality]] = {}
        self._writes: deque[tuple[str, Value | None]] = deque()
        self._refused_at: deque[float] = deque(maxlen=_MOST_REFUSALS_A_MINUTE)
        self._birth_owed, self._host_online, self._host_time = True, True, 0.0

    def _topic(self, kind: str) -> str:
        return f"spBv1.0/{self._settings.group}/{kind}/{self._node}"

    async def serve(self, listening: Callable[[Callable[[], int]], None]) -> None:
        """Raises `InputError` when the broker cannot be reached. A connection that drops is first made again."""
        await asyncio.sleep(self._connector.not_before - time.monotonic())
        while True:
            begun, life = time.monotonic(), self._life
            try:
                await self._live(lambda: listening(lambda: int(self._host_online)))
            except (NoBroker, Denied) as error:
                if self._life == life or time.monotonic() < begun + _STEADY_AFTER:
                    raise InputError(str(error)) from None

    async def _live(self, connected: Callable[[], None]) -> None:
        """From a birth to its death."""
        settings = self._settings
        life = sparkplug.metric("bdSeq", sparkplug.INT64, self._life, time.time())
        death = (self._topic("NDEATH"), sparkplug.payload([life], time.time(), None), False)
        self._birth_owed, self._host_online = True, not settings.primary_host
        self._writes.clear()
        async with self._connector.session(self._receive, death) as session:
            self._life = (self._life + 1) % 256
            topics = [self._topic("NCMD"), *[f"spBv1.0/STATE/{settings.primary_host}"] * bool(settings.primary_host)]
            for topic in await session.subscribe(topics, mark_retained=True):
                raise NoBroker(f"the broker refuses a subscription to {topic}")
            obeying = asyncio.create_task(self._obey())
            try:
                await self._report(session, life, connected)
            finally:
                obeying.cancel()
                with contextlib.suppress(NoBroker, Denied, TimeoutError):
                    async with asyncio.timeout(_LAST_WORDS):
                        await session.publish(*death)
                        await session.leave()

    async def _report(self, session: Session, life: bytes, connected: Callable[[], None]) -> None:
        """Until the primary host goes."""
        born, pinged = False, 0.0
        while self._host_online or not born:
            session.check()
            frame = self._station.current()
            now = {slot: (frame.values[slot], frame.quality(slot)) for slot in self._slots}
            if self._host_online and self._birth_owed:
                self._birth_owed, self._sequence, self._shown, born = False, 0, now, True
                rebirth = sparkplug.metric(_REBIRTH, sparkplug.BOOLEAN, False, time.time())
                await self._send(session, "NBIRTH", [life, rebirth, *self._metrics(frame, self._slots, birth=True)])
            elif born and (changed := [slot for slot, state in now.items() if self._shown.get(slot) != state]):
                self._shown = now
                await self._send(session, "NDATA", self._metrics(frame, changed))
            if time.monotonic() > pinged + _PING_EVERY:
                await session.ping()
                if not pinged:
                    connected()
                pinged = time.monotonic()
            await asyncio.sleep(self._settings.update)

    def _metrics(self, frame: Frame, slots: Sequence[int], birth: bool = False) -> list[bytes]:
        found, stamp = [], time.time() if self._station.stale else frame.stamp
        for slot in slots:
            tag = self._station.plant.tags[slot]
            properties: dict[str, Value | int] = {"Quality": _QUALITIES[frame.quality(slot)]}
            if birth:
                properties |= {"engUnit": tag.unit, "Documentation": tag.description}
                properties |= {"engLow": float(tag.range[0]), "engHigh": float(tag.range[1])} if tag.range else {}
                properties["readOnly"] = not may_write(self._settings.write, tag)
            stated = {key: value for key, value in properties.items() if value != ""}
            found.append(sparkplug.metric(tag.name, sparkplug.TYPES[tag.kind], frame.values[slot], stamp, stated))
        return found

    async def _send(self, session: Session, kind: str, metrics: list[bytes]) -> None:
        content, self._sequence = sparkplug.payload(metrics, time.time(), self._sequence), (self._sequence + 1) % 256
        await session.publish(self._topic(kind), content, confirmed=False)

    def _receive(self, message: Message) -> None:
        if message.topic != self._topic("NCMD"):
            self._hear_host(message.payload)
            return
        try:
            if message.retained:
                raise InputError("it is retained, and would be obeyed again at every connection")
            if len(message.payload) > LARGEST_PAYLOAD:
                raise InputError(f"it is larger than {LARGEST_PAYLOAD // 1024} KiB")
            metrics = sparkplug.metrics_in(message.payload)
            if len(self._writes) + len(metrics) > _MOST_WRITES_WAITING:
                raise InputError(f"more than {_MOST_WRITES_WAITING} writes would be waiting")
        except InputError as error:
            self._refuse("NCMD", str(error))
            return
        self._birth_owed |= (_REBIRTH, True) in metrics
        self._writes.extend(each for each in metrics if each[0] != _REBIRTH)

    def _hear_host(self, payload: bytes) -> None:
        """A state older than the last is a late will from one of its earlier sessions."""
        with contextlib.suppress(ValueError, TypeError, KeyError, RecursionError):
            state = json.loads(payload[:1000])
            if state["timestamp"] >= self._host_time:
                self._host_online, self._host_time = state["online"] is True, state["timestamp"]

    async def _obey(self) -> None:
        while True:
            writes = [self._writes.popleft() for _ in range(len(self._writes))]
            await asyncio.gather(*(self._write(*each) for each in writes), asyncio.sleep(0.05))

    async def _write(self, name: str, value: Value | None) -> None:
        plant, role = self._station.plant, self._settings.write
        if (slot := plant.slots.get(name)) is None or name.startswith(SIMULATOR_PREFIX):
            self._refuse(name, "there is no such metric")
            return
        if not may_write(role, plant.tags[slot]):
            self._refuse(name, f"an {role} may not write it" if role else "the edge node is read-only")
        elif value is None:
            self._refuse(name, "it has no value")
        else:
            with contextlib.suppress(NoAnswer):
                await self._station.command(Command("write", name, value, who="sparkplug"))
        self._shown.pop(slot, None)  # the host is told what stands, changed or not

    def _refuse(self, subject: str, reason: str) -> None:
        times, now = self._refused_at, time.monotonic()
        if len(times) < _MOST_REFUSALS_A_MINUTE or times[0] < now - 60:
            times.append(now)
            self._station.note(Event("command", subject[:200], "refused", f"write: {reason}", "sparkplug"))

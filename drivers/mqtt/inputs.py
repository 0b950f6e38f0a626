"""The last message for each input, and how long it stands."""

import math
import time
from collections import defaultdict
from dataclasses import dataclass

from ...core.errors import InputError
from ...core.tags import Value
from ...core.units import format_duration
from ..link import PASSING_FAULT, Link
from .payloads import Absent, NoValue, Payload
from .session import Message
from .settings import MqttPoint

_CLOCKS_MAY_DIFFER = 120.0  # s by which a sender's clock may be ahead


@dataclass
class _Reading:
    point: MqttPoint
    lasts: float  # s
    ends: float  # in monotonic time; after that it is bad, and counts as unreadable
    value: Value | None = None
    doubted: bool = False
    cause: str = ""  # for when it has ended


class Inputs:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._readings: dict[int, _Reading] = {}
        self._by_topic: dict[str, list[int]] = defaultdict(list)
        self._by_availability: dict[str, list[int]] = defaultdict(list)
        for slot, point in link.inputs.items():
            lasts = point.stale_after or link.settings.stale_after
            self._readings[slot] = _Reading(point, lasts, time.monotonic() + lasts)
            self._by_topic[point.topic].append(slot)
            if point.availability:
                self._by_availability[point.availability].append(slot)
        self.topics = list(self._by_topic | self._by_availability)
        #: No input ends before this.
        self.next_end = 0.0

    def receive(self, message: Message) -> None:
        payload, slots = Payload(message.payload), self._by_topic.get(message.topic, [])
        for slot in slots:
            self._take(slot, payload, message.retained)
        if message.topic in self._by_availability and payload.says_offline():
            self.fail(message.topic, "its sender is offline")
        self._show(slots)

    def fail(self, topic: str, cause: str) -> None:
        slots = [*self._by_topic.get(topic, []), *self._by_availability.get(topic, [])]
        for slot in slots:
            self._readings[slot].ends, self._readings[slot].cause = 0.0, cause
        self._show(slots)

    def _take(self, slot: int, payload: Payload, retained: bool) -> None:
        reading, now = self._readings[slot], time.monotonic()
        point = reading.point
        ageless = retained and not (point.time_path or point.accept_retained)
        try:
            value = payload.value(point, self._link.tags[slot])
            age = time.time() - payload.time(point.time_path) if point.time_path else 0.0
            if age < -_CLOCKS_MAY_DIFFER:
                raise InputError(f"its time is {format_duration(round(-age))} ahead of ours")
        except InputError as error:
            if isinstance(error, Absent) and point.partial:
                return
            if not (ageless and reading.value is None):
                # One spoilt message passes, if a good one is close behind.
                reading.ends = min(reading.ends, now + PASSING_FAULT * (not isinstance(error, NoValue)))
                reading.doubted, reading.cause = True, str(error)
            return
        if not ageless:
            reading.value, reading.ends = value, now + reading.lasts - max(age, 0.0)
            reading.doubted, reading.cause = False, ""
        elif value != reading.value:  # it has changed while we were away, and no one knows when
            reading.value, reading.cause = None, "there is only a retained message, whose age is unknown"

    def _show(self, slots: list[int]) -> None:
        link, now = self._link, time.monotonic()
        values, doubted = {}, []
        for slot in slots:
            reading = self._readings[slot]
            if reading.ends <= now:
                reading.value = None
                link.unreadable[slot] = reading.cause or f"no new reading for {format_duration(reading.lasts)}"
            else:
                link.unreadable.pop(slot, None)
                self.next_end = min(self.next_end, reading.ends)
            values[slot] = reading.value
            if reading.doubted and reading.value is not None:
                doubted.append(slot)
        link.deliver(values, doubted)

    def show_all(self) -> None:
        """Those that have ended go bad. After an interruption the others return, as their age is known."""
        self.next_end = math.inf
        self._show(list(self._readings))

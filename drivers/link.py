"""Where the scan and a driver meet. They run in different threads, and neither waits for the other's work."""

import logging
import math
import threading
import time
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..core.tags import Tag, Value

log = logging.getLogger(__name__)
_MOST_FAULTS_SHOWN = 20


class Link:
    """One device, as its driver sees it. Tags are known by their slots."""

    def __init__(
        self,
        name: str,
        settings: Any,
        inputs: Mapping[int, Any],
        outputs: Mapping[int, Any],
        tags: Sequence[Tag],
        folder: Path = Path(),
    ) -> None:
        self.name, self.settings, self.inputs, self.outputs, self.tags = name, settings, inputs, outputs, tags
        #: The plant file's, from which the paths among the settings start.
        self.folder = folder
        #: Seconds without `alive` after which the inputs are bad, whatever the driver is doing.
        self.stale_after = 5.0
        #: Why each of these inputs cannot be read, for the health report.
        self.unreadable: dict[int, str] = {}
        #: True from when safe values are given until the next `due`.
        self.urgent = False
        self._lock = threading.Lock()
        self._heard, self._error = -math.inf, ""
        self._polls = self._failures = self._writes = 0
        self._readings: dict[int, Value | None] = dict.fromkeys(inputs)
        self._news: dict[int, Value | None] = {}
        self._uncertain: set[int] = set()
        self._shown_live: bool | None = None
        self._wanted: dict[int, Value] = {}
        self._sent: dict[int, tuple[Value, float]] = {}
        self._refusals: dict[int, tuple[Value, str]] = {}
        self._scan_beats: dict[int, Value | None] = {slot: None for slot in outputs if tags[slot].heartbeat}
        self._beats_owed: set[int] = set()
        self._taken: dict[int, Value] = {}  # unlike `_sent`, it outlasts a failure

    def deliver(self, values: Mapping[int, Value | None], uncertain: Collection[int] = ()) -> None:
        """New readings, with None for bad. The others stand."""
        with self._lock:
            self._readings.update(values)
            self._news.update(values)
            if self._uncertain or uncertain:
                self._uncertain = self._uncertain.difference(values).union(uncertain)

    def alive(self) -> None:
        """The device has answered, and all that has been delivered is current."""
        if self._error:
            log.info("device %s answers again", self.name)
        self._heard, self._error = time.monotonic(), ""
        self._polls += 1

    def lost(self, reason: str) -> None:
        """The device does not answer. Its inputs are bad, and all its outputs will be due again."""
        if not self._error:
            log.warning("device %s is lost: %s", self.name, reason)
        with self._lock:
            self._heard, self._error = -math.inf, reason
            self._readings, self._news = dict.fromkeys(self.inputs), dict.fromkeys(self.inputs)
            self._sent.clear()
            self._failures += 1

    def due(self, polling: bool = True, refresh: float | None = None) -> list[int]:
        """The outputs to write now, those of a protection first.

        Between polls these are the changed ones. At a poll they also include the heartbeat, a protection's outputs,
        refused ones, and those last written more than `refresh` seconds ago.
        """
        with self._lock:
            urgent, self.urgent = self.urgent, False
            beats: set[int] = set()
            if polling:
                beats, self._beats_owed = self._beats_owed, beats
            for slot in beats:  # turned over from what the device has, as a sample of the scan's own might not change
                self._wanted[slot] = not self._taken.get(slot)
            oldest = time.monotonic() - (refresh or math.inf)
            slots = []
            for slot, value in self._wanted.items():
                sent, when = self._sent.get(slot, (None, 0.0))
                if slot in self._scan_beats and value != self.tags[slot].safe:
                    owed = slot in beats  # an old beat, sent again, would pass for a new one
                elif slot in self._refusals:
                    owed = polling or urgent or self._refusals[slot][0] != value
                else:
                    owed = sent != value or (polling and (self.tags[slot].protection or when < oldest))
                if owed:
                    slots.append(slot)
        return sorted(slots, key=lambda slot: not self.tags[slot].protection)

    def newly_safe(self) -> list[int]:
        """The outputs that stand at a safe value which the device has yet to take. Worth a try while it is lost."""
        with self._lock:
            return [
                slot
                for slot, value in self._wanted.items()
                if value == self.tags[slot].safe and value != self._taken.get(slot) and slot not in self._scan_beats
            ]

    def wanted(self, slot: int) -> Value:
        """An output's value. Ask just before sending it, so that it is never an old one."""
        return self._wanted[slot]

    def written(self, slot: int, value: Value) -> None:
        """The device has taken this value."""
        with self._lock:
            self._sent[slot] = (value, time.monotonic())
            self._refusals.pop(slot, None)
            self._writes += 1
            self._taken[slot] = value

    def refused(self, slot: int, value: Value, reason: str) -> None:
        """The device would not take this value, or it does not fit. The device counts as failed until one does."""
        if slot not in self._refusals:
            log.warning("device %s: %s was not written: %s", self.name, self.tags[slot].name, reason)
        with self._lock:
            self._sent.pop(slot, None)
            self._refusals[slot] = (value, reason)

    def forget(self, slots: Collection[int] | None = None) -> None:
        """The device may have lost these outputs, or all of them, so they are due again."""
        with self._lock:
            for slot in list(self._sent) if slots is None else slots:
                self._sent.pop(slot, None)


class ScanLink(Link):
    """The same device, as the scan sees it."""

    @property
    def connected(self) -> bool:
        return time.monotonic() - self._heard <= self.stale_after

    @property
    def refusing(self) -> bool:
        return bool(self._refusals)

    @property
    def tried(self) -> bool:
        return bool(self._polls or self._failures)

    @property
    def failures(self) -> int:
        return self._failures

    def collect(self, values: dict[int, Value | None], uncertain: set[int]) -> bool:
        """Add what is new since the last call; returns whether the device is connected."""
        with self._lock:
            live = self.connected
            if live:
                values.update(self._news if self._shown_live else self._readings)
                uncertain |= self._uncertain
            elif self._shown_live is not False:
                values.update(dict.fromkeys(self.inputs))
            self._news, self._shown_live = {}, live
        return live

    def command(self, values: Mapping[int, Value | None], safe: bool = False) -> bool:
        """Take a new state of the outputs, in which None leaves one as it is; returns whether any has changed."""
        changed = False
        with self._lock:
            if safe:
                self._beats_owed.clear()
            for slot, value in values.items():
                if value is None:
                    continue
                if slot in self._scan_beats and not safe:
                    if value != self._scan_beats[slot]:
                        self._beats_owed.add(slot)
                    self._scan_beats[slot] = value
                elif safe or self._wanted.get(slot) != value:
                    self._wanted[slot], changed = value, True
                    if slot not in self._scan_beats:  # a write that is never answered may yet be carried out
                        self._taken.pop(slot, None)
                    if safe:  # sent whatever the device is thought to have, as another write may be under way
                        self._sent.pop(slot, None)
                        self.urgent = True
        return changed

    def unsent(self) -> list[int]:
        """The outputs with a safe value that the device has not taken as they now stand."""
        with self._lock:
            guarded = [slot for slot in self._wanted if self.tags[slot].safe is not None]
            return [slot for slot in guarded if self._sent.get(slot, (None,))[0] != self._wanted[slot]]

    def settled(self) -> bool:
        """Each of those has been taken or refused."""
        return all(self._refusals.get(slot, (None,))[0] == self._wanted[slot] for slot in self.unsent())

    def insist(self) -> bool:
        """Have those that were refused tried again at once; returns whether there are any."""
        if refused := any(slot in self._refusals for slot in self.unsent()):
            self.urgent = True
        return refused

    def health(self) -> dict[str, Any]:
        with self._lock:
            refused = {slot: reason for slot, (_, reason) in self._refusals.items()}
        connected = self.connected
        return {
            "connected": connected,
            "ok": connected and not refused,
            "error": self._error or ("" if connected else f"no answer for {self.stale_after:g} s"),
            "polls": self._polls,
            "failures": self._failures,
            "writes": self._writes,
            "refused": self._by_name(refused),
            "unreadable": self._by_name(self.unreadable.copy()),
        }

    def _by_name(self, faults: dict[int, str]) -> dict[str, str]:
        return {self.tags[slot].name: faults[slot] for slot in list(faults)[:_MOST_FAULTS_SHOWN]}

"""Where the scan and a driver meet. They run in different threads, and neither waits for the other's work."""

import logging
import math
import threading
import time
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..core.tags import Tag, Value

log = logging.getLogger(__name__)
PASSING_FAULT = 2.0  # s for which a failed request is tried again, unless the inputs go stale sooner
ASK_AGAIN = 0.2  # s between those tries
LAST_USABLE = 10.0  # s for which a value stands once its source has stopped
_MOST_FAULTS_SHOWN = 20


class _Refusal(NamedTuple):
    value: Value
    reason: str
    when: float
    counts_from: float  # until then it may yet pass, and the device has not failed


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
        #: Why each of these inputs cannot be read. One that stays here raises `system.inputs.DEVICE`.
        self.unreadable: dict[int, str] = {}
        #: True from when safe values are given until the next `due`.
        self.urgent = False
        #: How often `missed` has been called since `alive`. A driver may zero it when a request does get through.
        self.misses = 0
        self._first_miss = 0.0
        self._lock = threading.Lock()
        self._heard, self._error = -math.inf, ""
        self._polls = self._failures = self._retries = self._writes = 0
        self._readings: dict[int, Value | None] = dict.fromkeys(inputs)
        self._news: dict[int, Value | None] = {}
        self._uncertain: set[int] = set()
        self._held_since: dict[int, float] = {}
        self._shown_live: bool | None = None
        self._wanted: dict[int, Value] = {}
        self._sent: dict[int, tuple[Value, float]] = {}
        self._refusals: dict[int, _Refusal] = {}
        self._scan_beats: dict[int, Value | None] = {slot: None for slot in outputs if tags[slot].heartbeat}
        self._beats_owed: set[int] = set()
        self._taken: dict[int, Value] = {}  # unlike `_sent`, it outlasts a failure

    @property
    def connected(self) -> bool:
        return time.monotonic() - self._heard <= self.stale_after

    @property
    def tried(self) -> bool:
        return bool(self._polls or self._failures)

    def deliver(
        self, values: Mapping[int, Value | None], uncertain: Collection[int] = (), held: Collection[int] = ()
    ) -> None:
        """New readings, with None for bad. The others stand.

        Those `held` are the last that a failed source gave: uncertain at first, and bad after `LAST_USABLE` seconds.
        """
        with self._lock:
            self._readings.update(values)
            self._news.update(values)
            if self._uncertain or uncertain or held:
                self._uncertain = self._uncertain.difference(values).union(uncertain, held)
            if self._held_since or held:
                renewed = {slot for slot, value in values.items() if value is not None}.difference(held)
                since = dict.fromkeys(held, time.monotonic()) | self._held_since
                self._held_since = {slot: since[slot] for slot in since.keys() - renewed}

    def alive(self) -> None:
        """The device has answered, and all that has been delivered is current."""
        if self._error:
            log.info("device %s answers again", self.name)
        self._heard, self._error = time.monotonic(), ""
        self._polls += 1
        self.misses = 0

    def missed(self, reason: str) -> bool:
        """A request has failed. Returns True if it should be tried again; otherwise the device is now lost.

        The inputs stand meanwhile, but never beyond `stale_after`. `forget` any output whose write is unconfirmed.
        """
        now = time.monotonic()
        if not self.misses:
            self._first_miss = now
        self.misses += 1
        if self.tried:
            again = self.connected and (self.misses < 3 or now - self._first_miss < PASSING_FAULT)
        else:  # the first scan is waiting
            again = self.misses < 2
        if again:
            self._retries += 1
        else:
            self.lost(reason)
        return again

    def lost(self, reason: str) -> None:
        """The device does not answer. Its inputs are bad, and all its outputs will be due again."""
        if not self._error:
            log.warning("device %s is lost: %s", self.name, reason)
        with self._lock:
            self._heard, self._error = -math.inf, reason
            self._readings, self._news = dict.fromkeys(self.inputs), dict.fromkeys(self.inputs)
            self._sent.clear()
            self._failures += 1
            self.misses = 0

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
            now = time.monotonic()
            oldest = now - (refresh or math.inf)
            slots = []
            for slot, value in self._wanted.items():
                sent, when = self._sent.get(slot, (None, 0.0))
                if slot in self._scan_beats and value != self.tags[slot].safe:
                    owed = slot in beats  # an old beat, sent again, would pass for a new one
                elif refusal := self._refusals.get(slot):
                    again = refusal.when + ASK_AGAIN <= now < refusal.counts_from
                    owed = polling or urgent or again or refusal.value != value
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

    def refused(self, slot: int, value: Value, reason: str, passing: bool = False) -> None:
        """The device would not take this value, or it does not fit. The device counts as failed until one does.

        A refusal that may be `passing`, such as "busy", is soon due again, and counts only once it has lasted.
        """
        now = time.monotonic()
        counts_from = now + passing * min(PASSING_FAULT, self.stale_after)
        if slot in self._scan_beats and passing:  # a beat is tried only once a poll
            counts_from = now + self.stale_after
        if earlier := self._refusals.get(slot):
            counts_from = min(counts_from, earlier.counts_from)
        else:
            log.warning("device %s: %s was not written: %s", self.name, self.tags[slot].name, reason)
        with self._lock:
            self._sent.pop(slot, None)
            self._refusals[slot] = _Refusal(value, reason, now, counts_from)

    @property
    def retrying(self) -> bool:
        """An output has met a refusal that may yet pass."""
        now = time.monotonic()
        return any(now < refusal.counts_from for refusal in self._refusals.values())

    def forget(self, slots: Collection[int] | None = None) -> None:
        """The device may have lost these outputs, or all of them, so they are due again."""
        with self._lock:
            for slot in list(self._sent) if slots is None else slots:
                self._sent.pop(slot, None)


class ScanLink(Link):
    """The same device, as the scan sees it."""

    @property
    def refusing(self) -> bool:
        return bool(self._refusals and self._lasting_refusals())

    def _lasting_refusals(self) -> dict[int, str]:
        now = time.monotonic()
        with self._lock:
            return {slot: refusal.reason for slot, refusal in self._refusals.items() if now >= refusal.counts_from}

    def _outdated(self) -> list[int]:
        oldest = time.monotonic() - LAST_USABLE
        return [slot for slot, since in self._held_since.items() if since <= oldest]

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
                if self._held_since:
                    values.update(dict.fromkeys(outdated := self._outdated()))
                    uncertain.difference_update(outdated)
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
        connected, refused = self.connected, self._lasting_refusals()
        outdated = dict.fromkeys(self._outdated(), "its source has stopped, and this is only its last value")
        return {
            "connected": connected,
            "ok": connected and not refused,
            "error": self._error or ("" if connected else f"no answer for {self.stale_after:g} s"),
            "polls": self._polls,
            "failures": self._failures,
            "retries": self._retries,
            "writes": self._writes,
            "refused": self._by_name(refused),
            "unreadable": self._by_name(outdated | self.unreadable),
        }

    def _by_name(self, faults: dict[int, str]) -> dict[str, str]:
        return {self.tags[slot].name: faults[slot] for slot in list(faults)[:_MOST_FAULTS_SHOWN]}

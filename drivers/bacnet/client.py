"""Keeping one device's inputs current and its outputs written."""

import asyncio
import contextlib
import time
from collections import defaultdict
from collections.abc import Iterable, Mapping

from ...core.conversion import convertible
from ...core.errors import InputError
from ...core.tags import RELINQUISH, Value
from ..link import ASK_AGAIN, Link
from ..modbus.errors import NoAnswer
from . import codec, values
from .codec import PRESENT_VALUE, PRIORITY_ARRAY, STATUS_FLAGS, Answer, Items, Malformed, Reference, Refusal
from .network import Network, Peer
from .reading import Lost, Reader
from .settings import ANY_INSTANCE, BacnetDevice, BacnetPoint
from .subscriptions import Subscriptions

_CHECK_EVERY = 10.0  # s: the device's identity, and the objects that are subscribed to
_UNITS_STAND = 600.0  # s
_LONGEST_RETRY = 2.0  # s between tries at a lost device


class Follower:
    def __init__(self, link: Link, network: Network) -> None:
        self.outputs_changed = asyncio.Event()
        self._link = link
        self._device: BacnetDevice = link.settings
        self._peer = Peer(self._device, network, self._notified)
        self._reader = Reader(self._device, self._peer, link.missed)
        self._slots: dict[int, list[int]] = defaultdict(list)  # of each object that is read
        for slot, point in link.inputs.items():
            self._slots[point.target].append(slot)
        followed = (
            each.target for each in link.inputs.values() if (self._device.cov if each.cov is None else each.cov)
        )
        self._subscriptions = Subscriptions(self._peer, followed, self._device.cov_lifetime)
        points = [*link.inputs.items(), *link.outputs.items()]
        self._measured = {each.target for slot, each in points if convertible(link.tags[slot].unit) and not each.unit}
        self._units: dict[int, int | None] = {}  # of those, once read
        self._conversions: dict[tuple[int, int], tuple[values.Conversion, values.Conversion]] = {}
        self._commanded: dict[Reference, tuple[int, bool]] = {}  # each output's slot, and whether it holds a value
        self._last: dict[int, object] = {}  # each object's present value
        self._overtaken: set[int] = set()  # by a notification, while they were being read
        self._known = False  # it is the right device, as far as it has said
        self._checked = self._units_read = self._longest_poll = 0.0
        self._allow_time()

    def _allow_time(self) -> None:
        self._link.stale_after = 2 * (self._device.timeout + self._device.poll + self._longest_poll) + ASK_AGAIN

    async def run(self) -> None:
        link, due, answering = self._link, 0.0, False
        self._peer.forget_address()
        while True:
            try:
                if (now := time.monotonic()) >= due:
                    due = due + self._device.poll if due + self._device.poll > now else now + self._device.poll
                    await self._poll(afresh=not answering)
                    answering = True
                elif answering:
                    await self._write(link.due(polling=False))
                if answering:
                    await self._subscriptions.renew(until=due, unless=self.outputs_changed)
            except NoAnswer as error:
                if not isinstance(error, Lost) and link.missed(str(error)):
                    due, self._checked = time.monotonic() + ASK_AGAIN, 0.0
                else:
                    due, answering = time.monotonic() + min(self._device.poll, _LONGEST_RETRY), False
            if not answering and self._known and (safe := link.newly_safe()):
                link.urgent = False
                with contextlib.suppress(NoAnswer):  # in case only its reads fail
                    await self._write(safe)
            wait = (min(due, self._subscriptions.next_due) if answering else due) - time.monotonic()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(min(wait, ASK_AGAIN) if link.retrying else wait):
                    await self.outputs_changed.wait()
            self.outputs_changed.clear()

    async def _poll(self, afresh: bool) -> None:
        link, begun = self._link, time.monotonic()
        checking = afresh or begun >= self._checked + _CHECK_EVERY
        if afresh:
            self._subscriptions.forget()
        polled = [target for target in self._slots if checking or not self._subscriptions.hold(target)]
        if checking or not polled:
            await self._identify()
        if afresh:
            await self._reader.measure()
        await self._read_units(everything=afresh or begun >= self._units_read + _UNITS_STAND)
        await self._write(link.due(refresh=self._device.refresh))
        wanted = [(Reference(target, PRESENT_VALUE), Reference(target, STATUS_FLAGS)) for target in polled]
        self._overtaken.clear()
        async for answers in self._reader.many([*wanted, *((reference,) for reference in self._commanded)]):
            self._take(answers)
            if link.outputs:
                await self._write(link.due(polling=False))
            self._overtaken.clear()
        self._checked = begun if checking else self._checked
        self._longest_poll = max(time.monotonic() - begun, 0.95 * self._longest_poll)
        self._allow_time()
        link.alive()

    async def _identify(self) -> None:
        try:
            await self._reader.identify()
        except NoAnswer as error:
            self._known &= isinstance(error, Lost)
            raise
        self._known = True

    async def _read_units(self, everything: bool) -> None:
        targets = self._measured if everything else self._measured - self._units.keys()
        self._units_read = time.monotonic() if everything else self._units_read
        async for answers in self._reader.many([(Reference(target, codec.UNITS),) for target in sorted(targets)]):
            for (target, *_), answer in answers.items():
                if not isinstance(answer, Refusal):
                    with contextlib.suppress(Malformed):
                        self._units[target] = codec.value_of(answer)
                elif not answer.may_pass and answer.group != "malformed":
                    self._units[target] = None
            self._conversions.clear()

    def _converting(self, slot: int, point: BacnetPoint) -> tuple[values.Conversion, values.Conversion]:
        if (key := (slot, point.target)) not in self._conversions:
            if point.target in self._measured and point.target not in self._units:
                raise InputError("its unit cannot be read")
            self._conversions[key] = values.conversions(
                self._units.get(point.target), point.unit, self._link.tags[slot]
            )
        return self._conversions[key]

    def _take(self, answers: Mapping[Reference, Answer]) -> None:
        read = []
        for reference, answer in answers.items():
            if reference.property == PRESENT_VALUE and reference.target not in self._overtaken:
                read.append((reference.target, answer, answers[Reference(reference.target, STATUS_FLAGS)]))
            elif reference.property == PRIORITY_ARRAY:
                self._read_back(reference, answer)
        for target in self._deliver(read):
            self._subscriptions.doubt(target)

    def _read_back(self, reference: Reference, answer: Answer) -> None:
        """A device that restarts between two polls says nothing, but has emptied its priority arrays."""
        if isinstance(answer, Refusal):
            if not answer.may_pass:
                self._commanded.pop(reference, None)  # it has none
        elif reference in self._commanded:
            slot, holds = self._commanded[reference]
            with contextlib.suppress(Malformed):
                if holds and codec.value_of(answer) is None:
                    self._link.forget([slot])

    def _notified(self, items: Items) -> None:
        device, target, given = codec.notified(items)
        ours = device == self._reader.own_identifier or self._device.instance == ANY_INSTANCE
        if (
            ours
            and self._known
            and target in self._subscriptions.wanted
            and given.keys() >= {PRESENT_VALUE, STATUS_FLAGS}
        ):
            self._overtaken.add(target)
            self._deliver([(target, given[PRESENT_VALUE], given[STATUS_FLAGS])])

    def _deliver(self, read: Iterable[tuple[int, Answer, Answer]]) -> list[int]:
        """Returns the objects that have changed."""
        link, changed = self._link, []
        found: dict[int, Value | None] = {}
        uncertain, held = [], []
        for target, answer, status in read:
            for slot in self._slots[target]:
                point = link.inputs[slot]
                try:
                    raw, flags = codec.value_of(answer), _flags(status)
                    found[slot] = values.decode(point.type.form, raw, link.tags[slot], self._converting(slot, point)[0])
                except (InputError, Malformed, Refusal) as error:
                    found[slot], link.unreadable[slot] = None, str(error)
                    if isinstance(error, Refusal) and error.name == "unknown-object":
                        self._units.pop(target, None)  # it may come back as something else
                    continue
                link.unreadable.pop(slot, None)
                if flags & (codec.OVERRIDDEN | codec.OUT_OF_SERVICE):  # an input out of service has left its sensor
                    (held if flags & codec.OUT_OF_SERVICE and point.type.is_input else uncertain).append(slot)
                if self._last.get(target, raw) != raw:
                    changed.append(target)
                self._last[target] = raw
        link.deliver(found, uncertain, held)
        return changed

    async def _write(self, slots: list[int]) -> None:
        link = self._link
        for slot in slots:
            point: BacnetPoint = link.outputs[slot]
            priority = point.priority or self._device.priority
            while True:
                value = link.wanted(slot)
                try:
                    convert = float if value == RELINQUISH else self._converting(slot, point)[1]
                    data = values.encode(point.type.form, value, link.tags[slot], convert)
                    head = codec.referring(Reference(point.target, PRESENT_VALUE))
                    await self._peer.ask(codec.WRITE, head + codec.grouped(3, data) + codec.context(4, priority))
                except (InputError, Refusal) as error:
                    link.refused(slot, value, str(error), passing=isinstance(error, Refusal) and error.may_pass)
                except NoAnswer as error:
                    link.forget([slot])
                    await self._reader.missed(str(error))
                    continue
                else:
                    link.written(slot, value)
                    self._commanded[Reference(point.target, PRIORITY_ARRAY, priority)] = slot, data != codec.NULL
                break


def _flags(status: Answer) -> int:
    """Raises if they forbid the use of the value. An object may have none."""
    if isinstance(status, Refusal) and status.group in ("object", "property"):
        return 0
    if not isinstance(flags := codec.value_of(status), bytes):
        raise InputError("its status flags are malformed")
    if flags[0] & codec.FAULT:
        raise InputError("the device marks it as faulty")
    return flags[0]

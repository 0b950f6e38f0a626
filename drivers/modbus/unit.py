"""Reading and writing one unit, in as few requests as it will take."""

import contextlib
import time
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...core.errors import Refused
from ...core.tags import Value
from ..link import ASK_AGAIN, PASSING_FAULT, Link
from .codec import Codec
from .errors import DEVICE_FAILURE, ILLEGAL_ADDRESS, ILLEGAL_VALUE, NoAnswer, Rejected
from .spans import Read, Span, merge, to_try_whole

if TYPE_CHECKING:
    from .line import Line

_LONGEST_WRITE = 123  # registers


@dataclass
class _Round:
    """One reading of all the inputs. After a missed reply it goes on from where it was."""

    waiting: list[Read]  # the next is last
    trials: set[Read]
    values: dict[int, Value | None] = field(default_factory=dict)
    rejected: dict[int, Rejected] = field(default_factory=dict)
    newly_split: list[Read] = field(default_factory=list)


class Unit:
    def __init__(self, link: Link, line: "Line") -> None:
        self.link, self.device, self._line = link, link.settings, line
        self.due = 0.0  # when it is next polled
        self.failures = 0  # times in a row that it has been lost
        self.missing = False  # its last request failed, and is to be tried again
        inputs, outputs = (
            [Codec(point, link.tags[slot], self.device.order, slot) for slot, point in points.items()]
            for points in (link.inputs, link.outputs)
        )
        self._outputs = {point.slot: point for point in outputs}
        self.reads = [Read(span) for span in merge(inputs, self.device.longest_request, self.device.longest_gap)]
        self._read_backs = merge(outputs, self.device.longest_request, 0)
        self._round: _Round | None = None
        self._rejected_since: dict[int, float] = {}
        self._held: dict[int, Value | None] = {}  # what each output should read back as
        self._openings = self._outages = 0  # of the line, when the outputs were last known to stand
        self._unsure = False  # a request has been missed since then

    def missed(self, reason: str) -> None:
        self._unsure = True
        self.missing = self.link.missed(reason)
        if not self.missing:
            self.failures += 1
            self._round = None

    async def poll(self) -> None:
        await self._line.open(self.device.timeout)
        if self.link.urgent:
            await self.write(polling=False)
        elif self.failures or self.missing:  # it may be only the reads that fail
            await self._write_all(self.link.newly_safe())
        await self._check_outputs()
        await self._read_inputs()
        if self.failures or self.missing:  # it is not shown as healthy until it has its outputs again
            await self.write(polling=True)
            self.link.alive()
        else:
            self.link.alive()
            await self.write(polling=True)
        self.failures, self.missing = 0, False

    async def _read(self, span: Span) -> dict[int, Value | None]:
        start = span[0].address
        data = await self._line.read(self.device, span[0].table, start, max(point.end for point in span) - start)
        return {point.slot: point.decode(data, 2 * (point.address - start)) for point in span}

    async def _read_inputs(self) -> None:
        resumed = self._round
        this = resumed or _Round(self.reads[::-1], to_try_whole(self.reads, self.device.poll, time.monotonic()))
        self._round = this
        while this.waiting:
            read = this.waiting[-1]
            whole = not read.halves or read in this.trials
            this.waiting[-1:] = reversed(await self._read_whole(read, this) if whole else read.halves)
            if resumed:  # each request has its own tries
                self.link.misses, resumed = 0, None
            if self.link.urgent:
                await self.write(polling=False)
        self._round = None
        if this.rejected and not this.values:  # the fault is the device's, not that of the merging
            for read in this.newly_split:
                read.halves = []
            await self.write(polling=False)
            raise NoAnswer(f"every read gets {next(iter(this.rejected.values()))}")
        if not (self.link.tried or self.missing) and any(each.passing for each in this.rejected.values()):
            raise NoAnswer("a read was rejected")  # the first scan waits for a second try
        self.link.unreadable = self._lasting(this.rejected)
        self.link.deliver(this.values | dict.fromkeys(self.link.unreadable))

    async def _read_whole(self, read: Read, this: _Round) -> list[Read]:
        """Returns what to read in its place."""
        try:
            this.values |= await self._read(read.span)
            read.halves = []
        except Rejected as rejection:
            if read.halves or rejection.code in (ILLEGAL_ADDRESS, ILLEGAL_VALUE, DEVICE_FAILURE):
                this.newly_split += [read] * (not read.halves)
                read.split(time.monotonic())
            if not read.halves:
                this.rejected |= {point.slot: rejection for point in read.span}
        return read.halves

    def _lasting(self, rejected: dict[int, Rejected]) -> dict[int, str]:
        """Those that go bad. The others keep their values for a moment, and are asked for again soon."""
        now, link = time.monotonic(), self.link
        patience = min(PASSING_FAULT, max(link.stale_after - self.device.poll - ASK_AGAIN, 0.0))
        self._rejected_since = {slot: self._rejected_since.get(slot, now) for slot in rejected}
        lasting = {
            slot: str(rejection)
            for slot, rejection in rejected.items()
            if now - self._rejected_since[slot] > patience or slot in link.unreadable or not link.connected
        }
        if len(lasting) < len(rejected):
            self.due = min(self.due, now + ASK_AGAIN)
        return lasting

    async def _check_outputs(self) -> None:
        """Find those that the device no longer has. A new connection alone proves nothing: many close an idle one."""
        link, line = self.link, self._line
        if self._outages != line.outages:
            self._outages = line.outages
            link.forget()
        in_doubt = self._held and not self.failures and (self._unsure or self._openings != line.openings)
        if self.device.read_back or in_doubt:
            for span in self._read_backs:
                try:
                    found = await self._read(span)
                    differing = [slot for slot, value in found.items() if value != self._held.get(slot)]
                except Rejected:  # some outputs cannot be read
                    differing = [point.slot for point in span] * self._unsure
                except NoAnswer:
                    link.forget()  # or a device that ignores these reads would be asked them for ever
                    self._held.clear()
                    raise
                link.forget([slot for slot in differing if not link.tags[slot].heartbeat])
        elif not self.reads and self._read_backs:
            with contextlib.suppress(Rejected):
                await self._read(self._read_backs[0])  # only to learn whether it is there
        self._openings, self._unsure = line.openings, False

    async def write(self, polling: bool) -> None:
        await self._write_all(self.link.due(polling, self.device.refresh))

    async def _write_all(self, slots: list[int]) -> None:
        due = [self._outputs[slot] for slot in slots]
        spans = [[point] for point in due if point.bit is not None or self.device.writes == "single"]
        if self.device.writes != "single":
            whole = [point for point in due if point.bit is None]
            spans += merge(whole, min(self.device.longest_request, _LONGEST_WRITE), 0)
        for span in sorted(spans, key=lambda span: not any(point.tag.protection for point in span)):
            await self._write(span)

    async def _write(self, span: Span) -> None:
        line, first, present = self._line, span[0], b"\0\0"
        values = [self.link.wanted(point.slot) for point in span]
        try:
            if first.bit is not None:  # the register's other bits are not ours to change
                present = await line.read(self.device, first.table, first.address, 1)
            await line.settle(self.device)
            values = [self.link.wanted(point.slot) for point in span]  # as they are after the waiting
            parts = [point.encode(value, present) for point, value in zip(span, values, strict=True)]
            await line.write(self.device, first.table, first.address, b"".join(parts))
        except NoAnswer:
            self.link.forget([point.slot for point in span])  # it may have been carried out
            raise
        except (Refused, Rejected) as refusal:
            if len(span) == 1:
                passing = isinstance(refusal, Rejected) and refusal.passing
                self.link.refused(first.slot, values[0], str(refusal), passing)
            else:  # one refusal must not hold back the others
                for point in span:
                    await self._write([point])
            return
        for point, value, part in zip(span, values, parts, strict=True):
            self.link.written(point.slot, value)
            self._held[point.slot] = point.decode(part)

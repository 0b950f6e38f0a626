"""Reading and writing one unit, in as few requests as it will take."""

from collections.abc import Iterable
from itertools import accumulate
from typing import TYPE_CHECKING

from ...core.errors import Refused
from ...core.tags import Value
from ..link import Link
from .codec import Codec
from .errors import DEVICE_FAILURE, ILLEGAL_ADDRESS, ILLEGAL_VALUE, NoAnswer, Rejected
from .settings import BIT_TABLES

if TYPE_CHECKING:
    from .line import Line

_LONGEST_WRITE = 123  # registers
Span = list[Codec]  # neighbours in one table, by address


def merge(points: Iterable[Codec], longest: int, gap: int) -> list[Span]:
    """Spans of at most `longest` registers. No value is cut in two, since its halves could be of different ages."""
    spans: list[Span] = []
    end = 0
    for point in sorted(points, key=lambda point: (point.table, point.address)):
        factor = 16 if point.table in BIT_TABLES else 1
        first = spans[-1][0] if spans else None
        near = point.address - end <= gap * factor
        if first and first.table == point.table and near and point.end - first.address <= longest * factor:
            spans[-1].append(point)
            end = max(end, point.end)
        else:
            spans.append([point])
            end = point.end
    return spans


def _halves(span: Span) -> list[Span]:
    """Cut at the widest gap, or else near the middle. Empty if it is all one value."""
    ends = list(accumulate((point.end for point in span), max))
    cuts = [place for place in range(1, len(span)) if span[place].address > span[place - 1].address]
    if not cuts:
        return []
    cut = max(cuts, key=lambda place: (span[place].address - ends[place - 1], -abs(2 * place - len(span))))
    return [span[:cut], span[cut:]]


class Unit:
    def __init__(self, link: Link, line: "Line") -> None:
        self.link, self.device, self._line = link, link.settings, line
        self.due = 0.0  # when it is next polled
        self.failures = 0  # in a row
        inputs, outputs = (
            [Codec(point, link.tags[slot], self.device.order, slot) for slot, point in points.items()]
            for points in (link.inputs, link.outputs)
        )
        self._outputs = {point.slot: point for point in outputs}
        self._reads = merge(inputs, self.device.longest_request, self.device.longest_gap)
        self._read_backs = merge(outputs, self.device.longest_request, 0)
        self._held: dict[int, Value | None] = {}  # what each output should read back as
        self._openings = 0

    async def poll(self) -> None:
        await self._line.open(self.device.timeout)
        if self.link.urgent:
            await self.write(polling=False)
        elif self.failures:  # it may be only the reads that fail
            await self._write_all(self.link.newly_safe())
        if self.device.read_back:
            await self._read_back(self._read_backs)
        elif not self._reads:
            await self._read_back(self._read_backs[:1])  # only to learn whether it is there
        await self._read_inputs()
        if self.failures:  # it is not shown as healthy until it has its outputs again
            await self.write(polling=True)
            self.link.alive()
        else:
            self.link.alive()
            await self.write(polling=True)

    async def _read(self, span: Span) -> dict[int, Value | None]:
        start = span[0].address
        data = await self._line.read(self.device, span[0].table, start, max(point.end for point in span) - start)
        return {point.slot: point.decode(data, 2 * (point.address - start)) for point in span}

    async def _read_inputs(self) -> None:
        values: dict[int, Value | None] = {}
        unreadable: dict[int, str] = {}
        waiting, spans = self._reads[::-1], []
        while waiting:
            span = waiting.pop()
            try:
                values |= await self._read(span)
            except Rejected as rejection:
                if rejection.code in (ILLEGAL_ADDRESS, ILLEGAL_VALUE, DEVICE_FAILURE) and (halves := _halves(span)):
                    waiting += reversed(halves)
                    continue
                unreadable |= {point.slot: str(rejection) for point in span}
            spans.append(span)
            if self.link.urgent:
                await self.write(polling=False)
        self.link.unreadable = unreadable
        if unreadable and not values:  # the fault is the device's, not that of the merging
            await self.write(polling=False)
            raise NoAnswer(f"every read gets {next(iter(unreadable.values()))}")
        self._reads = spans
        self.link.deliver(values | dict.fromkeys(unreadable))

    async def _read_back(self, spans: list[Span]) -> None:
        for span in spans:
            try:
                found = await self._read(span)
            except Rejected:
                continue  # some outputs cannot be read
            if self.device.read_back:
                changed = [slot for slot, value in found.items() if value != self._held.get(slot)]
                self.link.forget([slot for slot in changed if not self.link.tags[slot].heartbeat])

    async def write(self, polling: bool) -> None:
        if self._openings != self._line.openings:
            self._openings = self._line.openings
            self.link.forget()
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
        except (Refused, Rejected) as refusal:
            if len(span) == 1:
                self.link.refused(first.slot, values[0], str(refusal))
            else:  # one refusal must not hold back the others
                for point in span:
                    await self._write([point])
            return
        for point, value, part in zip(span, values, parts, strict=True):
            self.link.written(point.slot, value)
            self._held[point.slot] = point.decode(part)

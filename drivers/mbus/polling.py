"""When a meter of a plant is read, and what its tags are told."""

import time

from ...core.errors import InputError
from ...core.tags import Value
from ..link import ASK_AGAIN, Link
from ..modbus.errors import NoAnswer
from .line import Line, Unreachable
from .meter import Meter
from .readout import Readout

_FIRST_RETRY = 5.0  # s after a meter is lost. It doubles up to the meter's `poll`.
_TURN = 4  # timeouts, at the most, that one try at a silent meter takes


class Polled:
    def __init__(self, link: Link, line: Line) -> None:
        self.link, self._meter = link, Meter(link.settings, line)
        self.due = 0.0
        #: In seconds: for which it may hold up the line.
        self.longest_turn = _TURN * link.settings.timeout + (link.settings.quiet or 0.0)
        self._losses = 0

    async def poll(self, holds_up_others: bool) -> None:
        link, device, begun = self.link, self.link.settings, time.monotonic()
        try:
            readout = await self._meter.read(lambda so_far: all(map(so_far.find, link.inputs.values())))
        except NoAnswer as error:
            if link.missed(str(error)):
                self.due = time.monotonic() + ASK_AGAIN * (link.misses > 1)
                return
            self._meter.forget()
            self._losses = 1 if isinstance(error, Unreachable) else self._losses + 1
            wait = min(_FIRST_RETRY * 2 ** min(self._losses - 1, 20), device.poll)
            self.due = time.monotonic() + max(wait, 10 * device.timeout * holds_up_others)
            return
        finally:
            self.longest_turn = max(self.longest_turn, time.monotonic() - begun)
        self._deliver(readout)
        self._losses, self.due = 0, begun + device.poll

    def _deliver(self, readout: Readout) -> None:
        link = self.link
        values: dict[int, Value | None] = dict.fromkeys(link.inputs)
        unreadable = {}
        for slot, point in link.inputs.items():
            try:
                values[slot] = readout.value(point, link.tags[slot])
            except InputError as error:
                unreadable[slot] = str(error)
        link.deliver(values)
        link.unreadable = unreadable
        link.alive()

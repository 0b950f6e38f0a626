"""A device's change-of-value subscriptions. An object without one is simply polled."""

import asyncio
import math
import time
from collections.abc import Iterable

from ..modbus.errors import NoAnswer
from . import codec
from .network import Peer

_PROCESS = 1  # our identifier for them all
_AFTER_REFUSAL = 60.0  # s


class Subscriptions:
    def __init__(self, peer: Peer, targets: Iterable[int], lifetime: float) -> None:
        self._peer, self._lifetime = peer, math.ceil(lifetime)
        #: For each object, when it is next subscribed to.
        self.wanted = dict.fromkeys(targets, 0.0)
        self._ends: dict[int, float] = {}

    @property
    def next_due(self) -> float:
        return min(self.wanted.values(), default=math.inf)

    def hold(self, target: int) -> bool:
        return target in self._ends and time.monotonic() < self._ends[target]

    def forget(self) -> None:
        """The device may have dropped them all."""
        self.wanted, self._ends = dict.fromkeys(self.wanted, 0.0), {}

    def doubt(self, target: int) -> None:
        """It has changed without a notification, as it does after a restart of the device."""
        if self._ends.pop(target, None):
            self.wanted[target] = 0.0

    async def renew(self, until: float, unless: asyncio.Event) -> None:
        """Those that are due: at least one, and more for as long as nothing else is waiting."""
        for target in sorted(self.wanted, key=self.wanted.__getitem__):
            if self.wanted[target] > (now := time.monotonic()):
                return
            request = [_PROCESS, target.to_bytes(4), True, self._lifetime]
            try:
                await self._peer.ask(codec.SUBSCRIBE, b"".join(map(codec.context, range(4), request)))
                self.wanted[target], self._ends[target] = now + self._lifetime / 2, now + self._lifetime
            except codec.Refusal:
                self._ends.pop(target, None)
                self.wanted[target] = now + _AFTER_REFUSAL
            except NoAnswer:  # each of the others would cost a timeout too
                self.wanted = {each: max(due, now + _AFTER_REFUSAL / 2) for each, due in self.wanted.items()}
                return
            if time.monotonic() >= until or unless.is_set():
                return

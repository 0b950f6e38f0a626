"""Reading a device's properties in as few requests as it allows."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Sequence
from functools import lru_cache

from ..link import ASK_AGAIN
from ..modbus.errors import NoAnswer
from . import codec
from .codec import Answer, Items, Malformed, Reference, Refusal
from .network import LONGEST_MESSAGE, Peer
from .settings import ANY_INSTANCE, DEVICE_TYPE, BacnetDevice, identifier

_BYTES_AN_OBJECT = 28  # in a reply, for its value and its status flags
_SPLIT_FOR, _LONGEST_SPLIT = 30.0, 3600.0  # s until whole batches are tried again
#: An object's properties, which are fetched together.
Wanted = tuple[Reference, ...]


class Lost(NoAnswer):
    """It has been tried often enough."""


class Reader:
    def __init__(self, device: BacnetDevice, peer: Peer, again: Callable[[str], bool]) -> None:
        """`again` is told why a request has failed, and says whether to repeat it."""
        self._device, self._peer, self._again = device, peer, again
        self._largest = self._size = device.batch
        self._proven = 0  # the most objects that one reply has held
        self._merge_at, self._silences = 0.0, 0
        self.own_identifier = identifier(DEVICE_TYPE, device.instance)

    async def _ask(self, service: int, content: bytes) -> Items:
        """Raises `Lost` when the device stays silent."""
        while True:
            try:
                return await self._peer.ask(service, content)
            except Malformed:
                raise
            except NoAnswer as error:
                await self.missed(str(error))

    async def missed(self, reason: str) -> None:
        if not self._again(reason):
            self._peer.forget_address()
            raise Lost(reason) from None
        await asyncio.sleep(ASK_AGAIN / 4)

    async def one(self, reference: Reference) -> Answer:
        """A refusal that may pass, or a malformed reply, is tried once more."""
        refusal = None
        for _ in range(2):
            try:
                return codec.answer_to_one(reference, await self._ask(codec.READ, codec.referring(reference)))
            except Malformed as error:
                refusal = Refusal("malformed", str(error))
            except Refusal as error:
                if not error.may_pass:
                    return error
                refusal = error
                await asyncio.sleep(ASK_AGAIN / 4)
        assert refusal
        return refusal

    async def identify(self) -> None:
        """Raises `NoAnswer` if another device is at its address."""
        asked = self._device.instance
        found = await self.one(Reference(self.own_identifier, codec.IDENTIFIER))
        if not isinstance(found, Refusal):
            own = codec.value_of(found)
        elif found.name == "unknown-object":
            own = await self._peer.who_is()
        elif found.group == "property":  # it has the object, at least
            return
        else:
            raise NoAnswer(str(found) if found.group == "malformed" else f"it answers with {found}")
        if type(own) is not int:
            raise NoAnswer("it does not tell its instance" if asked == ANY_INSTANCE else f"it is not instance {asked}")
        if asked not in (own & ANY_INSTANCE, ANY_INSTANCE):
            raise NoAnswer(f"the device there is instance {own & ANY_INSTANCE}, not {asked}")
        self.own_identifier = own

    async def measure(self) -> None:
        """Size the batches so that no reply needs segments."""
        found = await self.one(Reference(self.own_identifier, codec.LONGEST_MESSAGE))
        longest = None if isinstance(found, Refusal) else codec.value_of(found)
        room = min(longest, LONGEST_MESSAGE) if type(longest) is int else LONGEST_MESSAGE
        self._largest = self._size = max(min(self._device.batch, (room - 4) // _BYTES_AN_OBJECT), 1)
        self._proven = self._silences = 0

    async def many(self, objects: Sequence[Wanted]) -> AsyncIterator[dict[Reference, Answer]]:
        """The answers, request by request."""
        if self._size < self._largest and time.monotonic() >= self._merge_at:
            self._size = self._largest
        place = 0
        while batch := objects[place : place + self._size]:
            references = tuple(reference for wanted in batch for reference in wanted)
            found = await self._together(references, len(batch)) if self._size > 1 else None
            if found is None and self._size < len(batch):
                continue
            place += len(batch)
            if found is not None:
                yield found
                continue
            for wanted in batch:
                yield {reference: await self.one(reference) for reference in wanted}

    async def _together(self, references: Wanted, count: int) -> dict[Reference, Answer] | None:
        """None, if they are to be read singly, or in the smaller batches that it has now chosen."""
        content = _request(references)
        for last in (self._silences > 0, True):
            try:
                if count <= self._proven:
                    reply = await self._ask(codec.READ_MULTIPLE, content)
                else:
                    reply = await self._peer.ask(codec.READ_MULTIPLE, content)
                found = codec.answers_to_many(references, reply)
            except Refusal as refusal:
                if refusal.name == "unrecognized-service" or refusal.group == "services":
                    self._split(1)
                elif refusal.group in ("abort", "reject", "resources"):
                    self._split(count // 2)
                return None  # or it has failed them all for one object's sake
            except Lost:
                raise
            except Malformed:
                if last:
                    return None
            except NoAnswer:
                await self.identify()  # if this is answered, it is the batch that the device ignores
                if last:
                    self._silences += 1
                    self._split(self._proven)
                    return None
            else:
                self._proven = max(self._proven, count)
                self._silences *= count < self._largest
                passing = [key for key, answer in found.items() if isinstance(answer, Refusal) and answer.may_pass]
                return found | {reference: await self.one(reference) for reference in passing[:4]}
        return None

    def _split(self, size: int) -> None:
        """A try that meets silence holds up the inputs, so those are made ever more seldom."""
        self._size = max(size, 1)
        self._merge_at = time.monotonic() + min(_SPLIT_FOR * 2 ** min(self._silences, 8), _LONGEST_SPLIT)


_request = lru_cache(4096)(codec.referring_to_many)

"""What control keeps for a station, until that has stored it."""

import asyncio
from collections import deque
from dataclasses import replace

from ...config.parcels import Parcelled
from ...core.frames import Frame
from ..scan.link import Briefing, Numbered, pack
from .heap import give_way, in_the_builder

MOST_VALUES = 4_000_000
MOST_EVENTS = 20_000  # frames whose values have been dropped, and replies


class Backlog:
    """It is of one version of the plant, since a frame means nothing without its list of tags."""

    def __init__(self, briefing: Briefing) -> None:
        self.briefing = briefing
        self.news = asyncio.Event()
        self.closed = self.delivered = False
        self._most_frames = max(MOST_VALUES // max(len(briefing.plant.tags), 400), 100)
        self._unsent: deque[Numbered] = deque()
        self._unstored: deque[Numbered] = deque()  # sent, but wanted again if the station dies
        self._rescued: deque[Numbered] = deque(maxlen=MOST_EVENTS)
        self._number = self._sent = 0
        self._packing: asyncio.Task[bytes] | None = None

    def __len__(self) -> int:
        return len(self._unsent) + len(self._unstored)

    async def packed_briefing(self) -> bytes:
        """Packed once, since a large plant takes longer than a scan may wait."""
        briefing = replace(self.briefing, plant=Parcelled(self.briefing.plant, give_way))
        self._packing = self._packing or asyncio.create_task(in_the_builder(pack, briefing))
        try:
            return await asyncio.shield(self._packing)
        except Exception:
            self._packing = None  # so that the next station gets another try
            raise

    def add(self, content: object) -> bool:
        """When it is full the oldest values go, but their events stay. Returns whether that has happened."""
        self._number += 1
        self._unsent.append(Numbered(self._number, content))
        self.news.set()
        if len(self) <= self._most_frames:
            return False
        oldest = (self._unstored or self._unsent).popleft()
        if not isinstance(frame := oldest.content, Frame):
            self._rescued.append(oldest)
            return False
        newest = self._rescued[-1].content if self._rescued else None
        if isinstance(newest, Frame) and not newest.events:
            self._rescued.pop()  # it only marked the gap, as this one will
        self._rescued.append(Numbered(oldest.number, Frame(frame.time, frame.stamp, (), events=frame.events)))
        return True

    def close(self, last: object = None) -> None:
        if last is not None:
            self.add(last)
        self.closed = True
        self.news.set()

    def take(self) -> list[Numbered]:
        """What to send next."""
        messages = []
        if self._rescued and self._rescued[-1].number > self._sent:
            messages = [each for each in self._rescued if each.number > self._sent]
        elif self._unsent:
            messages = [self._unsent.popleft()]
            self._unstored += messages
        if messages:
            self._sent = messages[-1].number
        return messages

    def forget(self, stored: int) -> None:
        for kept in (self._rescued, self._unstored):
            while kept and kept[0].number <= stored:
                kept.popleft()

    def rewind(self) -> None:
        """Start again for a new station."""
        self._unsent.extendleft(reversed(self._unstored))
        self._unstored.clear()
        self._sent = 0

    def discard(self) -> None:
        """Let go of the plant and its frames: a traceback that `heap` has frozen may keep this for ever."""
        vars(self).clear()

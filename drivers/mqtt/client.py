"""Keeping a broker's inputs current and its outputs published."""

import asyncio
import contextlib
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable

from ...core.errors import Refused
from ...core.tags import Value
from ..link import ASK_AGAIN, Link
from ..modbus.errors import NoAnswer
from .inputs import Inputs
from .payloads import check_paths, compose, raw_of
from .session import Connector, Denied, Session
from .settings import MqttDevice

_RETRY = 1.0  # s between tries at a lost broker
_ASK_AGAIN_FOR_TOPICS = 30.0  # s after a subscription is refused


class Follower:
    def __init__(self, link: Link, pause: Callable[[float], Awaitable[None]], wake: Callable[[], None]) -> None:
        self._link, self._pause, self._wake = link, pause, wake
        self._device: MqttDevice = link.settings
        self._connector = Connector(self._device, link.folder)
        self._connector.credentials()
        self._inputs = Inputs(link)
        self._outputs: dict[str, list[int]] = defaultdict(list)  # by topic
        for slot, point in link.outputs.items():
            self._outputs[point.topic].append(slot)
        for topic, slots in self._outputs.items():
            check_paths(topic, (link.outputs[slot].path for slot in slots))
        link.stale_after = 2 * (self._device.timeout + self._device.poll)

    async def run(self) -> None:
        link, status = self._link, self._device.status_topic
        ageing = asyncio.create_task(self._age_inputs())
        try:
            while True:
                try:
                    # It never takes its leave, so that the broker sends the will whatever the cause.
                    will = (status, b"offline", True) if status else None
                    async with self._connector.session(self._inputs.receive, will) as session:
                        await self._follow(session)
                except NoAnswer as error:
                    if (barred := self._connector.not_before - time.monotonic()) > 0:
                        link.lost(str(error))
                        await asyncio.sleep(barred)
                    elif link.missed(str(error)):
                        await asyncio.sleep(ASK_AGAIN)
                    else:
                        await asyncio.sleep(_RETRY)
        finally:
            ageing.cancel()

    async def _age_inputs(self) -> None:
        """Apart from the link's work, so that a slow broker never lets a reading outstay its time."""
        while True:
            if time.monotonic() >= self._inputs.next_end:
                self._inputs.show_all()
            await asyncio.sleep(0.1)

    async def _follow(self, session: Session) -> None:
        link, topics = self._link, self._inputs.topics
        session.when_ended(self._wake)
        link.forget()  # the broker may have restarted, and lost what it retained
        await self._publish(session, link.due(polling=False))
        if self._device.status_topic:
            with contextlib.suppress(Denied):
                await session.publish(self._device.status_topic, b"online", retain=True)
        poll_at = subscribe_at = 0.0
        while True:
            session.check()
            if topics and time.monotonic() >= subscribe_at:
                topics, subscribe_at = await session.subscribe(topics), time.monotonic() + _ASK_AGAIN_FOR_TOPICS
                for topic in topics:
                    self._inputs.fail(topic, f"the broker refuses a subscription to {topic}")
            polling = (now := time.monotonic()) >= poll_at
            await self._publish(session, link.due(polling, self._device.refresh))
            if polling:
                await session.ping()
                if not link.connected:
                    self._inputs.show_all()
                link.alive()
                poll_at = now + self._device.poll
            await self._pause(poll_at - time.monotonic())

    async def _publish(self, session: Session, due: list[int]) -> None:
        """A topic's message holds all its outputs, since it replaces the one that is retained."""
        link = self._link
        for topic in dict.fromkeys(link.outputs[slot].topic for slot in due):
            values: dict[int, Value] = {}
            for slot in self._outputs[topic]:
                with contextlib.suppress(KeyError):  # it has had no value yet
                    values[slot] = link.wanted(slot)
            points = {slot: link.outputs[slot] for slot in values}
            retain = all(point.retain and not link.tags[slot].heartbeat for slot, point in points.items())
            try:
                payload = compose([(point.path, raw_of(point, values[slot])) for slot, point in points.items()])
                await session.publish(topic, payload, retain)
            except (Denied, Refused) as error:
                for slot, value in values.items():
                    link.refused(slot, value, str(error), passing="quota" in str(error))
            else:
                for slot, value in values.items():
                    link.written(slot, value)

"""Keeping a server's nodes read."""

import math
import time
from collections.abc import Awaitable, Sequence
from typing import Any

from asyncua import ua
from asyncua.ua.attribute_ids import AttributeIds

from ...link import Link
from ..session import NO_NAMESPACE, Session, name_of
from ..values import from_node

_SLOWEST = 1.5  # polls; what the server would sample or publish more slowly is read instead
_LONGEST_SILENCE = 10.0  # s for which a subscription could be dead unnoticed, unless `poll` itself is slow
_SOURCE_STOPPED = ("UncertainNoCommunicationLastUsableValue", "UncertainLastUsableValue", "UncertainInitialValue")


class Inputs:
    """One subscription. A value that never changes stays good for as long as its keep-alives come.

    Nodes that the server would not report often enough are read at every poll instead.
    """

    def __init__(self, link: Link, session: Session) -> None:
        self._link, self._session = link, session
        self._waiting = list(link.inputs)  # not yet monitored
        self._polled: dict[int, ua.NodeId] = {}
        self._begun = False
        self._subscription: int | None = None
        self._heard, self._patience = 0.0, math.inf
        self._sequence = 0
        self._broken = ""

    async def subscribe(self) -> None:
        link, session = self._link, self._session
        if not self._waiting:
            return
        nodes = session.find(link.inputs, self._waiting)
        faults = dict.fromkeys(set(self._waiting) - nodes.keys(), NO_NAMESPACE)
        if not self._begun:
            self._begun = True
            await self._create_subscription()
            await self._read(nodes)  # so that the values are there when the device is first called connected
        if self._subscription is None:
            self._polled |= nodes
        else:
            faults |= await self._monitor(nodes)
        link.unreadable.update(faults)
        link.deliver(dict.fromkeys(faults))  # what was read once would otherwise stand for ever
        self._waiting = list(faults)

    async def _create_subscription(self) -> None:
        device, services = self._link.settings, self._session.services
        asked: Any = ua.CreateSubscriptionParameters(PublishingEnabled=True)  # pyright: ignore
        asked.RequestedPublishingInterval, asked.MaxNotificationsPerPublish = 1000 * device.poll, 0
        asked.RequestedLifetimeCount, asked.RequestedMaxKeepAliveCount = max(30, math.ceil(30 / device.poll)), 1
        made = await services.create_subscription(asked, self._published)
        interval = made.RevisedPublishingInterval / 1000
        silence = interval * (made.RevisedMaxKeepAliveCount + 2)
        if interval > _SLOWEST * device.poll or silence > max(_LONGEST_SILENCE, 5 * device.poll):
            await services.delete_subscriptions([made.SubscriptionId])
        else:
            self._subscription = made.SubscriptionId
            self._heard, self._patience = time.monotonic(), silence + device.timeout

    async def _monitor(self, nodes: dict[int, ua.NodeId]) -> dict[int, str]:
        """Returns why each that is refused was."""
        session, interval = self._session, 1000 * self._link.settings.poll

        def ask(slots: Sequence[int]) -> Awaitable[list[ua.MonitoredItemCreateResult]]:
            request: Any = ua.CreateMonitoredItemsParameters(TimestampsToReturn=ua.TimestampsToReturn.Neither)
            request.SubscriptionId = self._subscription
            request.ItemsToCreate = [_item(slot, nodes[slot], interval) for slot in slots]
            return session.services.create_monitored_items(request)

        refused = {}
        for slot, result in zip(nodes, await session.in_parts("monitor", list(nodes), ask), strict=True):
            status = name_of(result.StatusCode.value)
            if status == "BadTooManyMonitoredItems" or result.RevisedSamplingInterval > _SLOWEST * interval:
                self._polled[slot] = nodes[slot]
            elif not result.StatusCode.is_good():
                refused[slot] = status
        return refused

    async def _read(self, nodes: dict[int, ua.NodeId]) -> None:
        self._take(dict(zip(nodes, await self._session.read(list(nodes.values())), strict=True)))

    async def refresh(self) -> None:
        """Raises unless all that has been delivered is now current."""
        if self._subscription is not None and (self._broken or time.monotonic() - self._heard > self._patience):
            raise ConnectionError(self._broken or "the subscription has gone quiet")
        if self._polled:
            await self._read(self._polled)

    def _published(self, result: ua.PublishResult) -> None:
        message, self._heard = result.NotificationMessage, time.monotonic()
        # A keep-alive bears the number of the next message.
        if self._sequence and message.SequenceNumber > self._sequence + 1:
            self._broken = "a notification was lost"
        if message.NotificationData:
            self._sequence = message.SequenceNumber
        for notice in message.NotificationData or ():
            if isinstance(notice, ua.DataChangeNotification):
                readings = {item.ClientHandle - 1: item.Value for item in notice.MonitoredItems}
                self._take({slot: reading for slot, reading in readings.items() if slot not in self._polled})
            elif isinstance(notice, ua.StatusChangeNotification):
                self._broken = f"the subscription has ended: {notice.Status.name}"

    def _take(self, readings: dict[int, ua.DataValue]) -> None:
        link, values, uncertain, held = self._link, {}, [], []
        for slot, reading in readings.items():
            if (point := link.inputs.get(slot)) is None:
                continue
            code = reading.StatusCode.value if reading.StatusCode else 0
            severity = code >> 30  # good, uncertain, or bad
            raw = reading.Value.Value if reading.Value and severity < 2 else None
            values[slot] = from_node(raw, link.tags[slot], point.scale, point.offset)
            if values[slot] is None:
                link.unreadable[slot] = name_of(code) if severity else f"its value is not a {link.tags[slot].kind}"
            else:
                link.unreadable.pop(slot, None)
                if severity:
                    (held if name_of(code) in _SOURCE_STOPPED else uncertain).append(slot)
        link.deliver(values, uncertain, held)


def _item(slot: int, node: ua.NodeId, interval: float) -> ua.MonitoredItemCreateRequest:
    item: Any = ua.MonitoredItemCreateRequest(MonitoringMode=ua.MonitoringMode.Reporting)
    item.ItemToMonitor.NodeId, item.ItemToMonitor.AttributeId = node, AttributeIds.Value
    asked = item.RequestedParameters
    asked.ClientHandle, asked.SamplingInterval, asked.QueueSize, asked.DiscardOldest = slot + 1, interval, 1, True
    return item

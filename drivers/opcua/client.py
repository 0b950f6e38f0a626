"""Following one server's nodes, and keeping its outputs written."""

import asyncio
import contextlib
import math
import time
from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import Any

from asyncua import ua
from asyncua.common.ua_utils import data_type_to_variant_type
from asyncua.ua.attribute_ids import AttributeIds
from asyncua.ua.object_ids import ObjectIds

from ...core.errors import Refused
from ...core.tags import Value
from ..link import Link
from .session import FAILURES, Connector, Session, cause_of
from .settings import parse_node
from .values import SCALARS, from_node, node_id, to_node

_RETRY = 1.0  # s between tries to connect
_LOOK_AGAIN = 5.0  # s between tries of nodes that the server did not have
_NO_NAMESPACE = "the server has no such namespace"


class Follower:
    def __init__(self, link: Link, pause: Callable[[float], Awaitable[None]]) -> None:
        self._link, self._pause = link, pause
        self._connector = Connector(link.settings, link.folder)
        link.stale_after = link.settings.timeout + 2 * link.settings.poll

    async def run(self) -> None:
        while True:
            with contextlib.suppress(*FAILURES):
                async with self._connector.session(lambda error: self._link.lost(cause_of(error))) as session:
                    await self._follow(session)
            await asyncio.sleep(_RETRY)

    async def _follow(self, session: Session) -> None:
        link, device = self._link, self._link.settings
        inputs, outputs = Inputs(link, session), Outputs(link, session)
        looked, due = -math.inf, 0.0
        await outputs.write_all(link.newly_safe())  # it may be only the subscription that fails
        while True:
            if (now := time.monotonic()) >= due:
                due = now + device.poll
                if now - looked > _LOOK_AGAIN:
                    looked = now
                    await _check_namespaces(session)
                    await inputs.subscribe()
                state = await session.standard_value(ObjectIds.Server_ServerStatus_State)
                if state != ua.ServerState.Running:
                    raise ConnectionError("the server is not in its running state")
                inputs.check()
                await outputs.write(polling=True)
                link.alive()
            else:
                await outputs.write(polling=False)
            await self._pause(due - time.monotonic())


async def _check_namespaces(session: Session) -> None:
    namespaces = await session.standard_value(ObjectIds.Server_NamespaceArray) or []
    if namespaces[: len(session.namespaces)] != session.namespaces:
        raise ConnectionError("the server's namespaces have changed")
    session.namespaces = namespaces


def _nodes(points: Mapping[int, Any], slots: Sequence[int], session: Session) -> dict[int, ua.NodeId]:
    found = {slot: node_id(parse_node(points[slot].node), session.namespaces) for slot in slots}
    return {slot: node for slot, node in found.items() if node is not None}


class Inputs:
    """One subscription. A value that never changes stays good for as long as its keep-alives come."""

    def __init__(self, link: Link, session: Session) -> None:
        self._link, self._session = link, session
        self._waiting = list(link.inputs)  # not yet monitored
        self._subscription: int | None = None
        self._heard, self._patience = 0.0, math.inf
        self._sequence = 0
        self._broken = ""

    async def subscribe(self) -> None:
        link, session, interval = self._link, self._session, 1000 * self._link.settings.poll
        if not self._waiting:
            return
        if first := self._subscription is None:
            lifetime = max(30, math.ceil(30_000 / interval))
            asked: Any = ua.CreateSubscriptionParameters(PublishingEnabled=True)  # pyright: ignore
            asked.RequestedPublishingInterval, asked.MaxNotificationsPerPublish = interval, 0
            asked.RequestedLifetimeCount, asked.RequestedMaxKeepAliveCount = lifetime, 1
            made = await session.services.create_subscription(asked, self._published)
            self._subscription = made.SubscriptionId
            silence = made.RevisedPublishingInterval / 1000 * (made.RevisedMaxKeepAliveCount + 2)
            self._heard, self._patience = time.monotonic(), silence + link.settings.timeout
        nodes = _nodes(link.inputs, self._waiting, session)
        link.unreadable.update(dict.fromkeys(set(self._waiting) - nodes.keys(), _NO_NAMESPACE))
        if first:  # so that the values are there when the device is first called connected
            self._take(dict(zip(nodes, await session.read(list(nodes.values())), strict=True)))

        def monitor(slots: Sequence[int]) -> Awaitable[list[ua.MonitoredItemCreateResult]]:
            request: Any = ua.CreateMonitoredItemsParameters(TimestampsToReturn=ua.TimestampsToReturn.Neither)
            request.SubscriptionId = self._subscription
            request.ItemsToCreate = [_item(slot, nodes[slot], interval) for slot in slots]
            return session.services.create_monitored_items(request)

        results = dict(zip(nodes, await session.in_parts("monitor", list(nodes), monitor), strict=True))
        refused = {slot: result.StatusCode for slot, result in results.items() if not result.StatusCode.is_good()}
        link.unreadable.update({slot: status.name for slot, status in refused.items()})
        link.deliver(dict.fromkeys(refused))  # what was read once would otherwise stand for ever
        self._waiting = [slot for slot in self._waiting if slot not in nodes or slot in refused]

    def _published(self, result: ua.PublishResult) -> None:
        message, self._heard = result.NotificationMessage, time.monotonic()
        # A keep-alive bears the number of the next message.
        if self._sequence and message.SequenceNumber > self._sequence + 1:
            self._broken = "a notification was lost"
        if message.NotificationData:
            self._sequence = message.SequenceNumber
        for notice in message.NotificationData or ():
            if isinstance(notice, ua.DataChangeNotification):
                self._take({item.ClientHandle - 1: item.Value for item in notice.MonitoredItems})
            elif isinstance(notice, ua.StatusChangeNotification):
                self._broken = f"the subscription has ended: {notice.Status.name}"

    def _take(self, readings: dict[int, ua.DataValue]) -> None:
        link, values, uncertain = self._link, {}, []
        for slot, reading in readings.items():
            if (point := link.inputs.get(slot)) is None:
                continue
            severity = reading.StatusCode.value >> 30 if reading.StatusCode else 0  # good, uncertain, or bad
            raw = reading.Value.Value if reading.Value and severity < 2 else None
            values[slot] = from_node(raw, link.tags[slot], point.scale, point.offset)
            if values[slot] is None:
                wrong = f"its value is not a {link.tags[slot].kind}"
                link.unreadable[slot] = reading.StatusCode.name if reading.StatusCode and severity >= 2 else wrong
            else:
                link.unreadable.pop(slot, None)
                if severity:
                    uncertain.append(slot)
        link.deliver(values, uncertain)

    def check(self) -> None:
        if self._broken or time.monotonic() - self._heard > self._patience:
            raise ConnectionError(self._broken or "the subscription has gone quiet")


def _item(slot: int, node: ua.NodeId, interval: float) -> ua.MonitoredItemCreateRequest:
    item: Any = ua.MonitoredItemCreateRequest(MonitoringMode=ua.MonitoringMode.Reporting)
    item.ItemToMonitor.NodeId, item.ItemToMonitor.AttributeId = node, AttributeIds.Value
    asked = item.RequestedParameters
    asked.ClientHandle, asked.SamplingInterval, asked.QueueSize, asked.DiscardOldest = slot + 1, interval, 1, True
    return item


class Outputs:
    def __init__(self, link: Link, session: Session) -> None:
        self._link, self._session = link, session
        self._targets: dict[int, tuple[ua.NodeId, ua.VariantType]] = {}

    async def write(self, polling: bool) -> None:
        await self.write_all(self._link.due(polling, self._link.settings.refresh))

    async def write_all(self, due: list[int]) -> None:
        if unknown := [slot for slot in due if slot not in self._targets]:
            await self._learn_types(unknown)
        await self._session.in_parts("write", [slot for slot in due if slot in self._targets], self._write)

    async def _learn_types(self, slots: list[int]) -> None:
        link, session = self._link, self._session
        nodes, faults = _nodes(link.outputs, slots, session), dict.fromkeys(slots, _NO_NAMESPACE)
        declared = await session.read(list(nodes.values()), AttributeIds.DataType)
        for (slot, node), found in zip(nodes.items(), declared, strict=True):
            if found.Value and isinstance(found.Value.Value, ua.NodeId):
                self._targets[slot] = node, await self._variant_type(node, found.Value.Value)
                del faults[slot]
            else:
                faults[slot] = found.StatusCode.name if found.StatusCode else "the node has no type"
        for slot, fault in faults.items():
            link.refused(slot, link.wanted(slot), fault)

    async def _variant_type(self, node: ua.NodeId, data_type: ua.NodeId) -> ua.VariantType:
        if data_type.NamespaceIndex == 0 and data_type.Identifier in [kind.value for kind in SCALARS]:
            return ua.VariantType(data_type.Identifier)
        (present,) = await self._session.read([node])  # an enumeration, a subtype or "any number"
        if present.Value and present.Value.VariantType in SCALARS:
            return present.Value.VariantType
        return await data_type_to_variant_type(self._session.client.get_node(data_type))

    async def _write(self, slots: Sequence[int]) -> list[Any]:
        link, writes = self._link, []
        values: dict[int, Value] = {}
        for slot in slots:
            (node, kind), point, value = self._targets[slot], link.outputs[slot], link.wanted(slot)
            try:
                variant = to_node(value, link.tags[slot], kind, point.scale, point.offset)
            except Refused as refusal:
                link.refused(slot, value, str(refusal))
                continue
            # The value alone: many PLCs refuse a write that brings a status or a timestamp.
            bare = ua.DataValue(variant, None)
            writes.append(ua.WriteValue(NodeId=node, AttributeId=AttributeIds.Value, Value=bare))  # pyright: ignore
            values[slot] = value
        results = await self._session.services.write(ua.WriteParameters(NodesToWrite=writes)) if writes else []
        if len(results or ()) != len(values):
            raise ConnectionError("the server did not answer for each node written")
        for (slot, value), status in zip(values.items(), results, strict=True):
            if status.is_good():
                link.written(slot, value)
            else:
                link.refused(slot, value, status.name)
        return list(slots)

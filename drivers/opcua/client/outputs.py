"""Keeping a server's nodes written."""

from collections.abc import Sequence
from typing import Any

from asyncua import ua
from asyncua.common.ua_utils import data_type_to_variant_type
from asyncua.ua.attribute_ids import AttributeIds

from ....core.errors import Refused
from ....core.tags import Value
from ...link import Link
from ..session import FAILURES, NO_NAMESPACE, Session, cause_of, is_service_fault, name_of
from ..values import SCALARS, to_node

_NOT_TAKEN_WHOLE = ("GoodClamped", "GoodLocalOverride", "GoodDataIgnored")
_LASTING = (
    "BadUserAccessDenied", "BadNotWritable", "BadWriteNotSupported", "BadTypeMismatch", "BadOutOfRange",
    "BadNodeIdUnknown", "BadNodeIdInvalid", NO_NAMESPACE, *_NOT_TAKEN_WHOLE,
)  # fmt: skip


class Outputs:
    def __init__(self, link: Link, session: Session) -> None:
        self._link, self._session = link, session
        self._targets: dict[int, tuple[ua.NodeId, ua.VariantType]] = {}
        self._unanswered: set[int] = set()

    async def write(self, polling: bool) -> None:
        await self.write_all(self._link.due(polling, self._link.settings.refresh))

    async def write_all(self, due: list[int]) -> None:
        self._unanswered = set(due)
        try:
            if unknown := [slot for slot in due if slot not in self._targets]:
                await self._learn_types(unknown)
            await self._session.in_parts("write", [slot for slot in due if slot in self._targets], self._write)
        except FAILURES as error:
            self._link.forget(self._unanswered)  # they may have been carried out
            if not is_service_fault(error):
                raise
            for slot in list(self._unanswered):
                self._refuse(slot, self._link.wanted(slot), cause_of(error))

    def _refuse(self, slot: int, value: Value, reason: str) -> None:
        self._unanswered.discard(slot)
        self._link.refused(slot, value, reason, passing=reason not in _LASTING)
        if reason == "BadTypeMismatch":  # a new program in the PLC may have given the node another type
            self._targets.pop(slot, None)

    async def _learn_types(self, slots: list[int]) -> None:
        link, session = self._link, self._session
        nodes, faults = session.find(link.outputs, slots), dict.fromkeys(slots, NO_NAMESPACE)
        declared = await session.read(list(nodes.values()), AttributeIds.DataType)
        for (slot, node), found in zip(nodes.items(), declared, strict=True):
            if found.Value and isinstance(found.Value.Value, ua.NodeId):
                self._targets[slot] = node, await self._variant_type(node, found.Value.Value)
                del faults[slot]
            else:
                faults[slot] = name_of(found.StatusCode.value) if found.StatusCode else "the node has no type"
        for slot, fault in faults.items():
            self._refuse(slot, link.wanted(slot), fault)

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
                self._unanswered.discard(slot)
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
            if status.is_good() and name_of(status.value) not in _NOT_TAKEN_WHOLE:
                self._unanswered.discard(slot)
                link.written(slot, value)
            else:
                self._refuse(slot, value, name_of(status.value))
        return list(slots)

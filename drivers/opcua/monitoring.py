"""Which changes a subscriber hears of. The library's own deadband loses a slow drift, and a change to bad."""

from collections.abc import Callable
from typing import Any

from asyncua import ua
from asyncua.server.monitored_item_service import MonitoredItemService
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.uaprotocol_auto import DataChangeFilter  # what is decoded; `ua` has a subclass

from ...core.tags import Tag


class Monitoring(MonitoredItemService):
    def __init__(self, subscription: Any, tag_of: Callable[[ua.NodeId], Tag | None]) -> None:
        super().__init__(subscription, subscription.monitored_item_srv.aspace)
        self._tag_of = tag_of

    def _deadband(self, wanted: Any, node: ua.NodeId) -> float | None:
        """In the node's own unit, or None for none. Raises if the filter cannot be honoured."""
        if not wanted:
            return None
        if not isinstance(wanted, DataChangeFilter):
            raise ua.UaStatusCodeError(StatusCodes.BadMonitoredItemFilterUnsupported)
        if wanted.DeadbandType == ua.DeadbandType.None_:
            return None
        if not (tag := self._tag_of(node)) or tag.kind != "number":
            raise ua.UaStatusCodeError(StatusCodes.BadFilterNotAllowed)
        if wanted.DeadbandType == ua.DeadbandType.Absolute and wanted.DeadbandValue >= 0:
            return wanted.DeadbandValue
        if wanted.DeadbandType == ua.DeadbandType.Percent and tag.range and 0 <= wanted.DeadbandValue <= 100:
            return wanted.DeadbandValue / 100 * (tag.range[1] - tag.range[0])
        raise ua.UaStatusCodeError(StatusCodes.BadDeadbandFilterInvalid)

    async def _create_data_change_monitored_item(self, params: Any) -> Any:
        try:
            self._deadband(params.RequestedParameters.Filter, params.ItemToMonitor.NodeId)
        except ua.UaStatusCodeError as error:
            return ua.MonitoredItemCreateResult(StatusCode=ua.StatusCode(error.code))  # pyright: ignore
        return await super()._create_data_change_monitored_item(params)

    def _modify_monitored_item(self, params: Any) -> Any:
        item: Any = self._monitored_items.get(params.MonitoredItemId)
        try:
            if not item:
                raise ua.UaStatusCodeError(StatusCodes.BadMonitoredItemIdInvalid)
            if item.callback_handle is not None:
                self._deadband(params.RequestedParameters.Filter, item.read_value_id.NodeId)
                item.filter = params.RequestedParameters.Filter
        except ua.UaStatusCodeError as error:
            return ua.MonitoredItemModifyResult(StatusCode=ua.StatusCode(error.code))  # pyright: ignore
        return super()._modify_monitored_item(params)

    async def datachange_callback(self, handle: int, value: Any, error: ua.StatusCode | None = None) -> None:
        if error:
            return await super().datachange_callback(handle, value, error)
        item: Any = self._monitored_items[self._monitored_datachange[handle]]
        if item.mode != ua.MonitoringMode.Disabled and self._is_news(item, item.mvalue.current_dvalue, value):
            item.mvalue.set_current_datavalue(value)  # so the next is compared with the last that was queued
            notice = ua.MonitoredItemNotification(ClientHandle=item.client_handle, Value=value)
            await self.isub.enqueue_datachange_event(item.monitored_item_id, notice, item.queue_size)
        return None

    def _is_news(self, item: Any, last: Any, new: Any) -> bool:
        if last is None or last.StatusCode != new.StatusCode:
            return True
        trigger = item.filter.Trigger if item.filter else ua.DataChangeTrigger.StatusValue
        if trigger == ua.DataChangeTrigger.Status:
            return False
        deadband = self._deadband(item.filter, item.read_value_id.NodeId)
        if deadband is not None and None not in (last.Value.Value, new.Value.Value):
            return abs(new.Value.Value - last.Value.Value) > deadband
        restamped = trigger == ua.DataChangeTrigger.StatusValueTimestamp and last.SourceTimestamp != new.SourceTimestamp
        return restamped or last.Value != new.Value

"""The M-Bus drivers. Each shares one line among its meters."""

import asyncio
import time
from collections.abc import Hashable, Sequence
from typing import Any

from ...core.errors import InputError
from ...core.tags import Tag
from ..driver import Driver
from ..link import Link
from .settings import ANY_METER, MbusPoint, MbusSerialDevice, MbusTcpDevice

_SERIAL = Tag("serial", "label", description="serial number", source="input", initial="00000000")


class Mbus(Driver):
    Point = MbusPoint
    own_inputs = {"serial": (_SERIAL, {"quantity": "serial-number"})}

    def __init__(self, links: Sequence[Link]) -> None:
        from .line import Line
        from .polling import Polled

        super().__init__(links)
        addresses = {(link.settings.address, link.settings.secondary) for link in links}
        if len(addresses) > 1 and (ANY_METER, None) in addresses:
            raise InputError("every meter answers to address 254, so it suits only a line with one")
        self._line = Line(links[0].settings)
        self._meters = [Polled(link, self._line) for link in links]

    async def run(self) -> None:
        try:
            while True:
                round_time = sum(meter.longest_turn for meter in self._meters)
                for link in self.links:
                    link.stale_after = 2 * link.settings.poll + round_time
                meter = min(self._meters, key=lambda meter: meter.due)
                await asyncio.sleep(meter.due - time.monotonic())
                await meter.poll(holds_up_others=any(link.connected for link in self.links if link is not meter.link))
        finally:
            self._line.close()


class MbusTcp(Mbus):
    """M-Bus through a transparent TCP gateway. Meters with the same host and port share one connection."""

    type_name = "mbus-tcp"
    Device = MbusTcpDevice

    @classmethod
    def line(cls, settings: Any) -> Hashable:
        return settings.host, settings.port


class MbusSerial(Mbus):
    """M-Bus through a level converter on a serial port. Meters with the same port share it."""

    type_name = "mbus-serial"
    Device = MbusSerialDevice

    def __init__(self, links: Sequence[Link]) -> None:
        if len({(link.settings.baud, link.settings.parity) for link in links}) > 1:
            names = ", ".join(link.name for link in links)
            raise InputError(f"{names} share a serial port, so they need the same `baud` and `parity`")
        super().__init__(links)

    @classmethod
    def line(cls, settings: Any) -> Hashable:
        return settings.port

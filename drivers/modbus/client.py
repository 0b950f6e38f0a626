"""The Modbus drivers. Each shares one line fairly among its units."""

import time
from collections.abc import Awaitable, Hashable, Sequence
from typing import Any

from ...core.errors import InputError
from ..driver import Driver
from ..link import ASK_AGAIN, Link
from .errors import NoAnswer
from .point import ModbusPoint
from .settings import ModbusRtuDevice, ModbusRtuOverTcpDevice, ModbusTcpDevice
from .unit import Unit

_LONGEST_IDLE_RETRY = 1.0  # s between tries, while there is no one else on the line to hold up


class Modbus(Driver):
    Point = ModbusPoint

    def __init__(self, links: Sequence[Link]) -> None:
        from .line import Line, quiet_gap

        super().__init__(links)
        self._line = Line(links[0].settings)
        self._units = [Unit(link, self._line) for link in links]
        longest_silence = max(link.settings.timeout + quiet_gap(link.settings) for link in links)
        pauses = sum(unit.device.pause * (len(unit.reads) + 1) for unit in self._units)
        for link in links:
            link.stale_after = link.settings.stale_after or longest_silence + 2 * (link.settings.poll + pauses)

    @classmethod
    def line(cls, settings: Any) -> Hashable:
        return settings.host, settings.port

    async def run(self) -> None:
        try:
            while True:
                await self._take_turn()
        finally:
            self._line.close()

    async def _take_turn(self) -> None:
        """Write what has changed, then poll the unit that has waited longest."""
        for unit in self._units:
            if not (unit.failures or unit.missing) and unit.link.outputs:
                await self._attempt(unit, unit.write(polling=False))
        for unit in self._units:
            if (unit.failures or unit.missing) and unit.link.urgent:  # safe values are worth one try out of turn
                await self._attempt(unit, unit.write(polling=False))
        unit, now = min(self._units, key=lambda unit: unit.due), time.monotonic()
        if unit.due > now:
            await self.pause(unit.due - now)
            return
        following = unit.due + unit.device.poll
        unit.due = following if following > now else now + unit.device.poll
        await self._attempt(unit, unit.poll())

    async def _attempt(self, unit: Unit, work: Awaitable[None]) -> None:
        try:
            await work
        except NoAnswer as error:
            unit.missed(str(error))
            self._put_off(unit)

    def _put_off(self, failed: Unit) -> None:
        now, device = time.monotonic(), failed.device
        if failed.missing:
            failed.due = now + min(device.poll, ASK_AGAIN) * (failed.link.misses > 1)
            if failed.link.misses == 2 and len(self._units) == 1:
                self._line.close()  # a connection can be dead without saying so
        elif all(unit.failures for unit in self._units):
            failed.due = now + min(device.poll * failed.failures, _LONGEST_IDLE_RETRY)
            if failed.failures % 2:
                self._line.close()
        else:
            wait = device.timeout * 2 ** min(failed.failures - 1, 20)
            failed.due = now + min(wait, device.retry or 10 * device.timeout)
        for unit in self._units:  # those that answer go first, so that they never wait through two timeouts
            unit.due = max(unit.due, now + 1e-6) if unit.failures or unit.missing else min(unit.due, now)


class ModbusTcp(Modbus):
    """Modbus TCP. Devices with the same host and port share one connection."""

    type_name = "modbus-tcp"
    Device = ModbusTcpDevice


class ModbusRtuOverTcp(Modbus):
    """Modbus RTU frames on a TCP socket, as a transparent serial server passes them."""

    type_name = "modbus-rtu-over-tcp"
    Device = ModbusRtuOverTcpDevice


class ModbusRtu(Modbus):
    """Modbus RTU on a serial line. Devices with the same port share it."""

    type_name = "modbus-rtu"
    Device = ModbusRtuDevice

    def __init__(self, links: Sequence[Link]) -> None:
        if len({(link.settings.baud, link.settings.parity, link.settings.stop_bits) for link in links}) > 1:
            names = ", ".join(link.name for link in links)
            raise InputError(f"{names} share a serial port, so they need the same `baud`, `parity` and `stop_bits`")
        super().__init__(links)

    @classmethod
    def line(cls, settings: Any) -> Hashable:
        return settings.port

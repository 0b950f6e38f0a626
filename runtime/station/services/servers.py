"""The servers for SCADA. One that cannot start raises an alarm and keeps trying; the station carries on."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from typing import Any

from ....core.errors import InputError
from ....drivers.failures import system_cause
from ...support.threads import LoopThread
from ..station import Station

log = logging.getLogger(__name__)
_RETRY = 5.0  # s
Listening = Callable[[Callable[[], int]], None]  # is given a count of the clients


async def serve(station: Station) -> None:
    servers = station.plant.settings.servers
    modbus, opcua = servers.modbus, servers.opcua
    loop = asyncio.get_running_loop()
    for name, wanted in servers:
        if not wanted:
            station.set_alarm(f"{name}_server", None)  # it may stand from an earlier plant file

    async def serve_modbus(listening: Listening) -> None:
        from ..scada.modbus import serve

        assert modbus
        await serve(station, modbus, listening)

    async def serve_opcua(listening: Listening) -> None:
        # Its long start would slow the station's own, by taking turns with it for the interpreter.
        while not station.serving:  # noqa: ASYNC110
            await asyncio.sleep(0.05)
        from ..scada.opcua import serve

        assert opcua
        await serve(station, opcua, listening, loop)

    thread = LoopThread("opcua server", _Supervisor(station, "opcua", serve_opcua).run) if opcua else None
    try:
        async with asyncio.TaskGroup() as group:
            if modbus:
                group.create_task(_Supervisor(station, "modbus", serve_modbus).run())
            if servers.sparkplug:
                from ..scada.sparkplug import EdgeNode

                group.create_task(_Supervisor(station, "sparkplug", EdgeNode(station, servers.sparkplug).serve).run())
            await asyncio.Future()
    finally:
        if thread:
            await thread.stop()


class _Supervisor:
    def __init__(self, station: Station, protocol: str, serve: Callable[[Listening], Awaitable[None]]) -> None:
        self._station, self._name, self._serve = station, f"{protocol}_server", serve
        self._loop = asyncio.get_running_loop()
        self._clients: Callable[[], int] | None = None
        self._error = ""
        station.health_sources[self._name] = self._health

    def _health(self) -> dict[str, Any]:
        clients = self._clients
        state = {"ok": not self._error, "listening": bool(clients), "error": self._error}
        return state | {"clients": clients() if clients else 0}

    def _listening(self, clients: Callable[[], int]) -> None:
        self._clients, self._error = clients, ""
        self._loop.call_soon_threadsafe(self._station.set_alarm, self._name, None)

    async def run(self) -> None:
        while True:
            try:
                await self._serve(self._listening)
            except Exception as error:
                cause = f"cannot listen: {why}" if (why := system_cause(error)) else str(error) or repr(error)
                if cause != self._error:
                    text = f"The {self._name.replace('_', ' ')} is down: {cause}"
                    log.error("%s", text, exc_info=not isinstance(error, OSError | InputError))
                    self._loop.call_soon_threadsafe(self._station.set_alarm, self._name, text)
                self._clients, self._error = None, cause
            await asyncio.sleep(_RETRY)

"""What a station runs, from its first frame to its last."""

import asyncio
import contextlib
import socket

from ...core.discovery import modules_in
from ..scan.link import receive
from . import services
from .station import Station

_LAST_ANSWERS = 0.1  # s for commands that have just been stored to be answered
_CATCHING_UP = 250  # pauses of 20 ms


async def serve(link: socket.socket, listener: socket.socket, calls_out: bool) -> None:
    reader, writer = await asyncio.open_connection(sock=link)
    with contextlib.suppress(ConnectionError):
        station = Station(await receive(reader), writer, listener, calls_out)
        async with station.history.running(), asyncio.TaskGroup() as group:
            # If any of these fails, the station ends, and control starts another.
            jobs = [group.create_task(job) for job in (station.report_progress(), _serve_clients(station))]
            await station.follow(reader)
            await station.history.flush()
            await asyncio.sleep(_LAST_ANSWERS)
            for job in jobs:
                job.cancel()
        listener.close()
        for farewell in station.farewells:
            await farewell()
    writer.close()


async def _serve_clients(station: Station) -> None:
    modules = modules_in(services.__name__)  # imported while control is still starting
    await station.ready.wait()
    # Until it has worked through control's backlog, it would show no values and refuse every command.
    for _ in range(_CATCHING_UP):
        if station.stale:
            await asyncio.sleep(0.02)
    async with asyncio.TaskGroup() as group:
        for module in modules:
            group.create_task(module.serve(station))

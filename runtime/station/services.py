"""What a station runs, from its first frame to its last."""

import asyncio
import contextlib
import socket

from ..link import receive
from ..web.server import serve_web
from .station import Station


async def serve(link: socket.socket, listener: socket.socket) -> None:
    reader, writer = await asyncio.open_connection(sock=link)
    with contextlib.suppress(ConnectionError):
        station = Station(await receive(reader), writer)
        async with station.history.running(), asyncio.TaskGroup() as group:
            # If any of these fails, the station ends, and control starts another.
            jobs = [group.create_task(job) for job in (station.report_progress(), _serve_clients(station, listener))]
            await station.follow(reader)
            for job in jobs:
                job.cancel()
    writer.close()


async def _serve_clients(station: Station, listener: socket.socket) -> None:
    await station.ready.wait()
    async with asyncio.TaskGroup() as group:
        group.create_task(serve_web(station, listener))

"""Serving the application on the socket that control has opened."""

import contextlib
import socket
from collections.abc import Iterator

import uvicorn

from ...web.app import create_app
from ..station import Station


class _Server(uvicorn.Server):
    def __init__(self, station: Station) -> None:
        super().__init__(uvicorn.Config(create_app(station), log_config=None, access_log=False, lifespan="off"))
        self._station = station

    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # control decides when the station stops

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._station.serving = True
        self._station.report_now()


async def serve(station: Station) -> None:
    await _Server(station).serve([station.listener])

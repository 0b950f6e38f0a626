"""Serving the application on the socket that control has opened."""

import contextlib
import socket
from collections.abc import Iterator

import uvicorn

from ....core.collecting import settle
from ..station import Station
from ..web.access.gate import LARGEST_BODY
from ..web.app import create_app
from ..web.serving import Serving


class _Server(uvicorn.Server):
    def __init__(self, station: Station) -> None:
        serving = Serving.inherited()
        config = uvicorn.Config(
            create_app(station, serving),
            log_config=None,
            access_log=False,
            lifespan="off",
            timeout_graceful_shutdown=3,
            proxy_headers=False,  # a client must not choose its own address
            server_header=False,
            ssl_certfile=serving.certificate,
            ssl_keyfile=serving.key,
            ws="websockets-sansio",
            ws_max_size=LARGEST_BODY,
            ws_per_message_deflate=False,
        )
        super().__init__(config)
        self._station = station

    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # control decides when the station stops

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        settle()
        self._station.serving = True
        self._station.report_now()


async def serve(station: Station) -> None:
    server = _Server(station)
    try:
        await server.serve([station.listener])
    finally:
        if server.started:  # what has been asked is answered; new connections wait for the next station
            await server.shutdown()

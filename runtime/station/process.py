"""Where the station process starts. The control process imports this module too, so the heavy imports wait."""

import asyncio
import signal
import socket

from ...core.collecting import collect_seldom
from ..support.logs import start_logging


def run_station(link: socket.socket, listener: socket.socket, calls_out: bool = False) -> None:
    """Only with `calls_out` does it send anything to the plant file's recipients, so that no test wakes anyone."""
    # A terminal or a service manager signals both processes. Control decides when this one stops.
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if number := getattr(signal, name, None):
            signal.signal(number, signal.SIG_IGN)
    start_logging()
    collect_seldom()
    from .lifetime import serve

    asyncio.run(serve(link, listener, calls_out))

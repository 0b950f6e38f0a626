"""Sending the history on to InfluxDB, VictoriaMetrics or any other server that takes the v2 write route."""

import asyncio
import logging
import time
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatchcase
from typing import Any

from .....core.errors import InputError
from ...station import Station
from .exporter import Exporter
from .server import Server, Undelivered

log = logging.getLogger(__name__)
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 30.0  # s between tries


async def serve(station: Station) -> None:
    if not (settings := station.plant.settings.export):
        station.set_alarm("export", None)  # it may stand from an earlier plant file
        return

    def keep(cursor: dict[str, Any]) -> None:
        station.history.export_cursor = cursor

    def health() -> dict[str, Any]:
        lag = max(station.frame.stamp - (exporter.reached or started), 0.0)
        return {"ok": not error, "error": error, "lag": lag} | exporter.counts()

    for pattern in settings.tags:
        if not any(fnmatchcase(name, pattern) for name in station.plant.slots):
            log.warning("export > tags: no tag is named like %r", pattern)
    server = Server(settings, station.plant.path.parent)
    exporter = Exporter(station.data, station.plant, station.simulated, server, keep)
    error, started, alarm = "", station.frame.stamp, ""
    station.health_sources["export"] = health
    thread, pause, worked_at = ThreadPoolExecutor(1, "export"), _FIRST_PAUSE, time.monotonic()
    await station.history.flush()
    try:
        while True:
            try:
                behind = await asyncio.get_running_loop().run_in_executor(thread, exporter.send_some)
                error, pause, worked_at = "", _FIRST_PAUSE, time.monotonic()
                wait = 0.0 if behind else settings.interval
            except Exception as cause:  # whatever it is, it must not take the station's other services with it
                if not error:
                    log.warning("the export waits: %s", cause, exc_info=not isinstance(cause, Undelivered | InputError))
                error, wait, pause = str(cause) or repr(cause), pause, min(2 * pause, _LONGEST_PAUSE)
            overdue = error and time.monotonic() - worked_at >= settings.alarm_after
            text = f"History is not being exported, and waits here: {error}" if overdue else None
            if text != alarm and (text or not error):  # an alarm of the station before this one stands until it works
                station.set_alarm("export", alarm := text)
            await asyncio.sleep(wait)
    finally:
        exporter.stop()
        thread.submit(server.close)
        thread.shutdown(wait=False)

"""Sending the history on to InfluxDB, VictoriaMetrics or any other server that takes the v2 write route."""

import asyncio
import logging
import math
import time
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatchcase
from typing import Any

from .....core.errors import InputError
from ...station import Station
from .exporter import Exporter
from .refused import FOLDER
from .server import Server, Undelivered

log = logging.getLogger(__name__)
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 30.0  # s between tries
_LOSS_STANDS = 60.0  # s for which the alarm of a loss stays active; after that it waits to be acknowledged
_LOOK_EVERY = 0.25  # s


async def serve(station: Station) -> None:
    if not (settings := station.plant.settings.export):
        station.set_alarm("export", None)  # it may stand from an earlier plant file
        return

    def keep(cursor: dict[str, Any]) -> None:
        station.history.export_cursor = cursor

    for pattern in settings.tags:
        if not any(fnmatchcase(name, pattern) for name in station.plant.slots):
            log.warning("export > tags: no tag is named like %r", pattern)
    server = Server(settings, station.plant.path.parent)
    exporter = Exporter(station.data, station.plant, station.simulated, server, keep)
    service = _Service(station, exporter, settings.interval, settings.alarm_after)
    station.health_sources["export"] = service.health
    thread = ThreadPoolExecutor(1, "export")
    await station.history.flush()
    try:
        await asyncio.gather(service.send(thread), service.watch())
    finally:
        exporter.stop()
        thread.submit(server.close)
        thread.shutdown(wait=False)


class _Service:
    def __init__(self, station: Station, exporter: Exporter, interval: float, alarm_after: float) -> None:
        self._station, self._exporter, self._interval, self._alarm_after = station, exporter, interval, alarm_after
        self._started = station.frame.stamp
        self._error = ""
        self._tried = False
        self._worked_at = self._all_taken_at = time.monotonic()

    async def send(self, thread: ThreadPoolExecutor) -> None:
        pause, exporter = _FIRST_PAUSE, self._exporter
        while True:
            try:
                behind = await asyncio.get_running_loop().run_in_executor(thread, exporter.send_some)
                self._error, pause, self._worked_at = "", _FIRST_PAUSE, time.monotonic()
                wait = 0.0 if behind else self._interval
            except Exception as cause:  # whatever it is, it must not take the station's other services with it
                if not self._error:
                    log.warning("the export waits: %s", cause, exc_info=not isinstance(cause, Undelivered | InputError))
                wait = max(pause, cause.retry_after if isinstance(cause, Undelivered) else 0.0)
                self._error, pause = str(cause) or repr(cause), min(2 * pause, _LONGEST_PAUSE)
            self._tried = True
            await asyncio.sleep(wait)

    def _trouble(self, patience: float) -> str:
        """What has been wrong for at least that many seconds."""
        now, exporter = time.monotonic(), self._exporter
        if not exporter.waiting:
            self._all_taken_at = now
        if self._error and now - self._worked_at >= patience:
            return f"History is not being exported, and waits here: {self._error}"
        if exporter.waiting and now - self._all_taken_at >= patience:
            return f"Refused batches of the export wait in {FOLDER}, and are tried again: {exporter.refusal}"
        if now - (exporter.lost_at or -math.inf) < _LOSS_STANDS:
            return "Some history was deleted or damaged before it could be exported"
        return ""

    async def watch(self) -> None:
        """Apart from the sending, which may be told to wait for an hour."""
        told = None
        while True:
            text = self._trouble(self._alarm_after)
            # An alarm of the station before this one stands until all is well.
            if text != told and (text or (self._tried and not self._trouble(0.0))):
                self._station.set_alarm("export", (told := text) or None)
            await asyncio.sleep(_LOOK_EVERY)

    def health(self) -> dict[str, Any]:
        exporter, trouble = self._exporter, self._trouble(0.0)
        lag = max(self._station.frame.stamp - (exporter.reached or self._started), 0.0)
        state = {"ok": not trouble, "error": self._error or trouble, "lag": lag, "waiting_batches": exporter.waiting}
        return state | exporter.counts()

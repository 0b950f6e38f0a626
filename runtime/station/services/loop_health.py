"""Keeping every PID loop's health up to date, in a small share of the station's time."""

import asyncio
import logging
import time
from itertools import islice
from weakref import WeakKeyDictionary

from ....controllers.diagnosis.health import Health
from ...commissioning.monitor import Case, LoopMonitor
from ..station import Station

log = logging.getLogger(__name__)
_SHARE = 0.004  # of one processor, at the most; that judges about three loops a second
_BATCH = 8  # cases
_monitors: WeakKeyDictionary[Station, LoopMonitor] = WeakKeyDictionary()


def monitor_of(station: Station) -> LoopMonitor:
    if station not in _monitors:
        _monitors[station] = LoopMonitor(station.plant)
    return _monitors[station]


async def serve(station: Station) -> None:
    monitor = monitor_of(station)
    station.listeners.append(monitor.sample)
    while True:
        cases = monitor.cases()
        while batch := list(islice(cases, _BATCH)):
            verdicts, cost = await asyncio.to_thread(_judge, batch)
            for case, health in zip(batch, verdicts, strict=True):
                monitor.note(case, health)
            await asyncio.sleep(cost * (1 / _SHARE - 1))
        await asyncio.sleep(0.5)


def _judge(batch: list[Case]) -> tuple[list[Health | None], float]:
    begun, verdicts = time.thread_time(), []
    for case in batch:
        try:
            verdicts.append(LoopMonitor.judge(case))
        except (ArithmeticError, ValueError):  # advice is not worth a restart of the station
            log.exception("a loop's health could not be judged")
            verdicts.append(None)
    return verdicts, time.thread_time() - begun

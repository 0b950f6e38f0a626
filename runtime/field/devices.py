"""The field as it really is: the plant's devices, behind their drivers."""

import asyncio
import logging
import sys
import time
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

from ...config import Plant
from ...config.wiring.field import health_tags
from ...core.errors import InputError
from ...core.frames import Frame, Samples
from ...core.tags import Value
from ...drivers import Driver
from ...drivers.link import ScanLink
from ..support.threads import LoopThread
from .contract import Field

log = logging.getLogger(__name__)
FIRST_SAMPLES = 5.0  # s for which the start waits until every device has answered or failed
LAST_WRITES = 5.0  # s for which a stop waits until the safe values have been taken
_INSIST_FOR, _INSIST_EVERY = 2.0, 0.2  # s, when a safe value is refused at a stop: the device may only be busy
_CANCEL_AGAIN = 0.6  # s that a cancelled driver has for taking its leave
_RESTART = 1.0  # s before a driver that has raised is run again


class DeviceField(Field):
    """The drivers run in threads of their own, so safe values reach the devices while the scan is stuck."""

    def __init__(self, plant: Plant) -> None:
        self._links: list[ScanLink] = []
        lines: dict[tuple[type[Driver], Hashable], list[ScanLink]] = {}
        for name, device in plant.devices.items():
            link = ScanLink(name, device.settings, device.inputs, device.outputs, plant.tags, plant.path.parent)
            self._links.append(link)
            line = device.driver.line(device.settings)
            lines.setdefault((device.driver, link if line is None else line), []).append(link)
        self._drivers = [_create(kind, links) for (kind, _), links in lines.items()]
        self._threads: dict[type[Driver], LoopThread] = {}
        places = {slot: place for place, slot in enumerate(plant.outputs)}
        self._outputs = [
            (link, driver, [(slot, places[slot]) for slot in link.outputs])
            for driver, links in zip(self._drivers, lines.values(), strict=True)
            for link in links
            if link.outputs
        ]
        self._health_slots = [[plant.slots[tag.name] for tag in health_tags(link.name)] for link in self._links]

    async def start(self) -> None:
        sys.setswitchinterval(0.001)  # or a busy thread would cost the others 5 ms at each of their waits
        for kind in dict.fromkeys(map(type, self._drivers)):
            drivers = [driver for driver in self._drivers if type(driver) is kind]
            self._threads[kind] = LoopThread(kind.type_name or kind.__name__, partial(_run_all, drivers))
        # A first scan on bad inputs would drop the loops and trip the burners that a warm restart is to resume.
        await _wait(lambda: all(link.tried for link in self._links), FIRST_SAMPLES)

    def read(self, dt: float) -> Samples:
        values: dict[int, Value | None] = {}
        uncertain: set[int] = set()
        for link, (connected, failed) in zip(self._links, self._health_slots, strict=True):
            live = link.collect(values, uncertain)
            values[connected], values[failed] = live, not live or link.refusing
        return Samples(list(values), list(values.values()), frozenset(slot for slot in uncertain if slot in values))

    def write(self, frame: Frame) -> None:
        self._command(frame.outputs, safe=False)

    def write_safe(self, outputs: Sequence[Value | None]) -> None:
        self._command(outputs, safe=True)

    def _command(self, outputs: Sequence[Value | None], safe: bool) -> None:
        for link, driver, places in self._outputs:
            if link.command({slot: outputs[place] for slot, place in places}, safe):
                self._wake(driver)

    def _wake(self, driver: Driver) -> None:
        if thread := self._threads.get(type(driver)):
            thread.call(driver.outputs_changed.set)

    async def stop(self, outputs: Sequence[Value | None]) -> None:
        # A device that answered until now gets a second try, since the first may be lost with a single frame.
        last_try = {link: link.failures + 1 + link.connected for link in self._links}
        deadline = time.monotonic() + LAST_WRITES
        self.write_safe(outputs)
        await _wait(
            lambda: all(link.settled() or link.failures >= last for link, last in last_try.items()), LAST_WRITES
        )
        deadline = min(deadline, time.monotonic() + _INSIST_FOR)
        while time.monotonic() < deadline and (busy := [driver for link, driver, _ in self._outputs if link.insist()]):
            for driver in busy:
                self._wake(driver)
            await asyncio.sleep(_INSIST_EVERY)
        for link in self._links:
            if names := [link.tags[slot].name for slot in link.unsent()]:
                log.error("device %s has not taken the safe values of %s", link.name, ", ".join(names))
        await asyncio.gather(*(thread.stop() for thread in self._threads.values()))

    def not_made_safe(self) -> list[str]:
        return [link.tags[slot].name for link in self._links for slot in link.unsent()]

    def health(self) -> dict[str, dict[str, Any]]:
        return {link.name: link.health() for link in self._links}


def _create(kind: type[Driver], links: list[ScanLink]) -> Driver:
    try:
        return kind(links)
    except InputError as error:
        raise InputError(f"device {links[0].name}: {error}") from None


async def _wait(condition: Callable[[], bool], patience: float) -> None:
    deadline = time.monotonic() + patience
    while not condition() and time.monotonic() < deadline:  # noqa: ASYNC110, as it is another thread's doing
        await asyncio.sleep(0.01)


async def _run_all(drivers: list[Driver]) -> None:
    async with asyncio.TaskGroup() as group:
        for driver in drivers:
            group.create_task(_keep_running(driver))


async def _run_until_cancelled(driver: Driver) -> None:
    """A library's `wait_for` can swallow a cancellation, and the driver would then run on with its socket open."""
    running = asyncio.create_task(driver.run())
    try:
        await asyncio.wait([running])
    finally:
        while running.cancel():
            await asyncio.wait([running], timeout=_CANCEL_AGAIN)
    running.result()


async def _keep_running(driver: Driver) -> None:
    told = ""
    while True:
        reason = "its driver has ended"
        try:
            await _run_until_cancelled(driver)
        except (Exception, asyncio.CancelledError) as error:  # one driver's fault must not stop the others
            if (task := asyncio.current_task()) and task.cancelling():  # ours, not one that leaked from its library
                raise asyncio.CancelledError from None
            reason = f"its driver failed ({type(error).__name__}: {error})"
            if reason != told:
                log.exception("the driver of %s failed", driver.links[0].name)
            told = reason
        for link in driver.links:
            link.lost(reason)
        await asyncio.sleep(_RESTART)

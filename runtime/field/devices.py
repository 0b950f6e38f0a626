"""The field as it really is: the plant's devices, behind their drivers."""

import asyncio
import logging
import sys
import time
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...config import Plant
from ...config.editing.field import abandoned
from ...core.errors import InputError
from ...core.frames import Frame, Samples
from ...core.tags import Value
from ...drivers import Driver
from ..support.threads import LoopThread
from .contract import Field
from .routes import DeviceLink, Route

log = logging.getLogger(__name__)
FIRST_SAMPLES = 5.0  # s for which the start waits until every device has answered or failed
LAST_WRITES = 5.0  # s for which a stop waits until the safe values have been taken
_INSIST_FOR, _INSIST_EVERY = 2.0, 0.2  # s, when a safe value is refused at a stop: the device may only be busy
_CANCEL_AGAIN = 0.6  # s that a cancelled driver has for taking its leave
_RESTART = 1.0  # s before a driver that has raised is run again


class DeviceField(Field):
    """The drivers run in threads of their own, so safe values reach the devices while the scan is stuck."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._lines = _lines_for(plant, [])
        self._crews: dict[type[Driver], _Crew] = {}
        self._route()

    @property
    def _drivers(self) -> list[Driver]:
        return [line.driver for line in self._lines]

    @property
    def _links(self) -> list[DeviceLink]:
        return [route.link for route in self._routes]

    def _route(self, given_up: Collection[str] = ()) -> None:
        self._routes = [Route(link, line.driver, self._plant, given_up) for line in self._lines for link in line.links]

    async def start(self) -> None:
        sys.setswitchinterval(0.001)  # or a busy thread would cost the others 5 ms at each of their waits
        await self._exchange([], self._lines)

    async def _exchange(self, old: list["_Line"], new: list["_Line"]) -> None:
        for kind in dict.fromkeys(type(line.driver) for line in (*old, *new)):
            if kind not in self._crews:
                self._crews[kind] = _Crew(kind.type_name or kind.__name__)
            self._crews[kind].exchange(
                *([line.driver for line in lines if type(line.driver) is kind] for lines in (old, new))
            )
        # A first scan on bad inputs would drop the loops and trip the burners that are to carry on.
        await _wait(lambda: all(link.tried for line in new for link in line.links), FIRST_SAMPLES)

    async def prepare_for(self, plant: Plant) -> None:
        """Only the drivers of the lines that differ start again. They serve the running plant as far as they can."""
        lines = await asyncio.to_thread(_lines_for, plant, self._lines)
        old, new = (
            [line for line in these if line not in others]
            for these, others in ((self._lines, lines), (lines, self._lines))
        )
        if not (old or new):
            return
        given_up = {self._plant.tags[slot].name for slot in abandoned(self._plant, plant)}
        self._route(given_up)
        leaving = [route for route in self._routes if route.idle]
        for route in leaving:
            if route.link.command(
                {own: safe for own, safe in route.idle.items() if route.link.tags[own].name in given_up}, safe=True
            ):
                self._wake(route.driver)
        await _wait(lambda: all(route.link.settled() or not route.link.connected for route in leaving), LAST_WRITES)
        for route in leaving:
            _report_unsent(route.link)

        for link in (link for line in new for link in line.links):
            link.bridged_until = time.monotonic() + FIRST_SAMPLES
        self._lines = lines
        self._route()
        await self._exchange(old, new)

    def take_up(self, plant: Plant) -> None:
        self._plant = plant
        self._route()
        for link in self._links:
            link.show_all()

    def read(self, dt: float) -> Samples:
        values: dict[int, Value | None] = {}
        uncertain: set[int] = set()
        for route in self._routes:
            route.collect(values, uncertain)
        return Samples(list(values), list(values.values()), frozenset(slot for slot in uncertain if slot in values))

    def write(self, frame: Frame) -> None:
        outputs = frame.outputs
        for route in self._routes:
            if route.places and route.link.command({own: outputs[place] for own, place in route.places}):
                self._wake(route.driver)

    def write_safe(self, outputs: Sequence[Value | None]) -> None:
        for route in self._routes:
            if route.link.command({own: outputs[place] for own, place in route.places} | route.idle, safe=True):
                self._wake(route.driver)

    def _wake(self, driver: Driver) -> None:
        if crew := self._crews.get(type(driver)):
            crew.thread.call(driver.outputs_changed.set)

    async def stop(self, outputs: Sequence[Value | None]) -> None:
        # A device that answered until now gets a second try, since the first may be lost with a single frame.
        last_try = {link: link.failures + 1 + link.connected for link in self._links}
        deadline = time.monotonic() + LAST_WRITES
        self.write_safe(outputs)
        await _wait(
            lambda: all(link.settled() or link.failures >= last for link, last in last_try.items()), LAST_WRITES
        )
        deadline = min(deadline, time.monotonic() + _INSIST_FOR)
        while time.monotonic() < deadline and (busy := [each.driver for each in self._routes if each.link.insist()]):
            for driver in busy:
                self._wake(driver)
            await asyncio.sleep(_INSIST_EVERY)
        for link in self._links:
            _report_unsent(link)
        await asyncio.gather(*(crew.thread.stop() for crew in self._crews.values()))

    def not_made_safe(self) -> list[str]:
        return [link.tags[slot].name for link in self._links for slot in link.unsent()]

    def health(self) -> dict[str, dict[str, Any]]:
        return {link.name: link.health() for link in self._links}


@dataclass(eq=False)
class _Line:
    """The devices that share one driver."""

    driver: Driver
    links: list[DeviceLink]


def _lines_for(plant: Plant, running: list[_Line]) -> list[_Line]:
    """A line that is running already is kept if none of its devices differs."""
    groups: dict[tuple[type[Driver], Hashable], list[DeviceLink]] = {}
    for name, device in plant.devices.items():
        link, line = DeviceLink(plant, name), device.driver.line(device.settings)
        groups.setdefault((device.driver, link if line is None else line), []).append(link)
    by_names = {frozenset(link.name for link in line.links): line for line in running}
    lines = []
    for (kind, _), links in groups.items():
        wiring = {link.name: link.wiring for link in links}
        line = by_names.get(frozenset(wiring))
        try:
            same = line is not None and all(link.wiring == wiring[link.name] for link in line.links)
            lines.append(line if line and same else _Line(kind(links), links))
        except InputError as error:
            raise InputError(f"device {links[0].name}: {error}") from None
    return lines


def _report_unsent(link: DeviceLink) -> None:
    if names := [link.tags[slot].name for slot in link.unsent()]:
        log.error("device %s has not taken the safe values of %s", link.name, ", ".join(names))


class _Crew:
    """The drivers of one class, in their thread."""

    def __init__(self, name: str) -> None:
        self._orders: asyncio.Queue[tuple[list[Driver], list[Driver]]] = asyncio.Queue()
        self.thread = LoopThread(name, self._work)

    def exchange(self, old: list[Driver], new: list[Driver]) -> None:
        """The old have ended before the new start, since a port or a device may take only one connection."""
        self.thread.call(partial(self._orders.put_nowait, (old, new)))

    async def _work(self) -> None:
        running: dict[Driver, asyncio.Task[None]] = {}
        async with asyncio.TaskGroup() as group:
            while True:
                old, new = await self._orders.get()
                if ending := [task for driver in old if (task := running.pop(driver)).cancel()]:
                    await asyncio.wait(ending)
                running |= {driver: group.create_task(_keep_running(driver)) for driver in new}
                del old, new, ending  # they hold a whole plant's tags


async def _wait(condition: Callable[[], bool], patience: float) -> None:
    deadline = time.monotonic() + patience
    while not condition() and time.monotonic() < deadline:  # noqa: ASYNC110, as it is another thread's doing
        await asyncio.sleep(0.01)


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

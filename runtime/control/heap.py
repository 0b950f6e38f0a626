"""Building a plant beside a running scan, with no long pause and no growth of memory."""

import asyncio
import gc
import threading
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from ...core.collecting import no_full_collections

Built = TypeVar("Built")
_BUILDER = ThreadPoolExecutor(1, "builder")
_LONGEST_WAIT = 0.2  # s, in case the scan is itself waiting for something that the builder holds
_FREED_AT_A_TIME = 200
_scanning = threading.Lock()
_building = threading.Event()


@contextmanager
def scan_under_way() -> Iterator[None]:
    """Python would share its time evenly between the builder and a scan, which would then take twice as long.

    A thread cannot be paused from outside. But the collector is called in whichever thread makes new objects, so that
    is where the builder waits. For the length of a scan it is called at once, and not after every few hundred.
    """
    usual, hurried = gc.get_threshold()[0], _building.is_set()
    with _scanning:
        if hurried:
            gc.set_threshold(1)
        try:
            yield
        finally:
            if hurried:
                gc.set_threshold(usual)


async def in_the_builder(work: Callable[..., Built], *arguments: Any) -> Built:
    """Always the same thread, since the C library keeps for each as much memory as it has ever used."""
    return await asyncio.get_running_loop().run_in_executor(_BUILDER, _giving_way, work, *arguments)


def give_way() -> None:
    """For the builder: wait until any scan has ended."""
    if _scanning.acquire(timeout=_LONGEST_WAIT):
        _scanning.release()


def _giving_way(work: Callable[..., Built], *arguments: Any) -> Built:
    builder = threading.get_ident()

    def on_collection(phase: str, _: object) -> None:
        if threading.get_ident() == builder:
            give_way()

    gc.callbacks.append(on_collection)
    _building.set()
    try:
        return work(*arguments)
    finally:
        _building.clear()
        gc.callbacks.remove(on_collection)


def free_gradually(whole: object, parts: list[Any]) -> None:
    """Keep these parts until `whole` has gone, and let them go a few at a time: no scan can interrupt freeing."""

    def let_go() -> None:
        while parts:
            give_way()
            del parts[-_FREED_AT_A_TIME:]

    weakref.finalize(whole, _BUILDER.submit, let_go).atexit = False


@contextmanager
def building_a_plant() -> Iterator[None]:
    """A full garbage collection of a large plant takes several scans. So none runs now, and none walks it afterwards.

    What is frozen is freed only by its reference count, so neither a plant nor an engine may hold a cycle.
    """
    gc.collect()
    with no_full_collections():
        yield
        gc.collect(1)
        gc.freeze()

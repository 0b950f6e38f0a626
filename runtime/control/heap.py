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
scan_under_way = threading.Lock()


async def in_the_builder(work: Callable[..., Built], *arguments: Any) -> Built:
    """Always the same thread, since the C library keeps for each as much memory as it has ever used."""
    return await asyncio.get_running_loop().run_in_executor(_BUILDER, _giving_way, work, *arguments)


def _giving_way(work: Callable[..., Built], *arguments: Any) -> Built:
    """Python would share its time evenly between this and a scan, which would then take twice as long.

    A thread cannot be paused from outside. But the collector is called every few hundred new objects, in the thread
    that makes them, so that is where the builder waits for a scan to end.
    """
    builder = threading.get_ident()

    def give_way(phase: str, _: object) -> None:
        if threading.get_ident() == builder and scan_under_way.acquire(timeout=_LONGEST_WAIT):
            scan_under_way.release()

    gc.callbacks.append(give_way)
    try:
        return work(*arguments)
    finally:
        gc.callbacks.remove(give_way)


def free_gradually(whole: object, parts: list[Any]) -> None:
    """Keep these parts until `whole` has gone, and let them go one by one. Freeing is not interrupted for a scan."""

    def let_go() -> None:
        while parts:
            parts.pop()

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

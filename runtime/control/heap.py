"""Building a plant beside a running scan, with no long pause and no growth of memory."""

import asyncio
import gc
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

Built = TypeVar("Built")
_BUILDER = ThreadPoolExecutor(1, "builder")
_NEVER = 10**9


async def in_the_builder(work: Callable[..., Built], *arguments: Any) -> Built:
    """Always the same thread, since the C library keeps for each as much memory as it has ever used."""
    return await asyncio.get_running_loop().run_in_executor(_BUILDER, work, *arguments)


@contextmanager
def building_a_plant() -> Iterator[None]:
    """A full garbage collection of a large plant takes several scans. So none runs now, and none walks it afterwards.

    What is frozen is freed only by its reference count, so neither a plant nor an engine may hold a cycle.
    """
    young, middle, old = gc.get_threshold()
    gc.collect()
    gc.set_threshold(young, middle, _NEVER)
    try:
        yield
        gc.collect(1)
        gc.freeze()
    finally:
        gc.set_threshold(young, middle, old)

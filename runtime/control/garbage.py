"""Keeping Python's garbage collector out of the scan's way. A full collection of a large plant takes several scans."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEVER = 10**9


@contextmanager
def building_a_plant() -> Iterator[None]:
    """No full collection runs while it is built, and none walks it afterwards.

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

"""Building many objects that will all last, without the garbage collector walking them again and again."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_OFTEN, _SELDOM = 700, 10_000  # new objects between collections
_NEVER = 10**9
_lock = threading.Lock()
_usual: list[tuple[int, int, int]] = []  # the thresholds, once for each builder under way


def collect_seldom() -> None:
    """For a process that is starting: nearly all that it makes is there to stay."""
    gc.set_threshold(_SELDOM)


def settle() -> None:
    """For a live process that has started. A full collection would walk the whole plant, and hold up every thread."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(_OFTEN)


@contextmanager
def no_full_collections() -> Iterator[None]:
    with _lock:
        _usual.append(_usual[0] if _usual else gc.get_threshold())
        gc.set_threshold(*_usual[0][:2], _NEVER)
    try:
        yield
    finally:
        with _lock:
            usual = _usual.pop()
            if not _usual:
                gc.set_threshold(*usual)

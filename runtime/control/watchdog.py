"""A thread that notices a stuck scan, since the scan's own event loop cannot."""

import logging
import threading
import time
from collections.abc import Callable

log = logging.getLogger(__name__)


class Watchdog:
    def __init__(self, timeout: float, make_safe: Callable[[], None]) -> None:
        self.timeout = timeout  # s
        self.trips = 0
        self._make_safe = make_safe
        self._fed = time.monotonic()
        self._tripped = False
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="watchdog", daemon=True)

    def start(self) -> None:
        self._fed = time.monotonic()
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def feed(self) -> bool:
        """A scan has completed. False if it came too late: its outputs are then stale and must not be written."""
        with self._lock:
            now = time.monotonic()
            # If the whole process was frozen, the scan may wake before this thread does.
            late = self._tripped or now - self._fed > self.timeout
            self._fed, self._tripped = now, False
            self.trips += late
            return not late

    def _watch(self) -> None:
        while not self._stopping.wait(self.timeout / 10):
            with self._lock:
                stuck = not self._tripped and time.monotonic() - self._fed > self.timeout
                self._tripped |= stuck
            if stuck:
                self._make_safe()
                log.error("no scan for %.1f s: the outputs have gone to their safe values", self.timeout)

"""How well the scan keeps its time."""

from collections import deque
from typing import Any

RECENT_SCANS = 1000


class ScanStatistics:
    def __init__(self) -> None:
        self.scans = 0
        self.overruns = 0  # times that a scan came too late for its successor's deadline
        self.skipped = 0  # scans left out because of that
        self._durations: deque[float] = deque(maxlen=RECENT_SCANS)
        self._lateness: deque[float] = deque(maxlen=RECENT_SCANS)

    def record(self, lateness: float, duration: float, scans: int = 1) -> None:
        """A simulation that runs faster than real time does several `scans` at each deadline."""
        self.scans += scans
        self._lateness.append(max(lateness, 0.0))
        self._durations.append(duration / scans)

    def report(self) -> dict[str, Any]:
        """Times are in seconds, over the recent scans."""
        return {
            "scans": self.scans,
            "overruns": self.overruns,
            "skipped": self.skipped,
            "duration": _spread(self._durations),
            "lateness": _spread(self._lateness),
        }


def _spread(times: deque[float]) -> dict[str, float]:
    ordered = sorted(times) or [0.0]
    return {
        "median": ordered[len(ordered) // 2],
        "p99": ordered[len(ordered) * 99 // 100],
        "max": ordered[-1],
    }

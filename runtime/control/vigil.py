"""Control's watch on itself: alarms for a scan that falls behind and a station that stays down, and its health."""

from collections import deque
from collections.abc import Callable
from typing import Any

from ...controllers.blocks.pid import Pid
from ...core.frames import Command
from ..scan.engine import Engine
from .statistics import ScanStatistics

STATION_PATIENCE = 30.0  # s; a healthy restart takes a few
_WINDOW = 60.0  # s over which skipped scans are counted
_MOST_NAMED = 20


class Vigil:
    def __init__(self, tell: Callable[[Command], None], keeps_time: bool) -> None:
        """A simulation does not keep time: its plant waits for the scan."""
        self._tell, self._keeps_time = tell, keeps_time
        self._counts: deque[tuple[float, int, int]] = deque()
        self._raised: set[str] = set()
        self._dropped, self._dropped_at = 0, float("-inf")

    def look(self, now: float, statistics: ScanStatistics, station_down_for: float, dropped: int) -> dict[str, Any]:
        """`dropped` counts the frames that never reached the history. Returns what to add to the scan's health."""
        if dropped > self._dropped:
            self._dropped, self._dropped_at = dropped, now
        down = "The station is down or far behind, so values are not shown, stored or sent. Control carries on"
        self._set("system.station", station_down_for > STATION_PATIENCE or now < self._dropped_at + _WINDOW, down)

        self._counts.append((now, statistics.scans, statistics.skipped))
        if self._keeps_time and now - self._counts[0][0] >= _WINDOW:
            _, scans, skipped = self._counts.popleft()
            scans, skipped = statistics.scans - scans, statistics.skipped - skipped
            behind = skipped > (0.25 if "system.scan" in self._raised else 0.5) * (scans + skipped)
            self._set("system.scan", behind, "Over half of the scans are skipped: the computer is too slow or too busy")
        return {"ok": "system.scan" not in self._raised}

    def _set(self, alarm: str, active: bool, text: str) -> None:
        if active != (alarm in self._raised):
            self._raised ^= {alarm}
            self._tell(Command("raise" if active else "clear", alarm, text))


def logic_health(engine: Engine) -> dict[str, Any]:
    """What is not being measured, computed or controlled, although its devices answer."""
    plant, standing = engine.plant, engine.stoppages.standing
    # An alarm of the plant file may have taken the place of a loop's own, so the blocks themselves are asked.
    loops = [name for name, running in engine.blocks.items() if isinstance(running.block, Pid) and running.block.failed]
    parts = {
        "bad_outputs": list(standing["outputs"]),
        "failed_loops": loops,
        "stopped": list(standing["logic"]),
        "out_of_range": list(standing["range"]),
        "frozen": [plant.tags[slot].name for slot in sorted(engine.frozen)],
    }
    return {"ok": not any(parts.values())} | {key: names[:_MOST_NAMED] for key, names in parts.items()}

"""When to send, so that a flood is one digest and a chattering alarm does not ring all night. Times are monotonic."""

import math
from collections.abc import Collection

from .ledger import Notice

QUIET, LONGEST_GATHERING = 2.0, 10.0  # s without news, and in all, before a message goes
FLOOD, IN_A_FLOOD = 5, 60.0  # alarms in one message; s for which the next is then gathered
BURST, SPACING = 8, 300.0  # messages in a row; s between those that follow, unless they bring a new alarm
NEW_AFTER = 900.0  # s without a word of it, after which an alarm is new again
_RETRIES = (5.0, 10.0, 20.0, *[30.0] * 20, 120.0)  # s


def retry_after(failures: int) -> float:
    return _RETRIES[min(failures, len(_RETRIES)) - 1]


class Pacing:
    def __init__(self) -> None:
        self._seen: set[Notice] = set()
        self._first = self._latest = 0.0  # when news came
        self._sent_at, self._flooded = -math.inf, False
        self._credit = float(BURST)  # just after the last message
        self._mentioned: dict[str, float] = {}

    def _credit_at(self, now: float) -> float:
        return min(self._credit + (now - self._sent_at) / SPACING, BURST)

    def due(self, owed: Collection[Notice], now: float) -> bool:
        if (notices := set(owed)) != self._seen:
            self._first, self._latest, self._seen = self._first if self._seen else now, now, notices
        if not owed:
            return False
        raised = [notice for notice in owed if notice.raised is not None]
        new = [notice for notice in raised if now - self._mentioned.get(notice.alarm, -math.inf) > NEW_AFTER]
        longest = LONGEST_GATHERING
        if not any(notice.priority == "critical" for notice in new):
            if self._credit_at(now) < 1 and not (new and now - self._sent_at >= IN_A_FLOOD):
                return False
            if self._flooded and self._first - self._sent_at < LONGEST_GATHERING:
                longest = IN_A_FLOOD
        return now - self._latest >= QUIET or now - self._first >= longest

    def sent(self, notices: Collection[Notice], now: float) -> None:
        self._credit, self._sent_at = max(self._credit_at(now) - 1, 0.0), now
        self._flooded, self._seen = len(notices) >= FLOOD, set()
        self._mentioned |= {notice.alarm: now for notice in notices}

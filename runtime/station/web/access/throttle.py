"""Slowing down the guessing of passwords."""

from typing import NamedTuple

FORGOTTEN_AFTER = 3600.0  # s
_MOST_REMEMBERED = 10_000


class _Rule(NamedTuple):
    free: int  # tries before the first pause; each one after that doubles it
    longest: float  # s


_PAIR, _ADDRESS = _Rule(3, 300.0), _Rule(10, 60.0)
_NAME = _Rule(20, 10.0)


class Throttle:
    """A try counts as wrong until `succeeded`, so that sending many at once gains nothing.

    There is no lock-out, and guesses from elsewhere never delay an address from which that user has logged in:
    either would let anyone keep the operator from the plant.
    """

    def __init__(self) -> None:
        self._wrong: dict[tuple[str | None, str | None], tuple[int, float]] = {}  # how many, and when the last was
        self._known: set[tuple[str, str]] = set()

    def attempt(self, address: str, name: str, now: float) -> float:
        """The seconds still to wait; if 0, the try may go ahead, and has been counted."""
        rules: dict[tuple[str | None, str | None], _Rule] = {(address, name): _PAIR, (address, None): _ADDRESS}
        if (address, name) not in self._known:
            rules[None, name] = _NAME
        counts, wait = {}, 0.0
        for key, rule in rules.items():
            count, last = self._wrong.get(key, (0, now))
            count = counts[key] = count if now - last < FORGOTTEN_AFTER else 0
            if count >= rule.free:
                wait = max(wait, last + min(2.0 ** min(count - rule.free, 20), rule.longest) - now)
        if wait == 0:
            for key, count in counts.items():
                self._wrong.pop(key, None)
                self._wrong[key] = (count + 1, now)
            while len(self._wrong) > _MOST_REMEMBERED:
                del self._wrong[next(iter(self._wrong))]
        return wait

    def succeeded(self, address: str, name: str) -> None:
        self._wrong.pop((address, name), None)
        for key in ((address, None), (None, name)):
            if key in self._wrong:
                count, last = self._wrong[key]
                self._wrong[key] = (max(count - 1, 0), last)
        if len(self._known) < _MOST_REMEMBERED:
            self._known.add((address, name))

"""Sending to one recipient, and trying again."""

import logging
import time
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from .....config import Plant
from .....core.frames import Event
from .delivery import deliver, in_background
from .ledger import Ledger, Notice
from .messages import Message, Wording
from .pacing import Pacing, retry_after

log = logging.getLogger(__name__)
_MOST_JOURNALLED = 20  # alarms of one message that each get an entry
_JUST_BEFORE = 60.0  # s; what was raised while the first station started is not past history


class Caller:
    def __init__(self, name: str, plant: Plant, wording: Wording, note: Callable[[Event], None]) -> None:
        self.name, self.recipient = name, plant.settings.callout[name]
        self.ledger = Ledger(self.recipient, plant.settings.site, time.time() - _JUST_BEFORE)
        #: Why the last try failed.
        self.error = ""
        self.checked = False
        self._folder, self._wording, self._note = plant.path.parent, wording, note
        self._pacing = Pacing()
        self._failures, self._not_before = 0, 0.0
        self._unreached = False  # the error is a delivery's, so a sound address does not clear it
        self._delivered_at: float | None = None

    async def _send(self, message: Message | None) -> bool:
        error = await in_background(partial(deliver, self.recipient.to, self._folder, message))
        if error and error != self.error:
            log.warning("call-out cannot reach %s: %s", self.name, error)
        self._failures = self._failures + 1 if error else 0
        self._not_before = time.monotonic() + retry_after(self._failures) if error else 0.0
        self.error, self.checked, self._unreached = error, True, bool(error and message)
        if message and not error:
            self._delivered_at = time.time()
        return not error

    async def call(self, hurried: bool = False) -> None:
        """Send what is owed, if it is time to."""
        now, ledger = time.monotonic(), self.ledger
        due = self._pacing.due(ledger.owed.values(), now) or bool(ledger.owed and (hurried or self._unreached))
        if now < self._not_before:
            return
        if due:
            notices, delivered, failing = ledger.take(), False, self._unreached
            try:
                delivered = await self._send(self._wording.alarms(notices))
            finally:
                ledger.settle(delivered)
            if delivered:
                self._pacing.sent(notices, time.monotonic())
                self._journal(notices)
            elif not failing:
                self._note(Event("system", "callout", "not delivered", f"{self.name}: {self.error}; it is tried again"))
        elif self._unreached:  # what failed is no longer owed, and only a message can show that the way is open
            await self._send(self._wording.test(self.name, time.time()))
        elif not self.checked or self.error:
            await self._send(None)

    async def show_life(self, active_alarms: int) -> None:
        if time.monotonic() >= self._not_before:
            began, every = time.monotonic(), self.recipient.sign_of_life or 0.0
            delivered = await self._send(self._wording.sign_of_life(active_alarms, time.time()))
            self._not_before = began + every if delivered else min(self._not_before, began + every)

    async def test(self, who: str) -> str:
        """Returns why it failed. It is tried once, and a failure raises no alarm, since someone is watching."""
        message = self._wording.test(self.name, time.time())
        error = await in_background(partial(deliver, self.recipient.to, self._folder, message))
        outcome = f"{self.name} was not reached: {error}" if error else f"{self.name} was sent a test"
        self._note(Event("system", "callout", "tested", outcome, who))
        if not error:
            self._not_before, self._delivered_at = 0.0, time.time()
        return error

    def _journal(self, notices: Collection[Notice]) -> None:
        for notice in list(notices)[:_MOST_JOURNALLED]:
            what = " and ".join(["was raised"] * (notice.raised is not None) + ["has cleared"] * bool(notice.cleared))
            self._note(Event("system", notice.alarm, "called out", f"{self.name} was told that it {what}"))
        if rest := [notice.alarm for notice in notices][_MOST_JOURNALLED:]:
            text = f"{self.name} was told of {len(rest)} more: {', '.join(rest)}"
            self._note(Event("system", "callout", "called out", text[:2000]))

    def status(self) -> dict[str, Any]:
        recipient, ledger = self.recipient, self.ledger
        return {
            "name": self.name,
            "priority": recipient.priority,
            "after": recipient.after,
            "sign_of_life": recipient.sign_of_life,
            "on_call": ledger.on_call(time.time()),
            "waiting": len(ledger.owed.keys() | ledger.sending.keys()),
            "delivered": self._delivered_at,
            "error": self.error,
        }

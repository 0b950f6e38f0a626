"""The words that are sent, as plain text."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from .....config.services.callout import PRIORITIES
from .....core.calendar.site import Site
from .ledger import Notice

MOST_DESCRIBED, MOST_NAMED = 60, 300  # alarms in one digest
_LONGEST_TITLE, _LONGEST_TEXT = 150, 300  # characters; the second holds in a digest


@dataclass(frozen=True)
class Message:
    title: str
    body: str
    kind: Literal["info", "success", "failure"] = "info"


def one_line(text: str, longest: int = 2000) -> str:
    line = " ".join("".join(sign if sign.isprintable() else " " for sign in text).split())
    return line if len(line) <= longest else f"{line[: longest - 1]}…"


class Wording:
    def __init__(self, plant: str, site: Site, simulated: bool = False) -> None:
        self._sender, self._site = plant + " (simulation)" * simulated, site

    def alarms(self, notices: Collection[Notice]) -> Message:
        """Those that stand come first, the most urgent at the top, since a short message is cut at its end."""
        ordered = sorted(notices, key=lambda each: (bool(each.cleared), -PRIORITIES.index(each.priority)))
        standing = [each for each in ordered if not each.cleared]
        first, kind = ordered[0], "failure" if standing else "success"
        if len(ordered) == 1:
            body = [self._line(first, 2000), *[one_line(first.guidance)] * bool(standing and first.guidance)]
            return Message(self._title("Cleared: " * (not standing) + first.text), "\n".join(body), kind)
        counts = [f"{len(standing)} alarm{'s' * (len(standing) > 1)}"] * bool(standing)
        counts += [f"{len(ordered) - len(standing)} cleared"] * (len(standing) < len(ordered))
        body = [self._line(each, _LONGEST_TEXT) for each in ordered[:MOST_DESCRIBED]]
        if rest := [each.alarm + " (cleared)" * bool(each.cleared) for each in ordered[MOST_DESCRIBED:]]:
            body.append(f"And {len(rest)} more: {', '.join(rest[:MOST_NAMED])}{', …' * (len(rest) > MOST_NAMED)}")
        return Message(self._title(f"{', '.join(counts)}: {first.text}"), "\n".join(body), kind)

    def test(self, recipient: str, now: float) -> Message:
        body = f"This is a test of the call-out to {recipient}, sent {self._time(now)}. Nothing needs to be done."
        return Message(self._title("Test"), body)

    def sign_of_life(self, active_alarms: int, now: float) -> Message:
        return Message(self._title("Running"), f"Control is scanning at {self._time(now)}. Alarms: {active_alarms}.")

    def _title(self, text: str) -> str:
        return one_line(f"{self._sender}: {text}", _LONGEST_TITLE)

    def _line(self, notice: Notice, longest: int) -> str:
        facts = [f"{notice.priority} priority"]
        if notice.raised is not None:
            facts.append(f"raised {f'{notice.times} times since ' * (notice.times > 1)}{self._time(notice.raised)}")
        if notice.cleared:
            facts.append(f"cleared {self._time(notice.cleared)}")
        elif notice.overdue:
            facts.append("and no one has acknowledged it")
        return f"{one_line(notice.text, longest)} ({notice.alarm}): {', '.join(facts)}"

    def _time(self, moment: float) -> str:
        return f"{self._site.local(moment):%Y-%m-%d %H:%M:%S %Z}"

"""The clock as the scan gets it: samples of the tags under `system.clock.`, new once a minute."""

from collections.abc import Mapping
from datetime import UTC, datetime

from ..frames import Samples
from ..tags import Tag, Value
from .hours import DAYS
from .site import Site

CLOCK_PREFIX = "system.clock."
CLOCK_TIME = f"{CLOCK_PREFIX}time"
CLOCK_TAGS = (
    Tag(CLOCK_TIME, "number", "s", "The start of this minute, in seconds since 1970 in UTC", "input"),
    Tag(f"{CLOCK_PREFIX}month", description="The month at the site, 1 to 12", source="input"),
    Tag(f"{CLOCK_PREFIX}day", description="The day of the month at the site", source="input"),
    Tag(f"{CLOCK_PREFIX}weekday", "label", description="The day of the week at the site", source="input", labels=DAYS),
    Tag(f"{CLOCK_PREFIX}hour", description="The hour at the site, 0 to 23", source="input"),
    Tag(f"{CLOCK_PREFIX}minute", description="The minute of that hour", source="input"),
    Tag(f"{CLOCK_PREFIX}holiday", "boolean", description="Today is a public holiday at the site", source="input"),
)


def new_year(year: int) -> float:
    return datetime(year, 1, 1, tzinfo=UTC).timestamp()


#: A clock that has lost its time starts again in 1970, 1980 or 2000, or in the year in which its board was made.
SET_SINCE, SIMULATED_SINCE, SET_UNTIL = new_year(2024), new_year(2001) - 86400, new_year(2100)


class Clock:
    """For one plant. A time before `since` is that of an unset clock, and makes every tag bad."""

    def __init__(self, site: Site, slots: Mapping[str, int], since: float = SET_SINCE) -> None:
        self._site, self._since = site, since
        self._slots = [slots[tag.name] for tag in CLOCK_TAGS if tag.name in slots]
        self._minute: float | None = None
        self.used = bool(self._slots)
        site.is_holiday(site.local(SET_SINCE).date())  # so that no scan has to load a zone or a library

    def add_to(self, samples: Samples, now: float) -> Samples:
        if not self.used or (minute := now - now % 60) == self._minute:
            return samples
        self._minute = minute
        return Samples([*samples.slots, *self._slots], [*samples.values, *self._values(minute)], samples.uncertain)

    def _values(self, minute: float) -> list[Value | None]:
        if not self._since <= minute < SET_UNTIL:
            return [None] * len(self._slots)
        shown = self._site.local(minute)
        month, day, hour, minutes = map(float, (shown.month, shown.day, shown.hour, shown.minute))
        return [float(minute), month, day, DAYS[shown.weekday()], hour, minutes, self._site.is_holiday(shown.date())]

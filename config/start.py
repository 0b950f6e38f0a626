"""Where in the calendar a simulation starts."""

from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from ..core.calendar.clock import SET_UNTIL
from ..core.calendar.site import Site
from ..core.errors import InputError, quoted

if TYPE_CHECKING:
    from .weather import Weather

USUAL_START = datetime(2024, 1, 15)  # a Monday
_EPOCH = datetime(1970, 1, 1)
_EARLIEST = -86400.0  # s; so that midnight on 1 January 1970 can be given in any zone


def start_of(
    site: Site, given: str | datetime | None, weather: "Weather | None" = None, order: str | None = None
) -> float:
    """The moment of time zero: the one `given`, or else the weather's, or else the usual one."""
    if given is None:
        if weather is None or weather.origin is None:
            return site.moment(USUAL_START)
        return weather.start if _same_clock(site, weather) else site.moment(_EPOCH + timedelta(seconds=weather.origin))
    text = str(given).strip()
    from .tables.times import parse_times  # it needs numpy, which control does without

    times = parse_times([text], order)
    if not times.dated:
        raise InputError(f"{quoted(text)} has no date; write it like 2024-03-30 12:00")
    seconds = float(times.seconds[0])
    if not _EARLIEST <= seconds < SET_UNTIL:
        raise InputError(f"{quoted(text)} is not between 1970 and 2099")
    if times.utc_offset is not None:
        return seconds
    shown = _EPOCH + timedelta(seconds=seconds)
    moment = site.moment(shown)
    if site.local(moment).replace(tzinfo=None) != shown:
        raise InputError(f"there is no {shown:%Y-%m-%d %H:%M} in {site.zone}, as the clocks go forward then")
    return moment


def weather_from(site: Site, weather: "Weather", date: str | None, order: str | None = None) -> "Weather":
    """The weather from a date and time at the site on. One with no dates starts at its first row."""
    if date is None or weather.origin is None:
        return weather
    if _same_clock(site, weather):
        date = site.local(start_of(site, date, order=order)).isoformat()
    return weather.starting(date, order)


def _same_clock(site: Site, weather: "Weather") -> bool:
    """Whether both say how they stand to UTC. Otherwise the weather's times are taken as the site's."""
    return weather.utc_offset is not None and "zone" in site.model_fields_set

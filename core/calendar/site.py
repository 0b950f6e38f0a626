"""Where a plant stands: its time zone and its public holidays."""

import re
from collections.abc import Container
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from pydantic import field_validator

from ..errors import InputError, unknown
from ..settings import Settings

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Site(Settings):
    zone: str = "UTC"
    """The time zone of schedules, on-call hours and reports, such as `Europe/Berlin`."""
    holidays: str | None = None
    """Whose public holidays apply: a country's ISO code, with its region if it has one, such as `DE-BY`."""

    @field_validator("zone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        find_zone(name)
        return name.strip()

    @field_validator("holidays")
    @classmethod
    def _known_holidays(cls, code: str | None) -> str | None:
        if code is not None:
            _holidays(code)
        return code

    @property
    def tz(self) -> tzinfo:
        return find_zone(self.zone)

    def local(self, moment: float) -> datetime:
        """What the site's clocks show at a moment."""
        return (_EPOCH + timedelta(seconds=moment)).astimezone(self.tz)

    def moment(self, shown: datetime) -> float:
        """When the site's clocks first reach a date and time. One that they skip is reached as they jump."""
        early, late = sorted(shown.replace(tzinfo=self.tz, fold=fold).timestamp() for fold in (0, 1))
        while early < late and self.local(early).replace(tzinfo=None) < shown:
            early = min(early + 60 - early % 60, late)
        return early

    def is_holiday(self, day: date) -> bool:
        return self.holidays is not None and day in _holidays(self.holidays)


@cache
def find_zone(name: str) -> tzinfo:
    """From `UTC`, a name like `Europe/Kyiv`, or an offset like `+02:00`."""
    if name.strip().upper() in ("UTC", "Z"):
        return UTC
    if offset := re.fullmatch(r"(?:UTC)?([-+ ])([01]?\d)(?::?([0-5]\d))?", name, re.IGNORECASE):
        ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-ahead if offset[1] == "-" else ahead)
    try:
        return ZoneInfo(name.strip())
    except (KeyError, ValueError, OSError):
        advice = unknown("time zone", name, sorted(available_timezones()))
        raise InputError(advice if "?" in advice else f"{advice}; write it like Europe/Kyiv, UTC or +02:00") from None


@cache
def _holidays(code: str) -> Container[date]:
    import holidays

    country, _, region = code.strip().replace("_", "-").partition("-")
    try:
        if not re.fullmatch(r"[A-Za-z]{2,3}", country):
            raise NotImplementedError
        regions = {each.upper(): each for each in holidays.country_holidays(country.upper()).subdivisions}
    except NotImplementedError:
        raise InputError(f"{unknown('country', country, ())}; give its ISO code, like FR, DE-BY or GB-ENG") from None
    if region and region.upper() not in regions:
        choices = f"choose from {', '.join(regions.values())}" if regions else "it has none"
        raise InputError(f"{unknown(f'region of {country.upper()}', region, ())}; {choices}")
    return holidays.country_holidays(country.upper(), subdiv=regions.get(region.upper()))

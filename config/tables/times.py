"""Dates and times as people write them. The order of day and month is settled for a whole column."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np

from ...core.errors import InputError, quoted

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = (
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*(?P<half>[ap])?(?:\.?m\.?)?"
    r"\s*(?P<zone>z|utc|gmt|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?|(?:utc|gmt)[-+]\d)?"
)
_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
    r"(?P<first>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?(?P<mark>[-/. ])\s*"
    r"(?P<second_part>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]\s*(?P<third>\d{1,4})\.?"
    rf"(?:(?:t|[,_]?\s*){_CLOCK})?"
)
_ELAPSED = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)\s*(?:([ap])\.?m\.?)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[t _:-](\d\d):?(\d\d)(?::?(\d\d(?:\.\d+)?))?(z|[-+][\d:]+)?")
_PLAIN_CLOCKS = re.compile(r"(?: (?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9])*+")
_EPOCH = datetime(1970, 1, 1)
SPREADSHEET_EPOCH = (datetime(1899, 12, 30) - _EPOCH).total_seconds()


@dataclass(frozen=True)
class Times:
    seconds: np.ndarray  # since 1970 if `dated`; else from any origin
    dated: bool = False
    utc_offset: float | None = None  # s, of the first row. Without one, the dates are counted as if in UTC.
    offsets: np.ndarray | None = None  # s by which the file's clock is ahead of `seconds`, in each row
    zone: tzinfo | None = None  # the one that the user or the header named

    def moment(self, date: "Times") -> float:
        """A single date on the scale of `seconds`. Unless it names its offset, it is on the file's own clock."""
        seconds = float(date.seconds[0])
        if date.utc_offset is not None:
            return seconds if self.utc_offset is not None else seconds + date.utc_offset
        if self.zone:
            return (_EPOCH + timedelta(seconds=seconds)).replace(tzinfo=self.zone).timestamp()
        if self.offsets is None:
            return seconds
        return seconds - float(self.offsets[np.abs(self.seconds + self.offsets - seconds).argmin()])


class UnreadableTime(InputError):
    def __init__(self, place: int, message: str) -> None:
        super().__init__(message)
        self.place = place


def looks_like_time(text: str) -> bool:
    text = text.lower()
    date = _STAMP.match(text)  # a zone's name may follow its time
    return bool(_ELAPSED.fullmatch(text) or _COMPACT.fullmatch(text) or (date and (date["hour"] or date[0] == text)))


def is_clock(text: str) -> bool:
    """Whether this is a time with no date."""
    return bool(_ELAPSED.fullmatch(text.lower()))


def is_date_alone(text: str) -> bool:
    match = _STAMP.fullmatch(text.lower().removesuffix("t00:00:00"))
    return bool(match and not match["hour"]) or bool(re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", text))


def parse_times(cells: Sequence[str], order: str | None = None, minutes_first: bool = False) -> Times:
    """A column of dates, of dates with times, or of times of day. 14:30 is in hours, unless `minutes_first`."""
    if is_clock(cells[0]):
        return _clock_times(cells, minutes_first)
    if _COMPACT.fullmatch(cells[0].lower()):
        cells = [_COMPACT.sub(_spread, cell.lower()).upper() for cell in cells]
    try:
        moments = [datetime.fromisoformat(cell) for cell in cells]
    except ValueError:
        if (seconds := _day_by_day(cells, order)) is not None:
            return Times(seconds, True)
        moments = _spelt_dates(cells, order)
    offset = moments[0].utcoffset()
    for place, moment in enumerate(moments):
        if (moment.tzinfo is None) != (offset is None):
            raise UnreadableTime(place, "some times name their time zone and some do not")
    epoch = _EPOCH if offset is None else _EPOCH.replace(tzinfo=UTC)
    seconds = np.array([(moment - epoch).total_seconds() for moment in moments])
    if offset is None:
        return Times(seconds, True)
    offsets = np.array([(moment.utcoffset() or offset).total_seconds() for moment in moments])
    return Times(seconds, True, offset.total_seconds(), offsets)


def _spread(compact: re.Match[str]) -> str:
    year, month, day, hour, minute, second, zone = compact.groups()
    return f"{year}-{month}-{day} {hour}:{minute}:{second or '00'}{zone or ''}"


def _day_by_day(cells: Sequence[str], order: str | None) -> np.ndarray | None:
    """A long log has few days, so each is read once. None unless every cell is a date and then a plain 14:30:00."""
    days, clocks = [cell[:-9] for cell in cells], "".join([cell[-9:] for cell in cells])
    if len(clocks) != 9 * len(cells) or not _PLAIN_CLOCKS.fullmatch(clocks):
        return None
    distinct = list(dict.fromkeys(days))
    try:
        midnights = _spelt_dates([f"{day} 00:00:00" for day in distinct], order)
    except UnreadableTime:
        return None  # the slow way names the line
    starts = {day: (midnight - _EPOCH).total_seconds() for day, midnight in zip(distinct, midnights, strict=True)}
    digits = np.frombuffer(clocks.encode(), np.uint8).reshape(-1, 9).astype(float) - ord("0")
    return np.array([starts[day] for day in days]) + digits @ [0, 36000, 3600, 0, 600, 60, 0, 10, 1]


def _clock_times(cells: Sequence[str], minutes_first: bool) -> Times:
    seconds, cycle = [], 86400.0
    for place, cell in enumerate(cells):
        if not (match := _ELAPSED.fullmatch(cell.lower())):
            raise UnreadableTime(place, f"{quoted(cell)} is not a time")
        hours, minutes, rest = match[1], float(match[2]), float(match[3].replace(",", "."))
        if hours is None and match[3].isdigit() and not minutes_first:  # 14:11.6 is minutes and seconds anyway
            hours, minutes, rest = minutes, rest, 0.0
        elif hours is None:
            hours, cycle = 0, 3600.0
        seconds.append(_hour(int(hours), match[4]) * 3600 + minutes * 60 + rest)
    steps = np.diff(seconds, prepend=seconds[0])
    onward = -1 if (steps < 0).sum() > (steps > 0).sum() and len(steps) > 2 else 1  # -1 for newest first
    wraps = onward * np.cumsum(onward * steps < -cycle / 2)
    return Times(np.array(seconds) + wraps * cycle)


def _hour(hour: int, half: str | None) -> int:
    return hour if half is None else hour % 12 + 12 * (half == "p")


def _spelt_dates(cells: Sequence[str], order: str | None) -> list[datetime]:
    matches = []
    for place, cell in enumerate(cells):
        if not (match := _STAMP.fullmatch(unicodedata.normalize("NFKC", cell).lower())):
            raise UnreadableTime(place, f"{quoted(cell)} is not a date; write it like 2024-01-31 14:30")
        matches.append(match)
    # No country writes the month first with dots.
    orders = [order] if order else ["dmy"] if matches[0]["mark"] == "." else ["dmy", "mdy"]
    readings, failures = [], []
    for candidate in orders:
        moments: list[datetime] = []
        try:
            moments.extend(_moment(match, candidate) for match in matches)
            readings.append(moments)
        except (ValueError, OverflowError):
            failures.append(len(moments))
    if not readings:
        raise UnreadableTime(max(failures), f"{quoted(cells[max(failures)])} is not a real date")
    if readings[0] != readings[-1]:
        place = next(place for place, (one, other) in enumerate(zip(*readings, strict=True)) if one != other)
        message = f"{quoted(cells[place])} may have the day or the month first; give --date-order dmy or mdy"
        raise UnreadableTime(place, message)
    return readings[0]


def _moment(match: re.Match[str], order: str) -> datetime:
    parts = [match["first"], match["second_part"], match["third"]]
    if parts[0].isalpha():
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif parts[1].isalpha() and order == "mdy":
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
    month_number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
    hour, minute = _hour(int(match["hour"] or 0), match["half"]), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if minute > 59 or second >= 61 or (hour, minute, second) > (24, 0, 0):  # loggers write midnight as 24:00
        raise ValueError
    zone = None
    if match["zone"]:
        digits = re.sub(r"\D", "", match["zone"]).zfill(2).ljust(4, "0")
        offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
        zone = timezone(-offset if "-" in match["zone"] else offset)
    midnight = datetime(int(year) + century, month_number, int(day), tzinfo=zone)
    return midnight + timedelta(hours=hour, minutes=minute, seconds=second)

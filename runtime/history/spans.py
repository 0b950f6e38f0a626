"""Cutting a period into spans. Days, months and years follow the calendar, so that summer time moves no midnight."""

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

import numpy as np

from ...core.errors import InputError, quoted
from ...core.units import format_duration, parse_duration

_DAY = 86400
_MEAN_MONTH = 30 * _DAY  # near enough to count rows by, and a whole number of roll-ups
_CALENDAR = re.compile(r"(\d{0,3})\s*(months?|mo|years?|y|weeks?|w)")


@dataclass(frozen=True)
class Every:
    seconds: float
    months: int = 0

    def __post_init__(self) -> None:
        if self.seconds < 0.001:
            raise InputError("`every` must be 1ms or more")

    @classmethod
    def parse(cls, text: str) -> "Every":
        """A duration, or a number of weeks, months or years."""
        if match := _CALENDAR.fullmatch(text.strip().lower()):
            count = int(match[1] or 1)
            months = count * {"m": 1, "y": 12, "w": 0}[match[2][0]]
            return cls(months * _MEAN_MONTH or count * 7 * _DAY, months)
        try:
            seconds = parse_duration(text)
        except InputError:
            raise InputError(f"{quoted(text)} is not a duration; write it like 30s, 5min, 6h, 7d or 1month") from None
        return cls(seconds)

    def rounded_down(self, time: float, zone: tzinfo) -> float:
        """The start of the span that holds `time`, with spans counted from that day's midnight, or from January."""
        midnight = datetime.fromtimestamp(time, zone).replace(hour=0, minute=0, second=0, microsecond=0, fold=0)
        if self.months:
            return midnight.replace(month=(midnight.month - 1) // self.months * self.months + 1, day=1).timestamp()
        if self.seconds % _DAY == 0:
            return midnight.timestamp()
        return midnight.timestamp() + math.floor((time - midnight.timestamp()) / self.seconds) * self.seconds

    def edges(self, start: float, end: float, zone: tzinfo, most: int) -> np.ndarray:
        """Of spans counted from `start`, the last cut short at `end`. Months end where the calendar's do."""
        count = max(math.ceil((end - start) / self.seconds - 1e-9), 1)
        if count > most:
            raise InputError(f"one row every {self} makes {count:,} rows; the limit is {most:,}")
        if self.seconds % _DAY:
            return np.append(start + self.seconds * np.arange(count), end)
        try:
            first = datetime.fromtimestamp(self.rounded_down(start, zone) if self.months else start, zone)
            inner = [self._after(first, place).timestamp() for place in range(1, count + 2)]
        except (OverflowError, ValueError):
            raise InputError(f"one row every {self} runs beyond the calendar") from None
        return np.array([start, *(edge for edge in inner if edge < end), end])

    def _after(self, first: datetime, spans: int) -> datetime:
        if not self.months:
            return first + timedelta(seconds=self.seconds * spans)
        years, month = divmod(first.month - 1 + self.months * spans, 12)
        return datetime(first.year + years, month + 1, 1, tzinfo=first.tzinfo)

    def __str__(self) -> str:
        return f"{self.months}month" if self.months else format_duration(self.seconds)

"""The periods that are reported on, by the site's calendar."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo
from typing import Literal

import numpy as np

from ....core.errors import InputError, quoted
from ..spans import Every

#: What a period is cut into: an hour into minutes, a day into hours, a month into days, a year into months.
Grouping = Literal["minute", "hour", "day", "month"]
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
_LABELS = {"minute": "%H:%M", "hour": "%H:%M", "day": "%Y-%m-%d", "month": "%Y-%m"}
_MEASURED = {"minute": Every(60), "hour": Every(3600), "day": Every(86400), "month": Every(86400)}


@dataclass(frozen=True)
class Period:
    by: Grouping
    start: float  # s since 1970
    zone: tzinfo

    @classmethod
    def holding(cls, time: float, by: Grouping, zone: tzinfo) -> "Period":
        if by == "minute":
            return cls(
                by, datetime.fromtimestamp(time, zone).replace(minute=0, second=0, microsecond=0).timestamp(), zone
            )
        whole = {"hour": "1d", "day": "1month", "month": "1year"}[by]
        return cls(by, Every.parse(whole).rounded_down(time, zone), zone)

    @classmethod
    def named(cls, month: str | None, year: str | None, zone: tzinfo) -> "Period":
        """From 2024-01, or from 2024."""
        if month and year:
            raise InputError("give a month or a year, but not both")
        form, text = (r"(\d{4})[-/.](\d\d?)", month) if month else (r"(\d{4})()", year or "")
        match = re.fullmatch(form, text.strip())
        if not (match and 1972 <= int(match[1]) <= 2200 and 1 <= int(match[2] or 1) <= 12):
            raise InputError(f"{quoted(text)} is not a {'month like 2024-01' if month else 'year like 2024'}")
        return cls(
            "day" if month else "month", datetime(int(match[1]), int(match[2] or 1), 1, tzinfo=zone).timestamp(), zone
        )

    def shifted(self, count: int) -> "Period":
        """So many periods later."""
        first = datetime.fromtimestamp(self.start, self.zone)
        if self.by == "minute":
            return replace(self, start=self.start + 3600 * count)
        if self.by == "hour":
            return replace(self, start=(first.replace(hour=0) + timedelta(days=count)).timestamp())
        years, month = divmod(first.month - 1 + count * (1 if self.by == "day" else 12), 12)
        if first.year + years < 1971:
            raise InputError("that is before any history")
        return replace(self, start=datetime(first.year + years, month + 1, 1, tzinfo=self.zone).timestamp())

    @property
    def end(self) -> float:
        return self.shifted(1).start

    @property
    def title(self) -> str:
        first = datetime.fromtimestamp(self.start, self.zone)
        form = {"minute": "%Y-%m-%d %H:00", "hour": "%Y-%m-%d", "day": f"{_MONTHS[first.month - 1]} %Y", "month": "%Y"}
        return first.strftime(form[self.by])

    def edges(self) -> np.ndarray:
        """Of the spans in which it is measured. A year's are days, since a price or a gap need not fill a month."""
        return _MEASURED[self.by].edges(self.start, self.end, self.zone, 400)

    def labels(self) -> list[str]:
        """For each of those spans, the row that it is shown in."""
        return [datetime.fromtimestamp(time, self.zone).strftime(_LABELS[self.by]) for time in self.edges()[:-1]]

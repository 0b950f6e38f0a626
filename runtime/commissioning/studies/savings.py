"""What a measure saves in a year, as stated or as a meter shows it."""

from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ....config.tables import TableOptions, read_table
from ....core.errors import InputError, quoted
from ....core.settings import Settings
from ....core.units import format_duration
from .study import Impossible, NotNegative, Positive

_HOUR, _QUARTER, _YEAR = 3600.0, 900.0, 365 * 86400.0
_MOST_SPANS = 1000


class Run(Settings):
    """Where a meter's readings are."""

    data: Path
    """A CSV file from `simulate --out`, or a data folder."""
    start: date | None = None
    """In a data folder, the first day to use, in UTC."""
    end: date | None = None
    """In a data folder, the first day to leave out."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_name(cls, given: object) -> object:
        return {"data": given} if isinstance(given, str | Path) else given


class Saving(Settings):
    years: int = Field(ge=1, le=100)
    """For how many years it lasts."""
    price: Positive
    """Of one unit of what is saved."""
    amount: NotNegative | None = None
    """Saved in a year."""
    meter: str | None = None
    """Instead of an amount: the tag of a total."""
    before: Run | None = None
    """The meter without the measure. Unless given, the meter counts the saving itself."""
    after: Run | None = None
    """The meter with the measure."""
    hours: float | None = Field(default=None, gt=0, le=8784)
    """For how many hours a year the plant runs as it did while it was metered."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        metered = (self.meter, self.after, self.hours)
        if (any(metered) or self.before) if self.amount is not None else not all(metered):
            raise InputError("give either `amount`, or `meter` with `after`, `hours` and perhaps `before`")
        return self

    def yearly(self, folder: Path, options: TableOptions) -> tuple[float, list[str]]:
        """The amount saved in a year, and what a reader should know about it."""
        if not (self.meter and self.after and self.hours):
            return self.amount or 0.0, []
        rates, notes = [], []
        for key, run in {"before": self.before, "after": self.after}.items():
            if run is None:
                continue
            path = folder / run.data
            try:
                gained, seconds = (
                    _stored(path, self.meter, run) if path.is_dir() else _logged(path, self.meter, run, options)
                )
            except InputError as error:
                raise Impossible(str(error), "saving", key) from None
            rates.append(gained / seconds * _HOUR)
            notes.append(f"In {run.data}, {self.meter} gained {gained:.6g} in {format_duration(round(seconds))}.")
            if seconds < 0.9 * _YEAR:
                notes[-1] += f" That is less than a year, and is taken to stand for {self.hours:g} hours of each."
        return (rates[0] - rates[1] if self.before else rates[0]) * self.hours, notes


def _logged(path: Path, meter: str, run: Run, options: TableOptions) -> tuple[float, float]:
    if run.start or run.end:
        raise InputError("`start` and `end` choose days in a data folder, and this is a file")
    table = read_table(path, ["time", meter], options)
    readings, seconds = table.numbers(meter), table.times("time").seconds
    rows = np.flatnonzero(~np.isnan(readings))
    rows = rows[seconds[rows].argsort(kind="stable")]
    if len(rows) < 2 or seconds[rows[-1]] == seconds[rows[0]]:
        raise InputError(f"{path} has too few readings of {quoted(meter)}")
    if len(falls := np.flatnonzero(np.diff(readings[rows]) < 0)):
        raise table.error(int(rows[falls[0] + 1]), f"{quoted(meter)} falls here; it must be a total that only rises")
    return float(readings[rows[-1]] - readings[rows[0]]), float(seconds[rows[-1]] - seconds[rows[0]])


def _stored(folder: Path, meter: str, run: Run) -> tuple[float, float]:
    from ...history.reader import reading
    from ...history.totals import use

    days = (run.start or date(1971, 1, 1), run.end or date.max)
    with reading(folder) as reader:
        series = reader.series(meter)[0]
        first, last = reader.extent(*(datetime.combine(day, time(), UTC).timestamp() for day in days)) or (0.0, 0.0)
        every = _QUARTER * (1 + (last - first) // (_QUARTER * _MOST_SPANS))
        edges = np.arange(np.ceil(first / _QUARTER) * _QUARTER, last + 1, every)
        if series.kind == "number" and len(edges) > 1:
            spans = use(reader, series, edges)
            # In a gap a field meter counts on and a totaliser does not, so only whole spans give a rate.
            if (whole := (spans.known > 0.98 * every) & (spans.carried == 0)).any():
                return float(spans.gained[whole].sum()), every * int(whole.sum())
    raise InputError(f"{folder} has no whole quarter of an hour of the total {quoted(meter)} in that period")

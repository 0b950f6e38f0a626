"""A period's figures, beside those of the period before."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

import numpy as np

from ....config.services.dashboard import ReportedMeter
from ....core.errors import InputError
from ....core.settings import TagName
from ....core.units import METERED_UNITS
from ..reader import Reader, UnknownTag
from ..stored_plant import StoredSettings
from ..totals import Use, use
from .periods import Period

Kind = Literal["meter", "ratio", "cost", "co2", "degree-days", "per-degree-day"]
MOST_METERS = 100
_WHOLE = 0.95  # of a span that must have data, for it to count as whole
_FEWEST_DEGREE_DAYS = 1.0  # a day; with fewer, the weather does not decide the use


@dataclass
class Figure:
    kind: Kind
    title: str
    unit: str
    tag: str | None
    """The meter that it comes from, if it comes from one."""
    values: list[float | None]
    """In each row; null where it is not known."""
    total: float | None
    no_data: float
    """Per cent of the period so far; of several meters, the worst."""
    before: float | None = None
    """The total of the period before."""
    change: float | None = None
    """Per cent against that. Null for an amount unless both periods have data for 95 % of their time."""
    year_before: float | None = None
    """For a month, the total of the same one a year earlier."""


@dataclass
class Consumption:
    plant: str
    zone: str
    period: str
    period_before: str
    year_before: str | None
    start: float
    end: float
    labels: list[str]
    """Of the rows."""
    figures: list[Figure]
    notes: list[str] = field(default_factory=list)


def consumption(
    reader: Reader, settings: StoredSettings, period: Period, now: float, tags: Sequence[str] = ()
) -> Consumption:
    """Of `tags`, or else of the plant's meters."""
    meters = list(dict.fromkeys(tags)) or _meters(reader, settings)
    if len(meters) > MOST_METERS:
        raise InputError(f"that is {len(meters)} meters, and the limit is {MOST_METERS}; choose some with --tag")
    if period.by == "minute":
        reader.require(period.start, period.end, 60)
    earlier = [period.shifted(-1), *([period.shifted(-12)] if period.by == "day" else [])]
    present, *past = (_Measured(reader, settings, each, now) for each in (period, *earlier))
    figures, before, *year_before = (each.figures(meters) for each in (present, *past))
    for figure, old in zip(figures, before, strict=False):
        figure.before = old.total
        whole = period.end <= now and max(figure.no_data, old.no_data) <= 100 * (1 - _WHOLE)
        if figure.total is not None and old.total and (whole or figure.kind in ("ratio", "per-degree-day")):
            figure.change = 100 * (figure.total - old.total) / abs(old.total)
    for figure, old in zip(figures, year_before[0] if year_before else (), strict=False):
        figure.year_before = old.total
    last_year = earlier[-1].title if any(figure.year_before is not None for figure in figures) else None
    unfinished = [f"{period.title} is not over."] * (period.start <= now < period.end)
    for each, old in zip(earlier, (before, *year_before), strict=True):
        if (lost := max((one.no_data for one in old if one.total is not None), default=0.0)) > 100 * (1 - _WHOLE):
            present.notes.append(f"{each.title} has no data for up to {lost:.0f} % of its time.")
    names = (settings.name, str(period.zone), period.title, earlier[0].title, last_year)
    return Consumption(*names, period.start, period.end, present.labels, figures, unfinished + present.notes)


def _meters(reader: Reader, settings: StoredSettings) -> list[str]:
    """Those that the plant file lists; or else its totalisers, and whatever is in a unit of energy or volume."""
    dashboard = settings.dashboard
    if not (listed := [*dashboard.energy, *dashboard.report.meters]):
        newest = reader.layout(reader.state.layout)
        metered = [each.name for each in newest if each.unit in METERED_UNITS and not each.name.startswith("sim.")]
        listed = [*settings.counted, *metered][:MOST_METERS]
    return [name for name in dict.fromkeys(listed) if name != dashboard.report.degree_days]


class _Measured:
    """One period."""

    def __init__(self, reader: Reader, settings: StoredSettings, period: Period, now: float) -> None:
        self._reader, self._settings, self._period = reader, settings, period
        self._edges, self._uses = period.edges(), dict[str, tuple[Use, str]]()
        self._lengths = np.diff(np.minimum(self._edges, now))
        self.labels = list(dict.fromkeys(labels := period.labels()))
        self._rows = np.array([self.labels.index(label) for label in labels])
        self.notes: list[str] = []

    def figures(self, meters: Sequence[str]) -> list[Figure]:
        dashboard, report = self._settings.dashboard, self._settings.dashboard.report
        figures = [self._amount("meter", self._title(name), self._unit(name), {name: 1.0}) for name in meters]
        figures += [
            self._ratio("ratio", each.title, each.unit, each.of, each.over, each.factor)
            for each in dashboard.energy_ratios
        ]
        known = {name: report.meters.get(TagName(name), ReportedMeter()) for name in meters}
        prices = {name: self._prices(name, meter.price) for name, meter in known.items() if meter.price is not None}
        figures += self._amounts("cost", "Cost", report.currency, prices)
        figures += self._amounts(
            "co2", "CO₂", "kg", {name: meter.co2 for name, meter in known.items() if meter.co2 is not None}
        )
        if (cold := report.degree_days) and self._period.by in ("day", "month"):
            figures.append(self._amount("degree-days", "Degree days", self._unit(cold), {cold: 1.0}))
            for name in (name for name, meter in known.items() if meter.heating):
                title, unit = f"{self._title(name)}, per degree day", f"{self._unit(name)}/(K·d)"
                figures.append(self._ratio("per-degree-day", title, unit, name, cold, 1.0))
        return figures

    def _title(self, name: str) -> str:
        return self._settings.titles.get(name, name)

    def _unit(self, name: str) -> str:
        return self._use(name)[1]

    def _use(self, name: str) -> tuple[Use, str]:
        if name not in self._uses:
            used, unit = self._read(name)
            if missed := self._settings.counted.get(
                name
            ):  # a block's total stands, and is good, while its input is bad
                lost = np.nan_to_num(self._read(missed)[0].gained)
                used = used._replace(known=np.maximum(used.known - lost, 0.0))
            self._uses[name] = used, unit
            if brought := float(used.brought_in):
                amount = f"{brought:,.6g} {unit}".strip()
                self.notes.append(f"{self._title(name)} includes {amount} from a gap that began before this period.")
        return self._uses[name]

    def _read(self, name: str) -> tuple[Use, str]:
        try:
            series = self._reader.series(name)[0]
        except UnknownTag:
            return Use.unknown(len(self._lengths)), ""
        if series.kind != "number":
            raise InputError(f"{name} is a {series.kind}; only a number can be a meter")
        return use(self._reader, series, self._edges), series.unit

    def _prices(self, name: str, price: float | dict[date, float]) -> float | np.ndarray:
        if not isinstance(price, dict):
            return price
        days = [datetime.fromtimestamp(time, self._period.zone).date() for time in self._edges[:-1]]
        prices = np.array(
            [price.get(max((day for day in price if day <= each), default=date.min), np.nan) for each in days]
        )
        if (np.isnan(prices) & (np.nan_to_num(self._use(name)[0].gained) != 0)).any():
            self.notes.append(
                f"{self._title(name)} has no price for the start of this period, so its cost is not known."
            )
        return prices

    def _amounts(self, kind: Kind, title: str, unit: str, factors: Mapping[str, float | np.ndarray]) -> list[Figure]:
        """Of each meter, and of them all."""
        each = [
            self._amount(kind, f"{title}: {self._title(name)}", unit, {name: factor})
            for name, factor in factors.items()
        ]
        return [self._amount(kind, title, unit, factors), *(each if len(each) > 1 else ())] if factors else []

    def _amount(self, kind: Kind, title: str, unit: str, factors: Mapping[str, float | np.ndarray]) -> Figure:
        gained = np.array([self._use(name)[0].gained for name in factors])
        # A span with no data adds nothing; use with no price makes the sum unknown.
        parts = [
            np.where(np.nan_to_num(row) == 0, 0.0, row * factor)
            for row, factor in zip(gained, factors.values(), strict=True)
        ]
        sums, seen = self._by_row(np.sum(parts, axis=0)), self._by_row(np.isfinite(gained).sum(axis=0)) > 0
        values = _plain(np.where(seen, sums, np.nan))
        total = _plain(np.array([sums.sum() if seen.any() else np.nan]))[0]
        tag = next(iter(factors)) if len(factors) == 1 else None
        return Figure(kind, title, unit, tag, values, total, self._no_data(list(factors)))

    def _ratio(self, kind: Kind, title: str, unit: str, above: str, below: str, factor: float) -> Figure:
        """Over the spans that both meters saw whole. One meter may count through a gap in which the other stands."""
        uses = self._use(above)[0], self._use(below)[0]
        least, most = (pick(uses[0].known, uses[1].known) for pick in (np.minimum, np.maximum))
        usable = (least >= _WHOLE * most) & ~np.isnan(uses[0].gained + uses[1].gained)
        whole = usable & (least >= _WHOLE * self._lengths) & (uses[0].carried == 0) & (uses[1].carried == 0)
        usable = np.where(self._by_row(whole)[self._rows] > 0, whole, usable)
        sums = [self._by_row(np.where(usable, each.gained - each.carried, 0.0)) for each in uses]
        floor = _FEWEST_DEGREE_DAYS * (kind == "per-degree-day") * self._by_row(usable)
        with np.errstate(all="ignore"):
            values = np.where(np.abs(sums[1]) > floor, factor * sums[0] / sums[1], np.nan)
            counted = self._by_row(whole) > 0 if whole.any() else slice(None)
            total = factor * sums[0][counted].sum() / sums[1][counted].sum()
        return Figure(
            kind, title, unit, above, _plain(values), _plain(np.array([total]))[0], self._no_data([above, below])
        )

    def _by_row(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._rows, values, len(self.labels))

    def _no_data(self, names: Sequence[str]) -> float:
        known = min(float(self._use(name)[0].known.sum()) for name in names)
        return round(100 * max(1 - known / elapsed, 0.0), 2) if (elapsed := float(self._lengths.sum())) else 100.0


def _plain(values: np.ndarray) -> list[float | None]:
    """Without the noise that differences of large readings leave."""
    return [float(f"{value:.10g}") if np.isfinite(value) else None for value in values.tolist()]

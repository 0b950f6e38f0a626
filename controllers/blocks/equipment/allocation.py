"""Choosing which unequal units run, and how much each does."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ....core.errors import InputError
from ....core.settings import Condition, Quantity, Settings
from ....core.units import LONGEST_DURATION, Duration, Period
from ... import Block, Input, Output, Parameter, State
from ...batches import literal
from ...declarations import Declaration
from ...dispatch import CostCurve, Dispatch, Split
from ..logic import TIME_TOLERANCE

MOST_UNITS = 8
_PASSING_FAULT = 5.0  # s
_NO_CURVE = CostCurve([(0.0, 0.0), (1.0, 0.0)], 0.0, 0.0)


class Unit(Settings):
    cost: tuple[Quantity, ...] = Field((), max_length=4)
    """An hour's cost at load x, as [a, b, c, d] in a + b x + c x² + d x³. Later terms may be left out."""
    points: tuple[tuple[Quantity, Quantity], ...] = Field((), max_length=12)
    """Instead of `cost`: pairs of [load, an hour's cost], loads rising. A smooth curve is drawn through them."""
    least: Quantity | None = None
    """Its lowest load while it runs; 0, unless given."""
    most: Quantity
    """Its highest load."""
    available: Condition | None = None
    """Whether it may run. Bad counts as false."""
    delivering: Condition | None = None
    """Whether it can take load now; as soon as it is called, unless given. While bad, the last value stands."""
    start_cost: Quantity | None = None
    """The cost of one start; 0, unless given."""
    least_on: Duration = 0.0
    """It is not stopped sooner than this after it was called, unless it becomes unavailable."""
    least_off: Duration = 0.0
    """It is not called sooner than this after a stop."""

    @model_validator(mode="after")
    def _has_a_curve(self) -> Self:
        if bool(self.cost) == bool(self.points) or len(self.points) == 1:
            raise InputError("give either `cost`, or two or more `points`")
        return self

    def figures(self, read: Callable[[Quantity], float | None]) -> list[float | None]:
        curve = self.cost or [each for point in self.points for each in point]
        return [read(each) if each else 0.0 for each in (self.start_cost, self.least, self.most, *curve)]

    def curve(self, figures: list[float]) -> CostCurve:
        _, least, most, *rest = figures
        if self.cost:
            return CostCurve.of_polynomial(rest, least, most)
        return CostCurve(list(zip(rest[::2], rest[1::2], strict=True)), least, most)


@dataclass(slots=True)
class Duty:
    chosen: bool = False
    called: bool = False  # a unit that is no longer chosen stays called until its relief delivers
    delivering: bool = False
    since: float = LONGEST_DURATION  # s since it was called or stopped
    failed: bool = False
    fit: bool = False  # at the last review
    figures: list[float] = field(default_factory=list)  # its last good start cost, limits and curve


def _remembered(unit: Unit, duty: Duty) -> CostCurve:
    """The curve from before a restart or an on-line change, if it still fits the unit."""
    if len(duty.figures) == len(unit.figures(literal)):
        with contextlib.suppress(InputError):
            return unit.curve(duty.figures)
    duty.figures = []
    return _NO_CURVE


class Allocate(Block):
    """Shares a demand at the least cost among up to eight units, such as boilers, pumps or compressors.

    Of all sets of units, it prefers the one that falls least short of the demand, then the one that overshoots it
    least, then the one that lacks least of the reserve, and then the cheapest over the `horizon`, starts included.
    Only units that deliver get a share. While the demand is bad, the calls and the shares stand.
    """

    type_name = "allocate"

    demand: float | None = Input("What the units must give together", unit="[load]")
    run: dict[str, bool] = Output("`UNIT.run` for each unit: it is called")
    share: dict[str, float] = Output("`UNIT.share` for each unit: its load, and 0 until it delivers", unit="[load]")
    cost: float = Output("An hour's cost of these shares", default=0.0)
    capacity: float = Output("The most that the delivering units can give", unit="[load]", default=0.0)
    shortfall: float = Output("Demand that they cannot meet", unit="[load]", default=0.0)
    surplus: float = Output("What they give beyond the demand, at their least", unit="[load]", default=0.0)
    unit_failed: bool = Output("A unit is being passed over", default=False, alarm="has a unit that did not deliver")
    curve_lost: bool = Output(
        "A unit's cost or limits are bad or make no sense. Its last good ones stand; with none, it is not used",
        default=False,
        alarm="has a unit whose cost or limits cannot be used",
    )
    units: dict[str, Unit] = Parameter("By name", min_length=1)
    horizon: Period = Parameter("A start must pay for itself in this time", default=3600.0, unit="s")
    reserve: float = Parameter("Capacity to keep beyond the demand", default=0.0, unit="%", ge=0)
    delay: Duration = Parameter(
        "How long another set must be better before the change, unless a unit is lost or the demand is not met",
        default=0.0,
        unit="s",
    )
    every: Duration = Parameter(
        "How often the curves are read and the sets compared. The shares follow the demand at every scan",
        default=0.0,
        unit="s",
    )
    start_within: Period = Parameter("A called unit must deliver in this time", default=900.0, unit="s")
    retry_after: Duration = Parameter("How long a unit that did not deliver is passed over", default=3600.0, unit="s")
    duties: dict[str, Duty] = State({})
    better_for: float | None = State(None)  # s for which another set has been better
    faulty_for: float | None = State(None)  # s for which a curve has been unusable
    last_demand: float | None = State(None)
    since_review: float = State(LONGEST_DURATION)  # s

    def prepare(self) -> None:
        if len(self.units) > MOST_UNITS:
            raise InputError(f"there are {len(self.units)} units, and the limit is {MOST_UNITS}")
        for name, unit in self.units.items():
            figures = unit.figures(literal)
            try:
                if None not in figures[1:]:
                    unit.curve(figures)  # pyright: ignore[reportArgumentType]
            except InputError as error:
                raise InputError(f"unit {name}: {error}") from None
        self.duties = {name: self.duties.get(name) or Duty() for name in self.units}
        self.run = {f"{name}.run": duty.called for name, duty in self.duties.items()}
        self.share = {f"{name}.share": self.share.get(f"{name}.share", 0.0) for name in self.units}
        self._rows = [(name, unit, self.duties[name]) for name, unit in self.units.items()]
        self._curves = [_remembered(unit, duty) for _, unit, duty in self._rows]
        self._dispatch = Dispatch(self._curves)
        self._sharing: list[bool] = []
        self._split: Split | None = None

    def rewired(self) -> None:
        self.since_review = self.every

    def describe(self, port: str, key: str | None = None) -> Declaration:
        declared = super().describe(port, key)
        if key is None:
            return declared
        name = key.rpartition(".")[0]
        return replace(declared, description=f"{name} is called" if port == "run" else f"Load wanted of {name}")

    def step(self, dt: float) -> None:
        self.since_review += dt
        available = [self._watch(name, unit, duty, dt) for name, unit, duty in self._rows]
        lost = any(duty.chosen and not fit for (_, _, duty), fit in zip(self._rows, available, strict=True))
        changed = available != [duty.fit for _, _, duty in self._rows]
        if lost or changed or self.since_review >= self.every - TIME_TOLERANCE:
            self._review(available, lost)
        if self.demand is not None:
            self.last_demand = max(self.demand, 0.0)
        self._share(self.last_demand)

    def restarted(self) -> None:
        """The stop may have shut the units down, which is no fault of theirs."""
        for _, unit, duty in self._rows:
            if duty.called and unit.delivering:
                duty.delivering, duty.since = False, 0.0

    def _watch(self, name: str, unit: Unit, duty: Duty, dt: float) -> bool:
        """Follow what a unit does; returns whether it may be used."""
        duty.since += dt
        fit = unit.available is None or unit.available.read() is True
        if unit.delivering and (delivering := unit.delivering.read()) is not None:
            if delivering and self.last_demand is None:
                duty.chosen = duty.called = fit  # it was running before this block was
            elif duty.called and fit and not delivering and (duty.delivering or duty.since > self.start_within):
                self.announce(f"{name} {'stopped delivering' if duty.delivering else 'did not deliver in time'}")
                duty.failed = True
            duty.delivering = delivering
        if duty.failed and not duty.called and duty.since >= self.retry_after:
            duty.failed = False
        return fit and not duty.failed

    def _review(self, available: list[bool], lost: bool) -> None:
        waited, self.since_review = self.since_review, 0.0
        for (_, _, duty), fit in zip(self._rows, available, strict=True):
            duty.fit = fit
        self._read_curves(waited)
        self.unit_failed = any(duty.failed for duty in self.duties.values())
        usable = [fit and curve is not _NO_CURVE for fit, curve in zip(available, self._curves, strict=True)]
        chosen = [duty.chosen and fit for duty, fit in zip(self.duties.values(), usable, strict=True)]
        demand = self.last_demand if self.demand is None else max(self.demand, 0.0)
        best = chosen if demand is None or (self.demand is None and not lost) else self._best(demand, usable, chosen)
        self.better_for = None if best == chosen else 0.0 if self.better_for is None else self.better_for + waited
        short = sum(curve.most for curve, on in zip(self._curves, chosen, strict=True) if on) < (demand or 0.0)
        if self.better_for is not None and (lost or short or self.better_for >= self.delay - TIME_TOLERANCE):
            chosen, self.better_for = best, None
        for (_, _, duty), wanted, fit in zip(self._rows, chosen, usable, strict=True):
            duty.chosen = wanted
            if duty.called and not fit:
                duty.called, duty.since = False, 0.0

    def _read_curves(self, waited: float) -> None:
        faults, changed = [], False
        for place, (name, unit, duty) in enumerate(self._rows):
            figures = unit.figures(lambda each: each.read())
            known = [figure for figure in figures if figure is not None]
            try:
                if len(known) < len(figures):
                    raise InputError("its cost or its limits are bad")
                if known != duty.figures:
                    self._curves[place], duty.figures, changed = unit.curve(known), known, True
            except InputError as error:
                faults.append(f"{name}: {error}")
        self.faulty_for = None if not faults else 0.0 if self.faulty_for is None else self.faulty_for + waited
        lost = (self.faulty_for or 0.0) >= _PASSING_FAULT
        if lost and not self.curve_lost:
            self.announce("; ".join(faults))
        self.curve_lost = lost
        if changed:
            self._dispatch, self._split = Dispatch(self._curves), None

    def _best(self, demand: float, usable: list[bool], chosen: list[bool]) -> list[bool]:
        members, least, most, cost = self._dispatch.survey(demand)
        barred = kept = 0
        for place, ((_, unit, duty), fit) in enumerate(zip(self._rows, usable, strict=True)):
            young = duty.since < (unit.least_on if duty.called else unit.least_off) - TIME_TOLERANCE
            barred |= (not fit or (young and not duty.called)) << place
            kept |= (fit and young and duty.called) << place
        sets = np.arange(len(members))
        sets = sets[(sets & barred == 0) & (sets & kept == kept)]
        starts = members @ [0.0 if duty.called or not duty.figures else duty.figures[0] for _, _, duty in self._rows]
        for fault in (
            np.maximum(demand - most, 0.0),
            np.maximum(least - demand, 0.0),
            np.maximum(demand * (1 + self.reserve / 100) - most, 0.0),
            cost * self.horizon / 3600 + starts,
            members @ [-1.0 if each else 1.0 for each in chosen],  # among equals, the fewest changes
        ):
            found = fault[sets]
            sets = sets[found <= found.min() + 1e-7 * max(abs(found.min()), demand)]
        return [bool(each) for each in members[sets[0]]]

    def _share(self, demand: float | None) -> None:
        relieved = all(duty.delivering or not unit.delivering for _, unit, duty in self._rows if duty.chosen)
        for _, _, duty in self._rows:
            if duty.chosen != duty.called and (duty.chosen or relieved or not duty.delivering):
                duty.called, duty.since = duty.chosen, 0.0
        run = [duty.called for _, _, duty in self._rows]
        if run != list(self.run.values()):
            self.run = dict(zip(self.run, run, strict=True))
            self.announce(f"calls {', '.join(name for name, _, duty in self._rows if duty.called) or 'none'}")
        sharing = [duty.called and (duty.delivering or not unit.delivering) for _, unit, duty in self._rows]
        if self._split is None or sharing != self._sharing:
            self._split, self._sharing = self._dispatch.split(sharing), sharing
        split, demand = self._split, demand or 0.0
        shares = split.shares(demand)
        self.share = dict(zip(self.share, shares, strict=True))
        self.cost = sum([curve.cost(x) for curve, x, on in zip(self._curves, shares, sharing, strict=True) if on], 0.0)
        self.capacity = split.most
        self.shortfall, self.surplus = max(demand - split.most, 0.0), max(split.least - demand, 0.0)

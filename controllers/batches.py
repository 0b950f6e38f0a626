"""Recipes, and the record that a sequence keeps of each batch."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any, Self

from pydantic import Field, model_validator

from ..core.errors import InputError, unknown
from ..core.settings import Formula, Quantity, Settings
from ..core.units import Limits, Period, Unit

RECORD_VERSION = 1
COMPLETED, ABORTED, INTERRUPTED = "completed", "aborted", "interrupted"
MOST_STAYS = 200  # in a record; the time of any further steps is added to the last entry
OWN_FIGURES = ("number", "count", "refused", "recipe_in_use")


def literal(quantity: Quantity) -> float | None:
    """The number, if that is all that the formula is. Such a one can be checked before the plant runs."""
    try:
        return float(quantity.text)
    except ValueError:
        return None


class Label(Formula):
    """A formula that must be a label."""

    kind = "label"


class RecipeValue(Settings):
    range: Limits
    """A recipe with a value outside this is refused."""
    unit: Unit = ""
    """Of the value."""
    description: str = ""
    """What it sets."""
    default: float | None = None
    """For the recipes that leave it out."""


class Measure(Settings):
    unit: Unit = ""
    """Of the figure in the record."""
    description: str = ""
    """What it is."""
    during: tuple[str, ...] = ()
    """The steps in which it is taken; all, unless given."""


class Amount(Measure):
    meter: Quantity | None = None
    """A meter's own count. The amount is its rise, so it includes what passed while heatloop was stopped."""
    rate: Quantity | None = None
    """Or a rate, to be added up."""
    per: Period = 1.0
    """The rate's unit of time: 1h turns kg/h into kg."""
    reading: Quantity | None = None
    """Or a reading, such as a weight. The amount is its last value."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(each is not None for each in (self.meter, self.rate, self.reading)) != 1:
            raise InputError("give one of `meter`, `rate` and `reading`")
        return self


class Extreme(Measure):
    of: Quantity
    """The signal whose lowest and highest values are kept."""


class Batch(Settings):
    recipe: Label | None = None
    """The name of the recipe for the next batch, usually an operator's tag. Not needed with only one recipe."""
    values: dict[str, RecipeValue] = Field({}, max_length=100)
    """What a recipe sets. Each is the tag `BLOCK.NAME`, which stands still while a batch runs."""
    recipes: dict[str, dict[str, Quantity]] = Field({}, max_length=200)
    """Each recipe's values, by its name. A value may be a tag; it is then read and checked at the start."""
    amounts: dict[str, Amount] = Field({}, max_length=50)
    """What is totalled for each batch. Each is the tag `BLOCK.NAME`."""
    extremes: dict[str, Extreme] = Field({}, max_length=50)
    """What is watched for its lowest and highest value."""
    idle: tuple[str, ...] = ()
    """The steps that are no part of a batch; the first step, unless given."""
    hold: str | None = None
    """The step in which a batch waits for a person. A restart in mid-batch goes there."""
    hold_cause: Label | None = None
    """Why it is held, for the record; unless given, the condition that led there."""
    outcomes: dict[str, str] = {}
    """The outcome of a batch that has been in one of these steps, such as `{dump: aborted}`."""

    def check(self, steps: Collection[str], outputs: Collection[str]) -> None:
        measures = (*self.amounts.values(), *self.extremes.values())
        named = (*self.idle, *self.outcomes, *(step for measure in measures for step in measure.during))
        for name in (*named, *([self.hold] if self.hold else ())):
            if name not in steps:
                raise InputError(f"the batch names an {unknown('step', name, steps)}")
        if self.hold in (self.idle or (next(iter(steps)),)):
            raise InputError(f"the batch cannot be held in {self.hold}, which is an idle step")
        names = [*outputs, "state", "elapsed", *OWN_FIGURES, *self.values, *self.amounts]
        for name in (*self.values, *self.amounts):
            if names.count(name) > 1:
                raise InputError(f"the batch cannot have a value or an amount called {name}: that name is taken")
        if self.values and not self.recipes:
            raise InputError("the batch has `values`, but no `recipes` to set them")
        if len(self.recipes) > 1 and self.recipe is None:
            raise InputError("the batch has several `recipes`, so it needs a `recipe` to choose among them")
        for recipe in self.recipes:
            self._values_of(recipe, literal)

    def chosen(self) -> tuple[str, dict[str, float]]:
        """The recipe that a batch would get now, with a copy of its values. Raises `InputError` if it is refused."""
        name = self.recipe.read() if self.recipe else next(iter(self.recipes), "")
        if name is None:
            raise InputError("the choice of recipe is bad")
        if not self.recipes:
            return name, {}
        if name not in self.recipes:
            raise InputError(unknown("recipe", name, self.recipes))
        values = self._values_of(name, lambda each: each.read())
        for key in (key for key in self.values if key not in values):
            raise InputError(f"recipe {name}: {key} is bad")
        return name, values

    def _values_of(self, recipe: str, read: Callable[[Quantity], float | None]) -> dict[str, float]:
        given, values = self.recipes[recipe], {}
        for key in (key for key in given if key not in self.values):
            raise InputError(f"recipe {recipe} sets an {unknown('value', key, self.values)}")
        for key, declared in self.values.items():
            if key not in given and declared.default is None:
                raise InputError(f"recipe {recipe} lacks {key}")
            if (value := read(given[key]) if key in given else declared.default) is not None:
                low, high = declared.range
                if not low <= value <= high:
                    limits = f"{low:g} to {high:g} {declared.unit}".rstrip()
                    raise InputError(f"recipe {recipe}: {key} is {value:g}, outside its range of {limits}")
                values[key] = float(value)
        return values


@dataclass(slots=True)
class Stay:
    step: str
    duration: float = 0.0  # s
    cause: str = ""  # of a hold


@dataclass(slots=True)
class Run:
    """A batch in progress."""

    number: int
    recipe: str
    values: dict[str, float]
    step: str = ""
    outcome: str = COMPLETED
    stays: list[Stay] = field(default_factory=list)
    amounts: dict[str, float] = field(default_factory=dict)
    counts: dict[str, float] = field(default_factory=dict)  # each meter, as last read
    extremes: dict[str, tuple[float, float]] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)  # why an amount or an extreme may be wrong

    def enter(self, batch: Batch, step: str, cause: str) -> None:
        self.step, self.outcome = step, batch.outcomes.get(step, self.outcome)
        if len(self.stays) < MOST_STAYS - 1:
            self.stays.append(Stay(step, cause=cause if step == batch.hold else ""))
        elif len(self.stays) < MOST_STAYS:
            self.stays.append(Stay("further steps"))

    def measure(self, batch: Batch, dt: float) -> None:
        self.stays[-1].duration += dt
        for name, amount in batch.amounts.items():
            if not amount.during or self.step in amount.during:
                self._add(name, amount, dt)
            elif amount.meter and (count := amount.meter.read()) is not None:
                self.counts[name] = count
        for name, extreme in batch.extremes.items():
            if not extreme.during or self.step in extreme.during:
                if (value := extreme.of.read()) is None:
                    self.doubts[name] = "bad for a time"
                else:
                    low, high = self.extremes.get(name, (value, value))
                    self.extremes[name] = (min(low, value), max(high, value))

    def _add(self, name: str, amount: Amount, dt: float) -> None:
        source = amount.meter or amount.rate or amount.reading
        value, so_far = source and source.read(), self.amounts.get(name, 0.0)
        if value is None:
            if name not in self.counts:  # a meter that has been read once makes up for the gap
                self.doubts[name] = "bad for a time"
        elif amount.meter:
            rise = value - self.counts.get(name, value)
            if rise < 0:
                self.doubts[name] = "its meter went back"
            self.amounts[name], self.counts[name] = so_far + max(rise, 0.0), value
        else:
            self.amounts[name] = so_far + value * dt / amount.per if amount.rate else value

    def note_stop(self, batch: Batch) -> None:
        for name, amount in batch.amounts.items():
            if amount.rate and (not amount.during or self.step in amount.during):
                self.doubts[name] = "not counted while heatloop was stopped"

    def record(self, batch: Batch, finished: bool) -> dict[str, Any]:
        """As plain data. This is a stored format."""
        units = {name: each.unit for name, each in (batch.values | batch.amounts).items()}
        values = [{"name": name, "value": value, "unit": units.get(name, "")} for name, value in self.values.items()]
        record = {"version": RECORD_VERSION, "number": self.number, "recipe": self.recipe, "values": values}
        if not finished:
            return record
        for name, amount in batch.amounts.items():
            if amount.meter and amount.meter.read() is None:
                self.doubts[name] = "its meter was bad at the end"

        def figure(name: str, measure: Measure, **found: float | None) -> dict[str, Any]:
            return {"name": name, **found, "unit": measure.unit, "doubt": self.doubts.get(name, "")}

        spans = {name: self.extremes.get(name, (None, None)) for name in batch.extremes}
        return record | {
            "outcome": self.outcome,
            "steps": [
                {"step": stay.step, "duration": round(stay.duration, 3), "hold": stay.cause} for stay in self.stays
            ],
            "amounts": [figure(name, each, value=self.amounts.get(name)) for name, each in batch.amounts.items()],
            "extremes": [
                figure(name, each, lowest=spans[name][0], highest=spans[name][1])
                for name, each in batch.extremes.items()
            ],
        }

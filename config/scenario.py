"""A scenario file: timed actions on a plant, and what is expected of it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from ..core.errors import InputError, unknown
from ..core.settings import Condition, Formula, Settings
from ..core.tags import Kind, Tag, Value
from ..core.units import Duration
from .expressions import Expression
from .loader import BUNDLED_PLANTS, bundled_plants, find_plant, load_plant
from .observed import Observed
from .plant import Plant
from .reading.document import Document, Where
from .start import start_of, weather_from
from .tables import TableOptions
from .weather import Weather, read_weather

SCENARIO_VERSION = 1


class StepEntry(Settings):
    """Its parts happen in this order."""

    name: str = ""
    """Shown if it fails."""
    at: Duration | None = None
    """Wait until this long after the start."""
    set: dict[str, bool | float | str] = {}
    """Tags and their new values. What follows sees the scan that applied them."""
    wait: Duration = 0.0
    """Wait this long."""
    expect: Condition | None = None
    """Must be true now, or as `within` and `for` say. Bad is not true."""
    within: Duration = 0.0
    """It may take this long to come true."""
    held_for: Duration = Field(0.0, alias="for")
    """It must then stay true in every scan for this long."""
    remember: dict[str, Formula] = {}
    """Values for later steps, by name."""
    over: Duration = 0.0
    """Remember their means over this long."""


class ScenarioFile(Settings):
    version: Literal[1]
    """Of the file's format."""
    name: str = ""
    """What it shows."""
    plant: str
    """A bundled name, or a path from this file's folder."""
    start: dict[str, bool | float | str] = {}
    """Starting conditions."""
    cold: bool = False
    """Start from rest."""
    seed: int | None = Field(None, ge=0)
    """Of the sensors' noise."""
    weather: str | None = None
    """A weather file, from this file's folder."""
    weather_table: TableOptions | None = None
    """What that file leaves open, such as `{zone: Europe/Berlin, decimal: comma}`."""
    weather_start: str | None = None
    """The date in it at which to start, if that is not `clock`."""
    clock: str | None = None
    """The date and time at the site at the start. Unless given, the weather's, or else 2024-01-15 00:00."""
    always: tuple[Condition, ...] = ()
    """Must be true in every scan."""
    steps: tuple[StepEntry, ...] = Field(min_length=1)
    """In order."""


@dataclass(frozen=True)
class Check:
    line: int
    expression: Expression


@dataclass(frozen=True)
class Step:
    line: int
    entry: StepEntry
    writes: dict[str, Value]
    expect: Check | None
    remember: dict[int, Expression]  # by the slot that the value is kept in


@dataclass(frozen=True)
class Scenario:
    path: Path
    name: str
    plant: Plant
    entry: ScenarioFile
    start: dict[str, Value]
    weather: Weather | None
    always: tuple[Check, ...]
    steps: tuple[Step, ...]
    tags: tuple[Tag, ...]  # what is `Observed`, then the remembered values

    def slots_used(self) -> list[int]:
        """Those of the plant's tags that it reads or writes."""
        checks = [*self.always, *(step.expect for step in self.steps if step.expect)]
        expressions = [check.expression for check in checks]
        expressions += [expression for step in self.steps for expression in step.remember.values()]
        read = [slot for expression in expressions for slot in expression.reads if slot < len(self.plant.tags)]
        return [self.plant.slots[name] for step in self.steps for name in step.writes] + read


def bundled_scenarios() -> dict[str, Path]:
    """By names such as `boiler-house/trips/flame-lost`."""
    folders = {plant: BUNDLED_PLANTS / plant / "scenarios" for plant in bundled_plants()}
    return {
        f"{plant}/{path.relative_to(folder).with_suffix('').as_posix()}": path
        for plant, folder in folders.items()
        for path in sorted(folder.rglob("*.yaml"))
    }


def find_scenarios(name: str) -> list[Path]:
    """The files that a path, a folder, or a bundled name such as `boiler-house/cold-start` means."""
    path = Path(name)
    if path.exists() and not path.is_dir():
        return [path]
    if found := sorted(each for each in path.rglob("*") if each.suffix.lower() in (".yaml", ".yml")):
        return found
    bundled, wanted = bundled_scenarios(), path.as_posix().removesuffix(".yaml")
    if found := [file for each, file in bundled.items() if f"{each}/".startswith(f"{wanted}/")]:
        return found
    names = [choice for each in bundled for choice in (each.rpartition("/")[0], each)]
    raise InputError(f"there is no such file, and it is an {unknown('bundled scenario', name, names)}")


def load_scenario(path: Path, plants: dict[Path, Plant] | None = None) -> Scenario:
    """`plants` keeps the loaded plants, for scenarios that share one."""
    document, plants = Document(path), {} if plants is None else plants
    document.require_version("scenario", SCENARIO_VERSION)
    entry = document.validate(ScenarioFile, document.tree, ())
    plant_path = weather = None
    with document.at("plant"):
        plant_path = entry and find_plant(entry.plant, path.parent)
    with document.at("weather"):
        if entry and entry.weather:
            weather = read_weather(path.parent / entry.weather, None, entry.weather_table)
            weather = weather.starting(entry.weather_start) if entry.weather_start else weather
    document.finish()
    assert entry and plant_path
    if plant_path not in plants:
        plants[plant_path] = load_plant(plant_path)

    with document.at("clock"):
        site = plants[plant_path].settings.site
        start_of(site, entry.clock)
        if weather and not entry.weather_start:
            weather = weather_from(site, weather, entry.clock)
    checker = _Checker(document, plants[plant_path])
    start = checker.writes(entry.start, ("start",))
    always = [checker.check(condition, ("always", place)) for place, condition in enumerate(entry.always)]
    steps = tuple(checker.step(step, ("steps", place)) for place, step in enumerate(entry.steps))
    if not (entry.always or any(step.expect for step in entry.steps)):
        document.report(("steps",), "nothing is expected, so this scenario could never fail")
    with document.at("weather"):
        if weather:
            weather.require(checker.latest)
    document.finish()
    checks = tuple(filter(None, always))
    return Scenario(
        path,
        entry.name or path.stem,
        checker.plant,
        entry,
        start,
        weather,
        checks,
        steps,
        tuple(checker.observed.tags),
    )


class _Checker:
    def __init__(self, document: Document, plant: Plant) -> None:
        self._document, self.plant = document, plant
        self.observed = Observed(plant)
        self._taken = set(self.observed.slots)
        self._earliest = self.latest = 0.0  # s; when the steps so far can have ended

    def _expression(self, formula: Formula, where: Where, kind: Kind | None) -> Expression | None:
        with self._document.at(*where):
            expression = self.observed.expression(formula.text, kind)
            if expression.reads_previous:
                raise InputError("a scenario has no previous(); use `remember`")
            return expression
        return None

    def check(self, condition: Condition, where: Where) -> Check | None:
        expression = self._expression(condition, where, "boolean")
        return expression and Check(self._document.line(where), expression)

    def writes(self, values: dict[str, Any], where: Where) -> dict[str, Value]:
        accepted = {}
        for name, value in values.items():
            with self._document.at(*where, name):
                tag = self.plant.settable(name)
                accepted[name] = tag.parse(value) if isinstance(value, str) else tag.accept(value)
        return accepted

    def step(self, entry: StepEntry, where: Where) -> Step:
        if entry.at is not None and entry.at < self._earliest:
            self._document.report((*where, "at"), "the steps before this one take longer than that")
        if (entry.within or entry.held_for) and not entry.expect:
            self._document.report(where, "`within` and `for` need an `expect`")
        lasts = entry.wait + entry.held_for + entry.over
        self._earliest = max(self._earliest, entry.at or 0.0) + lasts
        self.latest = max(self.latest, entry.at or 0.0) + lasts + entry.within
        expect = entry.expect and self.check(entry.expect, (*where, "expect"))
        remember = {}
        for name, formula in entry.remember.items():
            if name in self._taken:
                self._document.report((*where, "remember", name), "the plant has a tag of that name")
            elif found := self._expression(formula, (*where, "remember", name), "number" if entry.over else None):
                remember[self.observed.add(Tag(name, found.kind, found.unit, labels=found.labels))] = found
        return Step(self._document.line(where), entry, self.writes(entry.set, (*where, "set")), expect, remember)

"""A plant's `campaign` section, checked against the plant and turned into cases."""

import random
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any

from ....config import Plant
from ....config.campaign import CampaignEntry, Harm, OperatingPoint, matches
from ....config.expressions import Expression
from ....config.loader import plant_from
from ....config.observed import Observed
from ....config.reading.document import Document, Where
from ....config.start import start_of
from ....core.errors import InputError, quoted, unknown
from ....core.tags import SIMULATOR_PREFIX
from .cases import NO_FAULT, Case, Fault, Start, Writes
from .faults import Failures

MOST_CASES = 100_000
_EXAMPLE = "campaign: {harms: {too hot: {when: sim.tank.temp > 95, for: 1min}}}"


@dataclass(frozen=True)
class Rules:
    """All that is needed to run and judge a case, in any process."""

    plant: Plant
    entry: CampaignEntry
    harms: dict[str, Expression]


@dataclass(frozen=True)
class Plan:
    rules: Rules
    cases: list[Case]
    left_out: dict[str, str]  # instruments that no case fails, each with the one that stands for it, if any
    planned: int  # cases before any were picked

    def only(self, patterns: Sequence[str]) -> "Plan":
        """The cases whose names have a part that fits a pattern or, failing that, contain one."""
        chosen: set[str] = set()
        for pattern in patterns:
            names = [case.name for case in self.cases]
            found = [name for name in names if fnmatchcase(f"/{name}/", f"*/{pattern}/*")]
            if not (found := found or [name for name in names if fnmatchcase(name, f"*{pattern}*")]):
                if alike := [name for name in self.left_out if fnmatchcase(name, f"*{pattern}*")]:
                    other = self.left_out[alike[0]]
                    why = f"{other} stands for it under `alike`" if other else "no operating point lists it"
                    raise InputError(f"--only: {alike[0]} is not failed: {why}")
                parts = (part for name in names for part in name.split("/"))
                raise InputError(f"--only: {unknown('case', pattern, dict.fromkeys(parts))}. --list shows them all")
            chosen.update(found)
        return replace(self, cases=[case for case in self.cases if case.name in chosen]) if patterns else self

    def sample(self, count: int, seed: int) -> "Plan":
        places = random.Random(seed).sample(range(len(self.cases)), min(count, len(self.cases)))
        return replace(self, cases=[self.cases[place] for place in sorted(places)])


def plan_campaign(document: Document) -> Plan:
    """From a plant file. An `InputError` lists all the mistakes."""
    plant = plant_from(document)
    if not plant.simulator:
        raise InputError(f"{plant.name} has no `simulator`, so there are no instruments to fail")
    if not plant.settings.campaign:
        raise InputError(f"{plant.name} has no `campaign` section. It needs at least one harm, like this:\n{_EXAMPLE}")
    return _Planner(document, plant, plant.settings.campaign).plan()


class _Planner:
    def __init__(self, document: Document, plant: Plant, entry: CampaignEntry) -> None:
        assert plant.simulator
        self._document, self._plant, self._entry = document, plant, entry
        self._failures = Failures(plant, entry)
        self._seed = plant.simulator.entry.seed

    def plan(self) -> Plan:
        entry = self._entry
        harms = {name: found for name, harm in entry.harms.items() if (found := self._harm(name, harm))}
        alike = self._alike()
        self._check_the_rest()
        starts = {name: self._start(name, point) for name, point in entry.points.items()}
        cases = [case for name, start in starts.items() for case in self._at_point(name, start, alike)]
        cases += [case for name in entry.events for case in self._before_event(name, starts)]
        if len(cases) > MOST_CASES:
            self._report((), f"makes {len(cases):,} cases; the limit is {MOST_CASES:,}")
        self._document.finish()
        failed = {case.fault.instrument for case in cases if case.fault}
        left_out = {name: alike.get(name, "") for name in self._failures.names if name not in failed}
        return Plan(Rules(self._plant, entry, harms), cases, left_out, len(cases))

    def _report(self, where: Where, message: str) -> None:
        self._document.report(("campaign", *where), message)

    def _harm(self, name: str, harm: Harm) -> Expression | None:
        with self._document.at("campaign", "harms", name, "when"):
            expression = Observed(self._plant).expression(harm.when.text, "boolean")
            beyond_tags = max(expression.reads, default=0) >= len(self._plant.tags)
            if expression.reads_previous or expression.alarms or expression.timed or beyond_tags:
                raise InputError("a harm is a state of the plant now; it cannot use previous(), dt or an alarm")
            read = [self._plant.tags[slot] for slot in expression.reads]
            for tag in read:
                if tag.source == "input" and tag.name in self._failures.instruments:
                    raise InputError(f"{tag.name} is a reading, which a fault falsifies; use its true value, `sim.…`")
            if not any(tag.name.startswith(SIMULATOR_PREFIX) for tag in read):
                raise InputError("a harm must read one of the simulator's true values, under `sim.`")
            return expression
        return None

    def _matching(self, patterns: Sequence[str], where: Where) -> list[str]:
        names = self._failures.names
        for place, pattern in enumerate(patterns):
            if not any(fnmatchcase(name, pattern) for name in names):
                self._report((*where, place), unknown("instrument", pattern, names))
        return [name for name in names if matches(name, patterns)]

    def _alike(self) -> dict[str, str]:
        found = {}
        for pattern, model in self._entry.alike.items():
            before, star, after = pattern.partition("*")
            if pattern.count("*") != model.count("*") or any(sign in before + after for sign in "*?["):
                self._report(("alike", pattern), "write one `*` on each side, or none, like `pump2.*: pump1.*`")
                continue
            for name in self._matching([pattern], ("alike", pattern)):
                found[name] = model.replace("*", name[len(before) : len(name) - len(after)]) if star else model
                if found[name] not in self._failures.names or matches(found[name], self._entry.alike):
                    self._report(("alike", pattern), f"{found[name]} cannot stand for {name}, as it is never failed")
        return found

    def _check_the_rest(self) -> None:
        entry = self._entry
        for key, sizes in entry.sizes.items():
            if not self._failures.fitted_by(key):
                self._report(("sizes", key), f"{quoted(key)} is no analogue instrument's name, pattern or unit")
            elif sizes == ():
                self._report(("sizes", key), "needs at least one size")
        for place, statement in enumerate(entry.undetectable):
            self._matching(statement.instruments, ("undetectable", place, "instruments"))
            for harm in set(statement.harms) - entry.harms.keys():
                self._report(("undetectable", place, "harms"), unknown("harm", harm, entry.harms))
        for name in entry.events.keys() & entry.points.keys():
            self._report(("events", name), "an operating point has this name too")

    def _writes(self, values: dict[str, Any], where: Where) -> Writes:
        accepted = []
        for name, value in values.items():
            with self._document.at("campaign", *where, name):
                tag = self._plant.settable(name)
                accepted.append((name, tag.parse(value) if isinstance(value, str) else tag.accept(value)))
        return tuple(accepted)

    def _start(self, name: str, point: OperatingPoint) -> Start:
        with self._document.at("campaign", "points", name, "clock"):
            start_of(self._plant.settings.site, point.clock, None)
        return Start(self._writes(point.start, ("points", name, "start")), point.clock, self._seed, point.settle)

    def _at_point(self, name: str, start: Start, alike: dict[str, str]) -> list[Case]:
        point, where = self._entry.points[name], ("points", name)
        duration, changes = point.duration or self._entry.duration, []
        for place, change in enumerate(point.then):
            changes.append((change.after, self._writes(change.set, (*where, "then", place, "set"))))
            if change.after >= duration:
                self._report((*where, "then", place, "after"), "the case has ended by then; lengthen its `duration`")
        changes.sort(key=lambda change: change[0])
        healthy = Case(f"{name}/{NO_FAULT}", name, start, None, tuple(changes), duration)
        seeds = range(self._seed, self._seed + self._entry.seeds)
        instruments = [each for each in self._matching(point.instruments, (*where, "instruments")) if each not in alike]
        return [
            *(replace(healthy, name=f"{healthy.name}/seed {seed}", start=replace(start, seed=seed)) for seed in seeds),
            *self._failing(healthy, instruments),
        ]

    def _before_event(self, name: str, starts: dict[str, Start]) -> list[Case]:
        event, where = self._entry.events[name], ("events", name)
        point = event.point or next(iter(starts))
        if point not in starts:
            self._report((*where, "point"), unknown("operating point", point, starts))
            return []
        duration = event.after + (event.duration or self._entry.points[point].duration or self._entry.duration)
        changes = ((event.after, self._writes(event.set, (*where, "set"))),)
        healthy = Case(f"{name}/{NO_FAULT}", name, starts[point], None, changes, duration, event=True)
        return [healthy, *self._failing(healthy, self._matching(event.guarded_by, (*where, "guarded_by")))]

    def _failing(self, healthy: Case, instruments: Iterable[str]) -> list[Case]:
        faults: list[Fault] = []
        for instrument in instruments:
            with self._document.at("campaign", "sizes"):
                faults += self._failures.of(instrument, healthy.duration)
        alike, cases = Counter((fault.instrument, fault.name) for fault in faults), []
        for fault in faults:
            size = f"/{fault.size.split()[0]}" if alike[fault.instrument, fault.name] > 1 else ""
            cases.append(replace(healthy, name=f"{healthy.setting}/{fault.instrument}/{fault.name}{size}", fault=fault))
        return cases

"""Playing a scenario."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from textwrap import indent
from typing import Any

from ...config.expressions import Expression
from ...config.scenario import Check, Scenario, Step
from ...core.errors import Refused
from ...core.units import format_duration
from ..support.client import Unreachable
from .places import Place
from .target import Setup, Target, Unavailable
from .trend import recent_trend


@dataclass(frozen=True)
class Outcome:
    scenario: Scenario
    failure: str = ""  # empty unless it failed
    skipped: str = ""  # why it could not be played here


class _Failed(Exception):
    pass


def play(scenario: Scenario, place: Place | None = None) -> Outcome:
    entry = scenario.entry
    needs = scenario.slots_used()
    setup = Setup(scenario.plant, scenario.start, entry.cold, entry.seed, scenario.weather, needs, entry.clock)
    try:
        with contextlib.closing((place or Place()).open(setup)) as target:
            _Player(scenario, target).play()
    except Unavailable as lack:
        return Outcome(scenario, skipped=str(lack))
    except Refused as refusal:
        return Outcome(scenario, f"{scenario.path}: a starting condition was refused: {refusal}")
    except Unreachable as error:
        earlier = f"{error.__context__}\n  " if isinstance(error.__context__, _Failed) else ""
        return Outcome(scenario, f"{earlier}{scenario.path}: {error}")
    except _Failed as failure:
        return Outcome(scenario, str(failure))
    return Outcome(scenario)


class _Player:
    def __init__(self, scenario: Scenario, target: Target) -> None:
        self._scenario, self._target = scenario, target
        self._values: list[Any] = [None] * len(scenario.tags)
        self._always = [
            (check, check.expression.bind(self._values, scan=self._target.state)) for check in scenario.always
        ]

    def play(self) -> None:
        self._look()
        for step in self._scenario.steps:
            try:
                self._perform(step)
            except Refused as refusal:
                raise _Failed(f"{self._where(step.line)}: refused: {refusal}") from None

    def _perform(self, step: Step) -> None:
        entry = step.entry
        self._pass(max((entry.at or 0.0) - self._target.time, 0.0))
        if step.writes:
            self._target.write(step.writes)
            self._look()
        self._pass(entry.wait)
        if step.expect:
            self._expect(step, step.expect)
        if step.remember:
            self._remember(step)

    def _expect(self, step: Step, check: Check) -> None:
        entry, holds = step.entry, check.expression.bind(self._values, scan=self._target.state)
        name = f"{entry.name}: " if entry.name else ""
        if not (holds() or any(holds() for _ in self._scans(entry.within + self._target.slack))):
            within = f" within {format_duration(entry.within)}" if entry.within else ""
            raise self._failure(check, f"{name}expected{within}")
        if not all(holds() for _ in self._scans(entry.held_for)):
            raise self._failure(check, f"{name}expected for {format_duration(entry.held_for)}")

    def _remember(self, step: Step) -> None:
        readers = {
            slot: expression.bind(self._values, scan=self._target.state) for slot, expression in step.remember.items()
        }
        means = {slot: read() for slot, read in readers.items()}
        for count, _ in enumerate(self._scans(step.entry.over), 2):
            for slot, mean in means.items():
                value = readers[slot]()
                means[slot] = None if value is None or mean is None else mean + (value - mean) / count
        for slot, mean in means.items():
            self._values[slot] = mean

    def _pass(self, duration: float) -> None:
        if self._always:
            for _ in self._scans(duration):
                pass
        else:
            self._target.wait(duration)
            self._look()

    def _scans(self, duration: float) -> Iterator[None]:
        for _ in self._target.looks(duration):
            self._look()
            yield

    def _look(self) -> None:
        values = self._target.values
        self._values[: len(values)] = values
        for check, holds in self._always:
            if not holds():
                raise self._failure(check, "expected always")

    def _where(self, line: int) -> str:
        return f"{self._scenario.path}:{line}: at {format_duration(self._target.time)}"

    def _failure(self, check: Check, what: str) -> _Failed:
        return _Failed(f"{self._where(check.line)}: {what}: {check.expression.text}{self._evidence(check.expression)}")

    def _evidence(self, expression: Expression) -> str:
        lines = []
        for slot in expression.reads:
            tag, value = self._scenario.tags[slot], self._values[slot]
            shown = "bad" if value is None else f"{value:.6g} {tag.unit}" if tag.kind == "number" else str(value)
            lines.append(f"\n    {tag.name} = {shown.lower() if tag.kind == 'boolean' else shown.strip()}")
        trend = recent_trend(self._target, expression.reads)
        return "".join(lines) + f"\n\n{indent(trend, '    ')}" * bool(trend)

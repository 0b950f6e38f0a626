"""Playing a scenario."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...config.expressions import Expression
from ...config.scenario import Check, Scenario, Step
from ...core.errors import Refused
from ...core.units import format_duration
from .simulation import Simulation


@dataclass(frozen=True)
class Outcome:
    scenario: Scenario
    failure: str  # empty if it passed
    plant_time: float  # s


class _Failed(Exception):
    pass


def play(scenario: Scenario) -> Outcome:
    entry = scenario.entry
    try:
        run = Simulation(
            scenario.plant, start=scenario.start, cold=entry.cold, seed=entry.seed, weather=scenario.weather
        )
    except Refused as refusal:
        return Outcome(scenario, f"{scenario.path}: a starting condition was refused: {refusal}", 0.0)
    try:
        _Player(scenario, run).play()
    except _Failed as failure:
        return Outcome(scenario, str(failure), run.time)
    return Outcome(scenario, "", run.time)


class _Player:
    def __init__(self, scenario: Scenario, run: Simulation) -> None:
        self._scenario, self._run = scenario, run
        self._values: list[Any] = [None] * len(scenario.tags)
        self._always = [(check, check.expression.bind(self._values)) for check in scenario.always]

    def play(self) -> None:
        self._look()
        for step in self._scenario.steps:
            try:
                self._perform(step)
            except Refused as refusal:
                raise _Failed(f"{self._where(step.line)}: refused: {refusal}") from None

    def _perform(self, step: Step) -> None:
        entry, run = step.entry, self._run
        self._pass(max((entry.at or 0.0) - run.time, 0.0))
        if step.writes:
            for name, value in step.writes.items():
                run.set(name, value)
            self._pass(run.plant.period)
        self._pass(entry.wait)
        if step.expect:
            self._expect(step, step.expect)
        if step.remember:
            self._remember(step)

    def _expect(self, step: Step, check: Check) -> None:
        entry, holds = step.entry, check.expression.bind(self._values)
        name = f"{entry.name}: " if entry.name else ""
        if not (holds() or any(holds() for _ in self._scans(entry.within))):
            within = f" within {format_duration(entry.within)}" if entry.within else ""
            raise self._failure(check, f"{name}expected{within}")
        if not all(holds() for _ in self._scans(entry.held_for)):
            raise self._failure(check, f"{name}expected for {format_duration(entry.held_for)}")

    def _remember(self, step: Step) -> None:
        readers = {slot: expression.bind(self._values) for slot, expression in step.remember.items()}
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
            self._run.advance(duration)
            self._look()

    def _scans(self, duration: float) -> Iterator[None]:
        """One scan at a time, for no longer than `duration`."""
        end, period = self._run.time + duration + 1e-6, self._run.plant.period
        while self._run.time + period <= end:
            self._run.advance(period)
            self._look()
            yield

    def _look(self) -> None:
        values = self._run.frame.values
        self._values[: len(values)] = values
        for check, holds in self._always:
            if not holds():
                raise self._failure(check, "expected always")

    def _where(self, line: int) -> str:
        return f"{self._scenario.path}:{line}: at {format_duration(self._run.time)}"

    def _failure(self, check: Check, what: str) -> _Failed:
        return _Failed(f"{self._where(check.line)}: {what}: {check.expression.text}{self._evidence(check.expression)}")

    def _evidence(self, expression: Expression) -> str:
        lines = []
        for slot in expression.reads:
            tag, value = self._scenario.tags[slot], self._values[slot]
            shown = "bad" if value is None else f"{value:.6g} {tag.unit}" if tag.kind == "number" else str(value)
            lines.append(f"\n    {tag.name} = {shown.lower() if tag.kind == 'boolean' else shown.strip()}")
        return "".join(lines)

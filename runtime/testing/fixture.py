"""What the `plant` fixture is."""

from collections.abc import Callable, Iterable
from typing import Any

from ...core.errors import InputError, unknown
from ...core.tags import SIMULATOR_PREFIX, Value
from ...core.units import format_duration, parse_duration
from .target import Target
from .trend import recent_trend

#: An expression over tags, or a function that takes nothing.
Condition = str | Callable[[], object]


class PlantUnderTest:
    """A duration is the plant's time: seconds, or like `5min`."""

    def __init__(self, target: Target) -> None:
        self._target, self._plant = target, target.plant
        self._involved: dict[int, None] = {}  # slots, the most recently used last

    @property
    def time(self) -> float:
        """Seconds since the test began."""
        self._target.catch_up()
        return self._target.time

    def __getitem__(self, name: str) -> Any:
        """A tag's value; None if it is bad."""
        __tracebackhide__ = True
        slot = self._target.observed.lookup(name)[0]
        self._use([slot])
        self._target.catch_up()
        return self._target.values[slot]

    def set(self, name: str, value: Value) -> None:
        """Write a tag or a disturbance, and wait for the scan that applies it."""
        __tracebackhide__ = True
        self._write({name: value})

    def advance(self, duration: float | str) -> None:
        __tracebackhide__ = True
        self._target.catch_up()
        self._target.wait(parse_duration(duration))

    def wait_until(self, condition: Condition, within: float | str) -> float:
        """Fail unless it comes true in time. Returns the seconds that it took."""
        __tracebackhide__ = True
        holds, start, seconds = self._reader(condition), self.time, parse_duration(within)
        if not (holds() or any(holds() for _ in self._target.looks(seconds + self._target.slack))):
            raise self._failure(f"expected within {format_duration(seconds)}", condition)
        return self.time - start

    def expect(self, condition: Condition, held_for: float | str = 0.0) -> None:
        """Fail unless it is true now, and at every look for this long."""
        __tracebackhide__ = True
        holds, seconds = self._reader(condition), parse_duration(held_for)
        self._target.catch_up()
        if not (holds() or any(holds() for _ in self._target.looks(self._target.slack))):
            raise self._failure("expected", condition)
        if not all(holds() for _ in self._target.looks(seconds)):
            raise self._failure(f"expected for {format_duration(seconds)}", condition)

    def inject(self, instrument: str, fault: str, size: float | None = None) -> None:
        """Give a simulated sensor or actuator a fault, such as `stuck`, `dropout`, `offset` or `sticky`."""
        __tracebackhide__ = True
        name = f"{SIMULATOR_PREFIX}{instrument}.fault"
        if name not in self._plant.slots:
            faults = (
                each for each in self._plant.slots if each.startswith(SIMULATOR_PREFIX) and each.endswith(".fault")
            )
            known = (each.removeprefix(SIMULATOR_PREFIX).removesuffix(".fault") for each in faults)
            raise InputError(unknown("simulated instrument", instrument, known))
        if instrument in self._plant.slots:
            self._use([self._plant.slots[instrument]])
        self._write(({} if size is None else {f"{name}_size": size}) | {name: fault})

    def repair(self, instrument: str) -> None:
        __tracebackhide__ = True
        self.inject(instrument, "none")

    mend = repair  # its name in release 0.1

    def trend(self) -> str:
        """Of the tags that the test has used most recently."""
        return recent_trend(self._target, reversed(self._involved))

    def _write(self, writes: dict[str, Any]) -> None:
        accepted = {name: self._plant.settable(name).accept(value) for name, value in writes.items()}
        self._use(self._plant.slots[name] for name in writes)
        self._target.catch_up()
        self._target.write(accepted)

    def _use(self, slots: Iterable[int]) -> None:
        for slot in slots:
            self._target.require([slot])
            self._involved[slot] = self._involved.pop(slot, None)

    def _reader(self, condition: Condition) -> Callable[[], object]:
        if callable(condition):
            return condition
        expression = self._target.observed.expression(condition, "boolean")
        if expression.reads_previous:
            raise InputError("a test has no previous(); keep the value in a variable")
        self._use(reversed(expression.reads))
        return lambda: expression.bind(self._target.values, scan=self._target.state)()

    def _failure(self, what: str, condition: Condition) -> AssertionError:
        text = condition if isinstance(condition, str) else getattr(condition, "__name__", "the condition")
        return AssertionError(f"at {format_duration(self.time)}: {what}: {text}")

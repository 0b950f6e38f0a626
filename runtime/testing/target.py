"""What a test drives: a plant, wherever it runs."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...config import Plant
from ...config.expressions import ScanState
from ...config.observed import Observed
from ...config.weather import Weather
from ...core.tags import Value
from ..simulation.simulation import Simulation

_LOOKS_IN_A_WAIT = 20  # for the trend, where nothing needs every scan


class Unavailable(Exception):
    """The test needs something that this target lacks, so it is skipped."""


@dataclass(frozen=True)
class Setup:
    plant: Plant
    start: Mapping[str, Value] = field(default_factory=dict)
    cold: bool = False
    seed: int | None = None
    weather: Weather | None = None
    needs: Sequence[int] = ()  # slots that are known to be used, so that nothing is touched if one is lacking
    clock: str | None = None  # the date and time at the site, at the start


class Target:
    #: How much later than in virtual time an effect may be seen, in seconds of the plant's time.
    slack = 0.0

    def __init__(self, plant: Plant) -> None:
        self.plant, self.observed = plant, Observed(plant)
        self.time = 0.0  # s of the plant's time since the test began
        self.values: Sequence[Any] = ()  # by the slots of `observed`, at the last look
        self.state = ScanState()  # for alarm() and uncertain(), at the last look
        self.recent: deque[tuple[float, Sequence[Any]]] = deque(maxlen=min(2_000_000 // len(plant.tags) + 30, 1200))

    def write(self, writes: Mapping[str, Value]) -> None:
        """Returns once a look shows the scan that applied them."""
        raise NotImplementedError

    def looks(self, duration: float) -> Iterator[None]:
        """Look as often as can be, for no longer than `duration`."""
        raise NotImplementedError

    def wait(self, duration: float) -> None:
        for _ in self.looks(duration):
            pass

    def catch_up(self) -> None:
        """Look again if the plant has run on since the last look, as it does while a test is busy elsewhere."""

    def require(self, slots: Iterable[int]) -> None:
        """Raise `Unavailable` unless these tags exist here."""

    def close(self) -> None:
        """Leave things as they were found."""

    def _saw(self, time: float, values: Sequence[Any]) -> None:
        self.time, self.values = time, values
        self.recent.append((time, values))


class VirtualTarget(Target):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup.plant)
        self._run = Simulation(
            setup.plant, start=setup.start, cold=setup.cold, seed=setup.seed, weather=setup.weather, clock=setup.clock
        )
        self._alarms, self._active = (), self.observed.alarm_values(())
        self._advance(0.0)

    def write(self, writes: Mapping[str, Value]) -> None:
        for name, value in writes.items():
            self._run.set(name, value)
        self._advance(self.plant.period)

    def looks(self, duration: float) -> Iterator[None]:
        end, period = self.time + duration + 1e-6, self.plant.period
        while self.time + period <= end:
            self._advance(period)
            yield

    def wait(self, duration: float) -> None:
        start = self.time
        for look in range(1, _LOOKS_IN_A_WAIT + 1):
            if (left := start + duration * look / _LOOKS_IN_A_WAIT - self.time) > 1e-9:
                self._advance(left)

    def _advance(self, duration: float) -> None:
        try:
            self._run.advance(duration)
        finally:  # a refused write has still taken its scan
            frame = self._run.frame
            if frame.alarms is not self._alarms:
                self._alarms = frame.alarms
                self._active = self.observed.alarm_values(self.state.follow(frame).active)
            self.state.doubts = (frame.uncertain,)
            self._saw(frame.time, frame.values + self._active)

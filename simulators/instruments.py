"""What stands between the physics and the controller: sensors, actuators, and the ways in which they fail."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..core.tags import Kind, Tag, Value

SENSOR_FAULTS = ("none", "stuck", "dropout", "offset", "drift", "spike")
SWITCH_FAULTS = ("none", "stuck", "dropout", "on", "off")
ACTUATOR_FAULTS = ("none", "stuck", "sticky", "offset", "drift")
RELAY_FAULTS = ("none", "stuck", "on", "off")
MEAN_TIME_BETWEEN_SPIKES = 60.0  # s
_NOISE_ROWS = 256  # drawn at a time, since a call to the generator costs more than a row


@dataclass(slots=True)
class Variable:
    """A `sim.` tag: a disturbance that the user sets, or a true value that the physics sets."""

    tag: Tag
    value: Any


@dataclass(slots=True)
class Instrument:
    name: str
    kind: Kind
    unit: str
    fault: Variable
    fault_size: Variable | None
    fault_age: float = field(default=0.0, init=False)  # s

    def size(self) -> float:
        return self.fault_size.value if self.fault_size else 0.0


@dataclass(slots=True)
class Sensor(Instrument):
    """The physics sets `true`; the controller gets it late, noisy and rounded."""

    lag: float = 0.0  # s
    noise: float = 0.0  # standard deviation
    resolution: float = 0.0
    true: Any = 0.0


@dataclass(slots=True)
class Actuator(Instrument):
    """The controller sets `command`; the physics reads `position`, which follows at a limited speed."""

    span: tuple[float, float] = (0.0, 100.0)
    travel_time: float = 0.0  # s from one end to the other
    command: Any = 0.0
    position: Any = 0.0

    def place(self, position: Value) -> None:
        """Put it there at once, as a starting state."""
        self.command = self.position = position

    def move_faultily(self, dt: float) -> None:
        self.fault_age += dt
        self.move_to(self._faulty_target(self.fault.value), dt)

    def move_to(self, target: Any, dt: float) -> None:
        if self.kind != "number":
            self.position = target
            return
        low, high = self.span
        target = low if target < low else high if target > high else target
        if self.travel_time > 0.0:
            reach, position = (high - low) * dt / self.travel_time, self.position
            if target > position + reach:
                target = position + reach
            elif target < position - reach:
                target = position - reach
        self.position = target

    def _faulty_target(self, fault: str) -> Any:
        if fault in ("on", "off"):
            return fault == "on"
        if fault == "offset":
            return self.command + self.size()
        if fault == "drift":
            return self.command + self.size() * self.fault_age / 3600
        # A sticky valve stays put until the command has pulled far enough away, and then jumps to it.
        slips = fault == "sticky" and abs(self.command - self.position) > abs(self.size())
        return self.command if slips else self.position


class SensorBank:
    """Reads all the sensors at once."""

    def __init__(self, sensors: Sequence[Sensor], seed: int) -> None:
        import numpy as np  # here, so that a plant with no simulator does without its 12 MB

        self._analogue = [sensor for sensor in sensors if sensor.kind == "number"]
        self._discrete = [sensor for sensor in sensors if sensor.kind != "number"]
        self.sensors = self._analogue + self._discrete
        self._lags = np.array([max(sensor.lag, 1e-9) for sensor in self._analogue])
        self._noises = np.array([sensor.noise for sensor in self._analogue])
        self._counts_per_unit = np.array([1 / (sensor.resolution or 2**-40) for sensor in self._analogue])
        self._zeros = np.zeros(len(self._analogue))
        self._true: Any = self._zeros.copy()
        self._layout, self._rint = f"{len(self._analogue)}d", np.rint
        # Two streams, so that a fault on one sensor leaves the noise on all of them as it was.
        self._noise_source, self._spike_source = np.random.default_rng(seed).spawn(2)
        self._noise_rows: list[np.ndarray] = []
        self._lagged: np.ndarray | None = None
        self._dt, self._shares = -1.0, self._lags
        self._faulty: list[tuple[int, Sensor]] = []
        self._readings: list[Value | None] = []

    def find_faults(self) -> None:
        self._faulty = [pair for pair in enumerate(self.sensors) if pair[1].fault.value != "none"]

    def read(self, dt: float) -> list[Value | None]:
        """What each of `sensors` shows, `dt` seconds after the last reading."""
        if dt != self._dt or not self._noise_rows:
            self._prepare(dt)
        true, given = self._true, [sensor.true for sensor in self._analogue]
        try:
            struct.pack_into(self._layout, true, 0, *given)  # far quicker than numpy's own ways
        except struct.error:  # such as None, which becomes NaN and so is bad
            true[:] = given
        if self._lagged is None:
            self._lagged = true.copy()
        else:
            true -= self._lagged
            true *= self._shares
            self._lagged += true
        shown = self._noise_rows.pop()
        shown += self._lagged
        shown *= self._counts_per_unit
        self._rint(shown, shown)
        shown /= self._counts_per_unit
        shown += self._zeros  # which turns −0.0 into 0.0
        readings = shown.tolist()
        readings += [sensor.true for sensor in self._discrete]
        for place, sensor in self._faulty:
            last = self._readings[place] if self._readings else readings[place]
            readings[place] = self._faulty_reading(sensor, readings[place], last, dt)
        self._readings = readings
        return readings

    def _prepare(self, dt: float) -> None:
        import numpy as np

        self._dt, self._shares = dt, -np.expm1(-dt / self._lags)
        if not self._noise_rows:
            self._noise_rows = list(self._noise_source.normal(size=(_NOISE_ROWS, len(self._true))) * self._noises)

    def _faulty_reading(self, sensor: Sensor, healthy: Any, last: Value | None, dt: float) -> Value | None:
        sensor.fault_age += dt
        match sensor.fault.value:
            case "stuck":
                return last
            case "on" | "off" as fault:
                return fault == "on"
            case "offset":
                return healthy + sensor.size()
            case "drift":
                return healthy + sensor.size() * sensor.fault_age / 3600
            case "spike":
                first = sensor.fault_age == dt
                strikes = first or self._spike_source.random() < dt / MEAN_TIME_BETWEEN_SPIKES
                return healthy + sensor.size() * strikes
        return None

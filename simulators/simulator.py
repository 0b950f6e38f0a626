"""The simulator contract."""

import math
from typing import Any, ClassVar

from ..core.settings import Settings
from ..core.tags import SIMULATOR_PREFIX, Tag, Value, kind_of
from .instruments import (
    ACTUATOR_FAULTS,
    RELAY_FAULTS,
    SENSOR_FAULTS,
    SWITCH_FAULTS,
    Actuator,
    Sensor,
    SensorBank,
    Variable,
)


class Simulator:
    """A plant's physics. A subclass declares its instruments in `build`, and implements `start` and `step`.

    Sensors and actuators stand in for the plant file's tags of the same names.
    """

    type_name: ClassVar[str] = ""
    #: The keys under `simulator: parameters:` in the plant file.
    Parameters: ClassVar[type[Settings]] = Settings
    #: The longest `dt`, in seconds, that `step` is given.
    longest_step: ClassVar[float] = 1.0

    def __init__(self, parameters: Settings | None = None, seed: int = 0) -> None:
        self.parameters: Any = parameters or self.Parameters()
        self.seed = seed
        #: True during the warm-up. The physics may then skip its slow transients, but not alter its steady state.
        self.warming_up = False
        self.actuators: list[Actuator] = []
        self.disturbances: dict[str, Variable] = {}
        self.truths: list[Variable] = []
        self._sensors: list[Sensor] = []
        self.build()
        self._bank = SensorBank(self._sensors, seed)
        self.sensors = self._bank.sensors
        self._find_faults()
        # A sensor that measures a disturbance of its own name needs no second tag for its true value.
        self._shown = [each for each in self.sensors if SIMULATOR_PREFIX + each.name not in self.disturbances]

    def build(self) -> None:
        """Declare the sensors, actuators, disturbances and true values."""
        raise NotImplementedError

    def start(self, cold: bool) -> None:
        """Take up a starting state to suit the disturbances: at rest if `cold`, else near its steady state."""
        raise NotImplementedError

    def step(self, dt: float) -> None:
        """Advance by `dt` seconds: read the actuators' positions, and set the sensors' true values."""
        raise NotImplementedError

    def end_warm_up(self) -> None:
        """Time zero has come. Put whatever was skipped into its steady state, and zero any totals."""

    def sensor(self, name: str, unit: str, *, lag: float = 0.0, noise: float = 0.0, resolution: float = 0.0) -> Sensor:
        """An analogue sensor. Its true value is the tag `sim.NAME`."""
        faults = self._faults(name, SENSOR_FAULTS, unit)
        self._sensors.append(Sensor(name, "number", unit, *faults, lag, noise, resolution))
        return self._sensors[-1]

    def switch(self, name: str) -> Sensor:
        """A sensor that is true or false."""
        self._sensors.append(Sensor(name, "boolean", "", *self._faults(name, SWITCH_FAULTS), true=False))
        return self._sensors[-1]

    def actuator(
        self, name: str, unit: str = "%", *, travel_time: float, span: tuple[float, float] = (0.0, 100.0)
    ) -> Actuator:
        """A valve, a damper or a drive. Its true position is the tag `sim.NAME`."""
        faults = self._faults(name, ACTUATOR_FAULTS, unit)
        low, high = map(float, span)
        self.actuators.append(Actuator(name, "number", unit, *faults, (low, high), float(travel_time), low, low))
        return self.actuators[-1]

    def relay(self, name: str) -> Actuator:
        """An actuator that is on or off."""
        faults = self._faults(name, RELAY_FAULTS)
        self.actuators.append(Actuator(name, "boolean", "", *faults, command=False, position=False))
        return self.actuators[-1]

    def disturbance(
        self,
        name: str,
        initial: Value,
        description: str,
        *,
        unit: str = "",
        range: tuple[float, float] | None = None,
        labels: tuple[str, ...] = (),
    ) -> Variable:
        """The tag `sim.NAME`, which the user sets and the physics reads."""
        kind = kind_of(initial)
        first = float(initial) if kind == "number" else initial
        tag = Tag(SIMULATOR_PREFIX + name, kind, unit, description, "simulator", range, labels, first, "operator")
        self.disturbances[tag.name] = Variable(tag, first)
        return self.disturbances[tag.name]

    def truth(self, name: str, description: str, *, unit: str = "", initial: Value = 0.0) -> Variable:
        """The tag `sim.NAME`: something that no sensor measures, for tests and plots."""
        tag = Tag(SIMULATOR_PREFIX + name, kind_of(initial), unit, description, "simulator")
        self.truths.append(Variable(tag, initial))
        return self.truths[-1]

    def _faults(self, name: str, faults: tuple[str, ...], unit: str | None = None) -> tuple[Variable, Any]:
        fault = self.disturbance(f"{name}.fault", "none", f"Fault of {name}", labels=faults)
        if unit is None:
            return fault, None
        meaning = "Size of the offset, spike or sticking band, or of an hour's drift"
        return fault, self.disturbance(f"{name}.fault_size", 1.0, meaning, unit=unit, range=(-1e6, 1e6))

    def disturb(self, name: str, value: Value) -> None:
        """Set a disturbance by its tag's name."""
        variable = self.disturbances[name]
        changed, variable.value = value != variable.value, value
        if changed and name.endswith(".fault"):
            for instrument in (*self.sensors, *self.actuators):
                if instrument.fault is variable:
                    instrument.fault_age = 0.0
            self._find_faults()

    def _find_faults(self) -> None:
        self._healthy = [actuator for actuator in self.actuators if actuator.fault.value == "none"]
        self._faulty = [actuator for actuator in self.actuators if actuator.fault.value != "none"]
        self._bank.find_faults()

    def advance(self, dt: float) -> list[Value | None]:
        """Move the actuators and the physics on by `dt` seconds; returns what each of `sensors` then shows."""
        steps = math.ceil(dt / self.longest_step - 1e-9)
        for _ in range(steps):
            step = dt / steps
            for actuator in self._healthy:
                # One that has arrived holds the very object that it was given.
                if actuator.position is not actuator.command:
                    actuator.move_to(actuator.command, step)
            for actuator in self._faulty:
                actuator.move_faultily(step)
            self.step(step)
        return self._bank.read(dt)

    def true_tags(self) -> list[Tag]:
        return [variable.tag for variable in self.truths] + [
            Tag(SIMULATOR_PREFIX + each.name, each.kind, each.unit, f"True value of {each.name}", "simulator")
            for each in (*self._shown, *self.actuators)
        ]

    def true_values(self) -> list[Value | None]:
        """In the order of `true_tags`."""
        return (
            [variable.value for variable in self.truths]
            + [sensor.true for sensor in self._shown]
            + [actuator.position for actuator in self.actuators]
        )

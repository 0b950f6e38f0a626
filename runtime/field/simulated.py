"""A simulator in the place of the devices."""

import math
from collections.abc import Sequence

from ...config import Plant
from ...config.start import start_of
from ...core.calendar.clock import SIMULATED_SINCE, Clock
from ...core.errors import Refused
from ...core.frames import Command, Frame, Samples
from ...core.tags import Value
from ...simulators import Simulator
from ..scan.engine import Engine
from .contract import Field


class _NoPhysics(Simulator):
    """For a plant file that names no simulator. Its inputs are bad until they are set."""

    def build(self) -> None:
        pass

    def start(self, cold: bool) -> None:
        pass

    def step(self, dt: float) -> None:
        pass


class SimulatedField(Field):
    def __init__(self, plant: Plant, seed: int | None = None) -> None:
        self.simulator = plant.simulator.create(seed) if plant.simulator else _NoPhysics()
        #: True values cost time, and matter only in a frame that someone will look at.
        self.show_truth = True
        self.take_up(plant)

    def take_up(self, plant: Plant) -> None:
        self._plant, simulator = plant, self.simulator
        names = [sensor.name for sensor in simulator.sensors]
        self._wired = None if plant.slots.keys() >= set(names) else [name in plant.slots for name in names]
        self._sensor_slots = [plant.slots[name] for name in names if name in plant.slots]
        self._all_slots = self._sensor_slots + [plant.slots[tag.name] for tag in simulator.true_tags()]
        places = {plant.tags[slot].name: place for place, slot in enumerate(plant.outputs)}
        self._driven = [(places[each.name], each) for each in simulator.actuators if each.name in places]
        self._set: dict[int, Value | None] = {}

    def bring_up(
        self,
        engine: Engine,
        cold: bool,
        commands: list[Command],
        start: float | None = None,
        clock: Clock | None = None,
    ) -> list[Command]:
        """Start the physics and, unless `cold`, run the warm-up up to the moment `start`.

        The warm-up's first scan gets the commands; if there is no warm-up, they are returned.
        """
        self.simulator.start(cold)
        warm_up = self._plant.simulator.entry.warm_up if self._plant.simulator else 0.0
        if cold or not warm_up:
            return commands
        self.simulator.warming_up, self.show_truth = True, False
        site, period = self._plant.settings.site, engine.period
        stamp = 0.0 if clock or start is None else start  # only a live plant stamps its frames with the date
        start = start_of(site, None) if start is None else start
        clock = clock or Clock(site, self._plant.slots, SIMULATED_SINCE)
        for tick in range(-math.ceil(warm_up / period), 0):
            frame = engine.scan(tick, stamp, clock.add_to(self.read(period), start + tick * period), commands)
            self.write(frame)
            raise_refusals(frame)
            commands = []
        self.simulator.warming_up, self.show_truth = False, True
        self.simulator.end_warm_up()
        engine.end_warm_up()
        return []

    def set(self, name: str, value: Value | None) -> None:
        """A disturbance, or an input that no simulated sensor feeds. The next `read` shows it."""
        if name in self.simulator.disturbances and value is not None:
            self.simulator.disturb(name, value)
        self._set[self._plant.slots[name]] = value

    def read(self, dt: float) -> Samples:
        slots, values = self._sensor_slots, self.simulator.advance(dt)
        if self._wired:
            values = [value for value, wired in zip(values, self._wired, strict=True) if wired]
        if self.show_truth:
            slots, values = self._all_slots, values + self.simulator.true_values()
        if self._set:
            slots, values = [*slots, *self._set], [*values, *self._set.values()]
            self._set.clear()
        return Samples(slots, values)

    def write(self, frame: Frame) -> None:
        self.write_safe(frame.outputs)
        for event in frame.events:
            if event.action == "write" and event.subject in self.simulator.disturbances and event.new is not None:
                self.simulator.disturb(event.subject, event.new)

    def write_safe(self, outputs: Sequence[Value | None]) -> None:
        for place, actuator in self._driven:
            command = outputs[place]
            if command is not actuator.command and command is not None and type(command) is not str:  # not RELINQUISH
                actuator.command = command


def raise_refusals(frame: Frame) -> None:
    for reply in frame.replies:
        if not reply.applied:
            raise Refused(reply.message)

"""A plant and its simulator, in one process and in virtual time."""

import math
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from copy import copy, deepcopy
from datetime import datetime
from pathlib import Path

from ...config import Plant, load_plant
from ...config.start import start_of
from ...config.weather import Weather
from ...core.calendar.clock import CLOCK_PREFIX, CLOCK_TIME, SIMULATED_SINCE, Clock
from ...core.errors import InputError, Refused
from ...core.frames import Command, Event, Frame
from ...core.tags import Value
from ...core.units import parse_duration
from ..field.simulated import SimulatedField, raise_refusals
from ..scan.continuity.snapshot import resume, snapshot
from ..scan.engine import Engine

OUTDOOR_TEMP = "sim.outdoor_temp"
_LONGEST_WARM_UP = 8 * 86400.0  # s


class Simulation:
    """It starts at time zero, from a plant already running at the `start` conditions unless `cold`.

    `clock` is the date and time at the site then, such as "2024-03-30 12:00".

    run = Simulation("boiler-house", start={"sim.outdoor_temp": -21})
    run.set("network.supply_offset", -5)
    run.advance("30min")
    print(run["network.supply_temp"])
    """

    def __init__(
        self,
        plant: Plant | str | Path,
        *,
        start: Mapping[str, Value] | None = None,
        cold: bool = False,
        seed: int | None = None,
        weather: Weather | None = None,
        clock: str | datetime | None = None,
    ) -> None:
        self.plant = plant if isinstance(plant, Plant) else load_plant(plant)
        #: Called with the time and each event, as it happens.
        self.on_event: Callable[[float, Event], object] | None = None
        self._engine = Engine(self.plant)
        self._field = SimulatedField(self.plant, seed)
        self._weather = weather
        self._commands: list[Command] = []
        self._tick, site = -1, self.plant.settings.site
        self._origin = start_of(site, clock, weather)  # the moment of time zero
        # Recorded weather may be of any year, and a warm-up may reach back before a date that is set.
        unset = self._origin < SIMULATED_SINCE and not (weather and weather.origin is not None)
        since = SIMULATED_SINCE if unset else min(self._origin - _LONGEST_WARM_UP, SIMULATED_SINCE)
        self._clock = Clock(site, self.plant.slots, since)
        if weather and OUTDOOR_TEMP not in self.plant.slots:
            raise InputError(f"{self.plant.name} has no {OUTDOOR_TEMP} for the weather to drive")
        for name, value in (start or {}).items():
            if self.plant.settable(name).source == "simulator":
                self._field.set(name, self.check(name, value))
            else:
                self.set(name, value)
        if weather:
            self._field.set(OUTDOOR_TEMP, weather.temperature(0.0))
        self._commands = self._field.bring_up(self._engine, cold, self._commands, self._origin, self._clock)
        self._run_to(0)

    @property
    def time(self) -> float:
        """Seconds since the start."""
        return self.frame.time

    @property
    def clock(self) -> datetime:
        """The date and time at the site."""
        return self.plant.settings.site.local(self._origin + self.time)

    def __getitem__(self, name: str) -> Value | None:
        """A tag's value now; None if it is bad."""
        return self.frame.values[self.plant.lookup(name)[0]]

    def set(self, name: str, value: Value) -> None:
        """Write a tag, a disturbance, or an input that no simulated sensor feeds. The next scan applies it.

        Setting `system.clock.time` steps the clock, which runs on from there.
        """
        value = self.check(name, value)
        if name == CLOCK_TIME:
            self._origin = float(value) - (self._tick + 1) * self._engine.period
        elif self.plant.lookup(name)[1].source == "input":
            self._field.set(name, value)
        else:
            self.command(Command("write", name, value))

    def check(self, name: str, value: Value) -> Value:
        """The value as `set` would take it, or a refusal."""
        if self._weather and name == OUTDOOR_TEMP:
            raise Refused(f"{name} cannot be set while the weather drives it")
        if name.startswith(CLOCK_PREFIX) and name != CLOCK_TIME:
            raise Refused(f"{name} cannot be set: it follows {CLOCK_TIME}")
        return self.plant.settable(name).accept(value)

    def command(self, command: Command) -> None:
        """Give any command to the next scan. If it is refused, `advance` raises `Refused` there."""
        self._commands.append(command)

    def advance(self, duration: float | str) -> Frame:
        """Run for a duration, rounded up to whole scans; returns the last frame."""
        return self._run_to(self._tick + math.ceil(parse_duration(duration) / self._engine.period - 1e-6))

    def advance_to(self, time: float) -> Frame:
        """Run up to the last scan that is due by `time`."""
        return self._run_to(math.floor(time / self._engine.period + 1e-6))

    def copy(self) -> "Simulation":
        """A second run, which carries on from this moment exactly as this one would."""
        twin = copy(self)
        twin._engine, twin.on_event = resume(self.plant, snapshot(self._engine)), None
        parts = (self._field, self._clock, self._commands)
        twin._field, twin._clock, twin._commands = deepcopy(parts, {id(self.plant): self.plant})
        return twin

    def recording(self, path: Path) -> AbstractContextManager[None]:
        """Every scan within this `with` block is written to a file, for `heatloop replay`."""
        from ..history.recording import recording_to

        return recording_to(path, self._engine)

    def _run_to(self, last: int) -> Frame:
        engine, field, weather, period = self._engine, self._field, self._weather, self._engine.period
        clock = self._clock
        for tick in range(self._tick + 1, last + 1):
            commands, time = self._commands, tick * period
            if commands:
                self._commands = []
            if weather and tick > 0:
                field.set(OUTDOOR_TEMP, weather.temperature(time))
            field.show_truth = tick == last or bool(commands)
            samples = field.read(period)
            if clock.used:
                samples = clock.add_to(samples, self._origin + time)
            frame = self.frame = engine.scan(tick, time, samples, commands)
            field.write(frame)
            self._tick = tick
            if frame.events:
                self._report(frame)
        return self.frame

    def _report(self, frame: Frame) -> None:
        if self.on_event:
            for event in frame.events:
                self.on_event(frame.time, event)
        raise_refusals(frame)

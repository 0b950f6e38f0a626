"""A running instance as a test's target."""

import time
from collections.abc import Iterable, Iterator, Mapping

from ...core.errors import InputError, Refused, quoted
from ...core.tags import SIMULATOR_PREFIX, Value
from ..support.client import Client, Unreachable
from .target import Setup, Target, Unavailable

_PAUSE = 0.03  # s between looks
_FRESH_FOR = 0.1  # s of wall time for which a look stands for the present
_STALL = 20.0  # s of wall time without a new scan, beyond one period


class RemoteTarget(Target):
    """Its `sim.` tags are the instance's own if it is a demo, and otherwise those of its `rig`."""

    def __init__(self, setup: Setup, address: str, rig: str | None = None, token: str = "") -> None:
        super().__init__(setup.plant)
        self._instance = Client(address, token)
        self._rig = Client(rig) if rig else None
        self._originals: dict[str, Value] = {}
        self._origin = self._looked = 0.0
        try:
            self._begin(setup)
        except BaseException:
            self.close()
            raise

    def _begin(self, setup: Setup) -> None:
        health = self._instance.get("/api/health")
        if health.get("plant") != self.plant.name:
            running = f"{self._instance.address} is running {quoted(health.get('plant'))}"
            raise InputError(f"{running}, but the test is for {quoted(self.plant.name)}")
        self._simulated = bool(health["simulated"] or self._rig)
        # A change crosses the wire and its effect crosses back, each waiting for a poll and a scan.
        devices = () if health["simulated"] else self.plant.devices.values()
        poll = max((getattr(device.settings, "poll", 0.5) for device in devices), default=0.0)
        self.slack = 2 * (self.plant.period + poll + 0.1 * health.get("speed", 1.0))
        self._origin = health["time"]
        self._look()
        self.require(setup.needs)
        self._settle(setup)
        self._origin += self.time
        self.recent.clear()
        self._saw(0.0, self.values)

    def _settle(self, setup: Setup) -> None:
        """Bring it to the starting conditions, and give it the plant file's warm-up if they are new to it."""
        start = {name: self.plant.settable(name).accept(value) for name, value in setup.start.items()}
        self.require(self.plant.slots[name] for name in start)
        if changes := {name: value for name, value in start.items() if self.values[self.plant.slots[name]] != value}:
            self.write(changes)
            self.wait(self.plant.simulator.entry.warm_up if self.plant.simulator else 0.0)

    def catch_up(self) -> None:
        if time.monotonic() - self._looked > _FRESH_FOR:
            self._look()

    def require(self, slots: Iterable[int]) -> None:
        for name in (self.plant.tags[slot].name for slot in slots if slot < len(self.plant.tags)):
            if name.startswith(SIMULATOR_PREFIX) and not self._simulated:
                raise Unavailable(f"{name} needs a simulator, and {self._instance.address} runs on its devices")
            if name not in self._names:
                raise InputError(f"{self._instance.address} has no tag {name}; is it running this plant file?")

    def write(self, writes: Mapping[str, Value]) -> None:
        for name, value in writes.items():
            slot, tag = self.plant.lookup(name)
            if not tag.momentary and (original := self.values[slot]) is not None:
                self._originals.setdefault(name, original)
            self._holder(name).write(name, value)
        self._look()

    def looks(self, duration: float) -> Iterator[None]:
        end = self.time + duration - 1e-6
        while self.time < end:
            last, deadline = self.time, time.monotonic() + _STALL + 10 * self.plant.period
            while self._plant_time() <= last:
                if time.monotonic() > deadline:
                    raise Unreachable(f"{self._instance.address} has stopped scanning")
                time.sleep(_PAUSE)
            self._look()
            yield

    def close(self) -> None:
        failures = []
        for name, value in reversed(self._originals.items()):
            try:
                self._holder(name).write(name, value)
            except (Refused, Unreachable) as error:
                failures.append(f"{name} could not be put back to {value}: {error}")
        self._originals.clear()
        for client in filter(None, (self._instance, self._rig)):
            client.close()
        if failures:
            raise Unreachable("\n".join(failures))

    def _holder(self, name: str) -> Client:
        of_the_field = self.plant.lookup(name)[1].source in ("simulator", "input")
        return self._rig if self._rig and of_the_field else self._instance

    def _plant_time(self) -> float:
        seconds = round(self._instance.get("/api/health")["time"] - self._origin, 6)
        if seconds < self.time - 1e-3:
            raise Unreachable(f"{self._instance.address} was restarted during the test")
        return seconds

    def _look(self) -> None:
        seconds, readings = self._plant_time(), self._instance.get("/api/tags")
        if self._rig:
            simulated = self._rig.get("/api/tags")
            readings |= {name: each for name, each in simulated.items() if name.startswith(SIMULATOR_PREFIX)}
        self._names, self._looked = readings.keys(), time.monotonic()
        values = (readings[tag.name]["value"] if tag.name in readings else None for tag in self.plant.tags)
        active = {alarm["name"] for alarm in self._instance.get("/api/alarms") if alarm["active"]}
        doubted = {self.plant.slots.get(name) for name, each in readings.items() if each["quality"] == "uncertain"}
        self.state.active, self.state.doubts = active, (doubted,)
        floated = (float(value) if type(value) is int else value for value in values)
        self._saw(seconds, [*floated, *self.observed.alarm_values(active)])

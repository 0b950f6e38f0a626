"""The plant on the rig: its physics, its devices' terminals, and their watchdog relays. No I/O and no clock."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from ....config import Plant
from ....config.plant import DevicePlan
from ....core.errors import Refused, unknown
from ....core.frames import Command
from ....core.settings import Settings
from ....core.tags import RELINQUISH, Value
from ....core.units import Duration
from ...field.simulated import SimulatedField
from ...scan.engine import Engine

_SHORTEST_WATCHDOG = 2.0  # s


class LinkFault(Settings):
    fault: Literal["none", "delay", "silence", "disconnect", "exception", "refuse-writes"] = "none"
    delay: Duration = Field(default=1.0, le=600)
    """By which each reply is late."""
    code: int = Field(default=4, ge=1, le=255)
    """The Modbus exception."""


@dataclass
class Relay:
    """A device's watchdog. The first change of its heartbeat arms it."""

    timeout: float  # s
    state: Literal["unarmed", "armed", "tripped"] = "unarmed"
    fed: float = 0.0


class Bench:
    def __init__(
        self, plant: Plant, start: Mapping[str, Value] | None = None, cold: bool = False, watchdog: float | None = None
    ) -> None:
        self.plant, self.time = plant, 0.0
        self.faults = dict.fromkeys(plant.devices, LinkFault())
        self.relays = {
            name: Relay(watchdog or self._usual_timeout(device))
            for name, device in plant.devices.items()
            if any(plant.tags[slot].heartbeat for slot in device.outputs)
        }
        self._field = SimulatedField(plant)
        self._owners = {slot: name for name, device in plant.devices.items() for slot in device.outputs}
        wired = {slot for device in plant.devices.values() for slot in (*device.inputs, *device.outputs)}
        simulated = {slot for slot, tag in enumerate(plant.tags) if tag.source == "simulator"}
        #: By slot: what each input shows, what each output is told, and the `sim.` tags.
        self.values = {slot: self._at_rest(slot) for slot in sorted(wired | simulated)}
        #: The plant file's own logic, which brought the plant to its running state and has not run since.
        self.engine = Engine(plant)
        commands = []
        for name, value in (start or {}).items():
            if plant.settable(name).source in ("simulator", "input"):
                self.set(name, value)
            else:
                commands.append(Command("write", name, value))
        self._field.bring_up(self.engine, cold, commands)
        for actuator in self._field.simulator.actuators:
            if (slot := plant.slots.get(actuator.name)) in self._owners:
                self.values[slot] = actuator.command
        self.advance(plant.period)

    def _usual_timeout(self, device: DevicePlan) -> float:
        beat = max(self.plant.period, getattr(device.settings, "poll", 0.0))
        return max(3 * beat + getattr(device.settings, "timeout", 0.0), _SHORTEST_WATCHDOG)

    def _at_rest(self, slot: int) -> Value | None:
        """Until someone sets it, a register holds zero."""
        tag = self.plant.tags[slot]
        zero = {"number": 0.0, "boolean": False, "label": next(iter(tag.labels), "")}[tag.kind]
        return next(value for value in (self._safe(slot), tag.initial, zero) if value is not None)

    def _safe(self, slot: int) -> Value | None:
        return None if (safe := self.plant.tags[slot].safe) == RELINQUISH else safe

    def advance(self, dt: float) -> None:
        self.time += dt
        for name, relay in self.relays.items():
            if relay.state == "armed" and self.time - relay.fed > relay.timeout:
                relay.state = "tripped"
                for slot in self.plant.devices[name].outputs:
                    if (safe := self._safe(slot)) is not None and not self.plant.tags[slot].heartbeat:
                        self.values[slot] = safe
        self._field.write_safe([self._at_terminal(slot) for slot in self.plant.outputs])
        samples = self._field.read(dt)
        self.values.update(pair for pair in zip(samples.slots, samples.values, strict=True) if pair[0] in self.values)

    def _at_terminal(self, slot: int) -> Value | None:
        """A tripped relay holds an output safe, whatever its register is told meanwhile."""
        relay, safe = self.relays.get(self._owners.get(slot, "")), self._safe(slot)
        return safe if relay and relay.state == "tripped" and safe is not None else self.values.get(slot)

    def drive(self, slot: int, value: Value | None) -> None:
        """A controller has written to a tag's address."""
        relay = self.relays.get(self._owners.get(slot, ""))
        if relay and self.plant.tags[slot].heartbeat and value != self.values[slot]:
            relay.state, relay.fed = "armed", self.time
        self.values[slot] = value

    def sensed(self, slot: int) -> bool:
        """Whether a simulated sensor feeds it."""
        return any(sensor.name == self.plant.tags[slot].name for sensor in self._field.simulator.sensors)

    def slot(self, name: str) -> int:
        if (slot := self.plant.slots.get(name)) not in self.values or slot is None:
            raise Refused(unknown("tag of the rig", name, (self.plant.tags[slot].name for slot in self.values)))
        return slot

    def check(self, name: str, value: object) -> Value | None:
        """The value as `set` would take it, or a refusal."""
        slot = self.slot(name)
        if slot in self._owners and self.plant.tags[slot].source != "input":
            raise Refused(f"{name} cannot be set: the controller writes it")
        tag = self.plant.settable(name)
        return None if value is None and tag.source == "input" else tag.accept(value)

    def set(self, name: str, value: object) -> None:
        """A disturbance, or an input that no simulated sensor feeds; None makes such an input bad."""
        self.values[self.slot(name)] = checked = self.check(name, value)
        self._field.set(name, checked)

    def fault_of(self, devices: Iterable[str]) -> LinkFault:
        """Of devices that share an address, and so their faults."""
        return max((self.faults[name] for name in devices), key=lambda link: link.fault != "none")

    def set_fault(self, device: str | None, fault: LinkFault) -> None:
        """On one device's link, or on all."""
        if device is not None and device not in self.faults:
            raise Refused(unknown("device", device, self.faults))
        self.faults.update(dict.fromkeys([device] if device else self.faults, fault))

"""A device that answers, but refuses an output or cannot give an input, degrades the plant's health."""

import asyncio
import time
from typing import Any

from ....config.wiring.field import health_tags
from ..station import Station

LASTING = 2.0  # s for which an input must stay unreadable to raise the alarm
_LOOK_EVERY = 0.5  # s
_PREFIX = "system.inputs."


async def serve(station: Station) -> None:
    def outputs() -> dict[str, Any]:
        plant, values = station.plant, station.frame.values
        refusing = [name for name in plant.devices if all(values[plant.slots[tag.name]] for tag in health_tags(name))]
        return {"ok": not refusing, "refused_by": refusing}

    inputs = UnreadableInputs(station)
    if station.plant.devices and not station.simulated:
        station.health_sources |= {"outputs": outputs, "inputs": inputs.health}
    while True:
        inputs.look(time.monotonic())
        await asyncio.sleep(_LOOK_EVERY)


class UnreadableInputs:
    """Raises `system.inputs.DEVICE`. A device that is lost has its own alarm, and this one then stays as it is."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._since: dict[str, float] = {}
        standing = [alarm for alarm in station.frame.alarms if alarm.active and alarm.name.startswith(_PREFIX)]
        self._told = {alarm.name.removeprefix(_PREFIX): alarm.text for alarm in standing}

    def look(self, now: float) -> None:
        for name in self._told.keys() - self._station.plant.devices.keys():
            self._tell(name, "")
        for name, device in self._station.devices.items():
            if not device["connected"]:
                self._since.pop(name, None)
            elif not (faults := list(device.get("unreadable", {}).items())):
                self._since.pop(name, None)
                self._tell(name, "")
            elif now - self._since.setdefault(name, now) >= LASTING:
                listed = "; ".join(f"{tag}: {cause}" for tag, cause in faults[:3]) + "; and more" * (len(faults) > 3)
                self._tell(name, f"Device {name} answers, but cannot give {listed}")

    def _tell(self, name: str, text: str) -> None:
        if text != self._told.get(name, ""):
            self._station.set_alarm(f"inputs.{name}", text or None)
            self._told = {device: told for device, told in (self._told | {name: text}).items() if told}

    def health(self) -> dict[str, Any]:
        return {"ok": not self._told, "unreadable_on": list(self._told)}

"""A device that answers, but refuses an output, degrades the plant's health as a lost one does."""

from typing import Any

from ....config.wiring.field import health_tags
from ..station import Station


async def serve(station: Station) -> None:
    def health() -> dict[str, Any]:
        plant, values = station.plant, station.frame.values
        refusing = [name for name in plant.devices if all(values[plant.slots[tag.name]] for tag in health_tags(name))]
        return {"ok": not refusing, "refused_by": refusing}

    if station.plant.devices and not station.simulated:
        station.health_sources["outputs"] = health

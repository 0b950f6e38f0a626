"""Routes for the plant's tags."""

from dataclasses import asdict
from typing import Any

from fastapi import APIRouter
from fastapi.responses import JSONResponse
from pydantic import Field, StrictBool, StrictFloat, StrictStr

from ....core.frames import Command, Frame
from ....core.settings import Settings
from ....core.tags import Tag
from ....core.units import Period
from ..common import TheStation, carry_out, find_tag

router = APIRouter(prefix="/api")


class Write(Settings):
    value: StrictBool | StrictFloat | StrictStr


class Forcing(Write):
    reason: str = Field(max_length=500)
    duration: Period


def _reading(frame: Frame, slot: int, tag: Tag) -> dict[str, Any]:
    return {"value": frame.values[slot], "quality": frame.quality(slot), "unit": tag.unit}


@router.get("/plant")
async def describe_plant(station: TheStation) -> JSONResponse:
    """What does not change while the plant runs."""
    plant = station.plant
    keys = ("kind", "unit", "description", "source", "range", "labels", "write", "momentary", "protection")
    tags = {tag.name: {key: getattr(tag, key) for key in keys} for tag in plant.tags}
    head = {"name": plant.name, "description": plant.settings.description, "simulated": station.simulated}
    return JSONResponse(head | {"tags": tags, "trends": plant.trends})


@router.get("/tags")
async def read_tags(station: TheStation) -> JSONResponse:
    """Every tag's value, quality and unit. A bad value is null. A forced tag also has `forced`."""
    frame = station.current()
    readings = {tag.name: _reading(frame, slot, tag) for slot, tag in enumerate(station.plant.tags)}
    for force in frame.forces:
        readings[force.tag]["forced"] = True
    return JSONResponse(readings)


@router.get("/tags/{name}")
async def read_tag(station: TheStation, name: str) -> JSONResponse:
    return JSONResponse(_reading(station.current(), *find_tag(station, name)))


@router.put("/tags/{name}")
async def write_tag(station: TheStation, name: str, write: Write) -> JSONResponse:
    """Answers once the value is applied and stored (200), refused (422), or applied but not stored (507)."""
    find_tag(station, name)
    return await carry_out(station, Command("write", name, write.value), value=write.value)


@router.get("/forces")
async def list_forces(station: TheStation) -> list[dict[str, Any]]:
    frame = station.frame
    return [asdict(force) | {"until": frame.stamp + force.until - frame.time} for force in frame.forces]


@router.put("/forces/{name}")
async def force_tag(station: TheStation, name: str, forcing: Forcing) -> JSONResponse:
    find_tag(station, name)
    return await carry_out(
        station, Command("force", name, forcing.value, reason=forcing.reason, duration=forcing.duration)
    )


@router.delete("/forces/{name}")
async def release_tag(station: TheStation, name: str) -> JSONResponse:
    find_tag(station, name)
    return await carry_out(station, Command("release", name))


@router.post("/blocks/{name}/restart")
async def restart_block(station: TheStation, name: str) -> JSONResponse:
    """Start a block again after it has failed."""
    return await carry_out(station, Command("restart", name))

"""Routes for the plant's tags."""

from typing import Annotated, Any

from fastapi import APIRouter
from fastapi.responses import JSONResponse
from pydantic import Field, StrictBool, StrictFloat, StrictStr

from ....core.frames import Command, Frame
from ....core.settings import Settings
from ....core.tags import Tag
from ....core.units import Period
from ..access.callers import needs, require
from ..common import TheStation, carry_out, find_tag
from ..descriptions import describe_forces

router = APIRouter(prefix="/api")


class Write(Settings):
    value: StrictBool | StrictFloat | Annotated[StrictStr, Field(max_length=500)]


class Forcing(Write):
    reason: str = Field(max_length=500)
    duration: Period


def _reading(frame: Frame, slot: int, tag: Tag) -> dict[str, Any]:
    return {"value": frame.values[slot], "quality": frame.quality(slot), "unit": tag.unit}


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
@needs("operator")
async def write_tag(station: TheStation, name: str, write: Write) -> JSONResponse:
    """Answers once the value is applied and stored (200), refused (422), or applied but not stored (507).

    It needs the role that the tag's `write` names.
    """
    require(find_tag(station, name)[1].write or "operator")
    return await carry_out(station, Command("write", name, write.value), value=write.value)


@router.get("/forces")
async def list_forces(station: TheStation) -> list[dict[str, Any]]:
    return describe_forces(station)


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

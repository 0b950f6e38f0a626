"""Routes for the plant's tags."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse
from pydantic import Field

from .....core.frames import Command, Frame
from .....core.tags import Tag
from .....core.units import Period
from .. import answers
from ..access.callers import needs, require
from ..common import Body, Limit, Offset, Reason, Search, TheStation, carry_out, find_tag, matches
from ..descriptions import describe_forces, describe_tag

router = APIRouter(prefix="/api")


class Write(Body):
    value: bool | float | Annotated[str, Field(max_length=2000)]


class Forcing(Write):
    reason: Reason
    duration: Period


def _reading(frame: Frame, slot: int, tag: Tag) -> dict[str, Any]:
    return {"value": frame.values[slot], "quality": frame.quality(slot), "unit": tag.unit}


@router.get("/tags", response_model=dict[str, answers.Reading])
async def read_tags(station: TheStation) -> JSONResponse:
    """Every tag's value, quality and unit. A bad value is null. A forced tag also has `forced`."""
    frame = station.current()
    readings = {tag.name: _reading(frame, slot, tag) for slot, tag in enumerate(station.plant.tags)}
    for force in frame.forces:
        readings[force.tag]["forced"] = True
    return JSONResponse(readings)


@router.get("/tags/{name}", response_model=answers.Reading)
async def read_tag(station: TheStation, name: str) -> JSONResponse:
    frame = station.current()
    forced = {"forced": True} if any(force.tag == name for force in frame.forces) else {}
    return JSONResponse(_reading(frame, *find_tag(station, name)) | forced)


@router.put("/tags/{name}", response_model=answers.Written)
@needs("operator")
async def write_tag(station: TheStation, name: str, write: Write) -> JSONResponse:
    """Answers once the value is applied and stored (200), refused (422), or applied but not stored (507).

    It needs the role that the tag's `write` names.
    """
    require(find_tag(station, name)[1].write or "operator")
    return await carry_out(station, Command("write", name, write.value), value=write.value)


@router.get("/catalogue", response_model=answers.FoundTags)
def find_tags(
    station: TheStation,
    search: Search = "",
    only: Literal["all", "inputs", "outputs", "writable", "forced", "bad", "disturbances"] = "all",
    name: Annotated[list[str] | None, Query(max_length=200)] = None,
    offset: Offset = 0,
    limit: Limit = 50,
) -> JSONResponse:
    """The tags whose name or description has every word of `search`, or those named."""
    plant, frame, words = station.plant, station.frame, search.casefold().split()
    slots = range(len(plant.tags)) if name is None else [plant.slots[each] for each in name if each in plant.slots]
    outputs, forced = set(plant.outputs), {force.tag for force in frame.forces}
    wanted = {
        "all": lambda slot, tag: station.simulated or tag.source != "simulator",
        "inputs": lambda slot, tag: tag.source == "input",
        "outputs": lambda slot, tag: slot in outputs,
        "writable": lambda slot, tag: tag.write and tag.source != "simulator",
        "forced": lambda slot, tag: tag.name in forced,
        "bad": lambda slot, tag: frame.values[slot] is None and tag.source != "simulator",
        "disturbances": lambda slot, tag: tag.write and tag.source == "simulator",
    }[only]
    found = [
        tag for slot in slots if wanted(slot, tag := plant.tags[slot]) and matches(words, tag.name, tag.description)
    ]
    found.sort(key=lambda tag: (tag.name != search, tag.source == "simulator", ".fault" in tag.name))
    shown = [{"name": tag.name} | describe_tag(tag) for tag in found[offset : offset + limit]]
    return JSONResponse({"count": len(found), "found": shown})


@router.get("/forces", response_model=list[answers.Force])
async def list_forces(station: TheStation) -> JSONResponse:
    return JSONResponse(describe_forces(station))


@router.put("/forces/{name}", response_model=answers.Outcome)
async def force_tag(station: TheStation, name: str, forcing: Forcing) -> JSONResponse:
    find_tag(station, name)
    return await carry_out(
        station, Command("force", name, forcing.value, reason=forcing.reason, duration=forcing.duration)
    )


@router.delete("/forces/{name}", response_model=answers.Outcome)
async def release_tag(station: TheStation, name: str) -> JSONResponse:
    find_tag(station, name)
    return await carry_out(station, Command("release", name))

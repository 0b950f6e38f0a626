"""Routes for changing the plant file while the plant runs."""

import asyncio
from dataclasses import asdict
from typing import Any

from fastapi import APIRouter
from fastapi.responses import JSONResponse
from pydantic import Field

from ....config import Plant
from ....config.editing.changes import compare, load_successor
from ....config.editing.write_back import write_back
from ....config.reading.document import LARGEST_FILE
from ....core.errors import Refused
from ....core.frames import Command
from ....core.settings import Settings
from ..access.callers import Endpoint, needs
from ..common import TheStation, carry_out

router = APIRouter(prefix="/api/plant")
_MOST_DIFFERENCES = 500


class Version(Settings):
    text: str
    """Of the plant file."""
    files: dict[str, str] = {}
    """The texts of files that it names; the running plant's, unless given."""
    reason: str = Field(default="", max_length=500)


def _takes_a_plant_file(endpoint: Endpoint) -> Endpoint:
    endpoint.__dict__["largest_body"] = 2 * LARGEST_FILE
    return endpoint


def _preview(running: Plant, text: str, files: dict[str, str]) -> dict[str, Any]:
    found = compare(running, load_successor(running, text, files))
    differences = [asdict(each) | {"text": str(each)} for each in found.differences[:_MOST_DIFFERENCES]]
    told = {"obstacles": found.obstacles, "may_step": found.may_step}
    return {"count": len(found.differences), "differences": differences} | told


@router.get("/file")
@needs("engineer")
async def read_file(station: TheStation) -> dict[str, Any]:
    """The plant file that is running, and the files beside it."""
    return {"name": station.plant.path.name, "text": station.plant.text, "files": station.plant.files}


@router.post("/preview")
@_takes_a_plant_file
async def preview(station: TheStation, version: Version) -> dict[str, Any]:
    """What would differ, what would need a restart instead, and which outputs might step. Nothing is changed."""
    return await asyncio.to_thread(_preview, station.plant, version.text, version.files)


@router.put("/file")
@_takes_a_plant_file
async def change(station: TheStation, version: Version) -> JSONResponse:
    """Swap it in between two scans, and store it as the plant file. The pages and servers then start again."""
    details = {"text": version.text, "files": version.files}
    return await carry_out(station, Command("change", "plant file", reason=version.reason, details=details))


@router.post("/rollback")
async def roll_back(station: TheStation) -> JSONResponse:
    """Go back to the version before the last change; again, to the one before that."""
    return await carry_out(station, Command("change", "plant file"))


@router.get("/tuned")
@needs("engineer")
async def tuned_file(station: TheStation) -> dict[str, Any]:
    """The plant file's text with the gains that were tuned on line, and its preview. PUT it to keep them there."""
    plant = station.plant
    if station.stale:
        raise Refused("control is not scanning")
    text = await asyncio.to_thread(write_back, plant, dict(zip(plant.slots, station.frame.values, strict=True)))
    return {"text": text} | await asyncio.to_thread(_preview, plant, text, {})

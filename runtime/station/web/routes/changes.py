"""Routes for changing the plant file while the plant runs."""

import asyncio
from dataclasses import asdict
from typing import Any

from fastapi import APIRouter
from fastapi.responses import JSONResponse
from pydantic import Field

from .....config import Plant
from .....config.editing.changes import compare, load_successor
from .....config.reading.document import LARGEST_FILE
from .....core.errors import Refused
from .....core.frames import Command
from ....history.versions import Versions, revision_of
from .. import answers
from ..access.callers import Endpoint, needs
from ..common import Body, Reason, TheStation, carry_out

router = APIRouter(prefix="/api/plant")
_MOST_DIFFERENCES = 500


class Change(Body):
    base: str | None = Field(default=None, max_length=100)
    """The `revision` that the sender started from. The change is refused if another is running by now."""
    reason: Reason = ""

    def command(self) -> Command:
        return Command("change", "plant file", reason=self.reason, details=self.model_dump(exclude={"reason"}))


class Version(Change):
    text: str
    """Of the plant file."""
    files: dict[str, str] = {}
    """The texts of files that it names; the running plant's, unless given."""


def _takes_a_plant_file(endpoint: Endpoint) -> Endpoint:
    endpoint.__dict__["largest_body"] = 2 * LARGEST_FILE
    return endpoint


def _preview(running: Plant, text: str, files: dict[str, str]) -> dict[str, Any]:
    found = compare(running, load_successor(running, text, files))
    differences = [asdict(each) | {"text": str(each)} for each in found.differences[:_MOST_DIFFERENCES]]
    told = {"obstacles": found.obstacles, "may_step": found.may_step, "notes": found.notes}
    told |= {"modules": {source.name: source.digest for source in running.sources}}
    return {"base": revision_of(running), "count": len(found.differences), "differences": differences} | told


@router.get("/file", response_model=answers.PlantFile)
@needs("engineer")
async def read_file(station: TheStation) -> JSONResponse:
    """The plant file that is running, and the files beside it."""
    plant = station.plant
    return JSONResponse(
        {"name": plant.path.name, "text": plant.text, "files": plant.files, "revision": revision_of(plant)}
    )


@router.post("/preview", response_model=answers.Preview)
@_takes_a_plant_file
async def preview(station: TheStation, version: Version) -> JSONResponse:
    """What would differ, what would need a restart instead, and which outputs might step. Nothing is changed."""
    return JSONResponse(await asyncio.to_thread(_preview, station.plant, version.text, version.files))


@router.put("/file", response_model=answers.Outcome)
@_takes_a_plant_file
async def change(station: TheStation, version: Version) -> JSONResponse:
    """Swap it in between two scans, and store it as the plant file. The pages and servers then start again."""
    return await carry_out(station, version.command())


@router.get("/rollback", response_model=answers.Preview)
@needs("engineer")
async def preview_rollback(station: TheStation) -> JSONResponse:
    """What a rollback would do. Nothing is changed."""
    text, files = await asyncio.to_thread(Versions(station.data).previous)
    return JSONResponse(await asyncio.to_thread(_preview, station.plant, text, files))


@router.post("/rollback", response_model=answers.Outcome)
async def roll_back(station: TheStation, change: Change | None = None) -> JSONResponse:
    """Go back to the version before the last change; again, to the one before that."""
    return await carry_out(station, (change or Change()).command())


@router.get("/tuned", response_model=answers.TunedFile)
@needs("engineer")
async def tuned_file(station: TheStation) -> JSONResponse:
    """The plant file's `text` and `files` with the gains that were tuned on line, and their preview. PUT keeps them."""
    from .....config.editing.write_back import write_back  # it brings a second YAML library

    plant = station.plant
    if station.stale:
        raise Refused("control is not scanning")
    text, files = await asyncio.to_thread(write_back, plant, dict(zip(plant.slots, station.frame.values, strict=True)))
    return JSONResponse({"text": text, "files": files} | await asyncio.to_thread(_preview, plant, text, files))

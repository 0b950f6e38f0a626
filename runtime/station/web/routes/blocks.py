"""Routes for the plant's blocks."""

import asyncio
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request
from fastapi.responses import JSONResponse

from .....config.plant import BlockPlan
from .....config.reading.text import decode
from .....core.errors import unknown
from .....core.frames import Command
from .....core.settings import Attachment
from .. import answers
from ..common import Limit, Offset, Search, TheStation, carry_out, matches
from ..descriptions import describe_block, type_of

router = APIRouter(prefix="/api/blocks")

LARGEST_RELOAD = 32 * 1024  # bytes; the block reads it between two scans
_BODY = {"requestBody": {"required": True, "content": {"text/plain": {"schema": {"type": "string"}}}}}


async def _block(station: TheStation, name: str) -> BlockPlan:
    if name not in station.plant.blocks:
        raise HTTPException(404, unknown("block", name, station.plant.blocks))
    return station.plant.blocks[name]


TheBlock = Annotated[BlockPlan, Depends(_block)]


@router.get("", response_model=answers.FoundBlocks)
def find_blocks(
    station: TheStation, search: Search = "", type: Search = "", offset: Offset = 0, limit: Limit = 50
) -> JSONResponse:
    """The blocks of one `type` whose name or description has every word of `search`, in order of name."""
    plant, words, tags = station.plant, search.casefold().split(), {}
    found = [
        plan
        for _, plan in sorted(plant.blocks.items())
        if type in ("", type_of(plan)) and matches(words, plan.name, plan.description)
    ]
    blocks = [describe_block(plant, plan, tags) for plan in found[offset : offset + limit]]
    return JSONResponse({"count": len(found), "found": blocks, "tags": tags})


@router.get("/{name}", response_model=answers.BlockAndTags)
async def read_block(station: TheStation, plan: TheBlock) -> JSONResponse:
    """Its inputs, outputs, settings and parameters, and the descriptions of their tags."""
    tags = {}
    return JSONResponse(describe_block(station.plant, plan, tags) | {"tags": tags})


@router.post("/{name}/restart", response_model=answers.Outcome)
async def restart_block(station: TheStation, plan: TheBlock) -> JSONResponse:
    """Start a block again after it has failed."""
    return await carry_out(station, Command("restart", plan.name))


@router.put("/{name}/files/{parameter}", response_model=answers.Outcome, openapi_extra=_BODY)
async def replace_file(station: TheStation, request: Request, plan: TheBlock, parameter: str) -> JSONResponse:
    """The body is the new file, such as fuzzy rules. A faulty one gets its line and cause, and the old one stays."""
    files = {key: value for key, value in plan.parameters.items() if isinstance(value, Attachment)}
    if parameter not in files:
        raise HTTPException(404, f"{plan.name} has an {unknown('file', parameter, files)}")
    if len(content := await request.body()) > LARGEST_RELOAD:
        limit = f"{LARGEST_RELOAD // 1024} KiB"
        raise HTTPException(413, f"a running plant takes at most {limit}; replace the file itself, and restart")
    text = await asyncio.to_thread(decode, content, Path(files[parameter].name))
    return await carry_out(station, Command("reload", f"{plan.name}.{parameter}", text))

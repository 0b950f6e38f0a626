"""The route that replaces a block's file, such as its fuzzy rules, while the plant runs."""

import asyncio
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import JSONResponse

from ....config.reading.text import decode
from ....core.errors import unknown
from ....core.frames import Command
from ....core.settings import Attachment
from ..common import TheStation, carry_out

router = APIRouter(prefix="/api")

LARGEST_RELOAD = 32 * 1024  # bytes; the block reads it between two scans
_BODY = {"requestBody": {"required": True, "content": {"text/plain": {"schema": {"type": "string"}}}}}


@router.put("/blocks/{name}/files/{parameter}", openapi_extra=_BODY)
async def replace_file(station: TheStation, request: Request, name: str, parameter: str) -> JSONResponse:
    """The body is the new file. If it is faulty, the answer (422) gives line and cause, and the old one stays."""
    plan = station.plant.blocks.get(name)
    if plan is None:
        raise HTTPException(404, unknown("block", name, station.plant.blocks))
    files = {key: value for key, value in plan.parameters.items() if isinstance(value, Attachment)}
    if parameter not in files:
        raise HTTPException(404, f"{name} has an {unknown('file', parameter, files)}")
    content = b""
    async for chunk in request.stream():
        content += chunk
        if len(content) > LARGEST_RELOAD:
            limit = f"{LARGEST_RELOAD // 1024} KiB"
            raise HTTPException(413, f"a running plant takes at most {limit}; replace the file itself, and restart")
    text = await asyncio.to_thread(decode, content, Path(files[parameter].name))
    return await carry_out(station, Command("reload", f"{name}.{parameter}", text))

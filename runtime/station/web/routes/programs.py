"""The route behind a Structured Text block's faceplate."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Query
from fastapi.responses import JSONResponse

from .....core.frames import Command
from .. import answers
from ..common import TheStation
from .blocks import TheBlock

router = APIRouter(prefix="/api/blocks")


class Source(answers.Answer):
    instance: str
    file: str
    first_line: int
    """Of the instance's function block or program, in that file."""
    digest: str
    """It changes when the source does."""
    values: list[tuple[int, int, str]]
    """For up to 150 lines: a line, the column at which a variable ends, and its value as Structured Text writes it."""
    idle: str
    """Why the last scan did not run it, if an input was the cause."""
    lines: list[str] | None = None
    instances: dict[str, str] | None = None
    """The type of each, by its path."""


@router.get("/{name}/source", response_model=Source)
async def read_source(
    station: TheStation,
    plan: TheBlock,
    instance: Annotated[str, Query(max_length=2000, description="By default, what the block runs.")] = "",
    line: Annotated[int | None, Query(ge=1, description="The first one whose values are wanted.")] = None,
    text: Annotated[bool, Query(description="Whether to give the `lines` and the `instances`.")] = True,
) -> JSONResponse:
    """A `structured-text` block's source, and the values of its variables after the last scan."""
    if station.stale:
        raise HTTPException(422, "control is not scanning")
    reply = await station.command(Command("ask", plan.name, details={"instance": instance, "line": line, "text": text}))
    if not reply.applied:
        raise HTTPException(422, f"{plan.name}: {reply.message}")
    return JSONResponse(reply.answer)

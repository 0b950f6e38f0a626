"""What the routes share."""

import time
from dataclasses import replace
from datetime import UTC, datetime
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Query
from fastapi.requests import HTTPConnection
from fastapi.responses import JSONResponse
from pydantic import ConfigDict, Field

from ....core.errors import InputError, Refused, quoted
from ....core.frames import Command
from ....core.settings import Settings
from ....core.tags import Tag
from ..station import Station
from .access.callers import caller


async def _station(connection: HTTPConnection) -> Station:
    return connection.app.state.station


TheStation = Annotated[Station, Depends(_station)]
Moment = Annotated[str | None, Query(description="Seconds since 1970, or ISO 8601: UTC unless it names a zone.")]
Search = Annotated[str, Query(max_length=200)]
Offset = Annotated[int, Query(ge=0)]
Limit = Annotated[int, Query(ge=1, le=200)]
Reason = Annotated[str, Field(max_length=500, description="For the journal.")]


class Body(Settings):
    """Of a request. Nothing is converted: `true` and `"1"` are not numbers, and `1` is not text."""

    model_config = ConfigDict(strict=True, coerce_numbers_to_str=False)


def find_tag(station: Station, name: str) -> tuple[int, Tag]:
    try:
        return station.plant.lookup(name)
    except Refused as unknown:
        raise HTTPException(404, str(unknown)) from None


def matches(words: list[str], *texts: str) -> bool:
    text = " ".join(texts).casefold() if words else ""
    return all(word in text for word in words)


async def carry_out(station: Station, command: Command, **told: Any) -> JSONResponse:
    """200: applied and stored. 422: refused. 507: applied, but a restart would lose it.

    It is journalled in the caller's name.
    """
    reply = await station.command(replace(command, who=caller().who))
    status = 422 if not reply.applied else 200 if reply.stored else 507
    answer = {"applied": reply.applied, "stored": reply.stored, "detail": reply.message}
    return JSONResponse(answer | (told if reply.applied else {}), status)


def period(start: str | None, end: str | None, usual: float) -> tuple[float, float]:
    """Seconds since 1970, from those or from ISO 8601 (UTC unless it says). By default, the last `usual` seconds."""
    last = time.time() if not end else _moment(end)
    first = last - usual if not start else _moment(start)
    if first >= last:
        raise InputError("`start` must be before `end`")
    return first, last


def _moment(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        try:
            moment = datetime.fromisoformat(text)
            seconds = (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
        except (ValueError, OverflowError):
            seconds = -1.0
    if not 0 <= seconds < 1e11:
        raise InputError(f"{quoted(text)} is not a time; give seconds since 1970, or 2024-01-31T14:30:00Z")
    return seconds

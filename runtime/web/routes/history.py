"""Routes for the history."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from ..common import TheStation, find_tag, period

router = APIRouter(prefix="/api")
MOST_POINTS = MOST_ENTRIES = 10_000


@router.get("/history")
async def trend(
    station: TheStation,
    tag: str,
    start: str | None = None,
    end: str | None = None,
    points: Annotated[int, Query(ge=2, le=MOST_POINTS)] = 1000,
) -> dict[str, list[Any]]:
    """Times in seconds since 1970, and values, null where bad; of the last hour by default."""
    find_tag(station, tag)
    rows = await station.history.trend(tag, *period(start, end, 3600), points)
    return {"time": [time for time, _ in rows], "value": [value for _, value in rows]}


@router.get("/journal")
async def journal(
    station: TheStation,
    start: str | None = None,
    end: str | None = None,
    limit: Annotated[int, Query(ge=1, le=MOST_ENTRIES)] = 500,
) -> list[dict[str, Any]]:
    """Alarms, commands and what blocks announced, the newest first; of the last day by default."""
    return await station.history.journal(*period(start, end, 86400), limit)

"""Routes for the alarms."""

from dataclasses import asdict
from typing import Any, Literal, get_args

from fastapi import APIRouter
from fastapi.responses import JSONResponse
from pydantic import Field

from ....core.frames import Command, Priority
from ....core.settings import Settings
from ....core.units import Period
from ...station.alarm_figures import alarm_figures
from ..common import TheStation, carry_out, period

router = APIRouter(prefix="/api/alarms")
_MOST_ENTRIES_COUNTED = 200_000


class Why(Settings):
    reason: str = Field(default="", max_length=500)
    duration: Period | None = None
    """For shelving."""


@router.get("")
async def list_alarms(station: TheStation, suppressed: bool = False) -> list[dict[str, Any]]:
    """The alarms that are not normal, the most urgent first. Those that do not apply are left out unless asked for."""
    frame, rank = station.frame, get_args(Priority).index
    shown = [alarm for alarm in frame.alarms if suppressed or alarm.state != "suppressed"]
    shown.sort(key=lambda alarm: (alarm.acknowledged, -rank(alarm.priority), -(alarm.since or 0)))
    return [
        asdict(alarm) | {"shelved_until": alarm.shelved_until and frame.stamp + alarm.shelved_until - frame.time}
        for alarm in shown
    ]


@router.get("/figures")
async def figures(station: TheStation, start: str | None = None, end: str | None = None) -> dict[str, Any]:
    """Rate, floods, chatter and the worst offenders; of the last day by default."""
    first, last = period(start, end, 86400)
    return alarm_figures(
        await station.history.journal(first, last, _MOST_ENTRIES_COUNTED), station.frame.alarms, first, last
    )


@router.post("/{name}/{action}")
async def handle_alarm(
    station: TheStation,
    name: str,
    action: Literal["acknowledge", "shelve", "unshelve", "remove-from-service", "return-to-service"],
    why: Why | None = None,
) -> JSONResponse:
    why = why or Why()
    return await carry_out(station, Command(action, name, reason=why.reason, duration=why.duration))

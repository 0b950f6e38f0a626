"""Routes for the alarms."""

from typing import Any, Literal

from fastapi import APIRouter
from fastapi.responses import JSONResponse
from pydantic import Field

from ....core.frames import Command
from ....core.settings import Settings
from ....core.units import Period
from ...station.alarm_figures import alarm_figures
from ..access.callers import needs, require
from ..common import TheStation, carry_out, period
from ..descriptions import describe_alarms

router = APIRouter(prefix="/api/alarms")
_MOST_ENTRIES_COUNTED = 200_000


class Why(Settings):
    reason: str = Field(default="", max_length=500)
    duration: Period | None = None
    """For shelving."""


@router.get("")
async def list_alarms(station: TheStation, suppressed: bool = False) -> list[dict[str, Any]]:
    """The alarms that are not normal, the most urgent first. Those that do not apply are left out unless asked for."""
    return describe_alarms(station, suppressed)


@router.get("/figures")
async def figures(station: TheStation, start: str | None = None, end: str | None = None) -> dict[str, Any]:
    """Rate, floods, chatter and the worst offenders; of the last day by default."""
    first, last = period(start, end, 86400)
    return alarm_figures(
        await station.history.journal(first, last, _MOST_ENTRIES_COUNTED), station.frame.alarms, first, last
    )


@router.post("/{name}/{action}")
@needs("operator")
async def handle_alarm(
    station: TheStation,
    name: str,
    action: Literal["acknowledge", "shelve", "unshelve", "remove-from-service", "return-to-service"],
    why: Why | None = None,
) -> JSONResponse:
    """An operator acknowledges and shelves; only an engineer takes an alarm out of service, or returns it."""
    if action.endswith("-service"):
        require("engineer")
    why = why or Why()
    return await carry_out(station, Command(action, name, reason=why.reason, duration=why.duration))

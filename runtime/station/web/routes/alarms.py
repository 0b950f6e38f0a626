"""Routes for the alarms."""

from typing import Literal

from fastapi import APIRouter
from fastapi.responses import JSONResponse

from .....core.frames import Command
from .....core.units import Period
from ...alarm_figures import alarm_figures
from .. import answers
from ..access.callers import needs, require
from ..common import Body, Moment, Reason, TheStation, carry_out, period
from ..descriptions import describe_alarms

router = APIRouter(prefix="/api/alarms")
_MOST_ENTRIES_COUNTED = 200_000


class Why(Body):
    reason: Reason = ""
    duration: Period | None = None
    """For shelving."""


@router.get("", response_model=list[answers.Alarm])
async def list_alarms(station: TheStation, suppressed: bool = False) -> JSONResponse:
    """The alarms that are not normal, the most urgent first. Those that do not apply are left out unless asked for."""
    return JSONResponse(describe_alarms(station, suppressed))


@router.get("/figures", response_model=answers.AlarmFigures)
async def figures(station: TheStation, start: Moment = None, end: Moment = None) -> JSONResponse:
    """Rate, floods, chatter and the worst offenders; of the last day by default."""
    first, last = period(start, end, 86400)
    journal = await station.history.journal(first, last, _MOST_ENTRIES_COUNTED)
    return JSONResponse(alarm_figures(journal, station.frame.alarms, first, last))


@router.post("/{name}/{action}", response_model=answers.Outcome)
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

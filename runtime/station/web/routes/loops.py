"""Routes for the PID loops: their health, and the guided path from a test to new gains."""

import asyncio
from typing import Annotated, Any
from weakref import WeakKeyDictionary

from fastapi import APIRouter, Depends, HTTPException, Query
from fastapi.responses import JSONResponse

from .....controllers.tuning.proposal import Choice
from .....core.errors import Refused
from .....core.frames import Command
from ....commissioning.guide import Guide, LoopTest, NewGains, describe_test
from ....commissioning.loops import Loop, find_loop
from ...services.loop_health import monitor_of
from ...station import Station
from .. import answers
from ..common import Offset, TheStation, carry_out

router = APIRouter(prefix="/api/loops")


class _Desk:
    """What one station keeps between requests."""

    def __init__(self) -> None:
        self.guide = Guide()
        self.fitting, self.changing = asyncio.Lock(), asyncio.Lock()


_desks: WeakKeyDictionary[Station, _Desk] = WeakKeyDictionary()


async def _desk(station: TheStation) -> _Desk:
    return _desks.setdefault(station, _Desk())


async def _loop(station: TheStation, name: str) -> Loop:
    try:
        return find_loop(station.plant, name)
    except Refused as unknown:
        raise HTTPException(404, str(unknown)) from None


TheDesk = Annotated[_Desk, Depends(_desk)]
TheLoop = Annotated[Loop, Depends(_loop)]


@router.get("", response_model=answers.RankedLoops)
async def list_loops(
    station: TheStation, limit: Annotated[int, Query(ge=1, le=1000)] = 200, offset: Offset = 0
) -> JSONResponse:
    """Every PID loop's health, the worst first."""
    ranked = monitor_of(station).ranked()
    return JSONResponse({"count": len(ranked), "loops": ranked[offset : offset + limit]})


@router.get("/{name}", response_model=answers.LoopState)
async def read_loop(station: TheStation, desk: TheDesk, loop: TheLoop) -> JSONResponse:
    """Its health, its gains, its newest test, and a test to start from."""
    return JSONResponse(monitor_of(station).report(loop.name) | desk.guide.state(loop, station.current()))


@router.post("/{name}/test", response_model=answers.Outcome)
async def start_test(station: TheStation, loop: TheLoop, test: LoopTest) -> JSONResponse:
    """It stops at once on a limit, an alarm or bad quality, and the loop is then put back as it was."""
    return await carry_out(station, test.command(loop))


@router.get("/{name}/test", response_model=answers.TestRecord)
async def follow_test(station: TheStation, loop: TheLoop) -> JSONResponse:
    if not (test := describe_test(loop, station.frame)):
        raise HTTPException(404, f"{loop.name} has had no test in the last hour")
    return JSONResponse(test)


@router.delete("/{name}/test", response_model=answers.Outcome)
async def end_test(station: TheStation, loop: TheLoop) -> JSONResponse:
    """End it now. What it has recorded can still be fitted."""
    return await carry_out(station, Command("end-experiment", loop.name))


@router.get("/{name}/proposal", response_model=answers.Proposal)
async def propose_gains(
    station: TheStation, desk: TheDesk, loop: TheLoop, choice: Annotated[Choice, Query()]
) -> JSONResponse:
    """The model that fits the newest test, gains for it, their margins, and a preview beside the present gains."""
    frame = station.current()
    async with desk.fitting:
        return JSONResponse(await asyncio.to_thread(desk.guide.proposal, loop, frame, choice))


@router.post("/{name}/apply", response_model=answers.Retuned)
async def apply_gains(station: TheStation, desk: TheDesk, loop: TheLoop, gains: NewGains) -> JSONResponse:
    """The output does not move."""
    async with desk.changing:
        before = desk.guide.check(loop, station.current(), gains)
        replies = await _write(station, gains.commands(loop, "tuning"), gains=gains, undo=before)
        if any(reply.status_code != 422 for reply in replies):
            desk.guide.applied(loop, before)
    return _worst(replies)


@router.post("/{name}/undo", response_model=answers.Retuned)
async def undo_gains(station: TheStation, desk: TheDesk, loop: TheLoop) -> JSONResponse:
    """Go back to the gains from before the last `apply`; again, to those before that."""
    async with desk.changing:
        gains = desk.guide.to_undo(loop)
        answer = _worst(await _write(station, gains.commands(loop, "tuning undone"), gains=gains))
        if answer.status_code != 422:
            desk.guide.undone(loop)
    return answer


async def _write(station: Station, commands: list[Command], **told: NewGains) -> list[JSONResponse]:
    """All are sent at once, so that the loop does not run on a mixture while each is stored."""
    plain: dict[str, Any] = {key: gains.model_dump() for key, gains in told.items()}
    return await asyncio.gather(*(carry_out(station, command, **plain) for command in commands))


def _worst(replies: list[JSONResponse]) -> JSONResponse:
    return min(replies, key=lambda reply: {200: 2, 507: 1}.get(reply.status_code, 0))

"""Routes for call-out. None gives a recipient's address."""

import asyncio
import time

from fastapi import APIRouter, Request

from .....core.errors import Refused, unknown
from .....core.frames import Priority
from ...services.callout import callout_of
from ..access.callers import caller, needs
from ..answers import Answer
from ..common import Body, TheStation

router = APIRouter(prefix="/api/callout")
BETWEEN_TESTS = 5.0  # s
_SILENT = "this run sends nothing; start it with --callout"


class RecipientState(Answer):
    name: str
    priority: Priority
    after: float
    sign_of_life: float | None
    on_call: bool
    waiting: int
    """Alarms of which word has yet to be delivered."""
    delivered: float | None
    """When a message last was, since the station started."""
    error: str


class CalloutState(Answer):
    sending: bool
    """False in a demo or a test, unless it was told to send."""
    recipients: list[RecipientState]


class Chosen(Body):
    recipient: str | None = None
    """Unless given, all of them."""


class TestSent(Answer):
    name: str
    delivered: bool
    error: str


@router.get("")
async def callout_state(station: TheStation) -> CalloutState:
    """Who is called, whether they are on call now, and what waits."""
    callers = callout_of(station).callers.values()
    return CalloutState(sending=station.calls_out, recipients=[RecipientState(**each.status()) for each in callers])


@router.post("/test")
@needs("operator")
async def send_test(station: TheStation, request: Request, chosen: Chosen | None = None) -> list[TestSent]:
    """Send a test message now, whatever the on-call hours, and tell how each delivery went."""
    callers, name = callout_of(station).callers, chosen and chosen.recipient
    if name is not None and name not in callers:
        raise Refused(unknown("recipient", name, callers))
    names = list(callers) if name is None else [name]
    if names and not station.calls_out:
        raise Refused(_SILENT)
    now, tested = time.monotonic(), getattr(request.app.state, "callout_tested", {})
    if any(now - tested[each] < BETWEEN_TESTS for each in names if each in tested):
        raise Refused(f"a test has just been sent; wait {BETWEEN_TESTS:g} s")
    request.app.state.callout_tested = tested | dict.fromkeys(names, now)
    errors = await asyncio.gather(*(callers[each].test(caller().who) for each in names))
    return [TestSent(name=each, delivered=not error, error=error) for each, error in zip(names, errors, strict=True)]

"""Routes for logging in and out."""

import asyncio
import math
import time

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import Field

from .....core.frames import Event
from .. import answers
from ..access.callers import LOCAL, caller, needs
from ..access.door import Door, address_of, cookie_name, session_cookie
from ..access.sessions import lifetime
from ..access.users import LONGEST_PASSWORD, normal_name, password_fits
from ..common import Body, TheStation

router = APIRouter(prefix="/api/session")
_hashing = asyncio.Lock()  # each hash takes 64 MiB and a core


class Credentials(Body):
    name: str = Field(max_length=100)
    password: str = Field(max_length=LONGEST_PASSWORD)


@router.get("")
@needs("anyone")
async def read_session() -> answers.Session:
    """Who the caller is."""
    return answers.Session(name=caller().name, role=caller().role, open=caller() is LOCAL)


@router.post("", responses={429: {}})
@needs("anyone")
async def log_in(station: TheStation, request: Request, response: Response, given: Credentials) -> answers.Session:
    """Sets the session's cookie. 401 for a wrong name or password; 429 with `Retry-After` after several."""
    door: Door = request.app.state.door
    name, address = normal_name(given.name), address_of(request)
    if wait := math.ceil(door.throttle.attempt(address, name, time.monotonic())):
        raise HTTPException(429, f"too many wrong tries; wait {wait} s", {"retry-after": str(wait)})
    user = door.users.all().get(name)
    async with _hashing:
        fits = await asyncio.to_thread(password_fits, user, given.password)
    if not (user and fits):
        # A name that is no user's may be a password typed in the wrong box, so it is not kept.
        station.note(Event("system", "log-in", "failed", f"from {address}", name if user else "unknown user"))
        raise HTTPException(401, "the name or the password is wrong")
    door.throttle.succeeded(address, name)
    await door.sessions.end(session_cookie(request))
    secure = request.url.is_secure or request.headers.get("origin", "").startswith("https:")
    cookie = await door.sessions.begin(name, user)
    response.set_cookie(cookie_name(request), cookie, lifetime(user), secure=secure, httponly=True, samesite="strict")
    station.note(Event("system", "log-in", "logged in", f"from {address}", name))
    return answers.Session(name=name, role=user.role, open=False)


@router.delete("", status_code=204)
@needs("viewer")
async def log_out(station: TheStation, request: Request, response: Response) -> None:
    if cookie := session_cookie(request):
        await request.app.state.door.sessions.end(cookie)
        response.delete_cookie(cookie_name(request))
        station.note(Event("system", "log-in", "logged out", who=caller().who))

"""The WebSocket that pushes live values."""

import asyncio
import contextlib
from typing import Annotated

from fastapi import APIRouter, WebSocket, WebSocketDisconnect
from pydantic import Field, ValidationError

from .....core.settings import Settings
from ..access.callers import Denied
from ..feed import Feed, Viewer

router = APIRouter()
MOST_VIEWERS, MOST_WATCHED = 200, 2000
SHORTEST_GAP, LONGEST_GAP, PATIENCE = 0.1, 0.5, 30.0  # s
_BAD_MESSAGE, _TRY_LATER, _LOGGED_OUT = 1008, 1013, 4401


class _Said(Settings):
    watch: Annotated[list[Annotated[str, Field(max_length=200)]], Field(max_length=MOST_WATCHED)] | None = None


@router.websocket("/api/live")
async def live(socket: WebSocket) -> None:
    """The client answers each message with `{}`, or with `{"watch": [...]}`, and only then gets another.

    So nothing piles up for a slow client, in which old values could pass for live ones.
    """
    feed: Feed = socket.app.state.feed
    await socket.accept()
    if len(feed.viewers) >= MOST_VIEWERS:
        await socket.close(_TRY_LATER, f"the limit is {MOST_VIEWERS} viewers")
        return
    viewer, answered = Viewer(feed), asyncio.Event()
    feed.viewers.add(viewer)
    jobs = [asyncio.create_task(job(socket, viewer, answered)) for job in (_listen, _push)]
    try:
        done, _ = await asyncio.wait(jobs, return_when=asyncio.FIRST_COMPLETED)
    finally:
        feed.viewers.remove(viewer)
        for job in jobs:
            job.cancel()
    with contextlib.suppress(WebSocketDisconnect, RuntimeError):  # the client has gone first
        await socket.close(*done.pop().result())


async def _listen(socket: WebSocket, viewer: Viewer, answered: asyncio.Event) -> tuple[int, str]:
    while (message := await socket.receive())["type"] == "websocket.receive":
        try:
            said = _Said.model_validate_json(message.get("text") or "")
        except ValidationError:
            return _BAD_MESSAGE, f'send {{}}, or {{"watch": [...]}} with at most {MOST_WATCHED} names'
        if said.watch is not None:
            viewer.watch(said.watch)
        answered.set()
        await asyncio.sleep(0.02)  # a chatty client must not starve the others
    return 1000, ""


async def _push(socket: WebSocket, viewer: Viewer, answered: asyncio.Event) -> tuple[int, str]:
    while True:
        try:
            role = socket.app.state.door.identify(socket).role  # a log-in may have ended meanwhile
        except Denied:
            role = None
        if role is None:
            return _LOGGED_OUT, "log in"
        answered.clear()
        viewer.news.clear()
        try:
            async with asyncio.timeout(PATIENCE):
                await socket.send_json(viewer.message(role))
                await asyncio.sleep(SHORTEST_GAP)
                await answered.wait()
        except TimeoutError:
            return _BAD_MESSAGE, "the last message was not answered"
        except (WebSocketDisconnect, RuntimeError):
            return 1000, ""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(LONGEST_GAP - SHORTEST_GAP):
                await viewer.news.wait()

"""The gate stands before every route, so that none can be left unprotected by oversight."""

import asyncio
from collections.abc import Sequence

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .....core.frames import Event
from ...station import Station
from .callers import CALLER, NOBODY, Denied, Need, need_of
from .door import Door

LARGEST_BODY = 256 * 1024  # bytes
BODY_PATIENCE = 10.0  # s
_HEADERS = {
    # Plotly sets styles from its script; scripts themselves come from our files alone.
    "content-security-policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "cross-origin-resource-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
}


def _is_page(path: str) -> bool:
    """The page's own files hold nothing of the plant, and the log-in form is among them."""
    return path in ("/", "/plotly.min.js") or path.startswith("/static/")


class Gate:
    def __init__(self, app: ASGIApp, station: Station, door: Door, routes: Sequence[Route]) -> None:
        self._app, self._station, self._door, self._routes = app, station, door, routes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        connection, method, calling = HTTPConnection(scope), scope.get("method", "GET"), NOBODY

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if not connection.url.is_secure:
                    del headers["cross-origin-opener-policy"]  # browsers complain of it without TLS
                headers.setdefault("cache-control", "no-cache" if _is_page(scope["path"]) else "no-store")
            await send(message)

        try:
            calling = self._door.identify(connection)
            CALLER.set(calling)
            calling.check(self._need(method, scope["path"]))
            if method not in ("GET", "HEAD"):
                endpoint = getattr(self._route(method, scope["path"]), "endpoint", None)
                receive = await _whole_body(connection, receive, getattr(endpoint, "largest_body", LARGEST_BODY))
            await self._app(scope, receive, send_guarded)
        except Denied as denied:
            if scope["type"] == "websocket":
                await send({"type": "websocket.close", "code": 1008})
                return
            if denied.status == 403 and calling.role and method not in ("GET", "HEAD"):
                subject, text = self._subject(method, scope["path"]), f"{method} {scope['path'][:200]}: {denied}"
                self._station.note(Event("command", subject[:200], "refused", text, calling.who))
            headers = {"www-authenticate": "Bearer"} if denied.status == 401 else {}
            await JSONResponse({"detail": str(denied)}, denied.status, headers)(scope, receive, send_guarded)
        finally:
            CALLER.set(NOBODY)

    def _route(self, method: str, path: str) -> Route | None:
        return next(
            (each for each in self._routes if method in (each.methods or ()) and each.path_regex.match(path)), None
        )

    def _need(self, method: str, path: str) -> Need:
        if method in ("GET", "HEAD") and _is_page(path):
            return "anyone"
        route = self._route(method, path)
        return need_of(route and route.endpoint, method)

    def _subject(self, method: str, path: str) -> str:
        route = self._route(method, path)
        match = route and route.path_regex.match(path)
        return match.groupdict().get("name", path) if match else path


async def _whole_body(connection: HTTPConnection, receive: Receive, limit: int) -> Receive:
    """Read it within the limits, before any route acts on a part of it."""
    too_large = Denied(413, f"the body is too large; the limit is {limit // 1024} KiB")
    if int(connection.headers.get("content-length", 0)) > limit:
        raise too_large
    body, more = bytearray(), True
    try:
        async with asyncio.timeout(BODY_PATIENCE):
            while more:
                message = await receive()
                if message["type"] != "http.request":
                    raise Denied(400, "the body was cut short")
                body += message.get("body", b"")
                more = message.get("more_body", False)
                if len(body) > limit:
                    raise too_large
    except TimeoutError:
        raise Denied(408, f"the body did not arrive within {BODY_PATIENCE:g} s") from None
    headers = MutableHeaders(scope=connection.scope)
    if headers.get("content-type", "") in ("", "application/x-www-form-urlencoded"):  # what `curl -d` calls JSON
        headers["content-type"] = "application/json"
    unread: list[Message] = [{"type": "http.request", "body": bytes(body)}]

    async def replay() -> Message:
        return unread.pop() if unread else await receive()

    return replay

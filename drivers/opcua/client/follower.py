"""Following one server, through one session after another."""

import asyncio
import contextlib
import math
import time
from collections.abc import Awaitable, Callable

from asyncua import ua
from asyncua.ua.object_ids import ObjectIds

from ....core.errors import InputError
from ...link import ASK_AGAIN, Link
from ..session import FAILURES, Connector, LoginRefused, Session, cause_of, is_service_fault
from .inputs import Inputs
from .outputs import Outputs

_RETRY = 1.0  # s between tries to connect
_LOOK_AGAIN = 5.0  # s between tries of nodes that the server did not have
_LOGIN_WAITS = (10, 30, 60, 120, 300)  # s after each refused login, so that the account is not locked


class Follower:
    def __init__(self, link: Link, pause: Callable[[float], Awaitable[None]]) -> None:
        self._link, self._pause = link, pause
        self._connector = Connector(link.settings, link.folder)
        link.stale_after = link.settings.timeout + 2 * link.settings.poll
        self._refused_logins = 0

    async def run(self) -> None:
        while True:
            try:
                async with self._connector.session(self._failed) as session:
                    self._refused_logins = 0
                    await self._follow(session)
            except LoginRefused:
                await self._wait_to_log_in()
            except FAILURES:
                await asyncio.sleep({0: _RETRY, 1: 0.0}.get(self._link.misses, ASK_AGAIN))

    def _failed(self, error: Exception) -> None:
        (self._link.lost if isinstance(error, LoginRefused) else self._link.missed)(cause_of(error))

    async def _wait_to_log_in(self) -> None:
        """Longer each time, but only until the password is changed."""
        wait = _LOGIN_WAITS[min(self._refused_logins, len(_LOGIN_WAITS) - 1)]
        self._refused_logins += 1
        with contextlib.suppress(InputError):
            refused = self._connector.password()
            for _ in range(round(wait / _RETRY)):
                await asyncio.sleep(_RETRY)
                if self._connector.password() != refused:
                    return

    async def _follow(self, session: Session) -> None:
        link = self._link
        inputs, outputs = Inputs(link, session), Outputs(link, session)
        looked, due, established = -math.inf, 0.0, False
        link.forget()  # the server may have restarted
        await outputs.write_all(link.newly_safe())  # it may be only the subscription that fails
        while True:
            try:
                if (now := time.monotonic()) >= due:
                    due = now + link.settings.poll
                    if now - looked > _LOOK_AGAIN:
                        looked = now
                        await _check_namespaces(session)
                        await inputs.subscribe()
                    if await session.standard_value(ObjectIds.Server_ServerStatus_State) != ua.ServerState.Running:
                        raise ConnectionError("the server is not in its running state")
                    await inputs.refresh()
                    await outputs.write(polling=True)
                    link.alive()
                    established = True
                else:
                    await outputs.write(polling=False)
            except FAILURES as error:  # one call that fails is made again; after that, a new session is tried
                usable = established and (isinstance(error, TimeoutError) or is_service_fault(error))
                if not (usable and link.connected and not link.misses and link.missed(cause_of(error))):
                    raise
                due = 0.0
            await self._pause(due - time.monotonic())


async def _check_namespaces(session: Session) -> None:
    namespaces = await session.standard_value(ObjectIds.Server_NamespaceArray) or []
    if namespaces[: len(session.namespaces)] != session.namespaces:
        raise ConnectionError("the server's namespaces have changed")
    session.namespaces = namespaces

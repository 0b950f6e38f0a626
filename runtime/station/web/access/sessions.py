"""Log-ins. They are kept in `sessions.json`, so that they outlast the station and the runtime."""

import asyncio
import contextlib
import logging
import secrets
import time
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from .callers import NOBODY, Caller
from .secrets import digest, write_private
from .users import User

log = logging.getLogger(__name__)
SHIFT, WALL_PANEL = 16 * 3600, 30 * 86400  # s for which a log-in lasts: one that can command, and a viewer's
MOST_FOR_A_USER = 100


class _Session(BaseModel):
    user: str
    password: str  # a digest of its hash, so that a new password ends the session
    began: float


class _Stored(BaseModel):
    version: Literal[1] = 1
    sessions: dict[str, _Session] = {}  # by the digest of the cookie


def lifetime(user: User) -> int:
    return WALL_PANEL if user.role == "viewer" else SHIFT


class Sessions:
    def __init__(self, folder: Path) -> None:
        self._path = folder / "sessions.json"
        self._sessions: dict[str, _Session] = {}
        self._saving = asyncio.Lock()
        with contextlib.suppress(OSError, ValueError):  # then everyone logs in again
            self._sessions = _Stored.model_validate_json(self._path.read_bytes()).sessions

    def holder_of(self, cookie: str, users: dict[str, User]) -> Caller:
        session = self._sessions.get(digest(cookie))
        user = session and users.get(session.user)
        if session and user and session.password == digest(user.password):
            return Caller(session.user, user.role) if time.time() - session.began < lifetime(user) else NOBODY
        return NOBODY

    async def begin(self, name: str, user: User) -> str:
        """Gives the cookie."""
        cookie, now = secrets.token_urlsafe(32), time.time()
        self._sessions[digest(cookie)] = _Session(user=name, password=digest(user.password), began=now)
        surplus = [key for key, session in self._sessions.items() if session.user == name][:-MOST_FOR_A_USER]
        self._sessions = {
            key: session
            for key, session in self._sessions.items()
            if key not in surplus and now - session.began < WALL_PANEL
        }
        await self._save()
        return cookie

    async def end(self, cookie: str) -> None:
        if self._sessions.pop(digest(cookie), None):
            await self._save()

    async def _save(self) -> None:
        async with self._saving:
            content = _Stored(sessions=self._sessions).model_dump_json().encode()
            try:
                await asyncio.to_thread(write_private, self._path, content)
            except OSError as error:  # a full disk must not lock the operator out
                log.warning("log-ins will not outlast a restart: %s", error)

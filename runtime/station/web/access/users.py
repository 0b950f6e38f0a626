"""The users of one data folder, in its `users.json`."""

import contextlib
import json
import re
import secrets
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from filelock import FileLock
from pydantic import BaseModel, ValidationError

from .....core.errors import InputError, quoted
from .callers import LOCAL, NOBODY, Caller, Role
from .secrets import digest, write_private

USERS_VERSION = 1
SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 200
_HASHER = PasswordHasher(parallelism=1)  # Argon2id on one core, so that the other is left to the scan


class User(BaseModel):
    role: Role
    password: str  # its Argon2id hash
    tokens: dict[str, str] = {}  # the SHA-256 of each, by its label

    def new_token(self, label: str) -> str:
        token = f"heatloop_{secrets.token_urlsafe(32)}"
        self.tokens[label] = digest(token)
        return token


class _Stored(BaseModel):
    version: Literal[1]
    users: dict[str, User]


def normal_name(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().lower()


def checked_name(name: str) -> str:
    name = normal_name(name)
    if not re.fullmatch(r"\w[\w.@-]{0,63}", name):
        raise InputError(f"{quoted(name)} cannot be a name: use up to 64 letters, digits, `_`, `.`, `@` and `-`")
    if name == LOCAL.name:
        raise InputError(f"{quoted(name)} is reserved: the journal uses it while there are no users")
    return name


def _typed(password: str) -> bytes:
    """The same, whichever keyboard composed its accents."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


def hash_password(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(f"a password has {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters")
    return _HASHER.hash(_typed(password))


def password_fits(user: User | None, password: str) -> bool:
    """It takes as long for a user who does not exist."""
    if user is None:
        _HASHER.hash(_typed(password))
        return False
    try:
        return _HASHER.verify(user.password, _typed(password))
    except (VerificationError, InvalidHashError):
        return False


class Users:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "users.json"
        self._version: object = None
        self._users: dict[str, User] = {}

    def all(self) -> dict[str, User]:
        """As the file stands now. One that cannot be read is an error, never an open door."""
        try:
            status = self.path.stat()
            if (version := (status.st_mtime_ns, status.st_size, status.st_ino)) != self._version:
                self._users, self._version = self._parse(self.path.read_bytes()), version
        except (FileNotFoundError, NotADirectoryError):
            self._users, self._version = {}, None
        except OSError as error:
            raise InputError(f"{self.path} cannot be read: {error.strerror}") from None
        return self._users

    def _parse(self, content: bytes) -> dict[str, User]:
        try:
            tree = json.loads(content)
            newer = isinstance(tree, dict) and isinstance(tree.get("version"), int) and tree["version"] > USERS_VERSION
            if not newer:
                return _Stored.model_validate(tree).users
        except (ValueError, ValidationError, RecursionError):
            raise InputError(f"{self.path} is damaged; restore it, or delete it and add the users again") from None
        raise InputError(f"{self.path} was written by a newer heatloop")

    def bearer_of(self, token: str) -> Caller:
        wanted = digest(token)
        for name, user in self.all().items():
            for label, stored in user.tokens.items():
                if secrets.compare_digest(stored.encode(), wanted.encode()):
                    return Caller(name, user.role, label)
        return NOBODY

    @contextlib.contextmanager
    def changing(self) -> Iterator[dict[str, User]]:
        """What the block leaves in the mapping is stored, unless it raises."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(self.path.with_suffix(".lock"), timeout=10):
                users = {name: user.model_copy(deep=True) for name, user in self.all().items()}
                yield users
                write_private(self.path, _Stored(version=USERS_VERSION, users=users).model_dump_json(indent=2).encode())
        except OSError as error:
            raise InputError(f"{self.path} cannot be written: {error.strerror or error}") from None

"""A plant file says where a secret is, never what it is. It is fetched where it is used, and not kept."""

import os
from pathlib import Path
from typing import Any

from pydantic import model_validator

from ..core.errors import InputError
from ..core.settings import Settings

_LONGEST = 4096  # bytes


class Secret(Settings):
    env: str | None = None
    """The environment variable that holds it."""
    file: str | None = None
    """The file that holds it."""

    @model_validator(mode="before")
    @classmethod
    def _names_a_place(cls, keys: Any) -> Any:
        if not isinstance(keys, dict) or list(keys) not in (["env"], ["file"]) or not all(keys.values()):
            raise InputError("a secret is never written in the plant file; give {env: NAME} or {file: PATH}")
        return keys

    def reveal(self, folder: Path) -> str:
        if self.env:
            if not (secret := os.environ.get(self.env)):
                raise InputError(f"the environment variable {self.env} is not set")
            return secret
        path = folder / str(self.file)
        try:
            with path.open("rb") as file:
                content = file.read(_LONGEST + 1)
            secret = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        except UnicodeError:
            raise InputError(f"{path}: is not UTF-8 text") from None
        if len(content) > _LONGEST or not (secret := secret.rstrip("\r\n")):
            raise InputError(f"{path}: must hold a secret of 1 to {_LONGEST} bytes")
        return secret

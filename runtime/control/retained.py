"""The data folder, and the retained state in it."""

import hashlib
import json
import os
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ...core.errors import InputError
from ..support.disk import sync

RETAINED_VERSION = 1
_BUFFER = 2**17  # bytes


def claim_folder(folder: Path) -> FileLock:
    """Make the folder and lock it. The system frees the lock however the process ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / "runtime.lock")
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder} is in use by another heatloop; stop that one, or give another --data") from None
    except OSError as error:
        raise InputError(f"cannot keep data in {folder}: {error.strerror}; give another --data") from None
    return lock


@dataclass(frozen=True)
class Retained:
    state: dict[str, Any]
    age: float  # s by the wall clock; below zero if that has been set back


class Damaged(Exception):
    pass


class RetainedFile:
    """JSON with a checksum. It is replaced whole, so a power cut leaves the old one or the new."""

    def __init__(self, folder: Path, plant: str, simulated: bool) -> None:
        self.path = folder / "retained.json"
        self._owner = {"plant": plant, "simulated": simulated}

    def load(self) -> Retained | None:
        """None at the first start. A damaged file is copied aside, and raises `Damaged`."""
        try:
            content = self.path.read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}") from None
        try:
            stored = json.loads(content)
            if stored["version"] > RETAINED_VERSION:
                newer = f"format {stored['version']}, and this one reads up to {RETAINED_VERSION}"
                raise InputError(f"{self.path} was written by a newer heatloop, in {newer}")
            body = stored["body"]
            if stored["sha256"] != _checksum([json.dumps(body)]):
                raise ValueError("its checksum does not match")
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise Damaged(f"{self.path.name} is damaged ({error}); {self._set_aside(content)}") from None
        if body["owner"] != self._owner:
            owner = f"{'a simulation of ' * body['owner']['simulated']}the plant {body['owner']['plant']}"
            raise InputError(f"{self.path.parent} holds the data of {owner}; give another --data")
        return Retained(body["state"], time.time() - body["saved"])

    def _set_aside(self, content: bytes) -> str:
        aside = self.path.with_name(f"retained.damaged-{hashlib.sha256(content).hexdigest()[:8]}.json")
        try:
            aside.write_bytes(content)
        except OSError as error:
            return f"no copy could be kept: {error.strerror}"
        return f"it is kept as {aside.name}"

    def save(self, state: Sequence[str], stamp: float) -> None:
        """`state` is JSON in pieces, as `json.dumps` writes it. Returns once it is on the disk."""
        body = [f'{{"owner": {json.dumps(self._owner)}, "saved": {stamp!r}, "state": ', *state, "}"]
        fresh = self.path.with_suffix(".new")
        with fresh.open("w", _BUFFER, encoding="ascii") as file:
            head = f'{{"version": {RETAINED_VERSION}, "sha256": "{_checksum(body)}", "body": '
            file.writelines([head, *body, "}\n"])
            file.flush()
            os.fsync(file.fileno())
        fresh.replace(self.path)
        sync(self.path.parent)  # the new name must reach the disk too


def _checksum(body: Sequence[str]) -> str:
    digest = hashlib.sha256()
    for piece in body:
        digest.update(piece.encode())
    return digest.hexdigest()

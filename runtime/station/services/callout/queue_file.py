"""The call-out's state in the data folder. It is replaced whole, so a power cut leaves the old one or the new."""

import contextlib
import json
import os
from pathlib import Path
from typing import Any

from ....support.files import replacing

VERSION = 1


class QueueFile:
    def __init__(self, data: Path) -> None:
        self.path = data / "callout.json"

    def load(self) -> dict[str, Any]:
        """Empty at the first start. Raises `ValueError` or `OSError` if it is of no use."""
        try:
            stored = json.loads(self.path.read_bytes())
        except FileNotFoundError:
            return {}
        if not isinstance(stored, dict) or stored.get("version") != VERSION:
            raise ValueError(f"it is not in format {VERSION}")
        return stored

    def set_aside(self) -> None:
        with contextlib.suppress(OSError):
            self.path.replace(self.path.with_name("callout.damaged.json"))

    def save(self, state: dict[str, Any]) -> None:
        """Returns once it is on the disk. Raises `InputError` if it is not."""
        with replacing(self.path) as file:
            json.dump({"version": VERSION} | state, file)
        with contextlib.suppress(OSError):  # the new name must reach the disk too, where the system has a way
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

"""Batches that the server would not take. They wait in files, so that later data can pass, and are sent again."""

import contextlib
import logging
import time
from pathlib import Path

from .....core.errors import InputError
from ....support.files import replacing
from .server import Undelivered

log = logging.getLogger(__name__)
FOLDER, MOST_KEPT = "export-rejected", 200
_FAILED = "-failed.lp"  # the server's fault, so never given up


class RefusedBatches:
    def __init__(self, data: Path) -> None:
        self._folder = data / FOLDER
        self._last_tried = ""

    def files(self) -> list[Path]:
        """The oldest first."""
        return sorted(self._folder.glob("*.lp"))

    def add(self, lines: list[str], refusal: Undelivered, number: int) -> bool:
        """Returns False if there is no room for it. The oldest that was refused for its content makes way."""
        files = self.files()
        spare = [file for file in files if not file.name.endswith(_FAILED)][: max(len(files) + 1 - MOST_KEPT, 0)]
        if len(files) - len(spare) >= MOST_KEPT:
            return False
        ending = _FAILED if refusal.status >= 500 else ".lp"
        path = self._folder / f"{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}-{number:06}{ending}"
        try:
            self._folder.mkdir(exist_ok=True)
            with replacing(path) as file:
                file.write("\n".join([f"# {refusal}", *lines, ""]))
            for old in spare:
                old.unlink(missing_ok=True)
        except (OSError, InputError):
            return False
        log.warning("a batch is set aside as %s: %s", path, refusal)
        return True

    def next(self) -> tuple[Path, list[str]] | None:
        """Each in its turn, so that one which is never taken holds back no other."""
        for path in sorted(self.files(), key=lambda file: file.name <= self._last_tried):
            self._last_tried = path.name
            with contextlib.suppress(FileNotFoundError):
                lines = path.read_bytes().decode("utf-8-sig", errors="replace").replace("\r\n", "\n").split("\n")
                return path, [line for line in lines if line and not line.startswith("#")]
        return None

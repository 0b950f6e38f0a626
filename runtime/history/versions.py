"""The plant file on disk, and the versions that on-line changes have replaced."""

import hashlib
import json
from contextlib import ExitStack
from pathlib import Path

from ...config import Plant
from ...config.loader import BUNDLED_PLANTS
from ...config.reading.text import as_saved, decode
from ...core.errors import InputError, Refused
from ..support.files import replacing
from .running_plant import keep_running_plant

VERSIONS_VERSION = 1
MOST_KEPT = 20  # of each kind of file


def revision_of(plant: Plant) -> str:
    """A digest of the plant file and the files beside it."""
    return hashlib.sha256(json.dumps([plant.text, plant.files], sort_keys=True).encode()).hexdigest()[:16]


class Versions:
    """`NUMBER.json` are what a rollback returns to. `overwritten-…` are copies of whatever a change wrote over."""

    def __init__(self, data: Path) -> None:
        self._folder = data / "plant-versions"

    def _stack(self) -> list[Path]:
        return sorted(self._folder.glob("[0-9]*.json"))

    def previous(self) -> tuple[str, dict[str, str]]:
        """The text, and that of the files beside it."""
        if not (stack := self._stack()):
            raise Refused("there is no earlier version to go back to")
        try:
            stored = json.loads(stack[-1].read_text(encoding="utf-8"))
            if stored["version"] <= VERSIONS_VERSION:
                return stored["text"], stored["files"]
        except (OSError, ValueError, KeyError, TypeError):
            raise Refused(f"{stack[-1]} cannot be read") from None
        raise Refused(f"{stack[-1]} was written by a newer heatloop")

    def store(self, old: Plant, new: Plant, rolled_back: bool) -> str:
        """Make `new` what a restart loads. Returns why not, if that cannot be done."""
        try:
            self._folder.mkdir(exist_ok=True)
            stack = self._stack()
            if rolled_back:
                stack[-1].unlink()
            else:
                with replacing(self._folder / f"{int(stack[-1].stem) + 1 if stack else 1:08}.json") as file:
                    json.dump({"version": VERSIONS_VERSION, "text": old.text, "files": old.files}, file)
            keep_running_plant(self._folder.parent, new)
            if BUNDLED_PLANTS.parent in new.path.resolve().parents:
                return "a bundled plant is never overwritten; copy it with `heatloop new`"
            with (
                ExitStack() as together
            ):  # no file is replaced until all are written, or a full disk would mix versions
                self._overwrite(new.path, new.text, together)
                for name, text in new.files.items():
                    self._overwrite(new.path.parent / name, text, together)
            copies = sorted(self._folder.glob("overwritten-*"), key=lambda path: path.stat().st_mtime)
            for path in (*self._stack()[:-MOST_KEPT], *copies[:-MOST_KEPT]):
                path.unlink()
        except (OSError, InputError) as error:
            return str(error)
        return ""

    def _overwrite(self, path: Path, text: str, together: ExitStack) -> None:
        if path.exists():
            content = path.read_bytes()
            if content == as_saved(text) or _reads_as(content, path, text):
                return
            (self._folder / f"overwritten-{hashlib.sha256(content).hexdigest()[:8]}-{path.name}").write_bytes(content)
        path.parent.mkdir(parents=True, exist_ok=True)
        file = together.enter_context(replacing(path))
        file.buffer.write(as_saved(text))
        file.flush()


def _reads_as(content: bytes, path: Path, text: str) -> bool:
    """So that a file is left in its own encoding and line ends."""
    try:
        return decode(content, path) == text
    except InputError:
        return False

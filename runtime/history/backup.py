"""A copy of a data folder, taken whether or not its plant is running."""

import contextlib
import shutil
import sqlite3
import tempfile
from pathlib import Path

from ...core.errors import InputError
from .reader import reading
from .storage.database import FILE_NAME

_LEFT_OUT = shutil.ignore_patterns(f"{FILE_NAME}*", "history.damaged-*", "*lock", "*.new", "*.partial")


def back_up(folder: Path, target: Path) -> None:
    """The history is copied as it stood at one commit. The other files are only ever replaced whole."""
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise InputError(f"{target} already exists; give a new folder")
    if target.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"{target} is inside the data folder; give a folder outside it")
    with reading(folder) as reader:
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(".partial", dir=target.parent) as scratch:
                copy = shutil.copytree(folder, Path(scratch, "copy"), ignore=_LEFT_OUT)
                with contextlib.closing(sqlite3.connect(copy / FILE_NAME)) as database:
                    reader.database.backup(database)
                shutil.copymode(folder / FILE_NAME, copy / FILE_NAME)
                if target.exists():
                    target.rmdir()
                copy.rename(target)
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"{target}: cannot be written: {getattr(error, 'strerror', None) or error}") from None

"""A copy of a data folder, taken whether or not its plant is running."""

import contextlib
import shutil
import sqlite3
import tempfile
from pathlib import Path

from ...core.errors import InputError
from ..support.disk import sync
from .reader import reading
from .running_plant import unpack_running_plant
from .storage.database import FILE_NAME

PLANT_FOLDER = "plant"
_LEFT_OUT = shutil.ignore_patterns(f"{FILE_NAME}*", "history.damaged-*", "*lock", "*.new", "*.partial")


def back_up(folder: Path, target: Path) -> list[str]:
    """Returns once the copy is on the disk, with sentences on how to restore it.

    The history is copied as it stood at one commit. The other files are only ever replaced whole.
    """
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
                plant = unpack_running_plant(copy, copy / PLANT_FOLDER)
                for path in (*copy.rglob("*"), copy):
                    sync(path)
                if target.exists():
                    target.rmdir()
                copy.rename(target)
            sync(target.parent)
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"{target}: cannot be written: {getattr(error, 'strerror', None) or error}") from None
    if plant is None:
        return ["It lacks the plant's files, since this version of heatloop has not run on that folder; copy them too."]
    name, missing = plant
    told = [f"It holds the plant's files too. To restore: heatloop run {target / PLANT_FOLDER / name} --data {target}"]
    return told + [f"These are not in it, so keep them somewhere safe: {', '.join(missing)}"] * bool(missing)

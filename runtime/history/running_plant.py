"""The data folder's copy of the plant that runs on it, so that a backup needs nothing but that folder."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...config import Plant
from ...config.plant import find_all
from ...config.reading.document import path_below
from ...config.reading.text import as_saved
from ...core.errors import InputError
from ...drivers.secrets import Secret
from ..support.files import replacing

FILE_NAME = "running-plant.json"
RUNNING_PLANT_VERSION = 1
_CERTIFICATES = ("certificate", "trust", "ca_file")  # keys that name a file or folder


def keep_running_plant(data: Path, plant: Plant) -> None:
    settings = [plant.settings, *(device.settings for device in plant.devices.values())]
    named = list(_named_values(settings))
    secrets = [
        f"the environment variable {each.env}" if each.env else each.file for _, each in find_all(Secret, settings)
    ]
    stored = {
        "version": RUNNING_PLANT_VERSION,
        "path": str(plant.path.resolve()),
        "text": plant.text,
        "files": plant.files,
        "modules": {source.name: source.content.decode("latin-1") for source in plant.sources},  # byte for byte
        "certificates": sorted({value for key, value in named if key in _CERTIFICATES}),
        "secrets": sorted({*map(str, secrets), *(value for key, value in named if key == "private_key")}),
    }
    with replacing(data / FILE_NAME) as file:
        json.dump(stored, file)


def _named_values(settings: Any) -> Iterator[tuple[str, str]]:
    return ((str(where[-1]), value) for where, value in find_all(str, settings) if value != where[-1])


def unpack_running_plant(data: Path, target: Path) -> tuple[str, list[str]] | None:
    """Write its files into `target`. Returns the plant file's name, and what else a restored site needs."""
    if not (data / FILE_NAME).exists():
        return None
    try:
        stored = json.loads((data / FILE_NAME).read_bytes())
        if stored["version"] > RUNNING_PLANT_VERSION:
            raise InputError("it was written by a newer heatloop")
        path, missing = Path(stored["path"]), list(stored["secrets"])
        files = {name: text.encode("latin-1") for name, text in stored["modules"].items()}
        files |= {name: as_saved(text) for name, text in (stored["files"] | {path.name: stored["text"]}).items()}
        for name in stored["certificates"]:
            found = _public_files(path.parent, name)
            files, missing = found | files, missing + [name] * (not found)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{data / FILE_NAME} cannot be read: {error}; a start of the plant writes it again") from None
    for name, content in files.items():
        (file := target / path_below(name)).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
    return path.name, missing


def _public_files(folder: Path, name: str) -> dict[str, bytes]:
    """A certificate, or a folder of them, if it is beside the plant file and holds no key."""
    try:
        place = folder / path_below(name)
        paths = [path for path in place.rglob("*") if path.is_file()] if place.is_dir() else [place]
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    except (InputError, OSError):
        return {}
    return {name: content for name, content in files.items() if b"PRIVATE KEY" not in content}

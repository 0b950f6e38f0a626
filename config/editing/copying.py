"""A copy of a plant's files under another name."""

import json
import re
from pathlib import Path

from ruamel.yaml import YAML

from ...core.errors import InputError
from ..plant import Plant
from ..reading.document import path_below
from ..reading.text import as_saved, packed
from ..reading.yaml_tree import plain_spaces

SCHEMA_FILE = "plant.schema.json"


def copy_of(plant: Plant, path: Path) -> dict[Path, str]:
    """The texts to write, the plant file last. Nothing that exists would be changed by writing them.

    Two plants never share an included file: if a name is taken, the copies go into a folder named after the plant.
    """
    taken = any((path.parent / name).exists() or name == path.name for name in plant.included)
    folder = path.stem if taken else ""
    files = {path.parent / path_below(name): text for name, text in plant.files.items() if name not in plant.included}
    beside = (each for each in plant.sources if each.path == plant.path.resolve().parent / each.name)
    files |= {path.parent / source.name: packed(source.content) for source in beside}
    for name in plant.included:
        relative = Path(folder, name)
        files[path.parent / relative] = _with_schema(plant.files[name], len(relative.parts) - 1)
    text = _including_from(folder, plant.text) if folder else plant.text
    text = re.sub(r"(?m)^name\s*:.*$", lambda _: f"name: {json.dumps(path.stem, ensure_ascii=False)}", text, count=1)
    files[path] = _with_schema(text, 0)
    for target, content in files.items():
        if target.exists() and (target == path or not target.is_file() or target.read_bytes() != as_saved(content)):
            raise InputError(f"{target} already exists; nothing was written")
    return files


def _with_schema(text: str, depth: int) -> str:
    text = re.sub(r"(?m)^# yaml-language-server:.*\n", "", text)
    return f"# yaml-language-server: $schema={'../' * depth}{SCHEMA_FILE}\n{text}"


def _including_from(folder: str, text: str) -> str:
    root = YAML(typ="safe", pure=True).compose(plain_spaces(text))
    listed = next(value for key, value in root.value if key.value == "include")
    for node in reversed(listed.value if isinstance(listed.value, list) else [listed]):
        name = json.dumps(f"{folder}/{path_below(node.value.strip())}", ensure_ascii=False)
        text = text[: node.start_mark.index] + name + text[node.end_mark.index :]
    return text

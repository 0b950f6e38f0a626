"""What a device offers, written as the sections of a plant file."""

import json
import re
from collections.abc import Mapping, Sequence
from itertools import chain, count

_BARE = re.compile(r"(?!(?:true|false|null|yes|no|on|off)$)[a-z][\w/-]*", re.IGNORECASE | re.ASCII)


class Listing:
    def __init__(self) -> None:
        self._devices: list[str] = []
        self._tags: list[str] = []
        self._names: set[str] = set()

    def device(self, name: str, keys: Mapping[str, object], comment: str = "") -> None:
        self._devices.append(f"  {_written(name)}: {_written(keys)}{_comment(comment)}")

    def tag(
        self, path: Sequence[str], keys: Mapping[str, object], device: str, place: Mapping[str, object], comment: str
    ) -> None:
        """Its name is made from the `path`. Keys that are empty are left out."""
        parts = (re.sub(r"\W+", "_", part).strip("_").lower() or "_" for part in path)
        plain = ".".join(parts)[:110].rstrip(".")
        name = next(each for each in chain([plain], (f"{plain}_{n}" for n in count(2))) if each not in self._names)
        self._names.add(name)
        entry = {key: value for key, value in keys.items() if value} | {"input": {"device": device, **place}}
        self._tags.append(f"  {name}: {_written(entry)}{_comment(comment)}")

    def remark(self, text: str) -> None:
        self._tags.append(_comment(text))

    def __str__(self) -> str:
        return "\n".join(["devices:", *self._devices, "tags:" if self._names else "tags: {}", *self._tags])


def _written(value: object) -> str:
    """As YAML, with nothing in it that a terminal would act on."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_written(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, str):
        return value if _BARE.fullmatch(value) else json.dumps(value, ensure_ascii=not value.isprintable())
    return json.dumps(value)


def _comment(text: str) -> str:
    return text and "  # " + "".join(letter if letter.isprintable() else " " for letter in text[:200])

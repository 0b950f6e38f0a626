"""The old and the new value of each key that differs, in words."""

from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from functools import cache
from typing import Any

from pydantic import BaseModel

from ...core.settings import Attachment

_LONGEST_VALUE = 100  # characters
_MOST_DETAILS = 30


def keys_of(model: BaseModel) -> dict[str, Any]:
    return {key: getattr(model, name) for key, name in _names_by_key(type(model)).items()}


@cache
def _names_by_key(model: type[BaseModel]) -> dict[str, str]:
    return {field.alias or name: name for name, field in model.model_fields.items()}


def details(before: dict[str, Any], after: dict[str, Any]) -> tuple[str, ...]:
    found = list(_differing("", before, after))
    more = [f"and {len(found) - _MOST_DETAILS} more"] * (len(found) > _MOST_DETAILS)
    return (*found[:_MOST_DETAILS], *more)


def _differing(key: str, old: Any, new: Any) -> Iterator[str]:
    if old == new:
        return
    before, after = _parts(old), _parts(new)
    if isinstance(old, Attachment) and isinstance(new, Attachment) and old.name == new.name:
        yield from _lines(old.name, old.text, new.text)
    elif before is not None and after is not None:
        for inner in {**before, **after}:
            yield from _differing(f"{key}.{inner}" if key else str(inner), before.get(inner), after.get(inner))
        if before == after:
            yield f"{key} is in another order or form"
    else:
        yield f"{key} {_pair(_shown(old), _shown(new))}"


def _parts(value: Any) -> Mapping[Any, Any] | None:
    if isinstance(value, BaseModel):
        return keys_of(value)
    if isinstance(value, list | tuple) and any(isinstance(each, BaseModel | Mapping) for each in value):
        return dict(enumerate(value, 1))
    return value if isinstance(value, Mapping) else None


def _lines(name: str, old: str, new: str) -> Iterator[str]:
    before, after = old.splitlines(), new.splitlines()
    if max(len(before), len(after)) > 5000 or before == after:  # comparing them could take very long
        yield f"{name} differs"
        return
    for how, start, end, first, last in SequenceMatcher(None, before, after).get_opcodes():
        if how != "equal":
            was, now = (" / ".join(map(str.strip, lines)) or "none" for lines in (before[start:end], after[first:last]))
            yield f"{name} line {first + 1}: {_pair(was, now)}"


def _pair(old: str, new: str) -> str:
    """Long values are cut to where they start to differ."""
    if old == new:
        return "differs"
    same = next((place for place, pair in enumerate(zip(old, new, strict=False)) if pair[0] != pair[1]), None)
    same = min(len(old), len(new)) if same is None else same
    start = max(same - 30, 0) if max(len(old), len(new)) > _LONGEST_VALUE else 0
    end = start + _LONGEST_VALUE
    return " → ".join("…" * bool(start) + text[start:end] + "…" * (len(text) > end) for text in (old, new))


def _shown(value: Any) -> str:
    if isinstance(value, Attachment):
        return value.name
    if isinstance(value, type):
        return getattr(value, "type_name", "") or value.__name__
    if isinstance(value, BaseModel):
        value = {key: getattr(value, key) for key in type(value).model_fields if key in value.model_fields_set}
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_shown(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "none" if value is None or value == "" else f"{value:.12g}" if isinstance(value, float) else str(value)

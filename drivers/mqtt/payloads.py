"""Between a message's payload and a tag's value."""

import contextlib
import json
import math
import re
from collections.abc import Iterable
from datetime import datetime
from functools import cached_property
from typing import Any

from ...core.errors import InputError, Refused, quoted
from ...core.tags import Tag, Value
from .settings import MqttPoint

LARGEST_PAYLOAD = 256 * 1024  # bytes
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_TRUTHS = {"false": False, "off": False, "0": False, "true": True, "on": True, "1": True}
_NO_VALUE = ("", "null", "none", "nan", "unknown", "unavailable")


class NoValue(InputError):
    """The sender itself says that it has none."""


class Absent(InputError):
    """The message is whole, but has nothing at that path."""


class Payload:
    def __init__(self, data: bytes) -> None:
        self._data = data

    @cached_property
    def text(self) -> str:
        if len(self._data) > LARGEST_PAYLOAD:
            raise InputError(f"its message is larger than {LARGEST_PAYLOAD // 1024} KiB")
        try:
            return self._data.decode("utf-8-sig").strip().rstrip("\0")
        except UnicodeError:
            raise InputError("its message is not UTF-8 text") from None

    @cached_property
    def tree(self) -> Any:
        text = self.text
        try:
            return json.loads(text, parse_int=float)
        except (ValueError, RecursionError):
            raise (InputError if text else NoValue)(f"its message {quoted(text)} is not JSON") from None

    def at(self, path: str | None) -> Any:
        if path is None:
            return self.tree if self.text.startswith('"') else self.text
        found, rest = self.tree, path
        while rest:
            step, _, after = rest.partition(".")
            if isinstance(found, dict):  # a key may itself hold dots
                ends = [len(rest), *(place for place in range(len(rest) - 1, 0, -1) if rest[place] == ".")]
                if (end := next((end for end in ends if rest[:end] in found), None)) is None:
                    raise Absent(f"its message has no {quoted(path)}")
                found, rest = found[rest[:end]], rest[end + 1 :]
            elif isinstance(found, list) and step.isdecimal() and int(step) < len(found):
                found, rest = found[int(step)], after
            else:
                raise Absent(f"its message has no {quoted(path)}")
        return found

    def value(self, point: MqttPoint, tag: Tag) -> Value:
        raw = self.at(point.path)
        if isinstance(raw, dict | list):
            raise InputError(f"{quoted(point.path)} is not a single value")
        text = raw.strip() if isinstance(raw, str) else f"{raw:.17g}" if type(raw) is float else json.dumps(raw)
        truths = {word.lower(): bool(place) for place, word in enumerate(point.words)} if point.words else _TRUTHS
        if tag.kind == "boolean" and text.lower() in truths:
            return truths[text.lower()]
        if tag.kind == "label" and (text in tag.labels or not (tag.labels or text.lower() in _NO_VALUE)):
            return text[:200]
        numeric = tag.kind == "number" and len(text) < 100 and _NUMBER.fullmatch(text)
        if numeric and math.isfinite(number := float(text) * point.scale + point.offset):
            return number
        wanted = {
            "number": "a number",
            "boolean": " or ".join(point.words or ("false", "true")),
            "label": "a label of it",
        }
        hint = "; give a `path`" * text.startswith("{")
        raise (NoValue if text.lower() in _NO_VALUE else InputError)(f"{quoted(text)} is not {wanted[tag.kind]}{hint}")

    def time(self, path: str) -> float:
        """In seconds since 1970."""
        raw = self.at(path)
        if isinstance(raw, str) and len(raw) < 100 and _NUMBER.fullmatch(raw):
            raw = float(raw)
        if type(raw) is float and 1e9 < raw < 1e13:
            return raw / 1000 if raw > 1e11 else raw
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            if (stated := datetime.fromisoformat(raw)).tzinfo:  # pyright: ignore[reportArgumentType]
                return stated.timestamp()
        raise InputError(f"its time {quoted(raw)} is neither ISO 8601 with a zone, nor a count since 1970")

    def says_offline(self) -> bool:
        try:
            word = self.at("state" if self.text.startswith("{") else None)
        except InputError:
            return False
        return str(word).lower() in ("offline", "false", "0", "lost", "disconnected")


def raw_of(point: MqttPoint, value: Value) -> Value | int:
    if isinstance(value, bool | str):
        return point.words[bool(value)] if point.words else value
    if not math.isfinite(number := (value - point.offset) / point.scale):
        raise Refused(f"{value:g} cannot be scaled")
    number = float(f"{number:.15g}")
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def compose(parts: Iterable[tuple[str | None, object]]) -> bytes:
    """A topic's payload, from its raw values by their paths."""
    tree: dict[str, Any] = {}
    for path, raw in parts:
        if path is None:
            return (raw if isinstance(raw, str) else json.dumps(raw)).encode()
        *steps, last = path.split(".")
        branch = tree
        for step in steps:
            branch = branch.setdefault(step, {})
        branch[last] = raw
    return json.dumps(_with_lists(tree)).encode()


def _with_lists(branch: Any) -> Any:
    if not isinstance(branch, dict):
        return branch
    inner = {key: _with_lists(value) for key, value in branch.items()}
    places = [str(place) for place in range(len(inner))]
    return [inner[place] for place in places] if inner and inner.keys() == set(places) else inner


def check_paths(topic: str, paths: Iterable[str | None]) -> None:
    """They must fit one payload."""
    ends = {f"{path}." if path else "" for path in paths}
    if any(other != each and other.startswith(each) for each in ends for other in ends):
        raise InputError(f"the tags on the topic {topic} overlap; give each a `path` of its own")

"""YAML as plain dicts and lists that know their files and lines. Only data is built: no tags, no objects."""

import contextlib
import re
from collections.abc import Iterator
from functools import lru_cache
from types import ModuleType
from typing import Any, NamedTuple, cast

import yaml

from ...core.collecting import no_full_collections
from ...core.errors import FileMistakes, Mistake, quoted

DEEPEST_NESTING = 24
MOST_VALUES = 1_000_000
LONGEST_VALUE = 20_000  # characters

_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_INTEGER = re.compile(r"[-+]?[0-9]{1,30}")
_HEXADECIMAL = re.compile(r"0x[0-9a-fA-F]{1,16}")
_REAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
# Text pasted from a web page has no-break spaces where YAML needs plain ones.
_PASTED_SPACES = re.compile(r"(?m)(?:^|(?<=[:,-]))[ \xa0]+")
# A tab is only spacing, unless it indents a line or stands between quotes.
_SPACING_TABS = re.compile(r"""(?m)(?P<kept>^[ \t]++(?=[^#\r\n])|(?<![\w])(?:"[^"\n]*"|'[^'\n]*'))|^[ \t]+|\t""")
# Directives, tabs, unusual line ends and anchors, and `?` or `:` at the start of a word.
# Each starts with its rarest sign, which makes the search of a large file many times as quick.
_READ_DIFFERENTLY = (
    re.compile(r"(?m)%(?<=^.)"),
    re.compile(r"[\t\x85\u2028\u2029\ufeff]"),
    re.compile(r"[&*](?<=[\s,\[{].)[\w-]+[^\w\s,\]}-]"),
    re.compile(r"[?:](?<=[\s,\[{].)\S"),
)
_CUT_SHORT = re.compile(r":? (#(?:[^\s#]| \d).*)")
_TEXTS = ("text", "description", "guidance", "name", "title", "label")
_HINTS = {
    "'%'": 'put the percent sign in quotes: "%"',
    "'\\t'": "indent with spaces, not tabs",
    "'`'": "put the whole value in quotes; if this is a code fence, remove it",
    "mapping values": "check the indentation, and put any value that holds `: ` in quotes",
    "expected ',' or": "a bracket is not closed, or a value with a comma or a bracket needs quotes",
    "block end": "check the indentation",
}


class Place(NamedTuple):
    file: str
    line: int


class Mapping(dict[str, Any]):
    __slots__ = ("places",)

    def __init__(self) -> None:
        self.places: dict[str, Place] = {}

    def put(self, key: str, value: Any, place: Place) -> None:
        self[key], self.places[key] = value, place

    def copy(self) -> "Mapping":
        other = Mapping()
        other.update(self)
        other.places.update(self.places)
        return other


class Items(list[Any]):
    __slots__ = ("places",)

    def __init__(self) -> None:
        self.places: dict[int, Place] = {}


def plain_spaces(text: str) -> str:
    """With spaces for the tabs and no-break spaces that YAML would refuse. Every character keeps its place."""
    text = _PASTED_SPACES.sub(lambda spaces: " " * len(spaces[0]), text) if "\xa0" in text else text
    return _SPACING_TABS.sub(lambda found: found["kept"] or " " * len(found[0]), text) if "\t" in text else text


@no_full_collections()
def parse_yaml(text: str, file: str, warnings: list[Mistake] | None = None) -> Any:
    text, noted = plain_spaces(text), [] if warnings is None else warnings
    # libyaml is twenty times as fast, but knows only YAML 1.1 and explains little. So it never has the last word.
    if yaml.__with_libyaml__ and not any(sign.search(text) for sign in _READ_DIFFERENTLY):
        with contextlib.suppress(yaml.YAMLError, FileMistakes, UnicodeError):
            builder = _Builder(text, file, yaml.events, iter(yaml.CSafeLoader(text).get_event, None))
            tree = builder.document()
            noted += builder.warnings
            return tree
    return _parse_with_care(text, file, noted)


def _parse_with_care(text: str, file: str, warnings: list[Mistake]) -> Any:
    from ruamel.yaml import YAML, events
    from ruamel.yaml.error import MarkedYAMLError
    from ruamel.yaml.reader import ReaderError

    try:
        builder = _Builder(text, file, events, YAML(typ="safe", pure=True).parse(text))
        tree = builder.document()
        warnings += builder.warnings
        return tree
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        problem = str(error.problem or error.context)
        hint = next((f"; {hint}" for sign, hint in _HINTS.items() if sign in problem), "")
        begun = text.split("\n")[error.context_mark.line :][:1] if error.context_mark else []
        if "flow" in str(error.context) and any(re.search(r" #\S.*[]}]", line) for line in begun):
            hint = "; ` #` starts a remark, so put a text that holds it in quotes"
        if error.context_mark and mark and error.context_mark.line != mark.line and "block" not in problem:
            hint += f" (it began on line {error.context_mark.line + 1})"
        mistake = Mistake(file, mark.line + 1 if mark else 1, "", f"this is not valid YAML: {problem}{hint}")
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        mistake = Mistake(file, line, "", "there is a control character on this line")
    except AssertionError:  # how the library refuses an unknown %YAML directive
        mistake = Mistake(file, 1, "", "this version of YAML is not known; remove the %YAML line")
    raise FileMistakes([mistake])


def count_values(node: Any) -> int:
    if isinstance(node, dict | list):
        return 1 + sum(map(count_values, node.values() if isinstance(node, dict) else node))
    return 1


@lru_cache(maxsize=1024)
def scalar(text: str) -> Any:
    """What an unquoted word means. `yes`, `no`, `on` and `off` stay text, and `010` is ten."""
    if (word := text.lower()) in _WORDS:
        return _WORDS[word]
    if text[0].isalpha():
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if _HEXADECIMAL.fullmatch(text):
        return int(text, 16)
    return float(text) if _REAL.fullmatch(text) else text


@lru_cache(maxsize=256)
def _shared(key: str) -> str:
    """One copy of a key that comes again and again."""
    return key


class _Builder:
    def __init__(self, text: str, file: str, kinds: ModuleType, events: Iterator[Any]) -> None:
        """`kinds` holds the classes of the parser's `events`."""
        self._text, self._kinds, self._events = text, kinds, events
        self.warnings: list[Mistake] = []
        self._file, self._scalar = file, kinds.ScalarEvent
        self._anchors: dict[str, tuple[Any, int, int]] = {}  # the value, its size and its depth
        self._count = self._deepest = 0
        self._last_place = Place(file, 1)
        self._has_remarks = "#" in text

    def document(self) -> Any:
        tree = None
        for event in self._events:
            if isinstance(event, self._kinds.DocumentStartEvent):
                following = self._value(next(self._events), 0)
                if tree is not None and following is not None:
                    raise self._mistake(event, "a second document starts here; keep one in a file")
                tree = tree or following
        return tree

    def _mistake(self, event: Any, message: str) -> FileMistakes:
        return FileMistakes([Mistake(self._file, event.start_mark.line + 1, "", message)])

    def _place(self, event: Any) -> Place:
        """The keys on one line share theirs."""
        if (line := event.start_mark.line + 1) != self._last_place.line:
            self._last_place = Place(self._file, line)
        return self._last_place

    def _grow(self, event: Any, count: int, depth: int) -> None:
        self._count += count
        if depth > self._deepest:
            self._deepest = depth
        if depth > DEEPEST_NESTING:
            raise self._mistake(event, f"nested too deeply; the limit is {DEEPEST_NESTING} levels")
        if self._count > MOST_VALUES:
            raise self._mistake(event, f"too many values; the limit is {MOST_VALUES:,}, counting aliases")

    def _value(self, event: Any, depth: int) -> Any:
        kind = type(event)
        if kind is self._scalar and not (event.anchor or event.tag):
            return self._word(event, depth)
        if kind is self._kinds.AliasEvent:
            if event.anchor not in self._anchors:
                raise self._mistake(event, f"*{event.anchor} names no finished anchor above it")
            value, size, height = self._anchors[event.anchor]
            self._grow(event, size, depth + height)
            return value
        if event.tag is not None and event.tag != "tag:yaml.org,2002:str":
            raise self._mistake(event, "YAML tags (`!…`) are not used here; for negation write `not`")
        if not event.anchor:
            return self._content(event, depth)
        count_before, deepest_before, self._deepest = self._count, self._deepest, depth
        value = self._content(event, depth)
        self._anchors[event.anchor] = (value, self._count - count_before, self._deepest - depth)
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _content(self, event: Any, depth: int) -> Any:
        if type(event) is self._scalar:
            return self._word(event, depth)
        self._grow(event, 1, depth)
        return self._items(depth) if isinstance(event, self._kinds.SequenceStartEvent) else self._mapping(depth)

    def _word(self, event: Any, depth: int) -> Any:
        self._grow(event, 1, depth)
        if len(text := event.value) > LONGEST_VALUE:
            raise self._mistake(event, f"this value is too long; the limit is {LONGEST_VALUE:,} characters")
        return text if event.style or event.tag else scalar(text.strip())

    def _check_remark(self, key: str, event: Any, value: str | None) -> None:
        """In `text: Pump #2 has tripped`, YAML takes the end for a remark."""
        end = event.end_mark.index
        if (lost := _CUT_SHORT.match(self._text, end)) and (key in _TEXTS or lost[1][1].isdigit()):
            kept = f"so the value is only {quoted(value)}" if value else "so the value is empty"
            message = f"{quoted(lost[1].strip())} is taken as a remark, {kept}; put the whole value in quotes"
            self.warnings.append(Mistake(self._file, event.end_mark.line + 1, key[:70], message))

    def _items(self, depth: int) -> Items:
        items = Items()
        while not isinstance(event := next(self._events), self._kinds.SequenceEndEvent):
            items.places[len(items)] = self._place(event)
            items.append(self._value(event, depth + 1))
        return items

    def _mapping(self, depth: int) -> Mapping:
        mapping = Mapping()
        merged: Any = []
        for event in self._events:
            if type(event) is not self._scalar:
                if isinstance(event, self._kinds.MappingEndEvent):
                    break
                self._value(event, depth + 1)  # so that too deep a nest is named as that
                raise self._mistake(event, "a key must be a plain word")
            key, place = _shared(event.value.strip()), self._place(event)
            value = self._value(following := next(self._events), depth + 1)
            unquoted = self._has_remarks and type(following) is self._scalar and not following.style
            if unquoted and (value is None or isinstance(value, str)):
                self._check_remark(key, following if value else event, value)
            if key == "<<":
                merged = cast(Any, value if isinstance(value, list) else [value])
                if not all(isinstance(other, Mapping) for other in merged):
                    raise self._mistake(event, "`<<` merges mappings only")
            elif key in mapping:
                raise self._mistake(event, f"{quoted(key)} is already given on line {mapping.places[key].line}")
            else:
                mapping[key], mapping.places[key] = value, place
        for other in merged:
            for key in other:
                if key not in mapping:
                    mapping.put(key, other[key], other.places[key])
        return mapping

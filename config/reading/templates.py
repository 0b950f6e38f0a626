"""Templates: a repeated unit is written once, with `$name` where its copies differ."""

import math
import re
from typing import Any

from ...core.errors import InputError, quoted, unknown
from .document import Document, Where
from .includes import combine
from .yaml_tree import LONGEST_VALUE, MOST_VALUES, Items, Mapping, count_values

SECTIONS = ("devices", "tags", "blocks", "alarms", "trends")
_PLACEHOLDER = re.compile(r"\$(?:(\$)|([A-Za-z_]\w*)|\(([^()]*)\)|\{([^{}]*)\})")
_MOST_CHARACTERS = 50_000_000


def expand_templates(document: Document) -> None:
    """Add every copy of every template to the document's own sections."""
    templates = document.tree.get("templates") or {}
    if not isinstance(templates, dict):
        document.report(("templates",), "must be a mapping of names to templates")
        return
    filler = _Filler(document)
    for name, template in templates.items():
        where = ("templates", name)
        copies = template.get("each") if isinstance(template, dict) else None
        if not isinstance(copies, list) or not all(isinstance(copy, dict) for copy in copies):
            document.report((*where, "each"), "a template needs a list such as `each: [{n: 1}, {n: 2}]`")
            continue
        for section, entries in template.items():
            if section not in ("each", *SECTIONS):
                document.report((*where, section), unknown("key", section, ("each", *SECTIONS)))
            elif section != "each" and not isinstance(entries, Mapping | None):
                document.report((*where, section), "must be a mapping of names to entries")
            elif section != "each" and entries:
                for copy in copies:
                    _merge(document, (*where, section), filler.fill(entries, copy, (*where, section)))
    document.tree["templates"] = None


def names_made(template: dict[str, Any], name: str) -> list[str]:
    """What a name within a valid template becomes in each copy."""
    return [str(_substitute(name, copy)) for copy in template["each"]]


def _merge(document: Document, where: Where, entries: Mapping) -> None:
    section = str(where[-1])
    if document.tree.get(section) is None:
        document.tree.put(section, Mapping(), document.place(where))
    target = document.tree[section]
    if not isinstance(target, Mapping):
        return  # reported when the section is checked
    for name, entry in entries.items():
        place, earlier = entries.places[name], target.places.get(name)
        if earlier and earlier.file == place.file:
            lines = f"on line {earlier.line} and by the template on line {place.line}"
            document.report((section, name), f"is made twice, {lines}; a template's names need a `$` part")
        else:
            combine(document, target, name, entry, place, (section,))


class _Filler:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._values = self._characters = 0

    def fill(self, node: Any, copy: dict[str, Any], where: Where) -> Any:
        if isinstance(node, Mapping):
            self._count(where, 1, 0)
            mapping = Mapping()
            for key, value in node.items():
                name = str(self.fill(key, copy, (*where, key)))
                if name in mapping:
                    self._document.report((*where, key), f"{quoted(name)} is made twice")
                mapping.put(name, self.fill(value, copy, (*where, key)), node.places[key])
            return mapping
        if isinstance(node, Items):
            self._count(where, 1, 0)
            items = Items()
            items.extend(self.fill(value, copy, (*where, place)) for place, value in enumerate(node))
            items.places = node.places
            return items
        if isinstance(node, str) and "$" in node:
            try:
                node = _substitute(node, copy)
            except InputError as error:
                self._document.report(where, str(error))
                self._document.finish()  # whatever else is wrong would follow from this
        self._count(where, count_values(node), len(node) if isinstance(node, str) else 0)
        return node

    def _count(self, where: Where, values: int, characters: int) -> None:
        self._values += values
        self._characters += characters
        if self._values > MOST_VALUES or self._characters > _MOST_CHARACTERS:
            self._document.report(where[:2], f"makes too much; the limit is {MOST_VALUES:,} values")
            self._document.finish()


def _substitute(text: str, copy: dict[str, Any]) -> Any:
    def value_of(match: re.Match[str]) -> Any:
        return "$" if match[1] else _evaluate(match[2] or match[3] or match[4] or "", copy)

    if whole := _PLACEHOLDER.fullmatch(text):
        return value_of(whole)  # so a number stays a number, and a list a list
    length = len(text)

    def text_of(match: re.Match[str]) -> str:
        nonlocal length
        value = value_of(match)
        part = str(value).lower() if isinstance(value, bool) else str(value)
        if (length := length + len(part)) > LONGEST_VALUE:
            raise InputError(f"grows too long; the limit is {LONGEST_VALUE:,} characters")
        return part

    return _PLACEHOLDER.sub(text_of, text)


def _evaluate(formula: str, copy: dict[str, Any]) -> Any:
    """A name, or sums and products of names and whole numbers, such as `100 * n + 2`."""

    def operand(word: str) -> Any:
        word = word.strip()
        if re.fullmatch(r"-?[0-9]{1,12}", word):
            return int(word)
        if word not in copy:
            raise InputError(unknown("template value", word, copy) + "; write $(n) where a letter follows it")
        return copy[word]

    terms = [[operand(word) for word in term.split("*")] for term in formula[:200].split("+")]
    if len(terms) == len(terms[0]) == 1:
        return terms[0][0]
    if not all(isinstance(value, int | float) for term in terms for value in term):
        raise InputError(f"$({formula}) needs numbers")
    return sum(math.prod(term) for term in terms)

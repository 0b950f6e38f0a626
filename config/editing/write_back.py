"""Putting values that were tuned on line into a plant file's text. Every other character stays as it is."""

from collections.abc import Iterator, Mapping
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, ScalarNode

from ...core.errors import InputError
from ..plant import Plant
from ..reading.document import Document
from ..reading.includes import read_includes
from ..reading.templates import names_made
from ..reading.yaml_tree import plain_spaces
from .changes import compare, load_successor

_TOP = ""  # stands for the plant file among the names of its included files


def write_back(plant: Plant, values: Mapping[str, Any]) -> tuple[str, dict[str, str]]:
    """The plant's text and the included files that change, with each writable parameter as `values` (by tag) has it."""
    tuned: dict[str, dict[str, Any]] = {}
    for name, plan in plant.blocks.items():
        for key, slot in plan.settings.items():
            value = values.get(plant.tags[slot].name)
            if value is not None and value != plan.in_file(key):
                tuned.setdefault(name, {})[key] = value

    document = Document(plant.path, plant.text, plant.files)
    read_includes(document)
    texts = {_TOP: plant.text} | {name: plant.files[name] for name in plant.included}
    entries = [(file, *each) for file, text in texts.items() for each in _block_entries(plant, text, document.tree)]
    edits = []
    for file, names, entry in entries:
        for key in dict.fromkeys(key for name in names for key in tuned.get(name, ())):
            wanted = {tuned.get(name, {}).get(key, plant.blocks[name].in_file(key)) for name in names}
            if len(wanted) > 1:
                raise InputError(
                    f"{', '.join(names)} come from one template, but their `{key}` differs; tune them alike"
                )
            unit = plant.blocks[names[0]].type.declarations[key].unit
            edits.append((file, *_edit(texts[file], entry, key, _spelt(wanted.pop(), unit))))
    for file, start, end, replacement in sorted(edits, reverse=True):
        texts[file] = texts[file][:start] + replacement + texts[file][end:]
    text, files = texts[_TOP], {file: texts[file] for file, *_ in edits if file != _TOP}

    # An anchor can make one edit reach further than was meant, so the result is checked.
    edited = load_successor(plant, text, files)
    right = all(edited.blocks[name].in_file(key) == value for name in tuned for key, value in tuned[name].items())
    if not right or {each.name for each in compare(plant, edited).differences} != tuned.keys():
        raise InputError("these values are shared through a YAML anchor; edit the plant file by hand")
    return text, files


def _child(node: Any, key: str) -> Any:
    pairs = node.value if isinstance(node, MappingNode) else ()
    return next((value for name, value in pairs if name.value == key), None)


def _pairs(node: Any) -> list[tuple[str, Any]]:
    return [(name.value, value) for name, value in node.value] if isinstance(node, MappingNode) else []


def _block_entries(plant: Plant, text: str, tree: Mapping[str, Any]) -> Iterator[tuple[list[str], MappingNode]]:
    """Each block's entry in one file's text, with the names of the blocks that are made from it."""
    root = YAML(typ="safe", pure=True).compose(plain_spaces(text))
    for name, entry in _pairs(_child(root, "blocks")):
        if name in plant.blocks:
            yield [name], entry
    for template, node in _pairs(_child(root, "templates")):
        for name, entry in _pairs(_child(node, "blocks")):
            yield [copy for copy in names_made(tree["templates"][template], name) if copy in plant.blocks], entry


def _edit(text: str, entry: MappingNode, key: str, value: str) -> tuple[int, int, str]:
    if isinstance(old := _child(entry, key), ScalarNode):
        return old.start_mark.index, old.end_mark.index, value
    if old is not None:  # a schedule's hours, which may also be written as one text
        colon = text.index(":", next(name for name, node in entry.value if node is old).end_mark.index)
        while not (isinstance(old, ScalarNode) or old.flow_style):
            old = old.value[-1][1] if isinstance(old, MappingNode) else old.value[-1]
        return colon + 1, old.end_mark.index, f" {value}"
    name, first = entry.value[0]
    if entry.flow_style:
        last = entry.value[-1][1].end_mark.index
        return last, last, f", {key}: {value}"
    line_end = text.find("\n", first.end_mark.index) if isinstance(first, ScalarNode) and not first.style else -1
    if line_end < 0:
        return name.start_mark.index, name.start_mark.index, f"{key}: {value}\n{' ' * name.start_mark.column}"
    return line_end, line_end, f"\n{' ' * name.start_mark.column}{key}: {value}"


def _spelt(value: Any, unit: str) -> str:
    if not isinstance(value, float):
        return str(value).lower() if isinstance(value, bool) else f'"{value}"'
    number = repr(value).removesuffix(".0")
    return number + "s" * (unit == "s" and "e" not in number)

"""A tag's `initial_from`: a setting that starts from what the field has, so that a first start changes nothing."""

import contextlib

from ...core.errors import InputError
from ..reading.document import Document
from ..sections import TagEntry
from .tag_table import AlreadyReported, TagTable


def add_read_backs(document: Document, table: TagTable) -> None:
    """For `initial_from: output`, the input `TAG.read_back` reads the place that the tag is written to."""
    for slot, entry in list(table.entries.items()):
        if entry.initial_from == "output":
            name = f"{table.tags[slot].name}.read_back"
            with document.at("tags", table.tags[slot].name, "initial_from"):
                if entry.output is None:
                    raise InputError("the tag has no `output` to read")
                if name in table.slots:
                    raise InputError(f"this makes the tag {name}, which the plant has already; name that one here")
                keys = {"kind": table.tags[slot].kind, "unit": entry.unit, "labels": entry.labels}
                table.declare(name, TagEntry(description="What the device holds", input=entry.output, **keys))


def wire_first_values(document: Document, table: TagTable) -> tuple[tuple[int, int], ...]:
    """Each such setting's slot, with that of its input. The setting is bad until the input has been read."""
    pairs = []
    for slot, entry in table.entries.items():
        if entry.initial_from is None or document.mistakes:
            continue
        tag, own = table.tags[slot], entry.initial_from == "output"
        with contextlib.suppress(AlreadyReported), document.at("tags", tag.name, "initial_from"):
            if tag.source != "setting" or tag.momentary:
                raise InputError("only a tag with `write`, and not a momentary one, can start from the field")
            place, source = table.lookup(f"{tag.name}.read_back" if own else entry.initial_from)
            if source.source != "input":
                raise InputError(f"{source.name} is not an input; give `output`, or a tag that has an `input`")
            table.settle(place, tag.kind, tag.unit, (), tag.name)
            if own:
                table.change(place, initial=tag.initial)  # for a simulation, in which no device is read
            table.change(slot, initial=None)
            pairs.append((slot, place))
    return tuple(pairs)

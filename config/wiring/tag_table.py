"""The tags of a plant while it is being loaded, and who writes each."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import Any

from ...core.calendar.clock import CLOCK_PREFIX, CLOCK_TAGS, CLOCK_TIME
from ...core.errors import InputError, quoted, unknown
from ...core.tags import SIMULATOR_PREFIX, Kind, Source, Tag, kind_of
from ..expressions import Expression, compile_expression, literal_expression, tag_expression
from ..reading.document import Document, Where
from ..sections import TagEntry

MOST_TAGS = 200_000
_NAME = re.compile(r"\w[\w-]*(\.[\w-]+)*")
_NO_NUMBER = re.compile(r"[^\d.eE-]|^[eE]")
_HYPHENATED = re.compile(r"""`[^`]*`|'[^']*'|"[^"]*"|(?<![\w.])([\w.]+(?:-[\w.]+)+)""")
_LITERALS = {"number": Tag("this"), "boolean": Tag("this", "boolean")}
_RESERVED = (SIMULATOR_PREFIX, "system.")


class AlreadyReported(Exception):
    """This follows from a mistake that has its own message."""


def check_name(name: str) -> None:
    if len(name) > 120 or not _NAME.fullmatch(name) or not _NO_NUMBER.search(name):
        raise InputError(f"{quoted(name)} cannot be a name: use up to 120 letters, digits, `_`, `-` and single dots")
    if name.startswith(_RESERVED) or name.lower() in ("sim", "system", "time", "true", "false"):
        raise InputError(f"{quoted(name)} is reserved; so is any name under `sim.` or `system.`")


class TagTable:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.tags: list[Tag] = []
        self.slots: dict[str, int] = {}
        self.entries: dict[int, TagEntry] = {}
        self.writers: dict[int, str | Where] = {}  # in words, or as the place of a block's port
        self.open_kinds: set[int] = set()  # slots whose kind nothing has settled yet
        self.broken: set[str] = set()  # tags and blocks whose own mistakes are already reported
        self.alarms_asked: list[tuple[Where, str]] = []  # by alarm(), which may come before the alarm is wired
        self.simulator_left_out = False
        self._guesses: list[tuple[Where, int]] = []  # tags that were read as numbers before their kind was known

    def add(self, tag: Tag, writer: str | Where = "") -> int:
        if (slot := len(self.tags)) >= MOST_TAGS:
            self.document.report(("blocks",), f"too many tags; the limit is {MOST_TAGS:,}")
            self.document.finish()
        self.slots[tag.name] = slot
        self.tags.append(tag)
        if writer:
            self.writers[slot] = writer
        return slot

    def declare(self, name: str, entry: TagEntry) -> int:
        """A tag from the `tags:` section."""
        check_name(name)
        if entry.input is not None and entry.write:
            raise InputError("has two writers: its `input` and `write`")
        if entry.momentary and not entry.write:
            raise InputError("a momentary tag needs `write`")
        source: Source = "input" if entry.input is not None else "setting" if entry.write else "constant"
        kind = entry.kind or _kind_implied(entry)
        tag = Tag(
            name,
            kind or "number",
            entry.unit,
            entry.description,
            source,
            entry.range,
            entry.labels,
            write=entry.write,
            momentary=entry.momentary,
            protection=entry.protection,
            allow_force=entry.allow_force,
            heartbeat=entry.heartbeat,
        )
        slot = self.add(tag, {"input": "its `input`", "setting": "its `write`"}.get(source, ""))
        self.entries[slot] = entry
        if entry.heartbeat:
            self.claim(slot, "the heartbeat", "system")
        if kind is None:
            self.open_kinds.add(slot)
        return slot

    def change(self, slot: int, **changes: Any) -> None:
        self.tags[slot] = replace(self.tags[slot], **changes)

    def claim(self, slot: int, writer: str | Where, source: Source) -> None:
        if slot in self.writers:
            if not isinstance(other := self.writers[slot], str):
                other = f"{other[1]} on {self.document.cite(self.document.place(other))}"
            raise InputError(f"{self.tags[slot].name} has two writers: this, and {other}")
        self.writers[slot] = writer
        self.change(slot, source=source)

    def settle(self, slot: int, kind: Kind, unit: str, labels: tuple[str, ...], other: str) -> None:
        """Give a tag what it has left open, and check the rest against `other`."""
        tag = self.tags[slot]
        if slot not in self.open_kinds and tag.kind != kind:
            raise InputError(f"{tag.name} is a {tag.kind}, but {other} is a {kind}")
        if unit and tag.unit and unit != tag.unit:
            raise InputError(f"mismatched units: {tag.name} is in {tag.unit}, but {other} is in {unit}")
        if tag.labels and (strays := [label for label in labels if label not in tag.labels]):
            raise InputError(f"{other} can be {strays[0]!r}, which is not a label of {tag.name}")
        self.open_kinds.discard(slot)
        if (kind, unit or tag.unit, tag.labels or labels) != (tag.kind, tag.unit, tag.labels):
            self.change(slot, kind=kind, unit=tag.unit or unit, labels=tag.labels or labels)

    def lookup(self, name: str) -> tuple[int, Tag]:
        """A tag that control logic may read."""
        if name.startswith(SIMULATOR_PREFIX):
            raise InputError(f"{name} is the simulator's own; control logic may read only measured tags")
        slot = self.slot_of(name)
        return slot, self.tags[slot]

    def slot_of(self, name: str) -> int:
        if name.startswith(CLOCK_PREFIX) and CLOCK_TIME not in self.slots:
            for tag in CLOCK_TAGS:
                self.add(tag, "the clock")
        if self.simulator_left_out and name.startswith(SIMULATOR_PREFIX) and name not in self.slots:
            self.add(Tag(name, source="simulator"), "the simulator")  # for a trend, in which it is always bad
        owners = (name.rpartition(".")[0], name.partition(".")[0])  # its block, or the simulator
        if name in self.broken or (name not in self.slots and not self.broken.isdisjoint(owners)):
            raise AlreadyReported
        if name not in self.slots:
            if name in self.document.constants:
                raise InputError(f"{name} is a constant, and a tag is needed here")
            known = (tag for tag in chain(self.document.constants, self.slots) if not tag.startswith(SIMULATOR_PREFIX))
            slow = len(self.document.mistakes) > 50  # suggestions for mistakes that no one will see
            raise InputError(unknown("tag", name, () if slow else known))
        return self.slots[name]

    def expression(self, written: object, where: Where, kind: Kind | None = None) -> Expression | None:
        """What was written for an input, or None with the mistake noted."""
        unsettled: list[int] = []

        def lookup(name: str) -> tuple[int, Tag]:
            slot, tag = self.lookup(name)
            if slot in self.open_kinds and tag.source == "block":
                unsettled.append(slot)
            return slot, tag

        try:
            if isinstance(written, (bool, int, float)):
                found = literal_expression(_LITERALS[kind_of(written)].accept(written))
            elif not isinstance(written, str) or not written.strip():
                raise InputError(f"must be a tag, a value or an expression, not {quoted(written)}")
            elif written.strip() in self.slots:
                found = tag_expression(*lookup(written.strip()))
            else:
                found = self._compile(written, where, lookup)
                self.alarms_asked += [(where, name) for name in found.alarms]
            if kind and found.kind != kind:
                raise InputError(f"needs a {kind}, but {quoted(found.text)} is a {found.kind}")
            if isinstance(written, str) and found.constant and found.bind(())() is None:
                raise InputError(f"{quoted(found.text)} has no value")
            for slot in unsettled:
                self._guesses.append((where, slot))
            return found
        except InputError as error:
            of_kind = unsettled and "number" in str(error)
            self.document.report(where, f"{error}. {self._guessed(unsettled[0])}" if of_kind else str(error))
        except AlreadyReported:
            pass
        return None

    def _compile(self, text: str, where: Where, lookup: Callable[[str], tuple[int, Tag]]) -> Expression:
        """`TT-101` is a subtraction, which is seldom meant if a tag has that name."""
        name = next((name for name in _HYPHENATED.findall(text) if name in self.slots), "") if "-" in text else ""
        advice = f"{name} is read as a subtraction; to name the tag, use backticks: `{name}`"
        try:
            found = compile_expression(text, lookup, None, self.document.constants, "dt" not in self.slots)
        except InputError:
            if not name:
                raise
            raise InputError(f"{advice}, with the whole expression in quotes if it starts so") from None
        if name:
            self.document.warn(where, advice)
        return found

    def _guessed(self, slot: int, kind: str = "boolean") -> str:
        name = self.tags[slot].name
        cause = f"{name} is read here before the block that writes it is checked, so it is taken for a number"
        return f"{cause}; if it is not, declare it under `tags`, like `{name}: {{kind: {kind}}}`"

    def check_guesses(self) -> None:
        """Say where a tag was wrongly taken for a number. That is the likely cause of any mistake downstream."""
        failed = bool(self.document.mistakes)
        for where, slot in self._guesses:
            if (kind := self.tags[slot].kind) != "number":
                message = self._guessed(slot, kind).replace("if it is not,", f"it is a {kind}, so")
                (self.document.report if failed else self.document.warn)(where, message)

    def finish(self) -> None:
        """Check first and safe values, now that every kind is known."""
        for slot, entry in self.entries.items():
            tag = self.tags[slot]
            if tag.name in self.broken:
                continue
            initial = False if entry.momentary or entry.heartbeat else entry.initial
            for key, value in (("initial", initial), ("safe", entry.safe)):
                with self.document.at("tags", tag.name, key):
                    if value is not None:
                        self.change(slot, **{key: tag.parse(value) if isinstance(value, str) else tag.accept(value)})
            with self.document.at("tags", tag.name):
                if tag.kind != "number" and tag.range:
                    raise InputError(f"a {tag.kind} has no `range`")
                if tag.source == "input" and entry.initial is not None:
                    raise InputError("an input has no `initial`: it is bad until it has been read")
                if tag.source == "setting" and initial is None and entry.initial_from in (None, "output"):
                    raise InputError("a tag with `write` needs an `initial` value")
                if tag.kind == "label" and tag.write and not tag.labels:
                    raise InputError("a label that can be written needs its `labels`")


def _kind_implied(entry: TagEntry) -> Kind | None:
    if entry.momentary or entry.heartbeat:
        return "boolean"
    if entry.labels:
        return "label"
    if any(isinstance(value, bool) for value in (entry.initial, entry.safe)):
        return "boolean"
    return "number" if entry.unit or entry.range or entry.write else None

"""Wiring the blocks: first every output claims its tag, then inputs are checked in the order of the signal."""

import re
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any, NamedTuple

from ...controllers import Block
from ...controllers.block import Wired
from ...controllers.declarations import REQUIRED, Declaration
from ...core.errors import InputError, quoted, unknown
from ...core.settings import Formula
from ...core.tags import Kind, Tag
from ...core.units import difference_unit
from ..catalogue import BLOCKS
from ..expressions import tag_expression
from ..plant import BlockPlan, Key, empty_ports, find_all
from ..reading.document import Document, Where
from .advice import block_known_as
from .calendar import with_calendar
from .order import execution_order
from .tag_table import AlreadyReported, TagTable, check_name

COMMON_KEYS = ("type", "task", "description")
_PREVIOUS = re.compile(r"(?i)\bprevious\s*\([^)]*\)")
_NO_NUMBER = re.compile(r"[^\d\s.eE+-]")
_NAMES = re.compile(r"`([^`]+)`|'[^']*'|\"[^\"]*\"|(\w+(?:\.\w+)*)")


class _Group(NamedTuple):
    """What the ports of one unit group, such as `[pv]`, have in common."""

    kind: Kind
    unit: str
    labels: tuple[str, ...]
    witness: str  # the signal that gave the unit, for messages


@dataclass(slots=True)
class _Draft:
    plan: BlockPlan
    block: Block  # a trial, which checks the parameters and describes the ports
    written: dict[tuple[str, Key], Any]  # what the file gives for each input
    formulas: list[tuple[Where, Formula]]  # among the parameters
    groups: dict[str, _Group] = field(default_factory=dict)
    #: The outputs and settings whose unit is that of a group, each with its place in the file and its slot.
    grouped: list[tuple[Declaration, Where, int]] = field(default_factory=list)

    def where(self, port: str, key: Key = None) -> Where:
        return ("blocks", self.plan.name, port) if key is None else ("blocks", self.plan.name, port, key)

    def port(self, port: str, key: Key) -> Declaration:
        return self.block.describe(port, key if isinstance(key, str) else None)


def wire_blocks(document: Document, entries: dict[str, Any], tasks: list[str], table: TagTable) -> dict[str, BlockPlan]:
    return _Wiring(document, tasks, table).wire(entries)


class _Wiring:
    def __init__(self, document: Document, tasks: list[str], table: TagTable) -> None:
        self._document, self._tasks, self._table = document, tasks, table
        self._drafts: dict[str, _Draft] = {}
        self._owners: dict[int, str] = {}  # the block that writes each slot
        self._stranded: list[tuple[Where, Any]] = []  # the inputs of faulty blocks, still worth checking

    def wire(self, entries: dict[str, Any]) -> dict[str, BlockPlan]:
        for name, entry in entries.items():
            with self._document.at("blocks", name):
                if draft := self._draft(name, entry):
                    self._drafts[name] = draft
                    self._claim_tags(draft, entry)
            if name not in self._drafts:
                self._excuse(name, entry)
        # Kinds and units travel with the signal, whichever task a block is in.
        one_task = len({draft.plan.task for draft in self._drafts.values()}) < 2
        order = self._order(across_tasks=not one_task)
        for name in order:
            self._wire_inputs(self._drafts[name])
            self._settle_outputs(self._drafts[name])
        for where, written in self._stranded:
            self._table.expression(written, where)
        self._wire_answers()
        order = order if one_task else self._order(across_tasks=False)
        return {name: self._drafts.pop(name).plan for name in order}  # freed all at once, they could delay a scan

    def _excuse(self, name: str, entry: Any) -> None:
        """Keep quiet about whatever a faulty block might have written."""
        self._table.broken.add(name)
        for value in entry.values() if isinstance(entry, dict) else ():
            for target in value.values() if isinstance(value, dict) else (value,):
                slot = self._table.slots.get(target) if isinstance(target, str) else None
                if slot is not None and slot not in self._table.writers:
                    self._table.broken.add(str(target))

    def _draft(self, name: str, entry: Any) -> _Draft | None:
        document, where = self._document, ("blocks", name)
        check_name(name)
        if not isinstance(entry, dict) or "type" not in entry:
            raise InputError("a block needs a `type`")
        try:
            block_type = BLOCKS.find(entry["type"])
        except InputError as error:
            ours = block_known_as(entry["type"])
            message = f"unknown block {quoted(entry['type'])}; did you mean {ours!r}?" if ours else str(error)
            document.report((*where, "type"), message)
            return None
        entry = with_calendar(document, block_type, entry)
        task = str(entry.get("task", self._tasks[0]))
        if task not in self._tasks:
            document.report((*where, "task"), unknown("task", task, self._tasks))

        others = _other_keys(block_type)
        keys = {key: value for key, value in entry.items() if key not in others}
        before = len(document.mistakes)
        validated = document.validate(block_type.parameter_model(), keys, where, others)
        said = document.mistakes[before:]
        written, complete = {}, True
        for port in block_type.declared("input"):
            if port.name in entry:
                written |= _spread(port, entry[port.name])
            elif port.default is REQUIRED:
                complete = False
                if not any(f"did you mean {port.name!r}" in mistake.message for mistake in said):
                    document.report(where, f"`{port.name}` is missing: {port.description.lower()}")
        if validated is None or not complete:
            self._stranded += [((*where, port), text) for (port, _), text in written.items()]
            return None

        parameters = {key: getattr(validated, key) for key in keys}
        wired: dict[str, Wired] = {port: self._wired_to(text) for (port, _), text in written.items()}
        block = block_type(wired, **parameters, **empty_ports(written))
        for warning in block.warnings():
            document.warn(where, warning)
        description = str(entry.get("description") or "")
        plan = BlockPlan(name, block_type, task, description, parameters, wired, {}, {}, {}, {})
        return _Draft(plan, block, written, list(find_all(Formula, parameters)))

    def _wired_to(self, written: Any) -> Wired:
        if not isinstance(written, str) or written.strip() in self._document.constants:
            return "constant"
        slot = self._table.slots.get(written.strip())
        if slot is not None:
            return "setting" if self._table.tags[slot].source == "setting" else "signal"
        return "signal" if _NO_NUMBER.search(written) else "constant"

    def _claim_tags(self, draft: _Draft, entry: dict[str, Any]) -> None:
        plan, block = draft.plan, draft.block
        for port in plan.type.declared("output"):
            targets = entry.get(port.name)
            if port.shape != "dict":
                if (slot := self._claim(draft, port.name, None, targets)) is not None:
                    plan.outputs[_plain(port.name)] = slot
                continue
            if not isinstance(targets, dict | None):
                self._document.report(draft.where(port.name), "must be a mapping of outputs to tags")
                targets = None
            keys = list(getattr(block, port.name))
            for stray in (key for key in targets or () if key not in keys):
                self._document.report(draft.where(port.name, stray), unknown("output", stray, keys))
            for key in keys:
                if (slot := self._claim(draft, port.name, key, (targets or {}).get(key))) is not None:
                    plan.outputs[port.name, key] = slot
        for parameter in plan.type.declared("parameter"):
            if parameter.write and (slot := self._claim(draft, parameter.name, None, None)) is not None:
                plan.settings[parameter.name] = slot

    def _claim(self, draft: _Draft, port: str, key: str | None, target: Any) -> int | None:
        table, declared, name = self._table, draft.block.describe(port, key), draft.plan.name
        where = ("blocks", name, port) if key is None else ("blocks", name, port, key)
        own_name, kind, grouped = f"{name}.{key or port}", declared.kind, "[" in declared.unit
        unit, labels = declared.unit if kind and not grouped else "", declared.labels if kind else ()
        try:
            if target is None and own_name not in table.slots:
                tag = Tag(
                    own_name, kind or "number", unit, declared.description, "block", None, labels, None, declared.write
                )
                slot = table.add(tag, where)
                if not kind:
                    table.open_kinds.add(slot)
            elif isinstance(target, str | None):
                slot = table.lookup(own_name if target is None else target.strip())[0]
                table.claim(slot, where, "block")
                if kind:
                    table.settle(slot, kind, unit, labels, f"`{key or port}`")
                if declared.write:
                    table.change(slot, write=declared.write)
            else:
                raise InputError(f"an output is wired to the name of a tag, not {quoted(target)}")
        except InputError as error:
            self._document.report(where, str(error))
            return None
        except AlreadyReported:
            return None
        if declared.role == "output":
            self._owners[slot] = name
        if grouped:
            draft.grouped.append((declared, where, slot))
        return slot

    def _order(self, across_tasks: bool) -> list[str]:
        needs: dict[str, list[str]] = {name: [] for name in self._drafts}
        prefers: dict[str, list[str]] = {name: [] for name in self._drafts}
        for name, draft in self._drafts.items():
            ports = draft.plan.type.declarations
            inputs = [(ports[port].delayed, text) for (port, _), text in draft.written.items() if isinstance(text, str)]
            inputs += [(False, formula.text) for _, formula in draft.formulas]
            for delayed, text in inputs:
                for writer in self._writers_of(text):
                    same_task = self._drafts[writer].plan.task == draft.plan.task
                    if same_task or across_tasks:
                        (needs if same_task and not delayed else prefers)[name].append(writer)
        return execution_order(needs, prefers, (lambda loop: None) if across_tasks else self._report_loop)

    def _writers_of(self, written: str) -> list[str]:
        slots = [self._table.slots.get(written.strip())]
        if slots[0] is None:
            slots = [self._table.slots.get(odd or plain) for odd, plain in _NAMES.findall(_PREVIOUS.sub("", written))]
        return [self._owners[slot] for slot in slots if slot in self._owners]

    def _report_loop(self, loop: list[str]) -> None:
        path = " → ".join([*loop[:8], *["…"] * (len(loop) > 8), loop[0]])
        advice = "read one of its tags as previous(TAG), or put a `lag` or a `dead-time` in it"
        self._document.report(("blocks", loop[0]), f"a loop of wiring with no delay: {path}; {advice}")

    def _wire_inputs(self, draft: _Draft) -> None:
        plan, table = draft.plan, self._table
        for (port, key), written in draft.written.items():
            declared, where = draft.port(port, key), draft.where(port, key)
            if found := table.expression(written, where, declared.kind):
                plan.inputs[port, key] = found
                if declared.unit:
                    with self._document.at(*where):
                        _agree(draft, declared, found.kind, found.unit, found.labels, quoted(found.text))
        for keys, formula in draft.formulas:
            if found := table.expression(formula.text, ("blocks", plan.name, *keys), formula.kind):
                plan.formulas[formula.text] = found
                if formula.unit and found.unit not in ("", formula.unit):
                    mismatch = f"mismatched units: {quoted(found.text)} is in {found.unit}, not {formula.unit}"
                    self._document.report(("blocks", plan.name, *keys), mismatch)

    def _settle_outputs(self, draft: _Draft) -> None:
        table = self._table
        for declared, where, slot in draft.grouped:
            if (tag := table.tags[slot]).unit and declared.unit.startswith("["):
                with self._document.at(*where):
                    _agree(draft, declared, tag.kind, tag.unit, (), tag.name)
        for declared, where, slot in draft.grouped:
            if group := draft.groups.get(declared.unit.removeprefix("Δ")):
                kind, unit, labels, witness = group
                if declared.kind and not (unit or labels):
                    continue  # the group adds nothing to what the port has settled
                unit = difference_unit(unit) if declared.unit.startswith("Δ") else unit
                with self._document.at(*where):
                    table.settle(slot, declared.kind or kind, table.tags[slot].unit or unit, labels, witness)

    def _wire_answers(self) -> None:
        """Wire each unwired anti-windup input to the block that its output feeds, if just one answers."""
        offers: dict[int, list[dict[str, int]]] = {}
        for plan in (draft.plan for draft in self._drafts.values()):
            for (port, _), expression in plan.inputs.items():
                answers = plan.type.declarations[port].answers
                if not answers or expression.slot is None:
                    continue
                offer = {name: plan.outputs[own, None] for name, own in answers.items() if (own, None) in plan.outputs}
                if offer:
                    offers.setdefault(expression.slot, []).append(offer)
        sole = {slot: found[0] for slot, found in offers.items() if len(found) == 1}
        for plan in (draft.plan for draft in self._drafts.values()):
            for port in plan.type.declared("input") if sole else ():
                offer = sole.get(plan.outputs.get((port.answer_to, None), -1), {})
                if port.name in offer and port.name not in plan.wired:
                    chain = [offer[port.name]]
                    while chain[-1] in sole and (further := next(iter(sole[chain[-1]].values()))) not in chain:
                        chain.append(further)  # what was achieved is known at the far end
                    plan.inputs[port.name, None] = tag_expression(chain[-1], self._table.tags[chain[-1]])
                    plan.wired[port.name] = "signal"


@cache
def _other_keys(block_type: type[Block]) -> dict[str, None]:
    """All but its parameters, in order."""
    return dict.fromkeys([*(port.name for port in block_type.declared("input", "output")), *COMMON_KEYS])


@lru_cache(maxsize=1024)
def _plain(port: str) -> tuple[str, Key]:
    """The one key that all plans have for a port of this name, since a large plant would hold thousands."""
    return port, None


def _spread(port: Declaration, written: Any) -> dict[tuple[str, Key], Any]:
    if port.shape == "one":
        return {_plain(port.name): written}
    if port.shape == "list" and isinstance(written, list) and written:
        return {(port.name, place): value for place, value in enumerate(written)}
    if port.shape == "dict" and isinstance(written, dict) and written:
        return {(port.name, key): value for key, value in written.items()}
    example = "a list, like [a, b]" if port.shape == "list" else "a mapping, like {name: tag}"
    raise InputError(f"`{port.name}` must be {example}")


def _agree(draft: _Draft, port: Declaration, kind: Kind, unit: str, labels: tuple[str, ...], witness: str) -> None:
    """Check a signal's unit against its port, and against the other ports of its group."""
    expected, other = port.unit, f"`{port.name}`"
    if port.unit.startswith("Δ"):
        return
    if port.unit.startswith("["):
        known = draft.groups.get(port.unit)
        if known is None or (unit and not known[1]):
            kind, labels = (known.kind, known.labels) if known else (kind, labels)
            draft.groups[port.unit] = _Group(kind, unit, labels, witness)
            return
        expected, other = known.unit, known.witness
    if unit and expected and unit != expected:
        raise InputError(f"mismatched units: {witness} is in {unit}, but {other} is in {expected}")

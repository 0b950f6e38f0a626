"""Wiring the alarms: those of the plant file, and those that blocks declare."""

from collections.abc import Collection, Iterator
from typing import Any

from ...controllers.declarations import Declaration
from ...core.errors import InputError, unknown
from ...core.settings import Condition
from ..expressions import Expression, literal_expression, tag_expression
from ..plant import AlarmPlan, BlockPlan, unknown_alarm
from ..reading.document import Document
from ..sections import AlarmEntry
from .tag_table import TagTable, check_name


def wire_alarms(
    document: Document,
    entries: dict[str, Any],
    blocks: dict[str, BlockPlan],
    tasks: list[str],
    table: TagTable,
) -> dict[str, AlarmPlan]:
    alarms = {}
    for name, keys in entries.items():
        with document.at("alarms", name):
            check_name(name)
            if entry := document.validate(AlarmEntry, keys, ("alarms", name)):
                when, clear, suppress = (
                    condition and table.expression(condition.text, ("alarms", name, key), "boolean")
                    for key, condition in (
                        ("when", entry.when),
                        ("clear", entry.clear),
                        ("suppress", entry.suppress),
                    )
                )
                if (task := entry.task or tasks[0]) not in tasks:
                    raise InputError(unknown("task", task, tasks))
                if when:
                    alarms[name] = AlarmPlan(name, entry, task, when, clear, suppress)

    # An alarm of the same name in the plant file takes the place of a block's own.
    for block in blocks.values():
        alarms |= {plan.name: plan for plan in _declared_by(block, table) if plan.name not in entries}
    return alarms


def _declared_by(block: BlockPlan, table: TagTable) -> Iterator[AlarmPlan]:
    def plan(name: str, declared: Declaration, when: Expression, cause: tuple[str, str] | None = None) -> AlarmPlan:
        text = f"{block.description or block.name} {declared.alarm}"[:2000]
        entry = AlarmEntry(when=Condition(when.text), text=text, priority=declared.priority, guidance=declared.guidance)
        return AlarmPlan(name, entry, block.task, when, cause=cause)

    for (port, key), slot in block.outputs.items():
        if (declared := block.type.declarations[port]).alarm:
            yield plan(f"{block.name}.{key or port}", declared, tag_expression(slot, table.tags[slot]))
    for declared in block.type.declared("state"):
        if declared.alarm:
            name = f"{block.name}.{declared.name}"
            yield plan(name, declared, literal_expression(False), (block.name, declared.name))


def check_alarms_asked(document: Document, alarms: Collection[str], written: Collection[str], table: TagTable) -> None:
    """Each name in an `alarm()` is the plant's or the runtime's. `written` are the names in the file, valid or not."""
    for where, name in table.alarms_asked:
        excused = name in written or name.rpartition(".")[0] in table.broken
        if not excused and (problem := unknown_alarm(name, alarms)):
            document.report(where, problem)

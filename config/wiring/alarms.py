"""Wiring the alarms: those of the plant file, and those that blocks declare."""

from typing import Any

from ...core.errors import InputError, unknown
from ...core.settings import Condition
from ..expressions import tag_expression
from ..plant import AlarmPlan, BlockPlan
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
        for (port, key), slot in block.outputs.items():
            name = f"{block.name}.{key or port}"
            if (text := block.type.declarations[port].alarm) and name not in entries:
                when = tag_expression(slot, table.tags[slot])
                entry = AlarmEntry(when=Condition(when.text), text=f"{block.description or block.name} {text}")
                alarms[name] = AlarmPlan(name, entry, block.task, when)
    return alarms

"""Loops of wiring round which a bad value goes for ever, such as `y = 0.9 * previous(y) + 0.1 * x`."""

from collections.abc import Iterator, Mapping

from ...controllers import Block
from ...controllers.blocks.dynamics import DeadTime, Lag
from ..plant import BlockPlan
from ..reading.document import Document
from ..wiring.order import strong_components
from ..wiring.tag_table import TagTable


def find_rings(document: Document, blocks: Mapping[str, BlockPlan], table: TagTable) -> tuple[int, ...]:
    """One tag of each, with a warning."""
    passing = {name: plan for name, plan in blocks.items() if _passes_bad_on(plan)}
    writers = {slot: name for name, plan in passing.items() for slot in plan.outputs.values()}
    needs = {name: [slot for slot in _needed(plan) if slot in writers] for name, plan in passing.items()}
    rings = []
    for members in strong_components({name: [writers[slot] for slot in slots] for name, slots in needs.items()}):
        inside = set(members)
        if links := [(name, slot) for name in members for slot in needs[name] if writers[slot] in inside]:
            name, slot = next((link for link in links if link[1] in blocks[link[0]].earlier_reads), links[0])
            tag = table.tags[slot].name
            read = f"previous({tag})" if slot in blocks[name].earlier_reads else tag
            advice = f"write fallback({read}, VALUE), with a value to start again from"
            document.warn(("blocks", name), f"{tag} feeds itself, so one bad value leaves it bad for ever; {advice}")
            rings.append(slot)
    return tuple(rings)


def _passes_bad_on(plan: BlockPlan) -> bool:
    return plan.type.step_bad is Block.step_bad or plan.type is Lag


def _needed(plan: BlockPlan) -> Iterator[int]:
    for (port, _), expression in plan.inputs.items():
        if not plan.type.declarations[port].takes_bad or plan.type is DeadTime:
            yield from expression.needs

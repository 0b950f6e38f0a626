"""A tag's `frozen_after`: it gets the block `TAG.watch`, and the tag and the alarm `TAG.frozen`."""

from collections.abc import Mapping
from dataclasses import replace

from ...controllers.blocks.pid import Pid
from ...controllers.frozen import FreezeCheck
from ...core.errors import InputError
from ...core.settings import Condition
from ...core.tags import Tag
from ...core.units import format_duration
from ..expressions import Expression, tag_expression
from ..plant import AlarmPlan, BlockPlan, DevicePlan, Key
from ..reading.document import Document
from ..sections import AlarmEntry
from .tag_table import TagTable

_GUIDANCE = "Do not trust this reading. Compare it with a local gauge, and check the sensor and its transmitter."


def claim_frozen_tags(document: Document, table: TagTable) -> dict[int, int]:
    """The slot of each verdict, by that of its input. They are made early, so that blocks can read them."""
    verdicts = {}
    for slot, entry in table.entries.items():
        tag, name = table.tags[slot], f"{table.tags[slot].name}.frozen"
        if entry.frozen_after is None:
            for key in entry.model_fields_set & {"moves_with", "may_rest"}:
                document.report(("tags", tag.name, key), "needs `frozen_after`")
            continue
        with document.at("tags", tag.name, "frozen_after"):
            if tag.source != "input" and "sim" not in table.broken:
                raise InputError("only an input can freeze; give this tag an `input`")
            if name in table.slots:
                raise InputError(f"this makes the tag {name}, which the plant has already; rename that one")
            verdict = Tag(name, "boolean", description=f"{tag.name} should have moved, and has not", source="block")
            verdicts[slot] = table.add(verdict, "`frozen_after`")
    return verdicts


def wire_frozen(
    document: Document,
    verdicts: Mapping[int, int],
    blocks: Mapping[str, BlockPlan],
    devices: Mapping[str, DevicePlan],
    periods: Mapping[str, float],
    table: TagTable,
) -> tuple[dict[str, BlockPlan], dict[str, AlarmPlan]]:
    by_speed = sorted(periods, key=periods.__getitem__)
    polls = {slot: getattr(device.settings, "poll", 0.0) for device in devices.values() for slot in device.inputs}
    loops: dict[int | None, list[BlockPlan]] = {}
    for plan in blocks.values():
        if issubclass(plan.type, Pid) and ("pv", None) in plan.inputs:
            loops.setdefault(plan.inputs["pv", None].slot, []).append(plan)

    watches, alarms = {}, {}
    for slot, verdict in verdicts.items():
        # A slower task is cheaper, and fifty looks are plenty for a number. A boolean's changes must all be seen.
        longest = (table.entries[slot].frozen_after or 0.0) / 50 * (table.tags[slot].kind == "number")
        task = next((name for name in reversed(by_speed) if periods[name] <= longest), by_speed[0])
        reading_time = max(periods[task], polls.get(slot) or 0.0)
        watch = _watch(slot, verdict, loops.get(slot, []), task, reading_time, table)
        tag, after = table.tags[slot], watch.parameters["after"]
        where = ("tags", tag.name, "frozen_after")
        if watch.name in blocks:
            document.report(where, f"this makes the block {watch.name}, which the plant has already; rename that one")
        if after < 10 * reading_time:
            often = f"it is read every {format_duration(reading_time)}"
            document.warn(where, f"is too short to tell noise from stillness, since {often}; give ten readings or more")
        when = tag_expression(verdict, table.tags[verdict])
        named = f"{tag.description} ({tag.name})" if tag.description else tag.name
        text = f"{named[:1800]} seems frozen: it should have moved, and has been still for {format_duration(after)}"
        entry = AlarmEntry(when=Condition(when.text), priority="high", text=text, guidance=_GUIDANCE)
        watches[watch.name], alarms[when.text] = watch, AlarmPlan(when.text, entry, task, when)
    return watches, alarms


def _watch(
    slot: int, verdict: int, loops: list[BlockPlan], task: str, reading_time: float, table: TagTable
) -> BlockPlan:
    tag, entry = table.tags[slot], table.entries[slot]
    where = ("tags", tag.name)
    unforced = replace(tag_expression(slot, tag), code="(None if a0 in scan.forced else values[a0])")
    inputs: dict[tuple[str, Key], Expression] = {("input", None): unforced}
    if entry.may_rest and (found := table.expression(entry.may_rest.text, (*where, "may_rest"), "boolean")):
        inputs["may_rest", None] = found
    for place, text in enumerate(entry.moves_with):
        if found := table.expression(text, (*where, "moves_with", text)):
            inputs["witnesses", place] = found
            if found.kind == "label":
                table.document.report((*where, "moves_with", text), "needs a number or a boolean, not a label")
    loops = [loop for loop in loops if {("status", None), ("integral", None)} <= loop.outputs.keys()]
    loops = [loop for loop in loops if "gain" in loop.settings]  # or else it has a mistake of its own
    for place, loop in enumerate(loops):
        status, integral = (table.tags[loop.outputs[port, None]].name for port in ("status", "integral"))
        # An open loop's integral says nothing of the process; dividing by zero makes it bad then.
        closed = f"`{status}` in ('regulating', 'high limit', 'low limit')"
        if found := table.expression(f"`{integral}` / count({closed})", (*where, "frozen_after")):
            inputs["efforts", place] = found
            inputs["gains", place] = tag_expression(gain := loop.settings["gain"], table.tags[gain])

    parameters = {
        "after": entry.frozen_after,
        "reading_time": reading_time,
        "rests": _rests(tag),
        "amounts": tuple(entry.moves_with.values()),
        "spans": tuple(loop.in_file("limits")[1] - loop.in_file("limits")[0] for loop in loops),
    }
    description = f"Checks that {tag.name} is not frozen"
    outputs: dict[tuple[str, Key], int] = {("frozen", None): verdict}
    return BlockPlan(f"{tag.name}.watch", FreezeCheck, task, description, parameters, {}, inputs, {}, outputs, {}, slot)


def _rests(tag: Tag) -> tuple[float, ...]:
    """A meter cuts off near zero, and any sensor is clipped at the ends of its scale."""
    if tag.kind != "number":
        return ()
    return (*(tag.range or ()), *[0.0] * (tag.unit not in ("degC", "degF")), *[100.0] * (tag.unit == "%"))

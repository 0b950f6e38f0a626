"""Settings that contradict each other, or that can never take effect."""

import re
from collections.abc import Iterator

from ...controllers.blocks.pid import Pid
from ...core.units import format_duration
from ..plant import AlarmPlan, BlockPlan, Plant
from ..reading.document import Where

Slips = Iterator[tuple[Where, str]]
#: For the blocks that need to see every edge, the ports that bring them.
_EDGES = {"counter": ("input", "down"), "edge": ("input",), "pulse": ("input",), "pulse-meter": ("pulse",)}
_THRESHOLD = re.compile(r"\s*`?[^\s<>=`]+`?\s*([<>])=?\s*(-?)\s*[\w.]+\s*")


def find_slips(plant: Plant) -> Slips:
    yield from _missed_pulses(plant)
    for plan in plant.blocks.values():
        if issubclass(plan.type, Pid):
            yield from _loop(plant, plan)
    for alarm in plant.alarms.values():
        yield from _alarm(plant, alarm)
    yield from _field(plant)
    if (watchdog := plant.settings.supervision.watchdog) and watchdog < 5 * plant.period:
        taken = f"five scans, so {format_duration(5 * plant.period)} is taken"
        yield ("supervision", "watchdog"), f"is shorter than {taken}"


def _missed_pulses(plant: Plant) -> Slips:
    briefest = {}  # for a boolean that may be true only briefly: for how long, and why
    for device in plant.devices.values():
        if poll := getattr(device.settings, "poll", None):
            briefest |= dict.fromkeys(device.inputs, (poll, "is polled every"))
    for plan in plant.blocks.values():
        if plan.type.type_name == "edge":
            briefest |= dict.fromkeys(plan.outputs.values(), (plant.tasks[plan.task], "is true for only"))
    for plan in plant.blocks.values():
        period = plant.tasks[plan.task]
        for port in _EDGES.get(plan.type.type_name, ()):
            for slot in plan.inputs[port, None].reads if (port, None) in plan.inputs else ():
                length, why = briefest.get(slot, (period, ""))
                if length < period and plant.tags[slot].kind == "boolean":
                    length, scan = format_duration(length), format_duration(period)
                    missed = f"this block runs every {scan}, so a pulse shorter than that can be missed"
                    advice = f"put it in a task of {length} or less"
                    yield ("blocks", plan.name, port), f"{plant.tags[slot].name} {why} {length}, but {missed}; {advice}"


def _loop(plant: Plant, plan: BlockPlan) -> Slips:
    where, pv, sp = ("blocks", plan.name), plan.inputs["pv", None], plan.inputs["sp", None]
    out, (low, high) = plant.tags[plan.outputs["out", None]], plan.in_file("limits")
    if out.range and (low < out.range[0] or high > out.range[1]):
        beyond = f"beyond the range of {out.name}, where that is bad"
        yield (*where, "limits"), f"the output may go from {low:g} to {high:g}, {beyond}; give `limits` within it"
    if pv.text == sp.text and not pv.constant:
        yield (*where, "sp"), "is the same as `pv`, so the loop never sees an error"
    limits = pv.slot is not None and plant.tags[pv.slot].range
    if sp.constant and limits and not limits[0] <= sp.bind(())() <= limits[1]:
        yield (*where, "sp"), f"is outside the range of {pv.text}, so it can never be reached"
    if 0 < plan.in_file("integral_time") < plant.tasks[plan.task]:
        yield (*where, "integral_time"), "is shorter than one scan; it is a time in seconds, not a gain"


def _alarm(plant: Plant, alarm: AlarmPlan) -> Slips:
    where = ("alarms", alarm.name)
    if alarm.suppress and alarm.suppress.text == alarm.when.text and not alarm.when.constant:
        yield (*where, "suppress"), "is the same as `when`, so the alarm can never sound"
    raising = _threshold(alarm, "when")
    if raising is None:
        return
    slot, rising, limit = raising
    tag = plant.tags[slot]
    if tag.range and alarm.entry.on_bad == "hold":
        ends = ([None] * slot + [end] for end in tag.range)
        if not any(alarm.when.bind(values)() for values in ends):
            beyond = f"{tag.name} is bad outside {tag.range[0]:g} to {tag.range[1]:g}"
            yield (*where, "when"), f"can never be true, since {beyond}; widen its `range`, or add `on_bad: raise`"
    if (clearing := _threshold(alarm, "clear")) and clearing[:2] == (slot, rising):
        back = f"{tag.name} {'<' if rising else '>'}"
        yield (*where, "clear"), f"points the same way as `when`; for the way back from {limit:g}, write {back} …"


def _threshold(alarm: AlarmPlan, key: str) -> tuple[int, bool, float] | None:
    """If the condition is just `TAG > NUMBER` or the like: the slot, whether it is true above, and the number."""
    expression = getattr(alarm, key)
    if not (expression and len(expression.reads) == 1 and (found := _THRESHOLD.fullmatch(expression.text))):
        return None
    if [type(each) for each in expression.arguments] != [int, float]:
        return None
    return expression.reads[0], found[1] == ">", expression.arguments[1] * (-1 if found[2] else 1)


def _field(plant: Plant) -> Slips:
    for device in plant.devices.values():
        readers: dict[str, str] = {}
        for slot, point in device.inputs.items():
            name = plant.tags[slot].name
            if (first := readers.setdefault(repr(point), name)) != name:
                yield ("tags", name, "input"), f"is the same as that of {first}; is an address mistyped?"
        for tag in (plant.tags[slot] for slot in device.outputs):
            if tag.source == "constant" and tag.initial is None:
                yield ("tags", tag.name), "has an `output`, but nothing gives it a value"
            elif tag.protection and tag.safe is None and tag.source == "block":
                yield ("tags", tag.name), "is part of a protection, but has no `safe` value: a stop leaves it as it is"

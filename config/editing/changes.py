"""What differs between two versions of a plant, and whether the second can take over while the first runs."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ...core.errors import InputError
from ...core.settings import Attachment
from ..loader import assemble, plant_from
from ..modules import classes_named
from ..plant import AlarmPlan, BlockPlan, Plant
from ..reading.document import Document


@dataclass(frozen=True)
class Difference:
    section: str
    name: str
    how: str  # added, removed or changed
    details: tuple[str, ...] = ()

    def __str__(self) -> str:
        return (
            f"{self.section} {self.name} {self.how}".replace("  ", " ")
            + ": " * bool(self.details)
            + "; ".join(self.details)
        )


@dataclass
class Comparison:
    differences: list[Difference] = field(default_factory=list)
    #: Why it needs a restart instead.
    obstacles: list[str] = field(default_factory=list)
    #: Outputs that changed logic drives with no loop in between to absorb a step.
    may_step: list[str] = field(default_factory=list)
    #: Blocks that can carry on as they are, and blocks that are altered or lie downstream of an alteration.
    unchanged: set[str] = field(default_factory=set)
    affected: set[str] = field(default_factory=set)


def load_successor(running: Plant, text: str, files: Mapping[str, str]) -> Plant:
    """The plant in `text`. Any file that it names is taken from `files`, or else is the running plant's."""
    document = Document(Path(running.path.name), text, running.files | dict(files), sealed=True)
    # Importing a module runs it, which is more than a change of wiring should be able to do.
    before = Document(running.path, running.text, running.files)
    assemble(before)
    assemble(document)
    if strangers := classes_named(document.tree) - classes_named(before.tree):
        raise InputError(f"{min(strangers)} is not loaded yet, and loading it needs a restart")
    plant = plant_from(document, needs_simulator=running.simulator is not None)
    # The station imports the modules afresh, so only the running plant knows which code control has.
    sources = {source.name: source for source in (*plant.sources, *running.sources)}
    return replace(plant, path=running.path, sources=tuple(sources.values()))


def compare(old: Plant, new: Plant) -> Comparison:
    found = Comparison()
    sections: dict[str, Callable[[Plant], dict[str, dict[str, Any]]]] = {
        "plant": lambda plant: {"": _keys(plant.settings) | {"trends": plant.trends}},
        "constant": lambda plant: {name: {"value": value} for name, value in plant.constants.items()},
        "tag": _declared_tags,
        "block": lambda plant: {name: _block_keys(plant, plan) for name, plan in plant.blocks.items()},
        "alarm": lambda plant: {name: _keys(plan.entry) | _constants(plan) for name, plan in plant.alarms.items()},
    }
    for section, entries_of in sections.items():
        before, after = entries_of(old), entries_of(new)
        found.differences += [Difference(section, name, "removed") for name in before if name not in after]
        for name, keys in after.items():
            if name not in before:
                found.differences.append(Difference(section, name, "added"))
            elif keys != before[name]:
                found.differences.append(Difference(section, name, "changed", _details(before[name], keys)))

    for what, of in _FIXED.items():
        if of(old) != of(new):
            found.obstacles.append(f"a change of {what} needs a restart")
    found.obstacles += [edited_module(source.name) for source in old.sources if source.edited()]
    altered = {each.name for each in found.differences if each.section == "block"}
    found.unchanged = new.blocks.keys() - altered
    constants = {
        slot
        for slot, tag in enumerate(new.tags)
        if tag.source == "constant" and tag.name in old.slots and old.lookup(tag.name)[1].initial != tag.initial
    }
    found.affected, _ = _downstream(new, altered, constants, through_loops=True)
    _, stepping = _downstream(new, altered, constants, through_loops=False)
    driving = {*new.outputs, *(slot for slot in stepping if new.tags[slot].safe is not None)}
    found.may_step = [new.tags[slot].name for slot in sorted(driving & stepping)]
    return found


def edited_module(name: str) -> str:
    return f"{name} has been edited since it was loaded, and new Python code needs a restart"


def _field_wiring(plant: Plant) -> object:
    def by_name(points: Mapping[int, object]) -> dict[str, object]:
        tags = ((plant.tags[slot], point) for slot, point in points.items())
        return {tag.name: (point, tag.kind, tag.safe, tag.heartbeat, tag.protection) for tag, point in tags}

    devices = {
        name: (device.driver, device.settings, by_name(device.inputs), by_name(device.outputs))
        for name, device in plant.devices.items()
    }
    inputs = {tag.name for tag in plant.tags if tag.source == "input"}
    return devices, inputs, {plant.tags[slot].name: plant.tags[slot].safe for slot in plant.outputs}


_FIXED: dict[str, Callable[[Plant], object]] = {
    "the plant's name": lambda plant: plant.name,
    "the shortest period": lambda plant: plant.period,
    "`supervision`": lambda plant: plant.settings.supervision,
    "the simulator": lambda plant: plant.simulator,
    "the devices, or of their inputs, outputs, safe values or protection": _field_wiring,
}


def _downstream(plant: Plant, blocks: set[str], slots: set[int], through_loops: bool) -> tuple[set[str], set[int]]:
    """The blocks and tags that these reach. Unless `through_loops`, a block that can absorb a step ends the way."""
    readers: dict[int, list[str]] = {}
    for name, plan in plant.blocks.items():
        for slot in (*plan.direct_reads, *plan.earlier_reads):
            readers.setdefault(slot, []).append(name)
    waiting = [*(blocks & plant.blocks.keys()), *(name for slot in slots for name in readers.get(slot, ()))]
    reached, slots = set(), set(slots)
    while waiting:
        if (name := waiting.pop()) not in reached:
            reached.add(name)
            plan = plant.blocks[name]
            if through_loops or not plan.type.absorbs_steps():
                # Logic that is merely downstream decides as it did; only numbers carry a step onwards.
                every = through_loops or name in blocks
                outputs = [slot for slot in plan.outputs.values() if every or plant.tags[slot].kind == "number"]
                slots.update(outputs)
                waiting += (reader for slot in outputs for reader in readers.get(slot, ()))
    return reached, slots


def _keys(model: BaseModel) -> dict[str, Any]:
    return {name: getattr(model, name) for name in type(model).model_fields}


def _constants(plan: BlockPlan | AlarmPlan) -> dict[str, Any]:
    """An expression changes with the constants in it, although its text does not."""
    return {f"constant {name}": value for each in plan.expressions() for name, value in each.constants}


def _declared_tags(plant: Plant) -> dict[str, dict[str, Any]]:
    """All but the tags that blocks make for themselves, which would only repeat the blocks' differences."""
    own = {name + "." for name in plant.blocks}
    return {
        tag.name: asdict(tag)
        for tag in plant.tags
        if not (tag.source == "simulator" or (tag.source == "block" and tag.name[: tag.name.rfind(".") + 1] in own))
    }


def _block_keys(plant: Plant, plan: BlockPlan) -> dict[str, Any]:
    keys: dict[str, Any] = {"type": plan.type, "task": plan.task, "description": plan.description}
    keys |= {each.name: plan.parameters.get(each.name, each.default) for each in plan.type.declared("parameter")}
    for (port, key), expression in plan.inputs.items():
        keys[port if key is None else f"{port}[{key}]"] = expression.text
    for (port, key), slot in plan.outputs.items():
        keys[port if key is None else f"{port}[{key}]"] = plant.tags[slot].name
    return keys | _constants(plan) | {"wiring": plan.wired}


def _details(before: dict[str, Any], after: dict[str, Any]) -> tuple[str, ...]:
    changed = [key for key in before | after if before.get(key) != after.get(key)]
    details = []
    for key in (key for key in changed if key != "wiring" or len(changed) == 1):
        old, new = _brief(before.get(key)), _brief(after.get(key))
        details.append(f"{key} {old} → {new}" if old != new and len(old + new) < 160 else f"{key} differs")
    return tuple(details)


def _brief(value: Any) -> str:
    if isinstance(value, Attachment):
        return value.name
    if isinstance(value, type):
        return getattr(value, "type_name", "") or value.__name__
    return "none" if value is None else f"{value:g}" if isinstance(value, float) else str(value)

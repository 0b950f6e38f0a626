"""What differs between two versions of a plant, and whether the second can take over while the first runs."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ..loader import assemble, plant_from
from ..modules import classes_named
from ..plant import AlarmPlan, BlockPlan, Plant
from ..reading.document import Document
from .details import details, keys_of
from .field import abandoned, reconnected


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
    #: What it does to the field, and the warnings that are new, as sentences.
    notes: list[str] = field(default_factory=list)
    #: Blocks that can carry on as they are, and blocks that are altered or lie downstream of an alteration.
    unchanged: set[str] = field(default_factory=set)
    affected: set[str] = field(default_factory=set)


def load_successor(running: Plant, text: str, files: Mapping[str, str]) -> Plant:
    """The plant in `text`. Any file that it names is taken from `files`, or else is the running plant's."""
    document = Document(Path(running.path.name), text, running.files | dict(files), sealed=True)
    # Importing a module runs it, which is more than a change of wiring should be able to do.
    assemble(document)
    if named := classes_named(document.tree):
        assemble(before := Document(running.path, running.text, running.files))
        if strangers := named - classes_named(before.tree):
            raise InputError(f"{min(strangers)} is not loaded yet, and loading it needs a restart")
    plant = plant_from(document, needs_simulator=running.simulator is not None)
    # The station imports the modules afresh, so only the running plant knows which code control has.
    sources = {source.name: source for source in (*plant.sources, *running.sources)}
    return replace(plant, path=running.path, sources=tuple(sources.values()))


def compare(old: Plant, new: Plant) -> Comparison:
    found = Comparison()
    sections: dict[str, Callable[[Plant], dict[str, dict[str, Any]]]] = {
        "plant": lambda plant: {"": keys_of(plant.settings) | {"trends": plant.trends}},
        "constant": lambda plant: {name: {"value": value} for name, value in plant.constants.items()},
        "device": lambda plant: {
            name: {"driver": device.driver} | keys_of(device.settings) for name, device in plant.devices.items()
        },
        "tag": _declared_tags,
        "block": lambda plant: {name: _block_keys(plant, plan) for name, plan in plant.blocks.items()},
        "alarm": lambda plant: {
            name: keys_of(plan.entry) | _constants(plan)
            for name, plan in plant.alarms.items()
            if not name.startswith("system.")
        },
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
    found.notes = _notes(old, new)
    altered = {each.name for each in found.differences if each.section == "block"}
    found.unchanged = new.blocks.keys() - altered
    before, after = _points(old, "inputs"), _points(new, "inputs")
    stepped = {
        slot
        for slot, tag in enumerate(new.tags)
        if tag.source == "constant" and tag.name in old.slots and old.lookup(tag.name)[1].initial != tag.initial
    }
    moved = (name for name in before | after if before.get(name) != after.get(name))
    stepped |= {new.slots[name] for name in moved if name in old.slots and name in new.slots}
    readers = _readers(new)
    found.affected, _ = _downstream(new, readers, altered, stepped, through_loops=True)
    _, stepping = _downstream(new, readers, altered, stepped, through_loops=False)
    driving = {*new.outputs, *(slot for slot in stepping if new.tags[slot].safe is not None)}
    found.may_step = [new.tags[slot].name for slot in sorted(driving & stepping)]
    return found


def _points(plant: Plant, direction: str) -> dict[str, Any]:
    places = (getattr(device, direction).items() for device in plant.devices.values())
    return {plant.tags[slot].name: point for points in places for slot, point in points}


def _notes(old: Plant, new: Plant) -> list[str]:
    given_up = [old.tags[slot] for slot in abandoned(old, new)]
    before = _points(old, "outputs")
    lists = {
        "These devices are connected again, and their outputs stay as they are": reconnected(old, new),
        "These outputs' old places get their safe values": [tag.name for tag in given_up if tag.safe is not None],
        "These outputs' old places are left as they are": [tag.name for tag in given_up if tag.safe is None],
        "These outputs are written to a new place or in a new form": [
            name for name, point in _points(new, "outputs").items() if before.get(name) != point
        ],
        "These settings keep their present values, since `initial` is only for a first start": [
            tag.name
            for _, tag in new.retained_tags
            if tag.name in old.slots and (was := old.lookup(tag.name)[1]).source == "setting"
            if was.initial != tag.initial and (was.kind, was.unit) == (tag.kind, tag.unit)
        ],
    }
    notes = [f"{what}: {', '.join(names[:20])}{' …' * (len(names) > 20)}" for what, names in lists.items() if names]
    known = {(each.key, each.message) for each in old.warnings}
    return notes + [f"warning: {each}" for each in new.warnings if (each.key, each.message) not in known][:20]


def edited_module(name: str) -> str:
    return f"{name} has been edited since it was loaded, and new Python code needs a restart"


_FIXED: dict[str, Callable[[Plant], object]] = {
    "the plant's name": lambda plant: plant.name,
    "the shortest period": lambda plant: plant.period,
    "`supervision`": lambda plant: plant.settings.supervision,
    "the simulator": lambda plant: plant.simulator,
}


def _readers(plant: Plant) -> dict[int, list[str]]:
    """The blocks that read each slot."""
    readers: dict[int, list[str]] = {}
    for name, plan in plant.blocks.items():
        for slot in (*plan.direct_reads, *plan.earlier_reads):
            readers.setdefault(slot, []).append(name)
    return readers


def _downstream(
    plant: Plant, readers: dict[int, list[str]], blocks: set[str], slots: set[int], through_loops: bool
) -> tuple[set[str], set[int]]:
    """The blocks and tags that these reach. Unless `through_loops`, a block that can absorb a step ends the way."""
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


def _constants(plan: BlockPlan | AlarmPlan) -> dict[str, Any]:
    """An expression changes with the constants in it, although its text does not."""
    return {f"constant {name}": value for each in plan.expressions() for name, value in each.constants}


def _declared_tags(plant: Plant) -> dict[str, dict[str, Any]]:
    """All but the tags that blocks and the runtime make for themselves, which would only repeat other differences."""
    inputs, outputs = _points(plant, "inputs"), _points(plant, "outputs")
    first = {plant.tags[slot].name: plant.tags[source].name for slot, source in plant.first_values}
    return {
        name: asdict(tag) | {"input": inputs.get(name), "output": outputs.get(name), "initial_from": first.get(name)}
        for tag in plant.tags
        if (name := tag.name) in outputs or not (tag.source == "block" and name.rpartition(".")[0] in plant.blocks)
        if tag.source != "simulator" and not name.startswith("system.")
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
    """What an input is wired to is worth a word only if nothing else differs."""
    return details(before | {"wiring": None}, after | {"wiring": None}) or details(before, after)

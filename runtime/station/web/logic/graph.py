"""The wiring as a graph, and the part of it that is drawn. A node is `block:NAME`, `tag:NAME` or `alarm:NAME`."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from .....config import Plant
from .....config.expressions import Expression
from .....config.loader import assemble
from .....config.plant import BlockPlan, find_all
from .....config.reading.document import Document
from .....core.errors import InputError, unknown
from .....core.settings import Formula
from .....core.tags import SIMULATOR_PREFIX
from ..common import matches
from ..descriptions import describe_tag, type_of

MOST_NODES, MOST_WIRES, MOST_ROWS = 80, 240, 30
_MOST_FOUND = 40


class Wire(NamedTuple):
    source: str
    slot: int
    target: str
    port: str
    late: bool  # it may bring the last scan's value, and so may close a loop


def _ports(plan: BlockPlan) -> Iterator[tuple[str, Expression, bool]]:
    """What a block reads, by the word that the plant file has beside it; and whether that port is delayed."""
    for (port, key), expression in plan.inputs.items():
        word = port if key is None else f"{port} {key + 1 if isinstance(key, int) else key}"
        yield word, expression, plan.type.declarations[port].delayed
    for where, formula in find_all(Formula, plan.parameters) if plan.formulas else ():
        if formula.text in plan.formulas:
            word = [key for key in where[:2] if isinstance(key, str)][-1]
            yield word, plan.formulas[formula.text], False


def _running_back(wires: Iterable[Wire]) -> set[Wire]:
    """Those without which the rest run from left to right."""
    onward: dict[str, set[str]] = defaultdict(set)
    back = set()
    for wire in sorted(wires, key=lambda wire: wire.late):
        reached, edge = {wire.target}, {wire.target}
        while edge := {each for node in edge for each in onward[node]} - reached:
            reached |= edge
        if wire.source in reached:
            back.add(wire)
        else:
            onward[wire.source].add(wire.target)
    return back


class Graph:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._writers = {
            slot: f"block:{name}"
            for name, plan in plant.blocks.items()
            for slot in (*plan.outputs.values(), *plan.settings.values())
        }
        self._devices = {slot: name for name, each in plant.devices.items() for slot in (*each.inputs, *each.outputs)}
        self._field = set(plant.outputs)
        self._into: dict[str, list[Wire]] = defaultdict(list)
        self._out_of: dict[str, list[Wire]] = defaultdict(list)
        readers = [(f"block:{name}", _ports(plan)) for name, plan in plant.blocks.items()]
        for name, alarm in plant.alarms.items():
            conditions = {"when": alarm.when, "clear": alarm.clear, "suppress": alarm.suppress}
            readers.append((f"alarm:{name}", ((port, each, False) for port, each in conditions.items() if each)))
        for target, ports in readers:
            read = {
                (slot, port): delayed or slot not in each.reads
                for port, each, delayed in ports
                for slot in (*each.reads, *each.reads_previous)
            }
            for (slot, port), late in read.items():
                wire = Wire(self._node_of(slot), slot, target, port, late)
                self._into[target].append(wire)
                self._out_of[wire.source].append(wire)
        self._units = Counter(name.partition(".")[0] for name in plant.blocks if "." in name)

    def _node_of(self, slot: int) -> str:
        return self._writers.get(slot) or f"tag:{self._plant.tags[slot].name}"

    def _resolve(self, place: str) -> tuple[list[str], int | None]:
        """The nodes that a name means, and its slot if it is a tag's. Without a kind, a tag comes before a block."""
        plant, (kind, _, name) = self._plant, place.rpartition(":")
        if kind in ("", "tag") and name in plant.slots:
            return [self._node_of(plant.slots[name])], plant.slots[name]
        if kind in ("", "block") and name in plant.blocks:
            return [f"block:{name}"], None
        if kind in ("", "alarm") and name in plant.alarms:
            return [f"alarm:{name}"], None
        if kind in ("", "unit") and (inside := [each for each in plant.blocks if each.startswith(f"{name}.")]):
            return [f"block:{each}" for each in inside], None
        raise InputError(unknown("tag, block or unit", name, [*plant.blocks, *self._units, *plant.slots]))

    def view(self, at: Sequence[str], before: Sequence[str], after: Sequence[str], alone: bool) -> dict[str, Any]:
        """The places `at` and their neighbours, and what comes `before` and `after` some further nodes.

        A unit has no neighbours drawn, and names the tags that it reads. With `alone`, only the tags `at` are wires.
        """
        places = [self._resolve(place) for place in at]
        centre = dict.fromkeys(node for nodes, _ in places for node in nodes)
        shown = dict.fromkeys(islice(centre, MOST_NODES * 3 // 4))
        wanted = [wire for node in shown for wire in self._into.get(node, ()) if wire.source in shown]
        if alone and (chain := {slot for _, slot in places if slot is not None}):
            wanted = [wire for wire in wanted if wire.slot in chain]
        named = []
        # What was asked for last comes first, so that following a wire shows something however full the view is.
        for nodes, side in ((before, self._into), (after, self._out_of)):
            wanted += [wire for node in reversed(nodes) for wire in side.get(node, ())]
        for nodes, slot in () if alone else places:
            inward = [wire for node in nodes if node in shown for wire in self._into.get(node, ())]
            if len(nodes) > 1:
                named += [wire for wire in inward if wire.source.startswith("tag:")]
            else:
                outward = [wire for wire in self._out_of.get(nodes[0], ()) if slot in (None, wire.slot)]
                wanted += inward[: MOST_NODES // 2] + outward + inward
        wires = []
        for wire in (wanted := list(dict.fromkeys(wanted))):
            if len(wires) < MOST_WIRES and len(shown.keys() | {wire.source, wire.target}) <= MOST_NODES:
                shown |= dict.fromkeys((wire.source, wire.target))
                wires.append(wire)
        left_out = len({*centre, *(node for wire in wanted for node in (wire.source, wire.target))} - shown.keys())
        back = _running_back(wires)
        kinds = dict.fromkeys(named[:MOST_WIRES], "named")
        kinds |= {wire: "back" if wire in back else "drawn" for wire in wires}
        slots = {wire.slot for wire in wires} | {slot for _, slot in places if slot is not None}
        tags = {self._plant.tags[wire.slot].name: describe_tag(self._plant.tags[wire.slot]) for wire in kinds}
        return {
            "nodes": [self._describe(node, kinds, slots, tags) | {"central": node in centre} for node in shown],
            "wires": [
                wire._asdict() | {"tag": self._plant.tags[wire.slot].name, "kind": kinds[wire]}
                for node in shown
                for wire in self._into.get(node, ())
                if wire in kinds
            ],
            "left_out": left_out,
            "tags": tags,
        }

    def _describe(self, node: str, shown: Container[Wire], wired: set[int], tags: dict[str, Any]) -> dict[str, Any]:
        plant, (kind, _, name) = self._plant, node.partition(":")
        slots, status = [], None
        if kind == "block":
            plan = plant.blocks[name]
            about, text = type_of(plan), plan.description
            own = [*plan.outputs.values(), *plan.settings.values()]
            slots = [slot for slot in own if slot in wired]
            slots += [slot for slot in own if slot in self._field and slot not in wired][
                : max(MOST_ROWS - len(slots), 0)
            ]
            slots, status = slots or own[:1], plan.outputs.get(("status", None)) if about == "pid" else None
            if about == "expression":
                text = plan.inputs["value", None].text
        elif kind == "tag":
            slots, tag = [plant.slots[name]], plant.lookup(name)[1]
            about, text = tag.source, tag.description
        else:
            about, text = f"{plant.alarms[name].entry.priority} alarm", plant.alarms[name].entry.text
        for slot in (*slots, *(() if status is None else (status,))):
            tags[plant.tags[slot].name] = describe_tag(plant.tags[slot])
        return {
            "id": node,
            "kind": kind,
            "name": name,
            "about": about,
            "text": text,
            "outputs": [{"tag": plant.tags[slot].name, "device": self._devices.get(slot, "")} for slot in slots],
            "status": None if status is None else plant.tags[status].name,
            "before": len({wire.source for wire in self._into.get(node, ()) if wire not in shown}),
            "after": len({wire.target for wire in self._out_of.get(node, ()) if wire not in shown}),
        }

    def search(self, words: list[str]) -> list[dict[str, str]]:
        """Units, then blocks, tags and alarms. With no words, only the units, or the blocks of a plant with none."""
        plant = self._plant
        units = [("unit", name, f"{count} block{'s' * (count > 1)}") for name, count in sorted(self._units.items())]
        loose = (plan for name, plan in plant.blocks.items() if words or "." not in name)
        blocks = (("block", plan.name, plan.description or type_of(plan)) for plan in loose)
        tags = (("tag", tag.name, tag.description) for tag in plant.tags if not tag.name.startswith(SIMULATOR_PREFIX))
        alarms = (("alarm", name, plan.entry.text) for name, plan in plant.alarms.items())
        return [
            {"kind": kind, "name": name, "text": text}
            for places in (units, blocks, *((tags, alarms) if words else ()))
            for kind, name, text in islice((each for each in places if matches(words, *each[1:])), _MOST_FOUND)
        ]

    @cached_property
    def _document(self) -> Document:
        assemble(document := Document(self._plant.path, self._plant.text, self._plant.files, sealed=True))
        return document

    def line_of(self, node: str) -> tuple[str, int]:
        """Its file, which is empty for the main one, and its line. What the file does not name is at its writer's."""
        (node, *_), _ = self._resolve(node)
        kind, _, name = node.partition(":")
        tree = self._document.tree
        named = [
            (section, each) for each in (name, name.rpartition(".")[0]) for section in (f"{kind}s", "blocks", "tags")
        ]
        place = self._document.place(
            next((each for each in named if each[1] in (tree.get(each[0]) or ())), (f"{kind}s",))
        )
        folder = self._plant.path.parent
        return next((file for file in self._plant.included if str(folder / file) == place.file), ""), place.line

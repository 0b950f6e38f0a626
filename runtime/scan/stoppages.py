"""Alarms for whatever the scan has stopped doing. One cause often stops many things, so each kind has one alarm."""

from typing import Any

from ...controllers import Block
from ...core.tags import Tag
from .program import Program
from .steps import picker

PATIENCE = 8.0  # s for which something may be stopped, since a passing fault passes
LOOK_EVERY = 2.0  # s
_MOST_NAMED = 6
_HEADINGS = {
    "outputs": "Outputs have no value, and are not being controlled",
    "logic": "Logic has stopped",
    "range": "Readings are outside their tags' range, and count as bad",
}


class Stoppages:
    def __init__(self, program: Program) -> None:
        self._program = program
        plant = program.plant
        writers = {slot: plan for plan in plant.blocks.values() for slot in plan.outputs.values()}
        driven = {*plant.outputs, *(slot for slot in writers if plant.tags[slot].safe is not None)}
        # An output that nothing writes is left alone on purpose.
        self._outputs = sorted(slot for slot in driven if plant.tags[slot].source != "constant")
        self._outputs_of = picker(self._outputs)
        self._blocks = [
            running
            for running in program.blocks.values()
            if running.plan.type.stoppage is not Block.stoppage and running.block.can_stop()
        ]
        # A slow task needs two scans to get over one bad sample.
        self._patience = {
            plant.tags[slot].name: 2 * plant.tasks[plan.task]
            for slot, plan in writers.items()
            if 2 * plant.tasks[plan.task] > PATIENCE
        }
        self._patience |= {each.plan.name: max(2 * plant.tasks[each.plan.task], PATIENCE) for each in self._blocks}
        self.next_look = float("-inf")
        #: Inputs whose last sample did not fit them.
        self.rejected: set[int] = set()
        self._since: dict[str, dict[str, float]] = {kind: {} for kind in _HEADINGS}
        #: For each kind, what has been stopped for too long, and how.
        self.standing: dict[str, dict[str, str]] = {kind: {} for kind in _HEADINGS}

    def look(self, time: float) -> None:
        self.next_look = time + LOOK_EVERY - 1e-6
        values, tags = self._program.values, self._program.plant.tags
        outputs, logic, rejected = {}, {}, {}
        if None in self._outputs_of(values):
            outputs = {tags[slot].name: _fate(tags[slot]) for slot in self._outputs if values[slot] is None}
        for slot in self._program.plant.rings:
            if values[slot] is None:
                logic[tags[slot].name] = "is bad, and its own last value keeps it so"
        for running in self._blocks:
            if not running.failed and (how := running.block.stoppage()):
                logic[running.plan.name] = how
        if self.rejected:
            self.rejected.difference_update([slot for slot in self.rejected if values[slot] is not None])
            rejected = {tags[slot].name: "" for slot in sorted(self.rejected)}
        for kind, found in (("outputs", outputs), ("logic", logic), ("range", rejected)):
            if found or self._since[kind]:
                self._judge(kind, found, time)

    def _judge(self, kind: str, found: dict[str, str], time: float) -> None:
        since = self._since[kind] = {name: self._since[kind].get(name, time) for name in found}
        standing = {
            name: how for name, how in found.items() if time - since[name] >= self._patience.get(name, PATIENCE) - 1e-6
        }
        before, self.standing[kind] = self.standing[kind], standing
        if standing != before:
            named = [f"{name} {how}".strip() for name, how in list(standing.items())[:_MOST_NAMED]]
            more = f"; and {len(standing) - len(named)} more" * (len(standing) > len(named))
            text = f"{_HEADINGS[kind]}: {'; '.join(named)}{more}"
            anew = not standing.keys() <= before.keys()  # an old fault, acknowledged, must not hide a new one
            self._program.alarms.set_system(f"system.{kind}", bool(standing), text, anew)

    def snapshot(self) -> dict[str, Any]:
        tags = self._program.plant.tags
        return {
            "next_look": self.next_look if self.next_look > float("-inf") else None,
            "rejected": sorted(tags[slot].name for slot in self.rejected),
            "since": {kind: dict(since) for kind, since in self._since.items()},
            "standing": {kind: dict(standing) for kind, standing in self.standing.items()},
        }

    def resume(self, snapshot: dict[str, Any]) -> None:
        slots = self._program.plant.slots
        self.next_look = self.next_look if snapshot["next_look"] is None else snapshot["next_look"]
        self.rejected.update(slots[name] for name in snapshot["rejected"] if name in slots)
        self._since.update(snapshot["since"])
        self.standing.update(snapshot["standing"])


def _fate(tag: Tag) -> str:
    if tag.source == "setting":
        return "waits for its first value"
    return "is left as it was" if tag.safe is None else "is at its safe value"

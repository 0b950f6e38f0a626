"""Passing a running plant from one engine to another, between two scans."""

import contextlib

from ....config import Plant
from ....config.editing.changes import Comparison
from ....controllers import Block
from ....controllers.blocks.protection import CauseAndEffect
from ....core.errors import InputError, Refused
from ..engine import Engine
from ..program import RunningBlock
from .memory import remember_block


class Handover:
    """Making one is slow, and may be done beside the running scan. `complete` is quick, and is done between scans."""

    def __init__(self, old: Engine, plant: Plant, comparison: Comparison) -> None:
        self._old, self.plant = old, plant
        self._kept = {name: old.blocks[name].block for name in plant.blocks if name in comparison.unchanged}
        self._new = Engine(plant, self._kept)
        # An input's old value would stand for ever if nothing read it any more.
        unread = _read_from_devices(old.plant) - _read_from_devices(plant)
        #: Old slot to new, for the tags that mean what they meant.
        self._moves = {
            slot: place
            for slot, tag in enumerate(old.plant.tags)
            if (place := plant.slots.get(tag.name)) is not None
            and plant.tags[place].source != "constant"
            and (plant.tags[place].kind, plant.tags[place].unit) == (tag.kind, tag.unit)
            and (plant.tags[place].source != "input" or (tag.source == "input" and tag.name not in unread))
        }
        self._runs = _runs_of(self._moves)
        self._successors = [running for name, running in self._new.blocks.items() if name not in self._kept]
        self._affected = sorted(comparison.affected)
        # The step reaches another task, or a previous(), only once its own task has run.
        absorbing = [name for name in self._affected if plant.blocks[name].type.absorbs_steps()]
        for task in {plant.blocks[name].task for name in self._affected}:
            self._new.tasks[task].rewiring = [
                name for name in absorbing if plant.blocks[name].task != task or self._new.tasks[task].previous
            ]
        self._settings = [pair for pair in self._moves.items() if plant.tags[pair[1]].source == "setting"]

    def complete(self) -> Engine:
        """The new engine, ready for the next scan. If this refuses, the old one is as it was."""
        old, new, moves = self._old, self._new, self._moves
        self.check()
        for running in self._successors:
            self._inherit(running)

        unset = [(place, new.values[place]) for slot, place in self._settings if old.values[slot] is None]
        for slot, place, length in self._runs:
            new.values[place : place + length] = old.values[slot : slot + length]
        for place, initial in unset:
            new.values[place] = initial
        new.note_frozen()
        new.time = old.time
        new.events += old.events
        new.doubted.update(moves[slot] for slot in old.doubted if slot in moves)
        new.uncertain.update(moves[slot] for slot in old.uncertain if slot in moves)
        for slot, force in old.forces.by_slot.items():
            new.forces.by_slot[moves[slot]], new.forces.own_values[moves[slot]] = force, old.forces.own_values[slot]
        for name, task in new.tasks.items():
            before = old.tasks.get(name) or next(iter(old.tasks.values()))
            task.last_tick = before.last_tick
            task.pulses.update(moves[slot] for slot in before.pulses if slot in moves)
            earlier = {moves[slot]: value for slot, value in before.previous.items() if slot in moves}
            task.previous.update({slot: earlier.get(slot, new.values[slot]) for slot in task.previous})
        new.alarms.begin_scan(old.time, 0.0)  # it may be saved before it has scanned
        new.alarms.resume(old.alarms.snapshot())
        new.experiments.adopt(old.experiments)
        new.stoppages.resume(old.stoppages.snapshot())

        for name in self._kept:
            running, before = new.blocks[name], old.blocks[name]
            running.retuned = before.retuned
            new.connect(running)
            if before.failed:
                running.stop()
        for name in old.failed_blocks():
            if name not in self._kept:
                new.alarms.set_system(f"system.block.{name}", False)
        for name in old.plant.devices.keys() - new.plant.devices.keys():
            new.alarms.set_system(f"system.inputs.{name}", False)
        for name in self._affected:
            new.rewire(new.blocks[name])
        for running in self._successors:
            new.publish_settings(running)
        return new

    def check(self) -> None:
        """Refuse a change that would lose something of the old engine as it now stands."""
        old, tags = self._old, self._new.plant.tags
        for name, running in old.blocks.items():
            if self._kept.get(name, running.block) is not running.block:
                raise Refused(f"{name} was restarted meanwhile; try again")
            if name not in self._kept and _tripped(running) and not self._keeps_trip(running):
                raise Refused(f"{name} is tripped, and only a reset may end that")
        for name, test in old.experiments.by_block.items():
            if test.state == "running":
                raise Refused(f"a test is running on {name}; end it first")
        for slot, force in old.forces.by_slot.items():
            tag = tags[self._moves[slot]] if slot in self._moves else None
            if tag is None or tag.write or (tag.protection and not tag.allow_force):
                raise Refused(f"{force.tag} is forced; release it first")
        for slot, place in self._settings:
            try:
                if old.values[slot] is not None:
                    tags[place].accept(old.values[slot])
            except InputError as misfit:
                raise Refused(f"{misfit}; write a value that fits first") from None

    def _keeps_trip(self, tripped: RunningBlock) -> bool:
        if successor := self._new.blocks.get(tripped.plan.name):
            return _can_hold_trip(successor.block, tripped.block)
        # Under another name it starts afresh, which will do only if it starts tripped and writes the same tags.
        written = {self._moves.get(slot) for slot in tripped.plan.outputs.values()}
        heirs = (each for each in self._new.blocks.values() if set(each.plan.outputs.values()) == written)
        return any(heir.plan.name not in self._old.blocks and _tripped(heir) for heir in heirs)

    def _inherit(self, running: RunningBlock) -> None:
        """Give a new or altered block what it can use of the old state."""
        old, plan = self._old, running.plan
        before = old.blocks.get(plan.name)
        if before is None or before.plan.type is not plan.type:
            for (port, key), slot in plan.outputs.items():
                place = old.plant.slots.get(self._new.plant.tags[slot].name)
                if key is None and place in self._moves and isinstance(old.values[place], float):
                    setattr(running.block, port, old.values[place])
            return
        for name in before.retuned:
            with contextlib.suppress(InputError):
                if plan.in_file(name) == before.plan.in_file(name):  # else the edit is the newer decision
                    self._new.tell(running, name, getattr(before.block, name))
        try:
            running.block.restore(before.block.save(), lasting_only=before.failed)
        except ValueError:
            if not before.failed:
                raise Refused(f"the state of {plan.name} does not fit its new form; give it a new name") from None


def _runs_of(moves: dict[int, int]) -> list[list[int]]:
    """Neighbours that stay neighbours are copied together: the first old slot, the first new one, and how many."""
    runs: list[list[int]] = []
    next_slot = next_place = -1
    for slot, place in moves.items():
        if slot == next_slot and place == next_place:
            runs[-1][2] += 1
        else:
            runs.append([slot, place, 1])
        next_slot, next_place = slot + 1, place + 1
    return runs


def _read_from_devices(plant: Plant) -> set[str]:
    return {plant.tags[slot].name for device in plant.devices.values() for slot in device.inputs}


def _tripped(running: RunningBlock) -> bool:
    return running.plan.type.holds_trip(remember_block(running)["state"])


def _can_hold_trip(successor: Block, tripped: Block) -> bool:
    if type(successor) is not type(tripped):
        return False
    if isinstance(successor, CauseAndEffect) and isinstance(tripped, CauseAndEffect):
        latched = {name for name, on in tripped.effect.items() if on}
        lost_cause = tripped.first_out in tripped.causes.keys() - successor.causes.keys()
        return latched.issubset(successor.effects) and not lost_cause
    return True

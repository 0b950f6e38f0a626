"""What an engine carries across a restart, as plain data."""

from typing import Any

from ....config.plant import MEMORY_LOST
from ....controllers.blocks.logic import Latch
from ....core.errors import InputError
from ....core.units import standard_unit
from ..engine import Engine, RunningBlock


def remember(engine: Engine) -> dict[str, Any]:
    blocks = {name: remember_for_restart(engine, name) for name in engine.blocks}
    return remember_settings(engine) | {"blocks": blocks}


def remember_settings(engine: Engine) -> dict[str, Any]:
    """All but the blocks."""
    tags = {tag.name: {"value": engine.values[slot], "unit": tag.unit} for slot, tag in engine.plant.retained_tags}
    return {"tags": tags, "alarms": engine.alarms.save()}


def remember_for_restart(engine: Engine, name: str) -> dict[str, Any]:
    """A block as a restart should find it: a loop under test is stored as it was before the test."""
    saved, test = remember_block(engine.blocks[name]), engine.experiments.by_block.get(name)
    if test and test.state == "running":
        saved["state"] |= {"mode": test.mode, "out": test.base, "manual_out": test.base, "last_pv": None}
    return saved


def remember_block(running: RunningBlock) -> dict[str, Any]:
    try:
        state = running.block.save()
    except Exception:  # one block's fault must not cost the others their memory
        state = {}
    saved = {"type": type_of(running), "state": state}
    if retuned := sorted(running.retuned & running.plan.settings.keys()):
        saved["retuned"] = {
            name: {"value": getattr(running.block, name), "in_file": running.plan.in_file(name)} for name in retuned
        }
    return saved


def recall(
    engine: Engine, saved: dict[str, Any], stopped_for: float, resume: bool, same_plant: bool = True
) -> list[str]:
    """Restore what still fits the plant file; returns a sentence for each thing that does not.

    With `resume`, blocks carry on where they were. Without, only their lasting state comes back, and that of
    slow blocks, unless it is not the `same_plant` that they faced: a simulator starts afresh.
    """
    dropped = []
    for name, stored in saved["tags"].items():
        slot = engine.plant.slots.get(name)
        if slot is not None and (tag := engine.plant.tags[slot]).source == "setting" and not tag.momentary:
            try:
                if stored["value"] is None:
                    continue  # it had yet to take its first value from the field
                if standard_unit(stored["unit"]) != tag.unit:
                    raise InputError(f"{name} was stored in {stored['unit'] or 'no unit'}")
                engine.values[slot] = tag.accept(stored["value"])
            except InputError as error:
                dropped.append(str(error))
    for name, stored in saved["blocks"].items():
        running, trip_lost = engine.blocks.get(name), _held_trip(stored)
        if running and stored["type"] == type_of(running):
            whole = resume or (same_plant and running.block.outlasts(stopped_for))
            try:
                for parameter, tuned in stored.get("retuned", {}).items():
                    # A value edited in the plant file since is the newer decision.
                    if parameter in running.plan.settings and tuned["in_file"] == running.plan.in_file(parameter):
                        engine.tell(running, parameter, tuned["value"])
                running.block.restore(stored["state"], lasting_only=not whole)
                trip_lost = False
                if not engine.has_scanned():  # else a simulated warm-up has already started it afresh
                    running.block.restarted()
            except ValueError:
                dropped.append(f"the state of {name} no longer fits it")
            engine.publish(running, [port.name for port in running.block.declared("output") if whole or port.lasting])
        if trip_lost:
            dropped.append(f"the trip of {name} has no block to hold it")
            engine.pulse(engine.plant.slots[MEMORY_LOST.name])
    engine.note_frozen()
    engine.alarms.restore(saved["alarms"], stopped_for)
    return dropped


def _held_trip(stored: dict[str, Any]) -> bool:
    """Its class may be gone from the plant, so this goes by the stored name."""
    return stored["state"].get("tripped") is True or (stored["type"] == "latch" and Latch.holds_trip(stored["state"]))


def type_of(running: RunningBlock) -> str:
    return running.plan.type.type_name or running.plan.type.__qualname__

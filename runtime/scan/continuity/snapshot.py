"""An engine's exact state between two scans, as plain data. It is all by name, so a changed plant can take it up."""

import contextlib
from dataclasses import asdict
from typing import Any

from ....config import Plant
from ....core.frames import Force
from ....core.settings import Attachment
from ..engine import Engine
from ..steps import checked
from .memory import remember_block, type_of


def snapshot(engine: Engine) -> dict[str, Any]:
    names = [tag.name for tag in engine.plant.tags]
    blocks = {}
    for name, running in engine.blocks.items():
        files = {key: getattr(running.block, key).text for key in running.retuned - running.plan.settings.keys()}
        blocks[name] = remember_block(running) | {"failed": running.failed, "reloaded": files}
    tasks = {
        name: {
            "last": None if task.last_tick is None else task.last_tick * engine.period,
            "previous": {names[slot]: value for slot, value in task.previous.items()},
            "pulses": sorted(names[slot] for slot in task.pulses),
            "rewiring": list(task.rewiring),
        }
        for name, task in engine.tasks.items()
    }
    return {
        "time": engine.time,
        "values": dict(zip(names, engine.values, strict=True)),
        "doubted": sorted(names[slot] for slot in engine.doubted),
        "uncertain": sorted(names[slot] for slot in engine.uncertain),
        "forces": [
            {"force": asdict(force), "own": engine.forces.own_values.get(slot)}
            for slot, force in engine.forces.by_slot.items()
        ],
        "tasks": tasks,
        "blocks": blocks,
        "alarms": engine.alarms.snapshot(),
        "experiments": engine.experiments.snapshot(),
        "stoppages": engine.stoppages.snapshot(),
    }


def resume(plant: Plant, data: dict[str, Any]) -> Engine:
    """An engine that carries on from a snapshot. Whatever no longer fits `plant` starts afresh."""
    engine = Engine(plant)
    slots, tags = plant.slots, plant.tags
    engine.time = data["time"]
    for name, value in data["values"].items():
        if name in slots and tags[slots[name]].source != "constant":
            engine.values[slots[name]] = checked(tags[slots[name]], value)
    for slot, tag in enumerate(tags):
        if tag.source == "setting" and engine.values[slot] is None:
            engine.values[slot] = tag.initial
    engine.doubted.update(slots[name] for name in data["doubted"] if name in slots)
    engine.uncertain.update(slots[name] for name in data["uncertain"] if name in slots)
    for forced in data["forces"]:
        if (slot := slots.get(forced["force"]["tag"])) is not None:
            engine.forces.by_slot[slot], engine.forces.own_values[slot] = Force(**forced["force"]), forced["own"]
    for name, task in engine.tasks.items():
        saved = data["tasks"].get(name)
        if saved and saved["last"] is not None:
            task.last_tick = round(saved["last"] / engine.period)
            task.pulses.update(slots[pulse] for pulse in saved["pulses"] if pulse in slots)
            task.rewiring = [block for block in saved.get("rewiring", ()) if block in engine.blocks]
            for slot in task.previous:
                task.previous[slot] = saved["previous"].get(tags[slot].name, engine.values[slot])
    for name, saved in data["blocks"].items():
        _resume_block(engine, name, saved)
    engine.note_frozen()
    engine.alarms.resume(data["alarms"])
    engine.experiments.resume(data["experiments"])
    if "stoppages" in data:
        engine.stoppages.resume(data["stoppages"])
    return engine


def _resume_block(engine: Engine, name: str, saved: dict[str, Any]) -> None:
    running = engine.blocks.get(name)
    if running is None:
        return
    if saved["type"] == type_of(running):
        with contextlib.suppress(ValueError):
            for key, tuned in saved.get("retuned", {}).items():
                if tuned["in_file"] == running.plan.in_file(key):
                    engine.tell(running, key, tuned["value"])
            for key, text in saved["reloaded"].items():
                engine.tell(running, key, Attachment(getattr(running.block, key).name, text))
            running.block.restore(saved["state"])
        if saved["failed"]:
            running.stop()
    engine.publish_settings(running)

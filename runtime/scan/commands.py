"""Carrying out a command at the start of a scan. Every one is journalled, refused or not."""

from typing import TYPE_CHECKING

from ...core.errors import InputError, Refused, unknown
from ...core.frames import Command, Event, Reply
from ...core.settings import Attachment
from ...core.tags import NOT_WRITABLE

if TYPE_CHECKING:
    from .engine import Engine, RunningBlock


def obey(engine: "Engine", command: Command) -> Reply:
    action, target = command.action, command.target
    slot = engine.plant.slots.get(target) if action in ("write", "force") else None
    old = None if slot is None else engine.values[slot]
    place = len(engine.events)  # so that the journal has the command before its effects
    try:
        _carry_out(engine, command)
    except InputError as refusal:
        engine.events.append(Event("command", target[:200], "refused", f"{action}: {refusal}", command.who, old))
        return Reply(command.id, False, message=str(refusal))
    if action not in ("raise", "clear", "pulse"):
        new = command.value if action in ("speed", "experiment") else None
        new = new if slot is None else engine.plant.tags[slot].accept(command.value)
        engine.events.insert(place, Event("command", target, action, command.reason, command.who, old, new))
    return Reply(command.id, True)


def _carry_out(engine: "Engine", command: Command) -> None:
    target = command.target
    match command.action:
        case "write":
            _write(engine, target, command.value)
        case "pulse":
            engine.pulse(engine.plant.lookup(target)[0])
        case "force":
            engine.forces.force(*engine.plant.lookup(target), command, engine.time)
        case "release":
            engine.forces.release(*engine.plant.lookup(target))
        case "raise" | "clear":
            engine.alarms.set_system(target, command.action == "raise", str(command.value))
        case "reload":
            _reload(engine, target, str(command.value))
        case "restart":
            if not (running := _running(engine, target)).failed:
                raise Refused(f"{target} has not failed")
            engine.restart(running)
        case "experiment":
            engine.experiments.start(_running(engine, target), command)
        case "end-experiment":
            engine.experiments.end(target)
        case "speed" | "change":
            pass  # the caller has done it; here it is only journalled
        case _:
            engine.alarms.command(command)


def _write(engine: "Engine", name: str, written: object) -> None:
    slot, tag = engine.plant.lookup(name)
    if tag.write is None:
        raise Refused(f"{name} cannot be written: {NOT_WRITABLE[tag.source]}")
    value = tag.accept(written)
    if slot in engine.owners:
        running, attribute = engine.owners[slot]
        engine.experiments.abort(running.plan.name, f"{name} was written")  # a person's hand comes first
        engine.tell(running, attribute, value)
    elif not tag.momentary:
        engine.values[slot] = value
    elif value:
        engine.pulse(slot)


def _running(engine: "Engine", name: str) -> "RunningBlock":
    if name not in engine.blocks:
        raise Refused(unknown("block", name, engine.blocks))
    return engine.blocks[name]


def _reload(engine: "Engine", target: str, text: str) -> None:
    block, _, parameter = target.rpartition(".")
    running = _running(engine, block)
    old = running.block.parameters().get(parameter)
    if not isinstance(old, Attachment):
        raise Refused(f"{target} is not a file")
    engine.tell(running, parameter, Attachment(old.name, text))

"""Carrying out a command at the start of a scan. Every one is journalled, refused or not."""

from ...core.errors import InputError, Refused, unknown
from ...core.frames import Command, Event, Reply
from ...core.settings import Attachment
from ...core.tags import NOT_WRITABLE
from .experiments import Experiments
from .program import Program, RunningBlock


def obey(program: Program, experiments: Experiments, command: Command) -> Reply:
    action, target = command.action, command.target
    slot = program.plant.slots.get(target) if action in ("write", "force") else None
    old = None if slot is None else program.values[slot]
    place = len(program.events)  # so that the journal has the command before its effects
    try:
        _carry_out(program, experiments, command)
    except InputError as refusal:
        program.events.append(Event("command", target[:200], "refused", f"{action}: {refusal}", command.who, old))
        return Reply(command.id, False, message=str(refusal))
    if action not in ("raise", "clear", "pulse"):
        new = command.value if action in ("speed", "experiment") else None
        new = new if slot is None else program.plant.tags[slot].accept(command.value)
        program.events.insert(place, Event("command", target, action, command.reason, command.who, old, new))
    return Reply(command.id, True)


def _carry_out(program: Program, experiments: Experiments, command: Command) -> None:
    target = command.target
    match command.action:
        case "write":
            _write(program, experiments, target, command.value)
        case "pulse":
            program.pulse(program.plant.lookup(target)[0])
        case "force":
            program.forces.force(*program.plant.lookup(target), command, program.time)
        case "release":
            program.forces.release(*program.plant.lookup(target))
        case "raise" | "clear":
            program.alarms.set_system(target, command.action == "raise", str(command.value))
        case "reload":
            _reload(program, target, str(command.value))
        case "restart":
            if not (running := _running(program, target)).failed:
                raise Refused(f"{target} has not failed")
            program.restart(running)
        case "experiment":
            experiments.start(_running(program, target), command)
        case "end-experiment":
            experiments.end(target)
        case "speed" | "change":
            pass  # the caller has done it; here it is only journalled
        case _:
            program.alarms.command(command)


def _write(program: Program, experiments: Experiments, name: str, written: object) -> None:
    slot, tag = program.plant.lookup(name)
    if tag.write is None:
        raise Refused(f"{name} cannot be written: {NOT_WRITABLE[tag.source]}")
    value = tag.accept(written)
    if slot in program.owners:
        running, attribute = program.owners[slot]
        experiments.abort(running.plan.name, f"{name} was written")  # a person's hand comes first
        program.tell(running, attribute, value)
    elif not tag.momentary:
        program.values[slot] = value
    elif value:
        program.pulse(slot)


def _running(program: Program, name: str) -> RunningBlock:
    if name not in program.blocks:
        raise Refused(unknown("block", name, program.blocks))
    return program.blocks[name]


def _reload(program: Program, target: str, text: str) -> None:
    block, _, parameter = target.rpartition(".")
    running = _running(program, block)
    old = running.block.parameters().get(parameter)
    if not isinstance(old, Attachment):
        raise Refused(f"{target} is not a file")
    program.tell(running, parameter, Attachment(old.name, text))

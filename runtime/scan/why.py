"""Why a tag has its value: the short chain that decides it now. It is worked out between two scans, when asked."""

import logging
from collections import deque
from dataclasses import dataclass, field
from functools import cached_property
from textwrap import shorten
from typing import Any

from ...config.expressions import Expression
from ...config.expressions.deciding import Judge
from ...config.plant import Key
from ...controllers import Block
from ...controllers.reasons import Because, Cause, Earlier, said
from ...core.settings import Formula
from ...core.tags import RELINQUISH
from .program import Program, RunningBlock

log = logging.getLogger(__name__)
MOST_STEPS = 24
_EFFORT = 60  # parts of expressions, each of which costs a compilation
_LONGEST_REASON, _LONGEST_LIST = 400, 100  # characters
_SOURCES = {
    "setting": ("a person", "it is a setting"),
    "constant": ("the plant file", "it is fixed in the plant file"),
    "simulator": ("the simulator", "it comes from the simulation"),
    "system": ("the runtime", "the runtime writes it"),
}


@dataclass
class _Step:
    slot: int
    writer: str
    because: str
    causes: list[int] = field(default_factory=list)
    #: For the station, which has the journal and the devices' health: what to look up there.
    look_up: dict[str, str] = field(default_factory=dict)


def why(program: Program, name: str) -> dict[str, Any]:
    """`steps` has each tag once, each followed by its own causes. With `more`, the farthest are left out."""
    return _Inquiry(program).trace(program.plant.lookup(name)[0])


class _Inquiry:
    def __init__(self, program: Program) -> None:
        self._program, self._plant = program, program.plant
        self._judge = Judge(program.plant.lookup, program.values, program.scan_state, _EFFORT)

    def trace(self, slot: int) -> dict[str, Any]:
        steps: dict[int, _Step] = {}
        waiting, seen = deque([slot]), {slot}
        while waiting and len(steps) < MOST_STEPS:
            step = self._explain(waiting.popleft())
            steps[step.slot], step.causes = step, [cause for cause in dict.fromkeys(step.causes) if cause not in seen]
            seen.update(step.causes)
            waiting += step.causes
        told, stack = [], [(slot, 0)]
        while stack:
            slot, depth = stack.pop()
            step, value = steps[slot], self._program.values[slot]
            head = {"tag": self._plant.tags[slot].name, "value": value, "writer": step.writer}
            told.append(
                head
                | {
                    "because": shorten(step.because, _LONGEST_REASON, placeholder=" …"),
                    "depth": depth,
                    "look_up": step.look_up,
                }
            )
            stack += [(cause, depth + 1) for cause in reversed(step.causes) if cause in steps]
        return {"steps": told, "more": bool(waiting)}

    def _explain(self, slot: int) -> _Step:
        program, tag = self._program, self._plant.tags[slot]
        if force := program.forces.by_slot.get(slot):
            return _Step(slot, force.who, f"it is forced ({force.reason})", look_up={"command": "force"})
        if tag.heartbeat:
            step = _Step(slot, "the runtime", "it is a heartbeat, which every completed scan turns over")
        elif tag.source == "input":
            step = self._input(slot)
        elif running := self._writers.get(slot):
            port, key = next(port for port, place in running.plan.outputs.items() if place == slot)
            step = self._output(slot, running, port, key)
        else:
            step = _Step(slot, *_SOURCES.get(tag.source, _SOURCES["setting"]))
            step.look_up = {"command": "write"} if tag.write else {}
        if program.values[slot] is None and tag.safe is not None:
            step.because += "; so the output is " + (
                "handed back" if tag.safe == RELINQUISH else f"safe: {said(tag.safe)}"
            )
        return step

    def _input(self, slot: int) -> _Step:
        program, name = self._program, self._plant.tags[slot].name
        if name.startswith("system.clock."):
            return _Step(
                slot, "the clock", "the clock is not set" if program.values[slot] is None else "it is the time"
            )
        own = (device for device in self._plant.devices if name.rpartition(".")[0] == f"system.device.{device}")
        device = next((each.name for each in self._plant.devices.values() if slot in each.inputs), "")
        if not device and (device := next(own, "")):
            return _Step(slot, device, f"it is the state of the link to {device}", look_up={"link": device})
        step = _Step(slot, device or "the field", f"it is read from {device or 'the field'}", look_up={"input": device})
        if slot in program.frozen:
            step.because += ", and is frozen: it should have moved"
        elif slot in program.doubted:
            step.because += ", which doubts it"
        return step

    @cached_property
    def _writers(self) -> dict[int, RunningBlock]:
        return {slot: running for running in self._program.blocks.values() for slot in running.plan.outputs.values()}

    def _output(self, slot: int, running: RunningBlock, port: str, key: Key) -> _Step:
        plan, tag = running.plan, self._plant.tags[slot]
        step = _Step(slot, plan.name, "")
        if running.failed:
            step.because, step.look_up = "the block has failed", {"alarm": f"system.block.{plan.name}"}
            return step
        because = self._bad_input(running) or _asked(running.block, port, key)
        if because is None and tag.write:
            return _Step(slot, plan.name, "it can be set by a person", look_up={"command": "write"})
        because = because or self._from_inputs(running)
        remarks = [remark for cause in because.causes for remark in self._follow(running, cause, step.causes)]
        step.because, remarked = because.text, "; ".join(dict.fromkeys(remarks))
        if not because.text:  # it only passes an expression on
            formula = ", ".join(expression.text for expression in plan.inputs.values())
            step.because = f"{remarked}, in {formula}" if remarked else f"it is {formula}"
        elif remarked:
            step.because += f": {remarked}"
        step.look_up = {"announced": because.announced} if because.announced else {}
        if self._program.values[slot] is None and tag.range and not self._bad_input(running):
            given = getattr(running.block, port)
            if isinstance(given := given if key is None else given[key], float):
                step.because = (
                    f"{said(given)} is outside its range, {tag.range[0]:g} to {tag.range[1]:g}; {step.because}"
                )
        return step

    def _bad_input(self, running: RunningBlock) -> Because | None:
        """Then its `step` has not run, unless it deals with that itself."""
        plan, block = running.plan, running.block
        for port, key in plan.inputs if plan.type.step_bad is Block.step_bad else ():
            value = getattr(block, port)
            if not plan.type.declarations[port].takes_bad and (value if key is None else value[key]) is None:
                return Because(f"{plan.inputs[port, key].text} is bad", port if key is None else (port, key))
        return None

    def _from_inputs(self, running: RunningBlock) -> Because:
        plan = running.plan
        ports = [port for port, _ in plan.inputs if not plan.type.declarations[port].answer_to]
        wired = [each.text for (port, _), each in plan.inputs.items() if port in ports and not each.constant]
        listed = ", ".join([*wired, *plan.formulas])
        text = f"the {plan.type.type_name or plan.type.__name__} block works it out"
        text += f" from {listed if len(listed) <= _LONGEST_LIST else 'its inputs'}" * bool(listed)
        return Because(text, *dict.fromkeys(ports), *map(Formula, plan.formulas))

    def _follow(self, running: RunningBlock, cause: Cause, slots: list[int]) -> list[str]:
        """Add the tags that a cause stands for. Returns what can be said of it."""
        plan, remarks = running.plan, []
        named = cause.cause if isinstance(cause, Earlier) else cause
        if isinstance(named, Formula):
            expressions = [plan.formulas[named.text]] if named.text in plan.formulas else []
        else:
            expressions = [each for port, each in plan.inputs.items() if named in (port, port[0])]
            slots += [slot for port, slot in plan.outputs.items() if named in (port, port[0])]
            slots += [slot for name, slot in plan.settings.items() if name == named]
        for expression in expressions:
            if isinstance(cause, Earlier):
                slots += (*expression.reads, *expression.reads_previous)
            else:
                remarks += self._decide(expression, slots)
        return remarks

    def _decide(self, expression: Expression, slots: list[int]) -> list[str]:
        found = self._judge.deciding(expression)
        slots += found.slots
        for plan in filter(None, map(self._plant.alarms.get, found.alarms)):
            slots += self._judge.deciding(plan.when).slots
        return found.remarks


def _asked(block: Block, port: str, key: Key) -> Because | None:
    try:
        answer = block.explain(port, key if isinstance(key, str) else None)
    except Exception:  # a user's block may raise anything, and a question must not stop it
        log.exception("%s could not explain itself", type(block).__name__)
        return None
    return answer if isinstance(answer, Because) else None

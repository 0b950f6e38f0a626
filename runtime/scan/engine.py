"""The scan engine."""

import logging
import weakref
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...config.plant import INTERRUPTED, BlockPlan, Plant, find_all
from ...controllers import Block
from ...core.errors import InputError, Refused
from ...core.frames import Command, Event, Frame, Reply, Samples
from ...core.settings import Attachment, Formula
from ...core.tags import FINITE, Value
from .alarms import Alarms
from .commands import obey
from .experiments import Experiments
from .forces import Forces
from .steps import Step, bind_step, checked

log = logging.getLogger(__name__)
_NO_SAMPLES = Samples()
_NO_NUMBER = (1.0, 0.0)  # limits that no number is within
_NONE_UNCERTAIN: frozenset[int] = frozenset()


@dataclass(slots=True)
class RunningBlock:
    plan: BlockPlan
    block: Block
    step: Step
    reads: tuple[int, ...]  # the plan's `direct_reads`, worked out once
    failed: bool = False
    #: Parameters changed while running, which a restart must bring back.
    retuned: set[str] = field(default_factory=set)

    def stop(self) -> None:
        self.failed, self.step = True, lambda dt: None


@dataclass(slots=True)
class Task:
    name: str
    every: int  # ticks
    blocks: list[RunningBlock] = field(default_factory=list)
    previous: dict[int, Any] = field(default_factory=dict)  # for previous(), as this task's last scan left them
    pulses: set[int] = field(default_factory=set)  # momentary tags that this task has yet to see
    last_tick: int | None = None
    rewiring: list[str] = field(default_factory=list)  # blocks that its next scan may bring an on-line change to


class Engine:
    """Runs a plant's blocks and alarms. The same samples and commands always give the same frames.

    Time is counted in ticks of the fastest task's period.
    """

    def __init__(self, plant: Plant, kept: Mapping[str, Block] | None = None) -> None:
        """`kept` are blocks that another engine is still running; they are not touched until `connect`."""
        self.plant = plant
        self.period = plant.period
        self.values: list[Any] = [tag.initial for tag in plant.tags]
        self.time = 0.0
        limits = [(tag.range or FINITE) if tag.kind == "number" else _NO_NUMBER for tag in plant.tags]
        self._lows, self._highs = zip(*limits, strict=True)
        self._booleans = {slot for slot, tag in enumerate(plant.tags) if tag.kind == "boolean"}
        self._outputs = [(slot, plant.tags[slot].safe) for slot in plant.outputs]
        self._heartbeats = [slot for slot, tag in enumerate(plant.tags) if tag.heartbeat]
        self.events: list[Event] = []  # for the next frame
        self.doubted: set[int] = set()  # samples that their source doubts
        self.uncertain: set[int] = set()  # block outputs that rest on a doubted or forced value
        self._pulsed: list[int] = []  # in this scan

        by_speed = sorted(plant.tasks, key=plant.tasks.__getitem__)
        self.tasks = {name: Task(name, round(plant.tasks[name] / self.period)) for name in by_speed}
        for reader in (*plant.blocks.values(), *plant.alarms.values()):
            for expression in reader.expressions():
                self.tasks[reader.task].previous.update(dict.fromkeys(expression.reads_previous))
        self._slowest = self.tasks[by_speed[-1]]
        self._interrupted = plant.slots[INTERRUPTED.name]
        self._previous: dict[int, Any] = {}
        self.owners: dict[int, tuple[RunningBlock, str]] = {}  # of the tags that blocks take commands on
        self.forces = Forces(self.values, self.events.append)
        self.blocks = {name: self._start(plan, (kept or {}).get(name)) for name, plan in plant.blocks.items()}
        self.alarms = Alarms(plant.alarms, self.values, self._previous, self.events.append)
        self.experiments = Experiments(weakref.proxy(self))  # with no cycle, a replaced engine is freed at once

    def _start(self, plan: BlockPlan, kept: Block | None) -> RunningBlock:
        block = kept or plan.create()
        running = RunningBlock(plan, block, self._bind(plan, block), plan.direct_reads)
        self.tasks[plan.task].blocks.append(running)
        for name, slot in (*((port, slot) for (port, _), slot in plan.outputs.items()), *plan.settings.items()):
            if self.plant.tags[slot].write:
                self.owners[slot] = (running, name)
        if kept is None:
            for (port, _), slot in plan.outputs.items():
                if (safe := self.plant.tags[slot].safe) is not None:
                    block.start_from(port, safe)
            self.connect(running)
            self.publish(running)
        return running

    def _bind(self, plan: BlockPlan, block: Block) -> Step:
        return bind_step(plan, block, self.plant.tags, self.values, self._previous)

    def connect(self, running: RunningBlock) -> None:
        """Point a block's formulas and announcements at this engine."""
        running.block.announce = partial(_announce, self.events, running.plan.name)
        for _, formula in find_all(Formula, running.block.parameters()) if running.plan.formulas else ():
            formula.read = running.plan.formulas[formula.text].bind(self.values, self._previous)

    def publish(self, running: RunningBlock, restored: Container[str] = ()) -> None:
        """Show a block's outputs and writable parameters as they stand between scans.

        Until the first scan a tag shows its `initial` value, unless its port is among those `restored`.
        """
        plan, tags = running.plan, self.plant.tags
        for (port, key), slot in plan.outputs.items():
            value = getattr(running.block, port)
            value = checked(tags[slot], value if key is None else value[key])
            known = self.has_scanned() or (port in restored and value is not None)
            shown = self.forces.own_values if slot in self.forces.own_values else self.values
            shown[slot] = value if known or tags[slot].initial is None else tags[slot].initial
        self.publish_settings(running)

    def publish_settings(self, running: RunningBlock) -> None:
        for name, slot in running.plan.settings.items():
            self.values[slot] = checked(self.plant.tags[slot], getattr(running.block, name))

    def has_scanned(self) -> bool:
        return next(iter(self.tasks.values())).last_tick is not None

    def scan(self, tick: int, stamp: float, samples: Samples = _NO_SAMPLES, commands: Sequence[Command] = ()) -> Frame:
        """Read, run and write once. `tick` must rise; where it skips, the blocks get a longer `dt`."""
        values, forces = self.values, self.forces
        time = self.time = round(tick * self.period, 9)
        self.alarms.begin_scan(time, stamp)
        if forces.by_slot:
            forces.uncover(time)
        self._read(samples)
        replies = tuple([obey(self, command) for command in commands]) if commands else ()
        for slot in forces.by_slot:
            forces.cover(slot)

        for task in self.tasks.values():
            last = task.last_tick
            # After a stall every task runs at once, or a slow one's old outputs would replace the safe values.
            if last is None or tick // task.every > last // task.every or self._interrupted in task.pulses:
                self._run(task, (task.every if last is None else tick - last) * self.period)
                task.last_tick = tick
        if self.experiments.by_block:
            self.experiments.watch()
        for slot in self._heartbeats:
            values[slot] = not values[slot]
        return self._frame(time, stamp, replies)

    def _read(self, samples: Samples) -> None:
        values, lows, highs, booleans = self.values, self._lows, self._highs, self._booleans
        for slot, value in zip(samples.slots, samples.values, strict=True):
            fits = (
                lows[slot] <= value <= highs[slot] if type(value) is float else type(value) is bool and slot in booleans
            )
            values[slot] = value if fits else checked(self.plant.tags[slot], value)
        if self.doubted or samples.uncertain:
            self.doubted.difference_update(samples.slots)
            self.doubted |= samples.uncertain

    def _run(self, task: Task, dt: float) -> None:
        values = self.values
        if task.previous:
            first = task.last_tick is None
            self._previous.update({slot: values[slot] for slot in task.previous} if first else task.previous)
        for slot in task.pulses:
            values[slot] = True

        marking = self.doubted or self.forces.by_slot
        if self.uncertain and not marking:
            # A doubt stands until every task has run without it. Then all go, as a loop of wiring would keep its own.
            marking = task is not self._slowest
            if not marking:
                self.uncertain.clear()
        for running in task.blocks:
            try:
                running.step(dt)
            except Exception as error:  # one block's fault must not stop the others
                self._contain(running, error)
            if marking:
                self._mark(running)
        self.alarms.watch(task.name, dt)

        for slot in task.previous:
            task.previous[slot] = values[slot]
        while task.pulses:
            values[task.pulses.pop()] = False
        while task.rewiring:
            self.rewire(self.blocks[task.rewiring.pop()])

    def rewire(self, running: RunningBlock) -> None:
        """Have a block absorb whatever step an on-line change brings to its inputs."""
        try:
            if not running.failed:
                running.block.rewired()
        except Exception as error:  # too late to refuse the change: the kept blocks now read this engine's tags
            self._contain(running, error)

    def _mark(self, running: RunningBlock) -> None:
        """Pass uncertainty on to a block's outputs, and put any forces back on them."""
        plan, forced = running.plan, self.forces.by_slot
        doubtful = any(slot in self.uncertain or slot in self.doubted or slot in forced for slot in running.reads)
        (self.uncertain.update if doubtful else self.uncertain.difference_update)(plan.outputs.values())
        if forced and not running.failed:
            for slot in forced.keys() & plan.outputs.values():
                self.forces.cover(slot)

    def _contain(self, running: RunningBlock, error: Exception) -> None:
        """Stop a block that has raised. Its outputs are bad, and so safe, until a person restarts it."""
        name = running.plan.name
        log.error("block %s failed", name, exc_info=error)
        running.stop()
        for slot in running.plan.outputs.values():
            self.values[slot] = None
            self.forces.by_slot.pop(slot, None)
            self.forces.own_values.pop(slot, None)
        text = f"Block {name} has failed ({type(error).__name__}: {error}); its outputs are safe until it is restarted"
        self.alarms.set_system(f"system.block.{name}", True, text)

    def _frame(self, time: float, stamp: float, replies: tuple[Reply, ...]) -> Frame:
        values, forced = self.values, self.forces.by_slot
        for slot in self._pulsed:
            values[slot] = True
        outputs = tuple([safe if values[slot] is None else values[slot] for slot, safe in self._outputs])
        shown = tuple(values)
        while self._pulsed:
            values[self._pulsed.pop()] = False
        events = tuple(self.events)
        self.events.clear()
        uncertain = _NONE_UNCERTAIN
        if self.doubted or self.uncertain or forced:
            uncertain = frozenset(self.doubted | self.uncertain | forced.keys())
        forces = tuple(forced.values()) if forced else ()
        alarms, experiments = self.alarms.statuses, self.experiments.statuses
        return Frame(time, stamp, shown, uncertain, outputs, events, replies, alarms, forces, experiments)

    def safe_outputs(self) -> tuple[Value | None, ...]:
        return tuple(safe for _, safe in self._outputs)

    def pulse(self, slot: int) -> None:
        """Make a momentary tag true for the next scan of each task."""
        self._pulsed.append(slot)
        for task in self.tasks.values():
            task.pulses.add(slot)

    def tell(self, running: RunningBlock, name: str, value: Value | Attachment) -> None:
        """Set one of a block's writable outputs or parameters."""
        plan = running.plan
        if running.failed:
            raise Refused(f"{plan.name} has failed; restart it first")
        try:
            running.block.command(name, value)
        except InputError as refusal:
            raise Refused(f"{plan.name}.{name}: {refusal}") from None
        except Exception as error:
            self._contain(running, error)
            raise Refused(f"{plan.name} failed on this command") from None
        if plan.type.declarations[name].role == "parameter":
            running.retuned.add(name)
        if (slot := plan.settings.get(name, plan.outputs.get((name, None)))) is not None:
            self.values[slot] = checked(self.plant.tags[slot], getattr(running.block, name))

    def restart(self, running: RunningBlock) -> None:
        """Put a new block in the place of one that has failed."""
        block = running.plan.create()
        try:
            for name in sorted(running.retuned):
                block.command(name, getattr(running.block, name))
            block.restore(running.block.save(), lasting_only=True)
        except Exception:  # what it left behind may be why it failed
            block, running.retuned = running.plan.create(), set()
        running.block, running.step, running.failed = block, self._bind(running.plan, block), False
        self.connect(running)
        self.publish_settings(running)
        self.alarms.set_system(f"system.block.{running.plan.name}", False)

    def end_warm_up(self) -> None:
        for running in self.blocks.values():
            running.block.clear_totals()
        self.alarms.end_warm_up()

    def failed_blocks(self) -> list[str]:
        return [name for name, running in self.blocks.items() if running.failed]


def _announce(events: list[Event], block: str, text: str) -> None:
    events.append(Event("block", block, "announced", text))

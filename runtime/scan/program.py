"""A plant's values, blocks and alarms as they stand between scans, and what can be done to them there."""

import logging
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...config.expressions import ScanState
from ...config.plant import BlockPlan, Plant, find_all
from ...controllers import Block
from ...controllers.blocks.pid import Pid, Terms
from ...controllers.blocks.protection import CauseAndEffect
from ...core.errors import BlockStopped, InputError, Refused
from ...core.frames import Event
from ...core.settings import Attachment, Formula
from ...core.tags import RELINQUISH, Value
from .alarms import Alarms
from .forces import Forces
from .steps import Step, bind_step, checked
from .surveys import bind_survey

log = logging.getLogger(__name__)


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
    #: The blocks behind `frozen_after`, each with the slots of its input and of its verdict.
    watches: list[tuple[RunningBlock, int, int]] = field(default_factory=list)
    previous: dict[int, Any] = field(default_factory=dict)  # for previous(), as this task's last scan left them
    pulses: set[int] = field(default_factory=set)  # momentary tags that this task has yet to see
    last_tick: int | None = None
    rewiring: list[str] = field(default_factory=list)  # blocks that its next scan may bring an on-line change to


class Program:
    def __init__(self, plant: Plant, kept: Mapping[str, Block]) -> None:
        """`kept` are blocks that another engine is still running; they are not touched until `connect`."""
        self.plant = plant
        self.period = plant.period
        self.values: list[Any] = [tag.initial for tag in plant.tags]
        self.time = 0.0
        self.events: list[Event] = []  # for the next frame
        self.doubted: set[int] = set()  # samples that their source doubts
        self.uncertain: set[int] = set()  # block outputs that rest on a doubted or forced value
        self.frozen: set[int] = set()  # inputs that should have moved, and have not
        self._pulsed: list[int] = []  # in this scan

        by_speed = sorted(plant.tasks, key=plant.tasks.__getitem__)
        self.tasks = {name: Task(name, round(plant.tasks[name] / self.period)) for name in by_speed}
        for reader in (*plant.blocks.values(), *plant.alarms.values()):
            for expression in reader.expressions():
                self.tasks[reader.task].previous.update(dict.fromkeys(expression.reads_previous))
        self._previous: dict[int, Any] = {}
        self._terms = Terms()
        self.owners: dict[int, tuple[RunningBlock, str]] = {}  # of the tags that blocks take commands on
        self.forces = Forces(self.values, self.events.append)
        forced = self.forces.by_slot
        self._scan = ScanState(doubts=(self.doubted, self.uncertain, self.frozen, forced), forced=forced)
        self.blocks = {name: self._start(plan, kept.get(name)) for name, plan in plant.blocks.items()}
        causes = {
            name: partial(_cause, self.blocks[plan.cause[0]], plan.cause[1])
            for name, plan in plant.alarms.items()
            if plan.cause
        }
        self.alarms = Alarms(plant.alarms, self.values, self._previous, self._scan, causes, self.events.append)

    def _start(self, plan: BlockPlan, kept: Block | None) -> RunningBlock:
        block = kept or plan.create()
        running = RunningBlock(plan, block, self._bind(plan, block), plan.direct_reads)
        if plan.watches is None:
            self.tasks[plan.task].blocks.append(running)
        else:
            self.tasks[plan.task].watches.append((running, plan.watches, plan.outputs["frozen", None]))
        for name, slot in (*((port, slot) for (port, _), slot in plan.outputs.items()), *plan.settings.items()):
            if self.plant.tags[slot].write:
                self.owners[slot] = (running, name)
        if kept is None:
            for (port, _), slot in plan.outputs.items():
                if (safe := self.plant.tags[slot].safe) is not None and safe != RELINQUISH:
                    block.start_from(port, safe)
            self.connect(running)
            self.publish(running)
        return running

    def _bind(self, plan: BlockPlan, block: Block) -> Step:
        return bind_step(plan, block, self.plant.tags, self.values, self._previous, self._scan)

    def _bind_again(self) -> None:
        for running in self.blocks.values():
            if not running.failed:
                running.step = self._bind(running.plan, running.block)

    def connect(self, running: RunningBlock) -> None:
        """Point a block's formulas and announcements at this engine."""
        running.block.announce = partial(_announce, self.events, running.plan.name)
        for _, formula in find_all(Formula, running.block.parameters()) if running.plan.formulas else ():
            formula.read = running.plan.formulas[formula.text].bind(self.values, self._previous, self._scan)
        if isinstance(running.block, Pid):
            running.block.share_terms(self._terms)
        elif isinstance(table := running.block, CauseAndEffect):
            causes = (running.plan.formulas[cause.when.text] for cause in table.causes.values())
            table.survey = bind_survey(dict(enumerate(causes)), self.values, self._previous, self._scan)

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

    def note_frozen(self) -> None:
        """After the tags' values have been taken over from elsewhere."""
        watches = (watch for task in self.tasks.values() for watch in task.watches)
        self.frozen.update(slot for _, slot, verdict in watches if self.values[verdict])

    @property
    def scan_state(self) -> ScanState:
        return self._scan

    def has_scanned(self) -> bool:
        return next(iter(self.tasks.values())).last_tick is not None

    def rewire(self, running: RunningBlock) -> None:
        """Have a block absorb whatever step an on-line change brings to its inputs."""
        try:
            if not running.failed:
                running.block.rewired()
        except Exception as error:  # too late to refuse the change: the kept blocks now read this engine's tags
            self._contain(running, error)

    def _contain(self, running: RunningBlock, error: BaseException) -> None:
        """Stop a block that has raised. Its outputs are bad, and so safe, until a person restarts it."""
        name = running.plan.name
        foreseen = isinstance(error, BlockStopped)
        cause = str(error) if foreseen else f"{type(error).__name__}: {error}"
        log.error("block %s failed: %s", name, cause, exc_info=None if foreseen else error)
        running.stop()
        for slot in running.plan.outputs.values():
            self.values[slot] = None
            self.forces.by_slot.pop(slot, None)
            self.forces.own_values.pop(slot, None)
        text = f"Block {name} has failed ({cause}); its outputs are safe until it is restarted"
        self.alarms.set_system(f"system.block.{name}", True, text)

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


def _cause(running: RunningBlock, attribute: str) -> str:
    return getattr(running.block, attribute)


def _announce(events: list[Event], block: str, text: str, record: str = "") -> None:
    events.append(Event("block", block, "recorded" if record else "announced", text, new=record or None))

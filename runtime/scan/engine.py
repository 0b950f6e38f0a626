"""The scan engine."""

import weakref
from collections.abc import Mapping, Sequence
from fractions import Fraction

from ...config.plant import INTERRUPTED, Plant
from ...controllers import Block
from ...core.collecting import no_full_collections
from ...core.frames import Command, Event, Frame, Reply, Samples
from ...core.tags import FINITE, Value
from .commands import obey
from .experiments import Experiments
from .program import Program, RunningBlock, Task
from .steps import as_raised, checked, picker
from .stoppages import Stoppages

_NO_SAMPLES = Samples()
_NO_NUMBER = (1.0, 0.0)  # limits that no number is within
_NONE_UNCERTAIN: frozenset[int] = frozenset()


class Engine(Program):
    """Runs a plant's blocks and alarms. The same samples and commands always give the same frames.

    Time is counted in ticks of the fastest task's period.
    """

    @no_full_collections()
    def __init__(self, plant: Plant, kept: Mapping[str, Block] | None = None) -> None:
        super().__init__(plant, kept or {})
        limits = [(tag.range or FINITE) if tag.kind == "number" else _NO_NUMBER for tag in plant.tags]
        self._lows, self._highs = zip(*limits, strict=True)
        self._booleans = {slot for slot, tag in enumerate(plant.tags) if tag.kind == "boolean"}
        # A setting is bad only until it has its first value from the field, which a safe value would overwrite.
        waiting = dict(plant.first_values)
        self._outputs_of = picker(plant.outputs)
        self._stand_ins = [None if slot in waiting else plant.tags[slot].safe for slot in plant.outputs]
        self._tick_length = Fraction(str(self.period)).as_integer_ratio()  # so that three ticks of 0.1 s are 0.3 s
        self._heartbeats = [slot for slot, tag in enumerate(plant.tags) if tag.heartbeat]
        self._slowest = list(self.tasks.values())[-1]
        self._interrupted = plant.slots[INTERRUPTED.name]
        self.experiments = Experiments(weakref.proxy(self))  # with no cycle, a replaced engine is freed at once
        self.stoppages = Stoppages(weakref.proxy(self))

    def scan(self, tick: int, stamp: float, samples: Samples = _NO_SAMPLES, commands: Sequence[Command] = ()) -> Frame:
        """Read, run and write once. `tick` must rise; where it skips, the blocks get a longer `dt`."""
        values, forces = self.values, self.forces
        seconds, ticks = self._tick_length
        time = self.time = tick * seconds / ticks
        self.alarms.begin_scan(time, stamp)
        if forces.by_slot:
            forces.uncover(time)
        self._read(samples)
        for slot, source in self.plant.first_values:
            if values[slot] is None:
                self._take_first_value(slot, source)
        replies = tuple([obey(self, self.experiments, command) for command in commands]) if commands else ()
        for slot in forces.by_slot:
            forces.cover(slot)

        for task in self.tasks.values():
            last = task.last_tick
            # After a stall every task runs at once, or a slow one's old outputs would replace the safe values.
            if last is None or tick // task.every > last // task.every or self._interrupted in task.pulses:
                try:
                    self._run(task, (task.every if last is None else tick - last) * self.period)
                except BaseException:  # such as Ctrl-C in a notebook, after which the run may carry on
                    self._bind_again()
                    raise
                task.last_tick = tick
        if self.experiments.by_block:
            self.experiments.watch()
        if time >= self.stoppages.next_look:
            self.stoppages.look(time)
        for slot in self._heartbeats:
            values[slot] = not values[slot]
        return self._frame(time, stamp, replies)

    def _read(self, samples: Samples) -> None:
        values, lows, highs, booleans = self.values, self._lows, self._highs, self._booleans
        for slot, value in zip(samples.slots, samples.values, strict=True):
            if type(value) is float:
                if lows[slot] <= value and value <= highs[slot]:  # unchained, which Python runs faster
                    values[slot] = value
                    continue
            elif type(value) is bool and slot in booleans:
                values[slot] = value
                continue
            values[slot] = self._fitted(slot, value)
        if self.doubted or samples.uncertain:
            self.doubted.difference_update(samples.slots)
            self.doubted |= samples.uncertain

    def _fitted(self, slot: int, value: Value | None) -> Value | None:
        tag = self.plant.tags[slot]
        fitted = checked(tag, value)
        if fitted is None and value is not None and tag.range and tag.source == "input":
            self.stoppages.rejected.add(slot)
        else:
            self.stoppages.rejected.discard(slot)
        return fitted

    def _take_first_value(self, slot: int, source: int) -> None:
        tag = self.plant.tags[slot]
        if source not in self.doubted and (value := checked(tag, self.values[source])) is not None:
            self.values[slot] = value
            self.events.append(Event("system", tag.name, "started from", self.plant.tags[source].name, new=value))

    def _run(self, task: Task, dt: float) -> None:
        values = self.values
        if task.previous:
            first = task.last_tick is None
            self._previous.update({slot: values[slot] for slot in task.previous} if first else task.previous)
        for slot in task.pulses:
            values[slot] = True
        self._scan.dt = dt
        if task.watches:
            self._find_frozen(task, dt)

        marking = self.doubted or self.frozen or self.forces.by_slot
        if self.uncertain and not marking:
            # A doubt stands until every task has run without it. Then all go, as a loop of wiring would keep its own.
            marking = task is not self._slowest
            if not marking:
                self.uncertain.clear()
        suspect = self.doubted | self.frozen | self.forces.by_slot.keys() if marking else self.doubted
        for running in task.blocks:
            step = running.step  # called as a method, it would be looked up the slow way
            try:
                step(dt)
            except Exception as error:  # one block's fault must not stop the others
                self._contain(running, as_raised(error))
            if marking:
                self._mark(running, suspect)
        self.alarms.watch(task.name, dt)

        for slot in task.previous:
            task.previous[slot] = values[slot]
        while task.pulses:
            values[task.pulses.pop()] = False
        while task.rewiring:
            self.rewire(self.blocks[task.rewiring.pop()])

    def _find_frozen(self, task: Task, dt: float) -> None:
        values, frozen, forced = self.values, self.frozen, self.forces.by_slot
        for running, slot, verdict in task.watches:
            step = running.step
            step(dt)
            if verdict in forced:
                self.forces.cover(verdict)
            if values[verdict]:
                frozen.add(slot)
            elif frozen:
                frozen.discard(slot)

    def _mark(self, running: RunningBlock, suspect: set[int]) -> None:
        """Pass uncertainty on to a block's outputs, and put any forces back on them."""
        plan, forced = running.plan, self.forces.by_slot
        reads, uncertain = running.reads, self.uncertain
        if not (uncertain.isdisjoint(reads) and suspect.isdisjoint(reads)):
            uncertain.update(plan.outputs.values())
        elif uncertain:
            uncertain.difference_update(plan.outputs.values())
        if forced and not running.failed:
            for slot in forced.keys() & plan.outputs.values():
                self.forces.cover(slot)

    def _frame(self, time: float, stamp: float, replies: tuple[Reply, ...]) -> Frame:
        values, forced = self.values, self.forces.by_slot
        for slot in self._pulsed:
            values[slot] = True
        outputs = self._outputs_of(values)
        if None in outputs:
            pairs = zip(outputs, self._stand_ins, strict=True)
            outputs = tuple([safe if value is None else value for value, safe in pairs])
        shown = tuple(values)
        while self._pulsed:
            values[self._pulsed.pop()] = False
        events = ()
        if self.events:
            events = tuple(self.events)
            self.events.clear()
        uncertain = _NONE_UNCERTAIN
        if self.doubted or self.uncertain or self.frozen or forced:
            uncertain = frozenset(self.doubted | self.uncertain | self.frozen | forced.keys())
        forces = tuple(forced.values()) if forced else ()
        alarms, experiments = self.alarms.statuses, self.experiments.statuses
        return Frame(time, stamp, shown, uncertain, outputs, events, replies, alarms, forces, experiments)

    def safe_outputs(self) -> tuple[Value | None, ...]:
        return tuple(self.plant.tags[slot].safe for slot in self.plant.outputs)

"""A state machine."""

import json
from dataclasses import replace
from typing import Any

from pydantic import Field

from ...core.errors import InputError, unknown
from ...core.settings import Condition, Settings
from ...core.units import Duration
from .. import Block, Output, Parameter, State
from ..batches import ABORTED, COMPLETED, INTERRUPTED, Batch, Run
from ..declarations import Declaration
from ..reasons import Because, lasting
from .logic import TIME_TOLERANCE

BACK, RESTART = "back", "heatloop was restarted"
_OWN_FIGURES: dict[str, dict[str, Any]] = {
    "number": {"kind": "number", "description": "Number of the present batch, or the last"},
    "count": {"kind": "number", "description": "Batches completed"},
    "refused": {"kind": "boolean", "description": "The chosen recipe cannot be started"},
    "recipe_in_use": {"kind": "label", "description": "Recipe of the present batch, or the next"},
}


class Transition(Settings):
    to: str
    """The next step. `back` is the step that led to this one, unless a step has that name."""
    when: Condition | None = None
    """It is taken while this is true, and never while it is bad."""
    held_for: Duration = Field(0.0, alias="for")
    """How long `when` must have held without a break."""
    after: Duration = 0.0
    """The least time in the step."""


class Interrupt(Settings):
    to: str
    """The step to jump to."""
    when: Condition
    """It is taken while this is true or bad."""
    sources: tuple[str, ...] = Field((), alias="from")
    """The steps that it applies in; unless given, all others, and it then holds the sequence in `to`."""


class Step(Settings):
    set: dict[str, bool | float] = {}
    """The outputs that differ from their `defaults` during this step."""
    next: tuple[Transition, ...] = ()
    """The ways out, tried in order."""


def _awaited(way: Transition) -> str:
    parts = [way.when.text + f" for {lasting(way.held_for)}" * bool(way.held_for)] if way.when else []
    return " and ".join(parts + [f"{lasting(way.after)} to pass"] * bool(way.after)) or "the next scan"


class Sequence(Block):
    """Steps that each set some outputs, and transitions between them. It moves at most one step in a scan.

    The first step is where it starts. With `batch` it takes recipes, and leaves a record of each batch.
    """

    type_name = "sequence"

    state: str = Output("The present step")
    elapsed: float = Output("Time in this step", unit="s", default=0.0)
    out: dict[str, bool | float] = Output("One for each of `defaults`")
    figures: dict[str, bool | float | str | None] = Output(
        "With `batch`: each of its `values` and `amounts`; the batch's `number`; the `count` of completed batches; "
        "`recipe_in_use`; and `refused`, true while the chosen recipe cannot be started",
        lasting=True,
    )
    steps: dict[str, Step] = Parameter("The steps by name", min_length=1)
    defaults: dict[str, bool | float] = Parameter("Each output, and its value unless a step sets it", default={})
    interrupts: tuple[Interrupt, ...] = Parameter("Jumps that come before a step's own transitions", default=())
    resume: bool = Parameter("Whether it carries on in the same step after a short stop", default=False)
    batch: Batch | None = Parameter("Recipes, and what to record of each batch", default=None)
    held: dict[str, float] = State({})  # s for which each of this step's conditions has been true
    before: str = State("", lasting=True)  # the step that led to this one
    refusal: str = State("")  # why the chosen recipe cannot be started
    run: Run | None = State(None, lasting=True)

    def prepare(self) -> None:
        named = [name for jump in self.interrupts for name in (jump.to, *jump.sources)]
        named += [transition.to for step in self.steps.values() for transition in step.next if transition.to != BACK]
        for name in named:
            if name not in self.steps:
                raise InputError(unknown("step", name, self.steps))
        for name, step in self.steps.items():
            for output, value in step.set.items():
                if output not in self.defaults:
                    raise InputError(f"step {name} sets an {unknown('output', output, self.defaults)}")
                if isinstance(value, bool) != isinstance(self.defaults[output], bool):
                    raise InputError(f"step {name} sets {output} to {value}, which is not of its default's kind")
        if self.state not in self.steps:
            self.state, self.elapsed, self.held = next(iter(self.steps)), 0.0, {}
        self._take_up_step()
        self._prepare_batch()

    def _prepare_batch(self) -> None:
        batch = self.batch
        if batch is None:
            self.figures, self.run = {}, None
            return
        batch.check(self.steps, self.defaults)
        self._idle = batch.idle or (next(iter(self.steps)),)
        first = {"number": 0.0, "count": 0.0, "refused": False, "recipe_in_use": None}
        first |= dict.fromkeys(batch.values) | dict.fromkeys(batch.amounts, 0.0)
        self.figures = {key: self.figures.get(key, value) for key, value in first.items()}

    def describe(self, port: str, key: str | None = None) -> Declaration:
        declared = super().describe(port, key)
        if key is not None and port == "figures" and self.batch:
            if own := (self.batch.values | self.batch.amounts).get(key):
                return replace(declared, kind="number", unit=own.unit, description=own.description)
            return replace(declared, **_OWN_FIGURES[key])
        if key is not None:
            return replace(declared, kind="boolean" if isinstance(self.defaults[key], bool) else "number")
        return replace(declared, labels=tuple(self.steps)) if port == "state" else declared

    def restarted(self) -> None:
        if self.run and self.batch:
            self._recover(self.batch, self.run)
        elif not self.resume:
            self._enter(next(iter(self.steps)))

    def clear_totals(self) -> None:
        if self.batch:
            self.figures |= {"number": float(bool(self.run)), "count": 0.0}
            if self.run:
                self.run.number = 1

    def step(self, dt: float) -> None:
        self.elapsed += dt
        if self.batch:
            self._follow_batch(self.batch, dt)
        for when, jump in self._interrupts:
            if when.read() is not False:
                return self._enter(jump.to, when.text)
        for key, when, transition in self._transitions:
            if when is not None and not when.read():
                if self.held:
                    self.held.pop(key, None)
                continue
            held = self.held[key] = self.held[key] + dt if key in self.held else 0.0
            if held >= transition.held_for - TIME_TOLERANCE and self.elapsed >= transition.after - TIME_TOLERANCE:
                return None if self._is_held() else self._take(transition, dt)
        return None

    def _take(self, transition: Transition, dt: float) -> None:
        to = next(step for step in (transition.to, self.before, *self.steps) if step in self.steps)
        if self.batch and not self.run and to not in self._idle and not self._begin(self.batch, dt):
            return
        self._enter(to, transition.when.text if transition.when else "its time was up")

    def _is_held(self) -> bool:
        """Whether an interrupt would bring it straight back, after one scan with the next step's outputs."""
        return any(
            jump.to == self.state and not jump.sources and jump.when.read() is not False for jump in self.interrupts
        )

    def _enter(self, step: str, cause: str = "") -> None:
        if step != self.state:
            self.announce(f"{self.state} → {step}")
            self.before = self.state
        self.state, self.elapsed, self.held = step, 0.0, {}
        self._take_up_step()
        batch, run = self.batch, self.run
        if batch and run and step in self._idle:
            self._end(batch, run)
        elif batch and run:
            told = batch.hold_cause.read() if batch.hold_cause and cause != RESTART else None
            run.enter(batch, step, told or cause)

    def _take_up_step(self) -> None:
        step = self.steps[self.state]
        self.out = self.defaults | step.set
        # Keyed by their text too, so that a condition edited on line is timed afresh.
        ways = enumerate(step.next)
        self._transitions = [(f"{place} {way.when and way.when.text}", way.when, way) for place, way in ways]
        self.held = {key: self.held[key] for key, _, _ in self._transitions if key in self.held}
        jumps = (jump for jump in self.interrupts if self.state in (jump.sources or self.steps))
        self._interrupts = [(jump.when, jump) for jump in jumps if jump.to != self.state]

    def _follow_batch(self, batch: Batch, dt: float) -> None:
        if self.run and self.run.step != self.state:  # only its lasting state came back, or its step is gone
            self._recover(batch, self.run)
        if run := self.run:
            run.measure(batch, dt)
            self.figures |= {name: run.amounts[name] for name in batch.amounts if name in run.amounts}
            return
        try:
            (recipe, values), refusal = batch.chosen(), ""
        except InputError as error:
            (recipe, values), refusal = (None, dict.fromkeys(batch.values)), str(error)
        if refusal and not self.refusal:
            self.announce(f"no batch can start: {refusal}")
        self.refusal = refusal
        self.figures |= values | {"recipe_in_use": recipe, "refused": bool(refusal)}

    def _begin(self, batch: Batch, dt: float) -> bool:
        if self.refusal:
            return False
        number = int(self.figures["number"] or 0) + 1
        run = self.run = Run(number, *batch.chosen())
        meters = {name: amount.meter.read() for name, amount in batch.amounts.items() if amount.meter}
        run.counts = {name: count for name, count in meters.items() if count is not None}
        self.figures |= dict.fromkeys(batch.amounts, 0.0) | {"number": float(number)}
        told = f"batch {number} started" + (f" with recipe {run.recipe}" if run.recipe else "")
        self.announce(told, json.dumps(run.record(batch, finished=False) | {"scan": dt}))
        return True

    def _end(self, batch: Batch, run: Run) -> None:
        if run.step == batch.hold and run.outcome == COMPLETED:
            run.outcome = ABORTED
        run.outcome = batch.outcomes.get(self.state, run.outcome)
        self.figures["count"] = float(self.figures["count"] or 0) + (run.outcome == COMPLETED)
        self.announce(f"batch {run.number} {run.outcome}", json.dumps(run.record(batch, finished=True)))
        self.run = None

    def _recover(self, batch: Batch, run: Run) -> None:
        """After a stop in mid-batch: hold it if there is a step for that, else carry on or give it up."""
        run.note_stop(batch)
        if batch.hold and run.step in self.steps:
            self.state = run.step
            self._enter(batch.hold, RESTART)
        elif not (self.resume and self.state == run.step):
            run.outcome = INTERRUPTED
            self._enter(self._idle[0])

    def explain(self, port: str, key: str | None = None) -> Because | None:
        if port == "figures":
            return Because("it is part of the batch's recipe or record")
        now = f"the sequence has been in {self.state} for {lasting(self.elapsed)}"
        jumps = [jump for jump in self.interrupts if jump.to == self.state and jump.when.read() is not False]
        if holding := next((jump for jump in jumps if not jump.sources), None):
            return Because(f"{now}, held there by an interrupt ({holding.when.text})", holding.when)
        ways = self._ways_to_change(key)
        waits = " or ".join(map(_awaited, ways))
        text = f"{now}, and waits for {waits}" if ways else f"{now}, which has no way out"
        if conditions := [way.when for way in ways if way.when]:
            return Because(text, *conditions)
        # Only time is awaited, so what matters is what brought it here.
        came = [jump.when for jump in jumps if self.before in jump.sources]
        earlier = self.steps[self.before].next if self.before in self.steps else ()
        came += [way.when for way in earlier if way.to == self.state and way.when and way.when.read()]
        return Because(f"{text}; it came from {self.before} on {came[0].text}", came[0]) if came else Because(text)

    def _ways_to_change(self, output: str | None) -> list[Transition]:
        """The ways out that lead soonest to a step in which this output differs; all of them, if none does."""
        ways = list(self.steps[self.state].next)
        if output is None:
            return ways
        reached = [{way.to if way.to in self.steps else self.before} for way in ways]
        for _ in self.steps:
            steps = [[self.steps[name] for name in names if name in self.steps] for names in reached]
            differs = [any((self.defaults | step.set)[output] != self.out[output] for step in each) for each in steps]
            if any(differs):
                return [way for way, chosen in zip(ways, differs, strict=True) if chosen]
            reached = [{way.to for step in each for way in step.next} for each in steps]
        return ways

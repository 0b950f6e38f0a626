"""A state machine."""

from dataclasses import replace

from pydantic import Field

from ...core.errors import InputError, unknown
from ...core.settings import Condition, Settings
from ...core.units import Duration
from .. import Block, Output, Parameter, State
from ..declarations import Declaration
from .logic import TIME_TOLERANCE


class Transition(Settings):
    to: str
    """The next step."""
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


class Sequence(Block):
    """Steps that each set some outputs, and transitions between them. It moves at most one step in a scan.

    The first step is where it starts.
    """

    type_name = "sequence"

    state: str = Output("The present step")
    elapsed: float = Output("Time in this step", unit="s", default=0.0)
    out: dict[str, bool | float] = Output("One for each of `defaults`")
    steps: dict[str, Step] = Parameter("The steps by name", min_length=1)
    defaults: dict[str, bool | float] = Parameter("Each output, and its value unless a step sets it", default={})
    interrupts: tuple[Interrupt, ...] = Parameter("Jumps that come before a step's own transitions", default=())
    resume: bool = Parameter("Whether it carries on in the same step after a short stop", default=False)
    held: dict[str, float] = State({})  # s for which each of this step's conditions has been true

    def prepare(self) -> None:
        named = [name for jump in self.interrupts for name in (jump.to, *jump.sources)]
        named += [transition.to for step in self.steps.values() for transition in step.next]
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

    def describe(self, port: str, key: str | None = None) -> Declaration:
        declared = super().describe(port, key)
        if key is not None:
            return replace(declared, kind="boolean" if isinstance(self.defaults[key], bool) else "number")
        return replace(declared, labels=tuple(self.steps)) if port == "state" else declared

    def restarted(self) -> None:
        if not self.resume:
            self._enter(next(iter(self.steps)))

    def step(self, dt: float) -> None:
        self.elapsed += dt
        for jump in self._interrupts:
            if jump.when.read() is not False:
                return self._enter(jump.to)
        for key, transition in self._transitions:
            if transition.when and not transition.when.read():
                self.held.pop(key, None)
                continue
            held = self.held[key] = self.held[key] + dt if key in self.held else 0.0
            if held >= transition.held_for - TIME_TOLERANCE and self.elapsed >= transition.after - TIME_TOLERANCE:
                return None if self._is_held() else self._enter(transition.to)
        return None

    def _is_held(self) -> bool:
        """Whether an interrupt would bring it straight back, after one scan with the next step's outputs."""
        return any(
            jump.to == self.state and not jump.sources and jump.when.read() is not False for jump in self.interrupts
        )

    def _enter(self, step: str) -> None:
        if step != self.state:
            self.announce(f"{self.state} → {step}")
        self.state, self.elapsed, self.held = step, 0.0, {}
        self._take_up_step()

    def _take_up_step(self) -> None:
        step = self.steps[self.state]
        self.out = self.defaults | step.set
        # Keyed by their text too, so that a condition edited on line is timed afresh.
        self._transitions = [(f"{place} {way.when and way.when.text}", way) for place, way in enumerate(step.next)]
        self.held = {key: self.held[key] for key, _ in self._transitions if key in self.held}
        self._interrupts = [
            jump for jump in self.interrupts if jump.to != self.state and self.state in (jump.sources or self.steps)
        ]

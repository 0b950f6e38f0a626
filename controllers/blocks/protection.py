"""A cause-and-effect table."""

from dataclasses import replace

from ...core.errors import InputError, unknown
from ...core.settings import Condition, Settings
from ...core.units import Duration
from .. import Block, Input, Output, Parameter, State
from ..declarations import Declaration
from ..reasons import Because, Earlier
from .logic import TIME_TOLERANCE

NONE, BAD_INPUT = "none", "bad input"


class Cause(Settings):
    when: Condition
    """The unsafe state."""
    during: Condition | None = None
    """When it trips; while the unit is `running`, unless given. Bad counts as true."""
    delay: Duration = 0.0
    """A filter: how long it must hold before it trips."""
    permissive: bool = True
    """Whether it also bars a start and a reset. False for what is normal at rest, such as no flame."""
    effects: tuple[str, ...] = ()
    """What it does besides tripping the unit."""


class CauseAndEffect(Block):
    """Trips a unit on any of its causes, keeps the first, and stays tripped until a person resets it.

    A cause that cannot be judged trips a running unit at once, as `bad input`. A unit at rest is not tripped by
    that, nor by a cause outside its `during`: it is only not permitted to start.
    """

    type_name = "cause-and-effect"
    protective = True

    running: bool | None = Input("True or bad while the unit is in operation", default=True)
    reset: bool | None = Input("A rising edge clears the trip, if nothing bars a start", delayed=True)
    tripped: bool = Output("Latched", default=False, lasting=True)
    first_out: str = Output("The cause that tripped it", default=NONE, lasting=True)
    permitted: bool = Output("It is not tripped, and nothing bars a start", default=False)
    waiting_for: str = Output("The first thing that bars a start", default=BAD_INPUT)
    effect: dict[str, bool] = Output("One for each of `effects`, latched with the trip", lasting=True)
    causes: dict[str, Cause] = Parameter("By name. Of two in one scan, the higher is first out", min_length=1)
    effects: tuple[str, ...] = Parameter("Names of further effects", default=())
    bad_input_effects: tuple[str, ...] = Parameter("The further effects of a bad input", default=())
    held: dict[str, float] = State({})  # s for which each cause has been tripping
    last_reset: bool | None = State(None)

    def prepare(self) -> None:
        if NONE in self.causes or BAD_INPUT in self.causes:
            raise InputError(f"`{NONE}` and `{BAD_INPUT}` cannot be the names of causes")
        for name in (
            *self.bad_input_effects,
            *(each for cause in self.causes.values() for each in cause.effects),
        ):
            if name not in self.effects:
                raise InputError(unknown("effect", name, self.effects) + "; list it under `effects`")
        self.effect = {name: self.effect.get(name, False) for name in self.effects}
        # As plain tuples, since a model's attributes are slow to read.
        self._rows = [(name, row.during, row.permissive, row.delay, row.effects) for name, row in self.causes.items()]

    def describe(self, port: str, key: str | None = None) -> Declaration:
        declared = super().describe(port, key)
        return replace(declared, labels=(NONE, BAD_INPUT, *self.causes)) if declared.kind == "label" else declared

    def survey(self) -> dict[int, bool | None]:
        """The causes that are present or bad, by their places. A scan puts a quicker function in its place."""
        readings = (cause.when.read() for cause in self.causes.values())
        return {place: present for place, present in enumerate(readings) if present is not False}

    def step(self, dt: float) -> None:
        running = self.running is not False
        was_held, self.held, barred = self.held, {}, NONE
        for place, present in self.survey().items():
            name, during, permissive, delay, effects = self._rows[place]
            if present is None:
                barred = BAD_INPUT if barred == NONE else barred
                if running:
                    self._trip(BAD_INPUT, self.bad_input_effects, f"{BAD_INPUT} for {name}")
                continue
            armed = running if during is None else during.read() is not False
            if barred == NONE and (armed or permissive):
                barred = name
            if armed:
                held = self.held[name] = was_held[name] + dt if name in was_held else 0.0
                if held >= delay - TIME_TOLERANCE:
                    self._trip(name, effects, name)

        if self.tripped and self.reset and self.last_reset is False:
            self._reset(barred)
        self.last_reset = self.reset
        self.waiting_for, self.permitted = barred, barred == NONE and not self.tripped

    def _trip(self, cause: str, effects: tuple[str, ...], told_as: str) -> None:
        if not self.tripped:
            self.tripped, self.first_out = True, cause
            self.announce(f"tripped: {told_as}")
        for name in effects:
            if not self.effect[name]:
                self.effect[name] = True
                self.announce(f"{name}: {told_as}")

    def _reset(self, barred: str) -> None:
        if barred == NONE:
            self.tripped, self.first_out, self.effect = False, NONE, dict.fromkeys(self.effects, False)
        self.announce("reset" if barred == NONE else f"not reset: {barred}")

    def explain(self, port: str, key: str | None = None) -> Because | None:
        if port == "effect" and key is not None:
            rows = {name: cause for name, cause in self.causes.items() if key in cause.effects}
            if not self.effect[key]:
                return Because("no cause that has this effect has tripped it")
            if self.first_out not in rows and (present := [name for name in rows if rows[name].when.read()]):
                return Because(f"it was tripped again, by {present[0]}", rows[present[0]].when, announced=f"{key}:")
        if self.tripped and port != "waiting_for":
            return self._explain_cause(self.first_out, f"it was tripped by {self.first_out}", "tripped:")
        if self.waiting_for != NONE and port in ("permitted", "waiting_for"):
            return self._explain_cause(self.waiting_for, f"a start is barred by {self.waiting_for}")
        return Because("nothing bars a start" if port in ("permitted", "waiting_for") else "nothing has tripped it")

    def _explain_cause(self, name: str, text: str, announced: str = "") -> Because:
        if name not in self.causes:
            unjudged = [cause.when for cause in self.causes.values() if cause.when.read() is None]
            return Because(text, *unjudged[:3], announced=announced)
        if (when := self.causes[name].when).read():
            return Because(f"{text} ({when.text})", when, announced=announced)
        return Because(f"{text} ({when.text}), and waits for a reset", Earlier(when), announced=announced)

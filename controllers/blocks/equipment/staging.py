"""Blocks that decide which of several like units run. Starting and stopping them is other blocks' work."""

import math
from collections import deque

from ....core.errors import InputError
from ....core.units import Duration, Period
from ... import Block, Input, Output, Parameter, State
from ...reasons import Because, lasting, said
from ..logic import TIME_TOLERANCE


class _Units(Block):
    """What both share: units by name, their hours, and the order in which they are called."""

    running: dict[str, bool | None] = Input("For each unit, whether it is delivering", delayed=True)
    run: dict[str, bool] = Output("For each unit, whether it is called")
    rotate_after: Duration = Parameter(
        "A unit hands over once it has this many more hours than one at rest; 0 for never",
        default=7 * 86400.0,
        unit="s",
    )
    run_time: dict[str, float] = State({}, lasting=True)  # s

    def prepare(self) -> None:
        self.run = {unit: self.run.get(unit, False) for unit in self.running}
        self.run_time = {unit: self.run_time.get(unit, 0.0) for unit in self.running}

    def clear_totals(self) -> None:
        self.run_time = dict.fromkeys(self.running, 0.0)

    def _count_hours(self, dt: float) -> bool:
        """Returns whether they are so uneven that a unit should hand over."""
        least, most, run_times = math.inf, 0.0, self.run_time
        for unit, running in self.running.items():
            run_time = run_times[unit]
            if running:
                run_time = run_times[unit] = run_time + dt
            if run_time < least:
                least = run_time
            if run_time > most:
                most = run_time
        return self.rotate_after > 0.0 and most - least >= self.rotate_after

    def _choose(self, duty: list[str], available: list[str], count: int, rotation_due: bool) -> list[str]:
        """The units on duty next: those that are, then the fewest hours first."""
        if not rotation_due and len(duty) == count and set(duty).issubset(available):
            return duty
        hours = self.run_time.__getitem__
        duty = sorted((unit for unit in duty if unit in available), key=hours)
        resting = sorted((unit for unit in available if unit not in duty), key=hours)
        worn = duty and resting and self.rotate_after and hours(duty[-1]) - hours(resting[0]) >= self.rotate_after
        if worn and len(duty) >= count and all(self.running[unit] for unit in duty):
            duty.pop()
        return (duty + resting)[:count]

    def _call(self, duty: list[str], available: list[str]) -> None:
        """Call the duty units. One that is being relieved carries on until they all deliver."""
        for unit, called in self.run.items():
            if unit in duty:
                self.run[unit] = True
            elif called:
                handing_over = not all(map(self.running.get, duty))
                self.run[unit] = handing_over and bool(self.running[unit]) and unit in available


class Staging(_Units):
    """How many units of one size run, and which, after ASHRAE Guideline 36. A lost unit is replaced at once."""

    type_name = "staging"

    load: float | None = Input("What is asked of them; while it is bad the stage is held", delayed=True)
    available: dict[str, bool | None] = Input("For each unit, whether it may be called")
    enable: bool | None = Input("While false or bad, none is called", default=True)
    shortfall: float | None = Input("How far the supply is below its setpoint", unit="K", default=0.0)
    delivered: float | None = Input(
        "What they give now, by other instruments than `load`. No unit leaves while the rest could not carry it",
        default=None,
        delayed=True,
    )
    stage: float = Output("How many are wanted", default=0.0)
    mean_load: float | None = Output("The load, averaged")
    short: bool = Output("Fewer are available than are wanted", default=False)

    capacity: float = Parameter("Of one unit, in the load's unit", gt=0)
    averaging: Period = Parameter("The load is averaged over this", default=300.0, unit="s")
    up_above: float = Parameter("Share of the running capacity", default=0.9, gt=0, le=1)
    down_below: float = Parameter("Share of the next smaller stage's capacity", default=0.8, gt=0, le=1)
    up_delay: Duration = Parameter("How long the load must be high", default=600.0, unit="s")
    down_delay: Duration = Parameter("How long the load must be low", default=600.0, unit="s")
    shortfall_limit: float = Parameter("A greater shortfall also stages up", default=5.5, unit="K", gt=0)
    shortfall_delay: Duration = Parameter("How long it must last", default=900.0, unit="s")
    least_time: Duration = Parameter("In any stage", default=600.0, unit="s")

    duty: list[str] = State([])
    loads: deque[tuple[float, float]] = State(deque())  # duration and load, oldest first
    span: float = State(0.0)  # s that they cover
    area: float = State(0.0)
    under_way: bool = State(False)
    in_stage: float = State(0.0)
    high_for: float = State(0.0)
    low_for: float = State(0.0)
    short_for: float = State(0.0)

    def prepare(self) -> None:
        super().prepare()
        if self.available.keys() != self.running.keys():
            raise InputError("`available` and `running` must name the same units")
        if self.down_below >= self.up_above:
            raise InputError("`down_below` must be less than `up_above`, or the stages would hunt")

    def step(self, dt: float) -> None:
        self._average(dt)
        if not self.enable:
            self._change_to(0)
        elif not self.under_way:
            # A start is made straight into the stage that the load needs.
            needed = math.ceil((self.load or 0.0) / (self.up_above * self.capacity))
            self._change_to(min(max(needed, 1), len(self.running)))
        else:
            self._decide(dt)
        self.under_way = bool(self.enable) and (self.under_way or any(self.running.values()))
        available = [unit for unit, ready in self.available.items() if ready]
        self.duty = self._choose(self.duty, available, int(self.stage), self._count_hours(dt))
        self._call(self.duty, available)
        self.short = len(available) < self.stage

    def _average(self, dt: float) -> None:
        if self.load is None:
            self.loads.clear()
            self.mean_load, self.span, self.area = None, 0.0, 0.0
            return
        self.loads.append((dt, self.load))
        self.span, self.area = self.span + dt, self.area + dt * self.load
        while self.span - self.loads[0][0] >= self.averaging - TIME_TOLERANCE:
            duration, load = self.loads.popleft()
            self.span, self.area = self.span - duration, self.area - duration * load
            if abs(duration * load) > 1e6 * abs(self.area):  # a wild reading has rounded the others away
                self.area = sum(seconds * each for seconds, each in self.loads)
        self.mean_load = self.area / self.span

    def _decide(self, dt: float) -> None:
        stage, load = self.stage, self.mean_load
        high = load is not None and load > self.up_above * stage * self.capacity
        low = load is not None and load < self.down_below * (stage - 1) * self.capacity
        if low and self.delivered is not None:
            low = self.delivered < self.up_above * (stage - 1) * self.capacity
        cold = self.shortfall is not None and self.shortfall > self.shortfall_limit
        self.in_stage += dt
        self.high_for = self.high_for + dt if high else 0.0
        self.low_for = self.low_for + dt if low and not cold else 0.0
        self.short_for = self.short_for + dt if cold else 0.0
        if self.in_stage < self.least_time:
            return
        up = (high and self.high_for >= self.up_delay) or (cold and self.short_for >= self.shortfall_delay)
        if up and stage < len(self.running):
            self._change_to(stage + 1)
        elif self.low_for and self.low_for >= self.down_delay:
            self._change_to(stage - 1)

    def _change_to(self, stage: float) -> None:
        if stage != self.stage:
            self.announce(f"stage {self.stage:.0f} → {stage:.0f}")
            self.stage = float(stage)
            self.in_stage = self.high_for = self.low_for = self.short_for = 0.0

    def explain(self, port: str, key: str | None = None) -> Because | None:
        if port == "mean_load":
            return Because(f"it is the mean over {lasting(self.averaging)}", "load")
        if port == "short":
            lacking = [("available", unit) for unit, ready in self.available.items() if not ready]
            return Because(f"{len(self.available) - len(lacking)} are available, for stage {self.stage:.0f}", *lacking)
        if not self.enable:
            return Because("staging is not enabled", "enable")
        if key is not None and not self.available[key]:
            return Because(f"{key} is not available", ("available", key))
        stage = f"stage {self.stage:.0f} is wanted, at a mean load of {said(self.mean_load)}"
        if key is not None and key not in self.duty:
            rest = (
                "it runs until its relief delivers" if self.run[key] else f"on duty: {', '.join(self.duty) or 'none'}"
            )
            stage += f"; {rest}"
        return Because(stage, "load", *["shortfall"] * bool(self.short_for), announced="stage")


class DutyStandby(_Units):
    """Runs one of several pumps or fans. One that does not start, or stops, is latched out and the next is called."""

    type_name = "duty-standby"

    enable: bool | None = Input("While false or bad, none is called and none is blamed", default=True)
    reset: bool | None = Input("While true, failed units may be called again", default=False)
    any_failed: bool = Output("A unit is latched out", default=False)
    all_failed: bool = Output("None is left", default=False)
    failed_units: str = Output("Their names", default="none")
    proving_time: Period = Parameter("How long a unit may take to show that it runs", default=10.0, unit="s")
    duty: list[str] = State([])
    failed: list[str] = State([], lasting=True)
    starting_for: float | None = State(0.0)  # None once the duty unit has proved

    def prepare(self) -> None:
        super().prepare()
        self._steady = False

    def restarted(self) -> None:
        self.starting_for, self._steady = 0.0, False  # the stop may have stopped it too

    def step(self, dt: float) -> None:
        rotation_due, duty = self._count_hours(dt), self.duty
        if self._steady and self.enable and self.running[duty[0]] and not (rotation_due or self.reset):
            return
        if self.reset:
            self.failed = []
        if self.enable and self.duty:
            self._watch(self.duty[0], dt)
        available = [unit for unit in self.running if unit not in self.failed] if self.failed else list(self.running)
        duty = self._choose(self.duty, available, 1 if self.enable else 0, rotation_due)
        if duty != self.duty:
            self.duty, self.starting_for = duty, 0.0
        self._call(duty, available)
        self.any_failed, self.all_failed = bool(self.failed), not available
        self.failed_units = ", ".join(self.failed) or "none"
        # One unit has proved, and runs alone. Until that ends, only the hours change.
        self._steady = self.starting_for is None and len(duty) == 1 and sum(self.run.values()) == 1

    def _watch(self, unit: str, dt: float) -> None:
        running = self.running.get(unit)
        if running is None:
            self.starting_for = 0.0  # a lost link is no reason to blame the pump
        elif running:
            self.starting_for = None
        elif self.starting_for is None or self.starting_for >= self.proving_time:
            self.failed.append(unit)
            self.announce(f"{unit} has failed")
        else:
            self.starting_for += dt

    def explain(self, port: str, key: str | None = None) -> Because | None:
        if blamed := [unit for unit in self.failed if key in (None, unit) and unit in self.running]:
            text = f"{', '.join(blamed)} did not run when called, and is latched out until a reset"
            return Because(text, *(("running", unit) for unit in blamed), announced=f"{blamed[-1]} has failed")
        if key is None:
            return Because("no unit has failed")
        if not self.enable:
            return Because("the set is not enabled", "enable")
        if key in self.duty:
            return Because(f"{key} is on duty", "enable")
        return Because(
            f"{key} {'is being relieved' if self.run[key] else 'stands by'}; on duty: {', '.join(self.duty)}"
        )

"""Blocks that drive on-off outputs: a motorised valve, a thermal actuator, a pump that must not seize."""

from ....core.errors import InputError
from ....core.units import Duration, Period
from ... import Block, Input, Output, Parameter, State
from ...reasons import Because, lasting
from ..logic import TIME_TOLERANCE

_OVERRUN = 1.25  # travel times for which a valve is driven against an end


class ThreePoint(Block):
    """Positions a valve that has an open and a close contact, and no position signal, by timing its motor.

    At 0 and 100 % it drives on against the end stop, which corrects its reckoning. At the first start it shuts the
    valve to find it. While the demand is bad, the valve stays where it is.
    """

    type_name = "three-point"

    input: float | None = Input("The position wanted", unit="%")
    open: bool = Output("Drives the valve open", default=False)
    close: bool = Output("Drives it shut; never true with `open`, or in the scan after it", default=False)
    position: float | None = Output("Where the valve is reckoned to be; bad until it is found", unit="%", lasting=True)
    travel_time: Period = Parameter("From shut to open", unit="s", write="engineer")
    deadband: float = Parameter("A smaller error starts no pulse", default=2.0, unit="%", ge=0, le=25)
    overrun: float = State(0.0)  # s for which it has been driven towards the end that is wanted
    end: float | None = State(None)  # that end

    def restarted(self) -> None:
        self.open = self.close = False

    def step(self, dt: float) -> None:
        stride, moving = 100 * dt / self.travel_time, self.open - self.close
        if self.position is not None:
            self.position = min(max(self.position + moving * stride, 0.0), 100.0)
        if moving == (1 if self.end else -1):
            self.overrun += dt
        wanted = 0.0 if self.position is None and self.input is not None else self.input
        end = None if wanted is None or 0 < wanted < 100 else 100.0 * (wanted > 0)
        if end != self.end:
            self.end, self.overrun = end, 0.0

        direction = 0
        if end is not None and self.overrun < _OVERRUN * self.travel_time - TIME_TOLERANCE:
            direction = 1 if end else -1
        elif end is not None:
            self.position = end
        elif wanted is not None and self.position is not None:
            error = wanted - self.position
            # A pulse lasts whole scans, so one that could only overshoot by more is not given.
            if abs(error) > max(0.6 * stride, 0.0 if error * moving > 0 else self.deadband):
                direction = 1 if error > 0 else -1
        self.open, self.close = direction > 0 and moving >= 0, direction < 0 and moving <= 0


class TimeProportioning(Block):
    """Turns a demand into one pulse in each cycle, for a thermal actuator or an electric heater.

    What is too short for a pulse or a pause is carried into the next cycle, so the mean is the demand.
    """

    type_name = "time-proportioning"

    input: float = Input("The demand", unit="%")
    out: bool | None = Output("On for that share of the time", default=False)
    cycle: Period = Parameter("From one pulse to the next", unit="s", write="engineer")
    least_on: Duration = Parameter("The shortest pulse", default=0.0, unit="s")
    least_off: Duration = Parameter("The shortest pause", default=0.0, unit="s")
    elapsed: float | None = State(None)  # s of this cycle
    owed: float = State(0.0)  # s of pulse that have been asked for and not given
    standing: float | None = State(None)  # s since the output changed
    pulsed: bool = State(False)  # in this cycle

    def prepare(self) -> None:
        if self.least_on + self.least_off > self.cycle:
            raise InputError("`least_on` and `least_off` must fit in one `cycle`")

    def step(self, dt: float) -> None:
        share, on = min(max(self.input / 100, 0.0), 1.0), bool(self.out)
        if self.elapsed is None:
            self.elapsed = 0.0
        else:
            self.elapsed += dt
            self.owed = min(max(self.owed + (share - on) * dt, -self.cycle), self.cycle) if 0 < share < 1 else 0.0
        if self.elapsed >= self.cycle - TIME_TOLERANCE:
            self.elapsed, self.pulsed = 0.0, False
        left = self.cycle - self.elapsed
        due = self.owed + share * left  # s of pulse still to give in this cycle
        if share in (0, 1):
            wanted = share == 1
        elif on:
            wanted = due > dt / 2 or left < self.least_off - TIME_TOLERANCE
        else:
            wanted = not self.pulsed and due >= max(self.least_on, dt / 2) - TIME_TOLERANCE
        self._switch(wanted, dt)
        self.pulsed |= bool(self.out)

    def step_bad(self, dt: float) -> None:
        self.standing = 0.0 if self.out else self.standing and self.standing + dt
        self.out, self.elapsed, self.owed, self.pulsed = None, None, 0.0, False

    def _switch(self, wanted: bool, dt: float) -> None:
        on = bool(self.out)
        if self.standing is not None:
            self.standing += dt
        least = self.least_on if on else self.least_off
        if wanted != on and (self.standing is None or self.standing >= least - TIME_TOLERANCE):
            on, self.standing = wanted, 0.0
        self.out = on


class PumpExercise(Block):
    """Passes a pump's call on, and runs the pump briefly whenever it has stood for long, so that it does not seize."""

    type_name = "pump-exercise"

    input: bool = Input("The call for the pump")
    enable: bool | None = Input("While false or bad, an exercise waits", default=True)
    out: bool = Output("The pump's command", default=False)
    exercising: bool = Output("It runs only for exercise", default=False)
    after: Period = Parameter("How long it may stand", default=7 * 86400.0, unit="s")
    length: Period = Parameter("How long it is then run", default=60.0, unit="s")
    idle: float = State(0.0, lasting=True)  # s
    exercised: float = State(0.0)  # s

    def step(self, dt: float) -> None:
        self.exercised = self.exercised + dt if self.exercising else 0.0
        self.idle = 0.0 if self.input or self.exercised >= self.length - TIME_TOLERANCE else self.idle + dt
        due = self.idle >= self.after - TIME_TOLERANCE and bool(self.enable)
        if due and not self.exercising:
            self.announce("exercised")
        self.exercising, self.out = due, due or self.input

    def explain(self, port: str, key: str | None = None) -> Because | None:
        if self.exercising:
            return Because(f"it is being exercised, after standing for {lasting(self.idle)}")
        return Because("it follows the call", "input") if port == "out" else Because("no exercise is due")

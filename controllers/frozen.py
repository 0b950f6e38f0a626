"""The check behind a tag's `frozen_after`."""

import math

from ..core.tags import Value
from .block import Block
from .declarations import Input, Output, Parameter, State

_SWINGS_OF_NOISE = 6.0  # within about one `after`
_LEAST_RUN = 10  # changes
_DAY = 86400.0  # s


class FreezeCheck(Block):
    """Finds an input that has stood exactly still for `after`, although it should have moved.

    Stillness alone proves nothing: a coarse sensor in a steady plant is still for hours, and may flicker between two
    neighbouring values first. So one of five things must show that it should have moved. The input's resolution is
    taken to be the smallest change that it has ever made.

    - Noise: until it stopped, it kept swinging by two counts or more.
    - Pace: it changed at every reading for half of `after`, and stopped dead.
    - Habit: in a day or more, over a wide range, it has never been still for a third as long.
    - A loop that controls it has moved its output far.
    - Something that it `moves_with` has moved.
    """

    input: Value | None = Input("The reading; None while it is bad or forced")
    may_rest: bool | None = Input("While true, stillness does not count", default=False)
    witnesses: list[float | None] = Input("Signals that it moves with", default=None)
    efforts: list[float | None] = Input("The integral of each loop that controls it, while closed", default=None)
    gains: list[float | None] = Input("The gain of each of those loops", default=None)

    frozen: bool = Output("It should have moved, and has not", default=False, lasting=True)

    after: float = Parameter("How long it may be still", unit="s")
    reading_time: float = Parameter("The time between readings", unit="s", default=1.0)
    rests: tuple[float, ...] = Parameter("Values at which a healthy sensor shows no noise", default=())
    amounts: tuple[float, ...] = Parameter("For each witness, the change that must move it", default=())
    spans: tuple[float, ...] = Parameter("Of each loop's output", default=())

    last: Value | None = State(None, lasting=True)
    still: float = State(0.0)  # s
    resolution: float | None = State(None, lasting=True)
    travel: float = State(0.0)  # since it last turned, with its sign
    last_step: float = State(0.0)
    swing: float = State(0.0)  # the usual size of one
    swings: float = State(0.0)  # a count that fades
    run: int = State(0)  # changes in a row, with no pause between them
    run_time: float = State(0.0)  # s
    watched: float = State(0.0, lasting=True)  # s
    longest_still: float = State(0.0, lasting=True)  # s
    lowest: float | None = State(None, lasting=True)
    highest: float | None = State(None, lasting=True)
    origins: list[float | None] = State([])  # the witnesses and efforts when it last moved
    pushed_for: float = State(0.0)  # s for which one of them has been far from there

    def prepare(self) -> None:
        self._pause = max(3 * self.reading_time, 1.0)

    def step(self, dt: float) -> None:
        value, last = self.input, self.last
        if value is None:
            return
        if value != last:
            if last is not None:
                self._learn(value, last, self.still + dt)
            self.last, self.still, self.frozen = value, 0.0, False
            if self.origins:
                self.origins, self.pushed_for = [], 0.0
        elif self.may_rest:
            self.still, self.swings, self.run, self.pushed_for = 0.0, 0.0, 0, 0.0
            self.origins = []
        elif not self.frozen:
            self.still += dt
            if self.amounts or self.spans:
                self.pushed_for = self.pushed_for + dt if self._pushed() else 0.0
            if self.still >= self.after:
                # A push needs time to arrive.
                self.frozen = self.pushed_for >= self.after / 4 or self._was_lively()

    def _learn(self, value: Value, last: Value, interval: float) -> None:
        if not self.frozen:
            self.watched += interval
            if interval > self.longest_still and last not in self.rests:
                self.longest_still = interval
        if type(value) is float and type(last) is float:
            brisk = self._learn_step(value, value - last, interval) and interval <= self._pause
        else:
            brisk = interval <= self.after / 3.0
        if brisk:
            self.run += 1
            self.run_time += interval
        else:
            self.run, self.run_time = 0, 0.0

    def _learn_step(self, value: float, step: float, interval: float) -> bool:
        """Returns whether it was more than a rounding error."""
        size = step if step > 0.0 else -step
        if not (size > 1e-9 * abs(value) and size < 1e100):
            return False
        if self.resolution is None or size < self.resolution:
            self.resolution = size
        if self.lowest is None or value < self.lowest:
            self.lowest = value
        if self.highest is None or value > self.highest:
            self.highest = value
        self.swings *= math.exp(-interval / self.after)
        self.last_step = size
        if step * self.travel >= 0.0:
            self.travel += step
            return True
        if (swing := abs(self.travel)) > 1.5 * self.resolution:
            self.swings += 1.0
            self.swing += (swing - self.swing) / (self.swings if self.swings < 16.0 else 16.0)
        self.travel = step
        return True

    def _was_lively(self) -> bool:
        if self.last in self.rests:
            return False
        noisy = self.swings >= _SWINGS_OF_NOISE
        # A pressure that pulsates while its pump runs falls far when that stops, slows down, and is quiet.
        if noisy and abs(self.travel) > 10 * self.swing and self.last_step <= self.swing:
            return False
        if noisy or (self.run >= _LEAST_RUN and self.run_time >= self.after / 2):
            return True
        wide = (self.highest or 0.0) - (self.lowest or 0.0) >= 30 * (self.resolution or math.inf)
        return wide and self.watched >= max(_DAY, 4 * self.after) and self.still > 3 * self.longest_still

    def _pushed(self) -> bool:
        # An integral moves a little to carry a coarse reading from one count to the next; that is no evidence.
        amounts, signals = self.amounts, self.witnesses
        if self.spans:
            count, loops = self.resolution or 0.0, zip(self.gains, self.spans, strict=True)
            amounts = (*amounts, *[max(0.2 * span, 10.0 * (gain or 0.0) * count) for gain, span in loops])
            signals = [*signals, *self.efforts]
        if len(self.origins) != len(signals):
            self.origins = list(signals)
            return False
        pushed = False
        for place, signal in enumerate(signals):
            origin = self.origins[place]
            if origin is None or signal is None:
                self.origins[place] = signal
            elif abs(signal - origin) >= amounts[place]:
                pushed = True
        return pushed

"""Blocks that count what a building uses, and the weather that it is set against."""

from typing import Literal

from ....core.errors import InputError
from ....core.units import Period
from ... import Block, Input, Output, Parameter, State
from ...calendar import CalendarBlock

_DAY = 86400.0  # s
_JUMP_STANDS = 300.0  # s before a counter that has jumped, and not moved since, is believed
_NEAR_ROLLOVER = 0.1  # share of a counter's range that it may pass in going round


class DegreeDays(CalendarBlock):
    """Adds up how far, and for how long, it is colder outside than a base. While that is bad, the time is counted."""

    type_name = "degree-days"

    input: float | None = Input("The outdoor temperature", unit="degC")
    out: float = Output("The total", unit="K·d", default=0.0, lasting=True)
    missed: float = Output("Time for which it could not count", unit="s", default=0.0, lasting=True)
    base: float = Parameter("The temperature that is counted from", default=15.5, unit="degC")
    limit: float | None = Parameter(
        "Nothing counts beyond this, as in the 20/15 method; `base` unless given", default=None, unit="degC"
    )
    method: Literal["continuous", "daily-mean"] = Parameter(
        "From every reading, or from the mean of each day at the site, which is added in its last minute",
        default="continuous",
    )
    season: Literal["heating", "cooling"] = Parameter("`cooling` counts what is above the base", default="heating")
    day: int | None = State(None, lasting=True)  # as an ordinal
    area: float = State(0.0, lasting=True)  # °C·s of that day
    span: float = State(0.0, lasting=True)  # s

    def prepare(self) -> None:
        self._sign, self._dated = (1 if self.season == "heating" else -1), None
        self._limit = self.base if self.limit is None else self.limit
        if self._sign * (self.base - self._limit) < 0:
            raise InputError(f"for {self.season}, `limit` cannot be {'above' if self._sign > 0 else 'below'} `base`")

    def step(self, dt: float) -> None:
        daily = self.method == "daily-mean"
        if daily and self.clock is not None and self.clock != self._dated:
            self._dated = self.clock
            self._begin(self.site.local(self.clock + 60).toordinal())
        if self.input is None or (daily and self.clock is None):
            self.missed += dt
        elif daily:
            self.area, self.span = self.area + self.input * dt, self.span + dt
        else:
            self._count(self.input, dt)

    def _begin(self, day: int) -> None:
        if day != self.day and self.span:
            # A day on which the clocks change still counts as one.
            self._count(self.area / self.span, _DAY if self.span > _DAY - 3700 else self.span)
            self.area = self.span = 0.0
        self.day = day

    def _count(self, temperature: float, seconds: float) -> None:
        if self._sign * (self._limit - temperature) > 0:
            self.out += self._sign * (self.base - temperature) * seconds / _DAY

    def clear_totals(self) -> None:
        self.out = self.missed = self.area = self.span = 0.0


class PulseMeter(Block):
    """A meter's total and rate, from its contact or from a counter in the device. Wire either `pulse` or `count`.

    A contact must stay shut, and open, for longer than a poll and a scan. A counter misses nothing while the link or
    the runtime is down. If it is reset or replaced, the total carries on, and the journal says so.
    """

    type_name = "pulse-meter"

    pulse: bool | None = Input("The contact; each closing counts", default=None)
    count: float | None = Input("The counter", default=None)
    out: float = Output("The total; write it to match the meter's dial", default=0.0, write="engineer")
    rate: float | None = Output("From the time between pulses; bad until two have come, or none for `timeout`")
    missed: float = Output("Time for which the input was bad", unit="s", default=0.0, lasting=True)
    per_pulse: float = Parameter("What one pulse stands for", gt=0)
    per: Period = Parameter("The rate's unit of time: 1h gives m³/h from m³", default=3600.0, unit="s")
    timeout: Period = Parameter("With no pulse for this long, the rate is zero", default=900.0, unit="s")
    rollover: float | None = Parameter("The count at which the counter is zero again, like 65536", default=None, gt=0)
    most_rate: float | None = Parameter("A counter that rises faster than this has jumped", default=None, gt=0)
    last: float | None = State(None, lasting=True)  # the last reading that was believed
    jumped_to: float | None = State(None)
    jumped_for: float = State(0.0)  # s
    quiet: float = State(0.0)  # s since the last pulse
    timed: bool = State(False)  # whether `quiet` began with a pulse

    def prepare(self) -> None:
        self._counter = "count" in self.wired
        if self._counter == ("pulse" in self.wired):
            raise InputError("give either `pulse` or `count`")

    def restarted(self) -> None:
        self.timed = False

    def step(self, dt: float) -> None:
        reading = self.count if self._counter else self.pulse
        self.quiet += dt
        if reading is None:
            self.missed, self.rate = self.missed + dt, None
            self.timed &= self._counter
            return
        if self.last is None or not self._counter:
            pulses, self.last = float(reading and self.last == 0), float(reading)
        else:
            pulses = self._advance(self.last, reading, dt)
        self.out += pulses * self.per_pulse
        if pulses:
            self.rate = pulses * self.per_pulse * self.per / self.quiet if self.timed else None
            self.quiet, self.timed = 0.0, True
        elif self.quiet >= self.timeout:
            self.rate = 0.0
        elif self.rate:  # the next pulse is late, so the rate has fallen
            self.rate = min(self.rate, self.per_pulse * self.per / self.quiet)

    def _advance(self, last: float, count: float, dt: float) -> float:
        """Pulses since the last reading. A jump is believed only once the counter carries on from it."""
        if count >= last and self._possible(count - last):
            self.last, self.jumped_to = count, None
            return count - last
        if self.jumped_to is None or count < self.jumped_to or not self._possible(count - self.jumped_to):
            self.jumped_to, self.jumped_for = count, 0.0
        self.jumped_for += dt
        if count == self.jumped_to and self.jumped_for < _JUMP_STANDS:
            return 0.0
        landed, self.last, self.jumped_to = self.jumped_to, count, None
        if self.rollover and 0 < landed + self.rollover - last <= _NEAR_ROLLOVER * self.rollover:
            return count + self.rollover - last
        self.announce(f"its counter jumped from {last:.10g} to {landed:.10g}; the total carries on")
        return count - landed

    def _possible(self, pulses: float) -> bool:
        if not (self.most_rate and self.timed):
            return True
        return (pulses - 1) * self.per_pulse <= self.most_rate * max(self.quiet, 60.0) / self.per

    def clear_totals(self) -> None:
        self.out = self.missed = 0.0

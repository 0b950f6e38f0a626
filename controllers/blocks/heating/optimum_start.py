"""Starting the heating just early enough."""

import math

from ....core.settings import Attachment
from ....core.tags import Value
from ....core.units import Period
from ... import Block, Input, Output, Parameter, State

_LEAST_RISE = 0.5  # K; a smaller warm-up teaches nothing
_USUAL_RISE, _USUAL_LIFT, _LIFT_SCALE = 3.0, 20.0, 20.0  # K
_FIRST_WEIGHTS = [0.0, 1.0, 0.7]
_FIRST_DOUBT = [[1.0, 0.0, 0.0], [0.0, 0.3, 0.0], [0.0, 0.0, 0.3]]
_SCATTER, _DRIFT = 0.05, 0.003  # variances of one morning's logarithm, and of the building's change in a day
_LARGEST_SURPRISE = 1.0  # in the logarithm; one open window must not undo a winter's learning


class OptimumStart(Block):
    """Starts the heating so that a room is warm when its occupancy begins, and learns how long that takes.

    The time is a power of the rise that is needed, and grows exponentially with the cold outside. After each warm-up a
    Kalman filter corrects the three numbers of that law. With no room temperature it starts at the earliest.
    """

    type_name = "optimum-start"

    occupied: bool = Input("A schedule's `out`")
    changes_in: float = Input("That schedule's `changes_in`", unit="s")
    room_temp: float | None = Input("The room", unit="degC")
    setpoint: float = Input("What the room must have reached", unit="degC")
    outdoor_temp: float | None = Input("Taken as 0 °C while bad or unwired", unit="degC", default=None)
    learn: bool | None = Input("False or bad spoils a warm-up for learning, as when a boiler is out", default=True)
    out: bool = Output("Heat to the setpoint: occupied, or warming up", default=False)
    warming_up: bool = Output("It has started ahead of the occupancy", default=False)
    lead: float = Output("How early it would start now", unit="s", default=0.0)
    warm_ups: float = Output("How many it has learnt from; write 0 to forget them", default=0.0, write="engineer")
    first_guess: Period = Parameter("The time for each kelvin, until it has learnt", default=3600.0, unit="s")
    longest: Period = Parameter("The earliest start", default=12 * 3600.0, unit="s", write="engineer")
    within: float = Parameter("This near to the setpoint counts as warm", default=0.5, unit="K", ge=0)
    margin: float = Parameter("Added to the time that it expects", default=20.0, unit="%", ge=0, write="engineer")
    weights: list[float] = State(_FIRST_WEIGHTS, lasting=True)
    doubt: list[list[float]] = State(_FIRST_DOUBT, lasting=True)  # their covariance
    timing: list[float] | None = State(None)  # the terms of the warm-up that is being timed
    taken: float = State(0.0)  # s

    def command(self, name: str, value: Value | Attachment) -> None:
        super().command(name, 0.0 if name == "warm_ups" else value)
        if name == "warm_ups":
            self.weights, self.doubt = _FIRST_WEIGHTS, _FIRST_DOUBT

    def step(self, dt: float) -> None:
        rise = None if self.room_temp is None else self.setpoint - self.within - self.room_temp
        if rise is None:
            self.lead = self.longest
        elif rise <= 0:
            self.lead = 0.0
        else:
            expected = math.exp(min(self._log_time(self._terms(rise)), 20.0)) * (1 + self.margin / 100)
            self.lead = min(60.0 * math.ceil(expected / 60), self.longest)
        was_heating = self.out
        # Once started it carries on, unless the occupancy is put off.
        self.warming_up = not self.occupied and self.changes_in <= (self.longest if self.warming_up else self.lead)
        self.out = self.occupied or self.warming_up
        if self.timing:
            self._time(self.timing, rise, dt)
        elif self.warming_up and not was_heating and rise is not None and rise >= _LEAST_RISE:
            self.timing, self.taken = self._terms(rise), 0.0

    def _terms(self, rise: float) -> list[float]:
        lift = self.setpoint - (self.outdoor_temp or 0.0)
        return [1.0, math.log(rise / _USUAL_RISE), (lift - _USUAL_LIFT) / _LIFT_SCALE]

    def _log_time(self, terms: list[float]) -> float:
        first, second, third = self.weights
        return math.log(self.first_guess * _USUAL_RISE) + first + second * terms[1] + third * terms[2]

    def _time(self, terms: list[float], rise: float | None, dt: float) -> None:
        self.taken += dt
        if rise is None or not self.learn:
            self.timing = None
        elif rise <= 0 or not self.out:
            self.timing, surprise = None, math.log(self.taken) - self._log_time(terms)
            if rise <= 0 or surprise > 0:  # a room that never got warm has taken at least this long
                self._correct(terms, min(max(surprise, -_LARGEST_SURPRISE), _LARGEST_SURPRISE))

    def _correct(self, terms: list[float], surprise: float) -> None:
        places = range(len(terms))
        doubt = [[self.doubt[i][j] + _DRIFT * (i == j and self.doubt[i][i] < 1) for j in places] for i in places]
        spread = [sum(doubt[i][j] * terms[j] for j in places) for i in places]
        variance = _SCATTER + sum(spread[i] * terms[i] for i in places)
        first, power, cold = (self.weights[i] + spread[i] * surprise / variance for i in places)
        self.weights = [first, min(max(power, 0.3), 3.0), min(max(cold, 0.0), 3.0)]  # colder is never quicker
        self.doubt = [[doubt[i][j] - spread[i] * spread[j] / variance for j in places] for i in places]
        self.warm_ups += 1

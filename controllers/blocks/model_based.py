"""Blocks for control with a model: dead-time compensation and on-line estimation."""

import math
from collections import deque
from dataclasses import replace

import numpy as np
from pydantic import Field

from ...core.errors import InputError, unknown
from ...core.settings import Settings
from ...core.units import Duration, Limits, Period
from .. import Block, Input, Output, Parameter, State
from ..declarations import Declaration

_MOST_DELAYED_SAMPLES = 500


class SmithPredictor(Block):
    """Dead-time compensation: what the measurement will read once the dead time has passed. Give `out` to a `pid`.

    The model is a gain, a first-order lag and a dead time. What it does not explain is the `residual`, so a wrong
    model leaves no offset. At rest, changing the model does not move `out`; on the move, `filter_time` eases it over.
    """

    type_name = "smith-predictor"

    pv: float | None = Input("The late measurement", unit="[pv]")
    input: float | None = Input("What drives the process; held while bad", delayed=True)
    bias: float | None = Input("The model's output with no input; held while bad", unit="[pv]", default=0.0)
    out: float | None = Output("The prediction", unit="[pv]")
    expected: float | None = Output("What the model alone says that the measurement reads now", unit="[pv]")
    residual: float | None = Output("The measurement less `expected`, filtered", unit="Δ[pv]")
    coasting: bool = Output("The measurement is bad, and `out` rests on the model", default=False)
    gain: float = Parameter("Settled change of the measurement for each unit of input", write="engineer")
    time_constant: Period = Parameter("Of the model", unit="s", write="engineer")
    dead_time: Duration = Parameter("Of the model", unit="s", write="engineer")
    filter_time: Duration = Parameter(
        "Filters the residual: against noise, and a dead time that is not well known", default=0.0, unit="s"
    )
    coast_time: Duration = Parameter("How long `out` outlasts a bad measurement", default=0.0, unit="s")
    clock: float = State(0.0)
    drive: tuple[float, float] | None = State(None)  # the last good input and bias
    lagged: tuple[float, float] = State((0.0, 0.0))  # both, through the lag
    past: deque[tuple[float, float, float]] = State(deque())  # the time, and `lagged` then
    bad_for: float = State(0.0)
    residual_gain: float = State(0.0)  # the gain that `residual` was found with

    def prepare(self) -> None:
        if self.residual is not None:  # the gain may have been retuned, or edited in the plant file
            self.residual += (self.residual_gain - self.gain) * self.lagged[0]
        self.residual_gain = self.gain

    def _model(self, input: float, bias: float) -> float:
        return bias + self.gain * input

    def step(self, dt: float) -> None:
        if self.input is not None and self.bias is not None:
            if self.drive is None:
                self.lagged = (self.input, self.bias)
            self.drive = (self.input, self.bias)
        if self.drive is None:
            self.out = self.pv
            return
        self.clock += dt
        share, past = -math.expm1(-dt / self.time_constant), self.past
        input, bias = (old + (new - old) * share for old, new in zip(self.lagged, self.drive, strict=True))
        self.lagged = (input, bias)
        if not past or self.clock - past[-1][0] >= self.dead_time / _MOST_DELAYED_SAMPLES:
            past.append((self.clock, input, bias))
        while len(past) > 1 and past[1][0] <= self.clock - self.dead_time + dt / 2:
            past.popleft()
        self.expected = self._model(*past[0][1:])

        if self.pv is not None:
            residual = self.pv - self.expected
            if self.residual is not None and self.filter_time:
                residual += (self.residual - residual) * math.exp(-dt / self.filter_time)
            self.residual, self.bad_for = residual, 0.0
        else:
            self.bad_for += dt
            if self.bad_for > self.coast_time:
                self.residual = None
        self.out = None if self.residual is None else self._model(input, bias) + self.residual
        self.coasting = self.pv is None and self.out is not None


class Coefficient(Settings):
    initial: float
    """Where it starts."""
    limits: Limits
    """It never leaves these."""
    uncertainty: float | None = Field(None, gt=0)
    """How far off `initial` may be, as a standard deviation; a quarter of the span of `limits`, unless given."""


class Estimator(Block):
    """Fits target = Σ coefficient × regressor as the plant runs, by recursive least squares.

    It forgets only along the direction in which new data arrives. So at a steady operating point, what it has learnt
    about others stays, and its uncertainty cannot wind up. It does not learn while an input is bad.
    """

    type_name = "estimator"

    target: float | None = Input("What the model should give", unit="[target]")
    regressors: dict[str, float | None] = Input("What each coefficient multiplies; 1 for an offset")
    enable: bool | None = Input("It learns only while this is true", default=True)
    reset: bool | None = Input("While true, the coefficients are at their initial values", default=False)
    out: float | None = Output("The model's value", unit="[target]")
    error: float | None = Output("The target less `out`", unit="Δ[target]")
    estimate: dict[str, float] = Output("One for each of `coefficients`", lasting=True)
    learning: bool = Output("The estimates moved in this scan", default=False)
    at_limit: bool = Output("An estimate is on one of its limits", default=False)
    coefficients: dict[str, Coefficient] = Parameter("By name", min_length=1)
    noise: float = Parameter("Standard deviation of the target from one scan to the next", gt=0)
    memory: Period = Parameter("Data this old has 37 % of the weight of new", unit="s", write="engineer")
    dead_band: float = Parameter("An error within this moves no estimate", default=0.0, ge=0, write="engineer")
    information: list[list[float]] = State([], lasting=True)  # the inverse covariance, in units of `uncertainty`

    def prepare(self) -> None:
        if len(self.coefficients) > 20:
            raise InputError("it takes at most 20 coefficients")
        for name in self.regressors:
            if name not in self.coefficients:
                raise InputError(unknown("coefficient", name, self.coefficients))
        for name, each in self.coefficients.items():
            if self.regressors and name not in self.regressors:
                raise InputError(f"the coefficient {name} has no regressor")
            if not each.limits[0] <= each.initial <= each.limits[1]:
                raise InputError(f"{name} starts at {each.initial:g}, which is outside its limits")
        given = self.coefficients.values()
        self._low, self._high = np.array([each.limits for each in given]).T
        self._scales = np.array([each.uncertainty or (each.limits[1] - each.limits[0]) / 4 for each in given])
        if self.estimate.keys() != self.coefficients.keys() or np.shape(self.information) != (len(given),) * 2:
            self._forget()
        self._keep(np.array([self.estimate[name] for name in self.coefficients]))

    def describe(self, port: str, key: str | None = None) -> Declaration:
        declared = super().describe(port, key)
        return replace(declared, description=f"The estimate of {key}") if port == "estimate" and key else declared

    def _forget(self) -> None:
        self.estimate = {name: each.initial for name, each in self.coefficients.items()}
        self.information, self.at_limit = np.eye(len(self.coefficients)).tolist(), False

    def _keep(self, estimates: np.ndarray) -> None:
        self.at_limit = bool(((estimates <= self._low) | (estimates >= self._high)).any())
        self.estimate = dict(zip(self.coefficients, np.clip(estimates, self._low, self._high).tolist(), strict=True))

    def step(self, dt: float) -> None:
        if self.reset:
            self._forget()
        self.out = self.error = None
        self.learning = False
        regressors = [value for name in self.coefficients if (value := self.regressors[name]) is not None]
        if len(regressors) < len(self.coefficients):
            return
        self.out = sum(value * estimate for value, estimate in zip(regressors, self.estimate.values(), strict=True))
        if self.target is not None:
            self.error = self.target - self.out
            if self.enable and not self.reset:
                with np.errstate(all="ignore"):
                    self._learn(np.array(regressors) * self._scales / self.noise, self.error, dt)

    def _learn(self, direction: np.ndarray, error: float, dt: float) -> None:
        if not 1e-9 < direction @ direction < 1e14:  # it says nothing, or is too large to be a measurement
            return
        # What the data has told is forgotten; the starting uncertainty stays, as a ceiling.
        floor = np.eye(len(direction))
        learnt = np.array(self.information) - floor
        along = learnt @ direction
        if (known := direction @ along) > 1e-12:
            learnt += math.expm1(-dt / self.memory) * np.outer(along, along) / known
        information = floor + learnt + np.outer(direction, direction)
        beyond = math.copysign(max(abs(error) - self.dead_band, 0.0), error)
        change = np.linalg.solve(information, direction) * beyond / self.noise * self._scales
        if np.isfinite(change).all():
            self.information, self.learning = information.tolist(), bool(beyond)
            self._keep(np.array(list(self.estimate.values())) + change)

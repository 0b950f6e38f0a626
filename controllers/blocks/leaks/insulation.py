"""Failed or flooded insulation."""

import math

import numpy as np

from ....core.physics.water import SPECIFIC_HEAT
from ....core.units import Period
from ... import Input, Output, Parameter, State
from .arrays import EMPTY, Array
from .model import NetworkBlock

_DESCRIPTION_ERROR = 0.25  # of a pipe's heat loss
_TRANSIT_ERROR = 0.15  # of the heat that passes into or out of a pipe's water while temperatures move
_LEAST_TURNOVER = 12 * 3600.0  # s; slower water tells nothing in time


class InsulationMonitor(NetworkBlock):
    """Each section's heat loss, from the drop in temperature of the same water between its two ends.

    A pipe is judged while the temperature is measured at both its ends. Where only one pipe of a section is, the
    other is taken to be as wet. The thermometers' disagreement and the description's error are learnt, but never
    beyond what they could plausibly be.
    """

    type_name = "insulation-monitor"

    relearn: bool | None = Input("While true, it forgets what it has learnt", default=False)
    detected: bool = Output("A section loses far more heat than it should", default=False)
    section: float = Output("The worst such section; 0 for none", default=0.0)
    excess: float = Output("What that section loses beyond its usual", unit="kW", default=0.0)
    loss: dict[str, float | None] = Output("`loss_N` for each section; bad until it has been judged", unit="kW")
    factor: float = Parameter("A section is named when its loss is this many times its usual", default=2.0, gt=1)
    least: float = Parameter("And when the excess is at least this", unit="kW", default=10.0, ge=0)
    thermometer_error: float = Parameter("The most that two thermometers disagree", unit="K", default=0.2, ge=0)
    averaging: Period = Parameter("Of the loss", unit="s", default=2 * 3600.0)
    learning: Period = Parameter("Sound running that it needs first", unit="s", default=4 * 3600.0)
    learnt: Array = State(EMPTY, lasting=True)  # for each pipe: s judged, and sums of unexplained kW and of kW/K
    smoothed: Array = State(EMPTY, lasting=True)  # for each pipe: unexplained kW, kW/K, described kW, kW being stored

    def prepare(self) -> None:
        super().prepare()
        self._keys = [f"loss_{number}" for number in self._tree.numbers]
        self.loss = {f"loss_{number}": self.loss.get(f"loss_{number}") for number in sorted(self._tree.numbers)}
        if self.smoothed.shape != (4, 2, self._tree.size):
            self.smoothed = np.zeros((4, 2, self._tree.size))

    def forget(self) -> None:
        self.learnt = np.zeros((3, 2, self._tree.size))

    def step(self, dt: float) -> None:
        if self.relearn:
            self.forget()
        if (survey := self.survey(dt)) is None:
            return
        tree, capacity = self._tree, np.tile(survey.flow * SPECIFIC_HEAT, (2, 1))
        described = tree.conductance * (survey.mean_temp - self.network.ground_temp)
        unexplained = capacity * (survey.expected_outlet_temp - survey.outlet_temp)
        seen = np.isfinite(unexplained + survey.inlet_temp) & (survey.flow * _LEAST_TURNOVER > survey.mass / 2)
        seen &= ~survey.guessed | (self.learnt[0] < self.learning)  # what is learnt is bounded; a verdict is not
        storing = np.abs(capacity * (survey.inlet_temp - survey.expected_outlet_temp) - described)
        now = np.where(seen, np.array([unexplained, capacity, described, storing]), 0.0)
        learning = seen & (self.learnt[0] < self.learning)
        self.learnt += learning * dt * np.array([np.ones_like(capacity), now[0], capacity])
        share = np.where(learning, dt / (self.learnt[0] + 1e-9), -math.expm1(-dt / self.averaging))
        self.smoothed += (now - self.smoothed) * share * seen

        unexplained, capacity, usual, storing = self.smoothed
        judged = self.learnt[0] >= self.learning
        plausible = self.thermometer_error * capacity + _DESCRIPTION_ERROR * np.abs(usual)
        # Whether the learnt part was the thermometers' or the description's is unknown, so it may go either way.
        as_offset, as_loss = self.learnt[1] / (self.learnt[2] + 1e-9) * capacity, self.learnt[1] / self.learning
        low, high = (np.clip(pick(as_offset, as_loss), -plausible, plausible) for pick in (np.minimum, np.maximum))
        doubt = _TRANSIT_ERROR * storing
        beyond = ((unexplained - np.clip(unexplained, low - doubt, high + doubt)) * judged).sum(axis=0)
        whole = described.sum(axis=0)
        growth = beyond / np.maximum((usual * judged).sum(axis=0), 1e-6)
        excess, known = growth * whole, judged.any(axis=0)
        losses = zip(self._keys, (whole + excess).round(1).tolist(), known.tolist(), strict=True)
        self.loss.update((key, loss if is_known else None) for key, loss, is_known in losses)

        margin = np.where(np.array(tree.numbers) == self.section, 0.7, 1.0)  # hysteresis
        failed = known & (growth > (self.factor - 1) * margin) & (excess > self.least * margin)
        worst = int((excess * failed).argmax())
        self.detected = bool(failed.any())
        self.section, self.excess = (float(tree.numbers[worst]), float(excess[worst])) if self.detected else (0.0, 0.0)

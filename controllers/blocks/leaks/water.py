"""How much water the pipes hold at their present temperature: what a make-up balance must allow for."""

import math

import numpy as np

from ....core.physics.water import USUAL_DENSITY, density
from ....core.units import Duration
from ... import Block, Input, Output, Parameter, State
from .arrays import CELLS, EMPTY, Array, carry
from .model import NetworkBlock, Survey
from .readings import TEMPS

_EXPANSION = 0.0007  # for each K, near 90 °C
_FASTEST_CHANGE, _LARGEST_CHANGE = 0.1, 25.0  # K/s and K, of a supply temperature that is not seen
_JUMP, _CHANCE_MISMATCH, _JUMP_MEMORY = 0.06, 1.5, 7200.0  # K/s; K; s


class NetworkWater(NetworkBlock):
    """The water in a described network, from the temperatures, flows and pressures that its metering points report.

    At a start, and after the source's metering point has been lost, it takes the pipes to be in a steady state. Until
    that water has left them, `doubt` tells how far they were not. It also allows for a thermometer that jumps, or
    that parts from the water which reaches it.
    """

    type_name = "network-water"

    stored: float | None = Output("In all the pipes; bad while the source's metering point is lost", unit="kg")
    seepage: float | None = Output("What the background loss goes with: the root of the pressures, 1 at 500 kPa")
    doubt: float | None = Output("How far the rate of change of `stored` may be wrong", unit="kg/s")
    offline: float | None = Output(
        "How many metering points report nothing; bad while the source's metering point is lost"
    )
    patience: Duration = Parameter("How long it does without the source's supply temperature", default=900.0, unit="s")
    blind_for: float = State(0.0)
    mismatch: Array = State(EMPTY)  # K, as it usually is, between each pipe's outlet and what was expected there
    sent: Array = State(EMPTY)  # °C at each of the source's supply thermometers, and the K of its recent jumps

    def step(self, dt: float) -> None:
        survey = self.survey(dt)
        self.stored = self.seepage = self.doubt = self.offline = None
        if survey:
            self.blind_for = self.blind_for + dt if np.isnan(survey.near[TEMPS][0, self._roots]).any() else 0.0
            if self.blind_for <= self.patience:
                self.stored, self.seepage = float(survey.mass.sum()), float(survey.seepage.sum())
                unseen_change = min(self.blind_for * _FASTEST_CHANGE, _LARGEST_CHANGE) * _EXPANSION
                self.doubt = _misjudged_expansion(survey) + unseen_change * float(survey.flow[self._roots].sum())
                self.doubt += self._false_thermometers(dt, survey)
                self.offline = float(np.isnan(survey.stations).all(axis=0).sum())
            else:
                self.cells = self.mismatch = EMPTY

    def forget(self) -> None:
        self.mismatch = EMPTY

    def _false_thermometers(self, dt: float, survey: Survey) -> float:
        """kg/s. Until the water beyond it has been replaced, a false reading looks like expansion or shrinkage."""
        mismatch, sent = survey.outlet_temp - survey.expected_outlet_temp, survey.near[TEMPS][0, self._roots]
        if self.mismatch.shape != mismatch.shape:
            self.mismatch, self.sent = np.nan_to_num(mismatch), np.array([np.nan_to_num(sent), np.zeros_like(sent)])
        kept, (last, jumped) = math.exp(-dt / _JUMP_MEMORY), self.sent
        change, step = np.nan_to_num(mismatch - self.mismatch), np.nan_to_num(sent - last)
        self.mismatch += change * (1 - kept)
        self.sent = np.array([last + step, kept * jumped + step * (np.abs(step) > _JUMP * dt)])
        parted = np.maximum(np.abs(change) - _CHANCE_MISMATCH, 0.0).sum(axis=0)
        return _EXPANSION * float(parted @ survey.flow + np.abs(self.sent[1]) @ survey.flow[self._roots])


def _misjudged_expansion(survey: Survey) -> float:
    """kg/s. Water that leaves a pipe warmer or colder than was guessed has taken up other room than was allowed for."""
    if not survey.guessed.any():
        return 0.0
    difference = np.abs(density(survey.outlet_temp) - density(survey.expected_outlet_temp))
    return float(np.nansum(difference * survey.flow * survey.guessed)) / USUAL_DENSITY


class MainsWater(Block):
    """The water in a network that is measured only at its source.

    The return main's temperature is seen only as its water arrives, so `doubt` rises while temperatures move.
    """

    type_name = "mains-water"

    flow: float = Input("Sent to the network", unit="kg/s")
    supply_temp: float = Input("Leaving the source", unit="degC")
    return_temp: float = Input("Arriving back", unit="degC")
    pressure: float = Input("At the expansion vessel", unit="kPa", default=0.0)
    stored: float | None = Output("In the mains and the vessel", unit="kg")
    doubt: float | None = Output("How far its rate of change may be wrong", unit="kg/s")
    volume: float = Parameter("Of the supply and return mains together", unit="m3", gt=0)
    vessel: float = Parameter("Water that the vessel takes up for each kPa", unit="kg/kPa", default=0.0, ge=0)
    cells: Array = State(EMPTY)
    unrest: float = State(0.0)  # kg/s: the recent peak of expansion or shrinkage
    in_mains: tuple[float, float] = State((0.0, 0.0))

    def step(self, dt: float) -> None:
        inlets, half = np.array([self.supply_temp, self.return_temp]), self.volume / 2
        transit = half * density(self.return_temp) / max(self.flow, 1e-6)
        first = not self.cells.size
        cells = np.repeat(inlets[:, None], CELLS, axis=1) if first else self.cells
        self.cells, _ = carry(cells, inlets, np.full(2, dt / transit))
        supply = half * density(float(self.cells[0].mean()))
        back = half * density(self.return_temp)
        if not first:
            back += (self.in_mains[1] - back) * math.exp(-dt / 60)  # steadied against the sensor's noise
            change = (abs(supply - self.in_mains[0]) + abs(back - self.in_mains[1])) / dt
            self.unrest = max(change, self.unrest * math.exp(-dt / min(transit, 3600)))
        self.in_mains = supply, back
        self.stored, self.doubt = supply + back + self.vessel * self.pressure, self.unrest

"""Which section leaks."""

import math
from typing import Any, Literal

import numpy as np

from ....core.units import Period
from ... import Input, Output, Parameter, State
from .arrays import EMPTY, Array, Baselines
from .model import NetworkBlock, Survey
from .pressures import PLACES, Reaches
from .readings import FLOWS

_METER_NOISE, _METER_WANDER = 0.007, 0.0005  # of the flow: a pair's noise as first guessed, and its drift in a day
_GAUGE_NOISE = 0.5  # kPa between two gauges, as first guessed
_PRIOR = np.array([[0.45], [0.45], [0.1]])  # of PLACES
_PRIOR_UNSEEN = 0.1
_CONFLICT, _MOST_SAY = 5.0, 7.0  # log-odds: beyond chance, and the most that one metering point counts for
_AFTER_CONFLICT = 0.7  # of the confidence, for each metering point that has been overruled
_LEAST_SAMPLES = 30
_SURE, _STRETCH, _RANKED = 0.8, 0.95, 5


class LeakLocator(NetworkBlock):
    """Ranks a network's sections by how well a leak in each explains what the metering points report.

    At a metering point, supply flow less return flow is all the water lost beyond it. So a leak shows at every metering
    point between it and the source, and at no other. The fall in pressure tells the pipes apart. Meter errors and true
    roughness are learnt while no leak is suspected. A metering point that is silent or has drifted counts for nothing,
    and the sections on both sides of it then share the likelihood. One that contradicts the others is overruled, and
    the confidence falls.
    """

    type_name = "leak-locator"

    excess: float | None = Input("The unexplained loss, from `makeup-balance`", unit="kg/s")
    suspected: bool = Input("From `makeup-balance`")
    detected: bool = Input("From `makeup-balance`")
    enable: bool = Input("False while the network is filled, drained or shut off", default=True)
    relearn: bool | None = Input("While true, it forgets the meters' errors", default=False)
    section: float = Output("The likeliest section; 0 for none", default=0.0)
    pipe: Literal["none", "unsure", "supply", "return", "consumer"] = Output("Where in that section", default="none")
    confidence: float = Output("The likelihood of that section", unit="%", default=0.0)
    ranking: str = Output("Up to five sections, likeliest first", default="none")
    stretch: str = Output("The fewest sections that together are 95 % likely", default="none")
    likelihood: dict[str, float] = Output("`likelihood_N` for each section", unit="%")
    unseen: float = Output("The likelihood that only the make-up meter sees the loss", unit="%", default=0.0)
    drifting: str = Output("The metering point whose flow meters have drifted furthest apart", default="none")
    averaging: Period = Parameter("Time over which evidence is gathered", unit="s", default=2 * 3600.0)
    drift_limit: float = Parameter("A metering point's meters may part by this much", unit="%", default=1.0, gt=0)
    learnt: Array = State(EMPTY, lasting=True)  # baselines: the stations' balances, then the reaches' friction
    gathered: Array = State(EMPTY)  # for each of those: sums of weight, and of weight × residual and × excess
    drift: Array = State(EMPTY)  # each station's smoothed residual, in kg/s

    def prepare(self) -> None:
        super().prepare()
        tree = self._tree
        self._reaches = Reaches(tree, self._nodes, self._near < len(self._places))
        self._keys = [f"likelihood_{number}" for number in tree.numbers]
        self.likelihood = {f"likelihood_{number}": 0.0 for number in sorted(tree.numbers)} | {
            key: self.likelihood[key] for key in self._keys if key in self.likelihood
        }
        stations, reaches = len(self._places), 2 * self._reaches.count
        if not self.learnt.size:
            seepage = 0.05 * tree.design_draw.sum()
            self.learnt = np.hstack((Baselines.untaught(stations, seepage, 0.02), Baselines.untaught(reaches, 0.3, 20)))
        if self.gathered.shape != (3, stations + reaches):
            self.gathered, self.drift = np.zeros((3, stations + reaches)), np.zeros(stations)
        self._prior = _PRIOR * tree.length / tree.length.sum()
        self._prior[-1] *= (tree.design_draw > 0) + 1e-9

    def forget(self) -> None:
        self.learnt = self.gathered = EMPTY

    def step(self, dt: float) -> None:
        if self.relearn:
            self.forget()
            self.prepare()
        survey = self.survey(dt)
        if survey is None or not self.enable:
            self.gathered[:] = 0.0
            return
        count = len(self._places)
        imbalance, seepage, flow = self._balances(survey)
        measured, worked, slope = self._reaches.look(survey)
        baselines = Baselines(self.learnt, np.append(seepage, worked), np.append(flow, np.ones_like(worked)))
        residual = np.append(imbalance, measured - worked) - baselines.expected
        usual = np.append((_METER_NOISE * flow) ** 2 + 0.02**2, (0.01 * worked) ** 2 + _GAUGE_NOISE**2)
        variance, taught = usual * baselines.noise_factor, baselines.samples >= _LEAST_SAMPLES

        drifted = self._watch_meters(dt, np.where(taught, residual, np.nan)[:count], variance[:count], flow)
        residual[:count][drifted] = np.nan
        if not self.suspected:
            self.gathered[:] = 0.0
            wander: Any = (np.arange(len(usual)) < count) * _METER_WANDER**2 * dt / 86400
            baselines.learn(residual, usual, wander)
        elif self.excess is not None:
            weight = (np.isfinite(residual) & taught) / variance
            most_effect = np.append(np.ones(count), np.full_like(worked, slope.max()))  # of each kg/s lost
            limit = 5 * np.sqrt(variance) + abs(self.excess) * most_effect
            residual = np.clip(np.nan_to_num(residual), -limit, limit)  # against spikes
            self.gathered *= math.exp(-dt / self.averaging)
            self.gathered += weight * np.array([np.ones_like(residual), residual, np.full_like(residual, self.excess)])

        if self.detected and self.gathered[0].any():
            # What no averaging removes: the baselines' own doubt, and the model's.
            floor = np.append(0.03**2 + (0.0005 * flow) ** 2, 0.05**2 + (0.003 * worked) ** 2)
            self._rank(baselines.doubt + floor, slope)
        elif not self.detected and self.ranking != "none":
            self.section = self.confidence = self.unseen = 0.0
            self.pipe = self.ranking = self.stretch = "none"
            self.likelihood = dict.fromkeys(self.likelihood, 0.0)

    def _balances(self, survey: Survey) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each metering point: the water lost beyond it, the share of the seepage that lies there, and its flow."""
        tree, places, (supply, back) = self._tree, self._places, survey.stations[FLOWS]
        packing = tree.beyond(survey.packing)[places] - survey.packing[places] * self._at_far_end
        return supply - back - packing, tree.beyond(survey.seepage)[places], survey.flow[places]

    def _watch_meters(self, dt: float, residual: np.ndarray, variance: np.ndarray, flow: np.ndarray) -> np.ndarray:
        """A metering point that sees a loss, or a gain, that the make-up does not see has drifted."""
        share = -math.expm1(-dt / 3600)
        limit = self.drift_limit / 100 * flow + 4 * np.sqrt(variance * share / 2) + 0.05
        if not self.suspected:
            seen = np.clip(residual, -4 * limit, 4 * limit)
            self.drift += np.where(np.isnan(seen), 0.0, seen - self.drift) * share
        beyond = np.abs(self.drift) / limit
        worst = list(self.network.stations)[int(beyond.argmax())]
        self.drifting = worst if beyond.max() > (0.7 if worst == self.drifting else 1) else "none"
        return beyond > 0.5

    def _by_place(self, gain: np.ndarray) -> np.ndarray:
        """For each of PLACES in each section, the sum over the metering points that would see a leak there."""
        tree = self._tree
        near, far = (np.bincount(self._places, gain * (self._at_far_end == end), tree.size) for end in (False, True))
        at_node = tree.along(near + far)
        return np.array([at_node - far, at_node - far, at_node])

    def _overruled(self, gain: np.ndarray) -> np.ndarray:
        """The metering points that contradict the place which suits the most of them, however sure they are."""
        votes = self._by_place(np.clip(gain, -_MOST_SAY, _MOST_SAY))
        row, place = np.unravel_index(votes.argmax(), votes.shape)
        upstream = (self._places <= place) & (place < self._tree.end[self._places])
        sees = upstream & ~(self._at_far_end & (self._places == place) & (PLACES[row] != "consumer"))
        return np.where(sees & (votes.max() > 0), -gain, gain) > _CONFLICT

    def _rank(self, floor: np.ndarray, slope: np.ndarray) -> None:
        tree, count, total = self._tree, len(self._places), self.gathered[0] + 1e-12
        residual, size = self.gathered[1:] / total
        weight = 1 / (1 / total + floor)
        gain = ((residual - size / 2) * size * weight)[:count]
        overruled = self._overruled(gain)
        weight[count:] *= ~self._reaches.metered_in(self._places[overruled & ~self._at_far_end])
        if overruled.sum() == 1:
            self.drifting = list(self.network.stations)[int(overruled.argmax())]
        mean_size = float(self.gathered[2].sum() / total.sum())
        scores = self._by_place(gain * ~overruled) + np.log(self._prior)
        scores += self._reaches.evidence(residual[count:], weight[count:], slope, mean_size)

        best = scores.max()
        odds = np.exp(scores - best)
        unseen = 1 / (1 + math.exp(min(best + math.log(odds.sum() / _PRIOR_UNSEEN), 50)))
        chances = odds.sum(axis=0) / odds.sum()
        order = np.argsort(-chances, kind="stable")
        stretch = order[: int(np.searchsorted(np.cumsum(chances[order]), _STRETCH)) + 1]
        within = odds[:, order[0]] / odds[:, order[0]].sum()
        chances *= 100 * (1 - unseen) * _AFTER_CONFLICT ** int(overruled.sum())

        self.unseen, self.confidence = 100 * unseen, float(chances[order[0]])
        self.likelihood.update(zip(self._keys, chances.round(1).tolist(), strict=True))
        self.ranking = ", ".join(str(tree.numbers[place]) for place in order[:_RANKED] if chances[place] >= 0.5)
        self.stretch = ", ".join(map(str, sorted(tree.numbers[place] for place in stretch[:20])))
        self.section = float(tree.numbers[order[0]])
        pipe: Any = PLACES[int(within.argmax())] if within.max() >= _SURE else "unsure"
        self.pipe = pipe
        if unseen > _STRETCH or not self.ranking:
            self.section, self.pipe, self.ranking, self.stretch = 0.0, "none", "unseen", "none"

    def step_bad(self, dt: float) -> None:
        self.survey(dt)

"""Which stretch of a ringed network leaks."""

import math
from typing import Literal
from zlib import crc32

import numpy as np

from ....core.physics.network import PIPES
from ....core.physics.rings.description import RingedNetwork
from ....core.units import Period
from ... import Block, Input, Output, Parameter, State
from ..leaks.arrays import EMPTY, Array
from .inference import Reckoner, Spans

_SPAN, _LEAST_SPANS = 1800.0, 4  # s; of leak-free running
_MOST_RESIDUALS, _MOST_SPANS = 300, 24  # which bound the work
_FIRST_LOOK, _SCANS_A_ROUND = 300.0, 5
_REST, _LONGEST_REST = 0.5, 7200.0  # between later rounds: of the time since detection; s
_ANY_VALVE = 0.3  # the chance that some section is shut, though described as open
_STRETCH, _SURE, _NEGLIGIBLE = 0.97, 0.8, 1e-4
_MOST_NAMED = 60
_TIME, _READINGS, _SIZE, _TEMPS, _FLOWS = 0, 1, 2, 3, 5  # columns of a span


class RingLocator(Block):
    """Places a leak in a network with rings and several sources, from a few pressure loggers and the consumers' meters.

    It keeps half-hour means of leak-free running. Once a leak is detected, it weighs each section against the change
    in the pressures. It allows for unknown roughness, for errors of the gauges and the meters, for one false gauge, and
    for one section that is shut though described as open. See [the ringed network](../plants/ringed-network.md).
    """

    type_name = "ring-locator"

    size: float | None = Input("The unexplained loss in this scan, from `makeup-balance`", unit="kg/s")
    suspected: bool = Input("From `makeup-balance`")
    detected: bool = Input("From `makeup-balance`")
    supply_temp: float | None = Input("At the source", unit="degC", default=85.0)
    return_temp: float | None = Input("At the source", unit="degC", default=50.0)
    enable: bool = Input("False while the network is filled, drained or shut off", default=True)
    relearn: bool | None = Input("While true, it forgets the leak-free running", default=False)
    ready: bool = Output("It has two hours of leak-free running, and the readings to place a leak", default=False)
    section: float = Output("The likeliest section; 0 for none", default=0.0)
    pipe: Literal["none", "unsure", "supply", "return"] = Output("Which pipe", default="none")
    confidence: float = Output("The likelihood of that section", unit="%", default=0.0)
    stretch: str = Output("The fewest sections that together are 97 % likely, likeliest first", default="none")
    width: float = Output("The stretch's share of the network", unit="%", default=0.0)
    likelihood: dict[str, float] = Output("`likelihood_N` for each section", unit="%")
    shut: float = Output("While a leak is placed: a section that is most likely shut; or else 0", default=0.0)
    network: RingedNetwork = Parameter("The pipes, sources, consumers and loggers")
    averaging: Period = Parameter("Time over which a leak's pressures are averaged", unit="s", default=1800.0)
    layout: int = State(0, lasting=True)  # tells whether the spans belong to these instruments
    clock: float = State(0.0, lasting=True)  # s
    sound: Array = State(EMPTY, lasting=True)  # spans of leak-free running: for each, sums and their weights
    gathering: Array = State(EMPTY)  # the span under way
    leaking: Array = State(EMPTY)  # the same, since the leak was detected
    weighed: Array = State(EMPTY)  # that, as it was when this round began
    leaking_for: float = State(0.0)  # s
    next_round: float = State(0.0)  # as `leaking_for` counts
    valves: list[int] = State([])  # the places of the sections that may be shut; -1 for none
    scores: Array = State(EMPTY)  # for those of them that this round has reached: by pipe and section

    def prepare(self) -> None:
        network = self.network
        self._reckoner = Reckoner(network)
        places, loggers = [*network.consumers.values(), *network.further_sources.values()], network.loggers.values()
        gauges = [getattr(logger, f"{pipe}_pressure") for pipe in PIPES for logger in loggers]
        self._formulas = [*(place.meter for place in places), *gauges]
        self._sources, self._pressures = _FLOWS + len(network.consumers), _FLOWS + len(places)
        self._most_spans = min(max(_MOST_RESIDUALS // len(gauges), _LEAST_SPANS), _MOST_SPANS)
        self._keys = [f"likelihood_{number}" for number in self._reckoner.mesh.numbers]
        self.likelihood = {key: self.likelihood.get(key, 0.0) for key in self._keys}
        shut = [number for number, section in network.sections.items() if section.shut]
        layout = crc32(
            repr((self._formulas, [each.node for each in (*places, *loggers)], network.walk(), shut)).encode()
        )
        if layout != self.layout:
            self.layout = layout
            self._forget()

    def _forget(self) -> None:
        self.sound = self.gathering = EMPTY
        self._withdraw()

    def _withdraw(self) -> None:
        self.leaking = self.weighed = self.scores = EMPTY
        self.valves, self.leaking_for, self.next_round = [], 0.0, 0.0
        if self.stretch != "none":
            self.section = self.confidence = self.width = self.shut = 0.0
            self.pipe = self.stretch = "none"
            self.likelihood = dict.fromkeys(self.likelihood, 0.0)

    def step(self, dt: float) -> None:
        self.clock += dt
        if self.relearn:
            self._forget()
        temps = self.supply_temp or 85.0, self.return_temp or 50.0
        row = np.array(
            [self.clock, 1, self.size, *temps, *(each and each.read() for each in self._formulas)], dtype=float
        )
        known = np.isfinite(row) & (np.abs(row) < 1e5)
        known[_TIME] = True
        is_usable = self.enable and self._is_enough(known)
        self.ready = is_usable and len(self.sound) >= _LEAST_SPANS
        sample = np.array([np.where(known, row, 0.0), known]) * dt
        if not self.detected:
            self._withdraw()
            if self.suspected:
                self.gathering = EMPTY  # the leak may have begun within it
            elif is_usable:
                self._learn(sample, dt)
        elif self.ready and known[_SIZE]:
            self.leaking = sample + (self.leaking * math.exp(-dt / self.averaging) if self.leaking.size else 0.0)
            self.leaking_for += dt
            if self.weighed.size or self.leaking_for >= self.next_round:
                self._weigh(dt)

    def step_bad(self, dt: float) -> None:
        self.clock, self.ready = self.clock + dt, False

    def _is_enough(self, known: np.ndarray) -> bool:
        """Some consumer's meter, that of every further source, and two gauges on each pipe."""
        gauges = known[self._pressures :].reshape(2, -1).sum(axis=1)
        return bool(
            known[_FLOWS : self._sources].any() and known[self._sources : self._pressures].all() and gauges.min() >= 2
        )

    def _learn(self, sample: np.ndarray, dt: float) -> None:
        self.gathering = sample + (self.gathering if self.gathering.size else 0.0)
        if self.gathering[1, _TIME] >= _SPAN - dt / 2:
            self.sound = np.array([*self.sound, self.gathering][-self._most_spans :])
            self.gathering = EMPTY

    def _weigh(self, dt: float) -> None:
        """A round takes several scans, so that none of them is long. The first only rules out most of the valves."""
        mesh = self._reckoner.mesh
        if not self.weighed.size:
            self.weighed, self.valves = self.leaking, self.valves or [-1, *mesh.in_a_ring.tolist()]
        sums, weights = np.array([*self.sound, self.weighed]).swapaxes(0, 1)
        whole = weights >= 0.8 * weights[:, :1]  # a mean over part of a span does not go with the others
        means = np.where(whole, sums / np.maximum(weights, 1e-9), np.nan)
        size = sums[-1, _SIZE] / weights[-1, _SIZE] if self.next_round else None
        usable = np.array([self._is_enough(row) for row in whole])
        if not usable[-1] or usable.sum() <= _LEAST_SPANS:
            self.weighed, self.ready = EMPTY, False
            return
        means, readings = means[usable], np.minimum(weights[usable, _READINGS] / dt, _SPAN / 60)
        temps, flows, pressures = np.split(means[:, _TEMPS:], [_FLOWS - _TEMPS, self._pressures - _TEMPS], axis=1)
        spans = Spans(means[:, _TIME], readings, np.clip(np.nan_to_num(temps, nan=70.0), 5, 150), flows, pressures)
        due = self.valves[len(self.scores) :][: math.ceil(len(self.valves) / _SCANS_A_ROUND)]
        places = np.arange(len(mesh.numbers))
        found = [self._reckoner.evidence(spans, mesh.shut | (places == valve), size) for valve in due]
        self.scores = np.array([*self.scores, *found])
        if len(self.scores) == len(self.valves):
            self._end_round()

    def _end_round(self) -> None:
        mesh = self._reckoner.mesh
        prior = np.where(np.array(self.valves) < 0, 1 - _ANY_VALVE, _ANY_VALVE / max(mesh.in_a_ring.size, 1))
        odds = np.exp(self.scores - self.scores.max()) * prior[:, None, None] * mesh.length
        odds /= odds.sum()
        by_valve = odds.sum(axis=(1, 2))
        if self.next_round:
            self._conclude(by_valve, odds.sum(axis=(0, 2)), odds.sum(axis=(0, 1)))
        self.valves = [valve for valve, chance in zip(self.valves, by_valve, strict=True) if chance > _NEGLIGIBLE]
        self.weighed = self.scores = EMPTY
        rest = min(_REST * self.leaking_for, _LONGEST_REST) if self.leaking_for > self.averaging else 0.0
        self.next_round = max(self.leaking_for + rest, min(_FIRST_LOOK, self.averaging / 2))

    def _conclude(self, by_valve: np.ndarray, by_pipe: np.ndarray, chances: np.ndarray) -> None:
        mesh = self._reckoner.mesh
        order = np.argsort(-chances, kind="stable")
        stretch = order[: int(np.searchsorted(np.cumsum(chances[order]), _STRETCH)) + 1]
        self.section, self.confidence = float(mesh.numbers[order[0]]), 100 * float(chances[order[0]])
        self.stretch = ", ".join(str(mesh.numbers[place]) for place in stretch[:_MOST_NAMED])
        self.stretch += ", …" * (len(stretch) > _MOST_NAMED)
        self.width = 100 * float(mesh.length[stretch].sum() / mesh.length.sum())
        self.pipe = "unsure" if by_pipe.max() < _SURE else "return" if by_pipe.argmax() else "supply"
        self.likelihood = dict(zip(self._keys, (100 * chances).round(1).tolist(), strict=True))
        valve = self.valves[int(by_valve.argmax())]
        self.shut = float(mesh.numbers[valve]) if valve >= 0 and by_valve.max() >= _SURE else 0.0

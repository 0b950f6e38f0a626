"""Make-up equipment as sites have it, between the water that a network needs and a `makeup-balance`."""

import copy
import random
from dataclasses import dataclass
from itertools import pairwise

from heatloop.controllers.blocks.leaks.makeup import MakeupBalance


@dataclass(frozen=True)
class Kind:
    keys: dict  # of the block
    tight: float = 0.0  # the share of the network's seepage that is taken away, so that warming makes it spill
    band: float = 0.0  # kg in the vessel between a pump's start and its stop
    level: bool = False  # the vessel's content is measured
    pulse: float = 0.0  # kg
    one_way: bool = False
    fill: float = 0.0  # kg that are taken unannounced, over 20 minutes and about once a day


KINDS = {
    "continuous, two-way": Kind({}),
    "on/off pump, 1 t a run": Kind({"batch": 1600.0}, band=1000),
    "pulse meter, 100 kg": Kind({"batch": 100.0}, pulse=100),
    "one-way meter with spill": Kind({"spills": True}, tight=0.9, one_way=True),
    "tank with a level, 5 t a run": Kind({"batch": 100.0}, band=5000, level=True),
    "unannounced fills of 1.2 t": Kind({"threshold": 4000.0}, fill=1200),
}
PUMP = 10.0  # kg/s


def log_minute(log, run):
    """The water that was needed, the seepage in it, and what the balance is told of the network."""
    told = (run["water.stored"], run["water.seepage"], run["water.doubt"])
    log.append((run["makeup.flow"], run["sim.network.water_loss"], *told))


class Watched:
    def __init__(self, kind, seed):
        self._kind, self._chance = kind, random.Random(seed)
        self.block = MakeupBalance(makeup=0.0, **kind.keys)
        self._short = self._uncounted = 0.0  # kg that the vessel lacks, and that the meter has yet to count
        self._pumping, self._filling = False, 0

    def copy(self):
        return copy.deepcopy(self)

    def _metered(self, needed):
        kind = self._kind
        if kind.fill and self.block.ready and not self._filling and self._chance.random() < 1 / 1440:
            self._filling = 20
        needed, self._filling = needed + kind.fill / 1200 * bool(self._filling), max(self._filling - 1, 0)
        if kind.band:
            self._pumping = self._short > (0 if self._pumping else kind.band)
            self._short += (needed - PUMP * self._pumping) * 60
            return PUMP * self._pumping * self._chance.gauss(1, 0.01)
        if kind.pulse:
            pulses, self._uncounted = divmod(self._uncounted + max(needed, 0) * 60, kind.pulse)
            return pulses * kind.pulse / 60
        return max(needed, 0.0) if kind.one_way else needed

    def step(self, minute, leak=0.0):
        needed, seeping, stored, self.block.seepage, self.block.doubt = minute
        self.block.makeup = self._metered(needed - self._kind.tight * seeping + leak)
        self.block.stored = stored - self._kind.level * (self._short + self._chance.gauss(0, 10))
        self.block.step(60.0)
        return self.block.detected

    def detections(self, log):
        found = [self.block.detected, *map(self.step, log)]
        return sum(now and not before for before, now in pairwise(found))

    def smallest_found(self, log):
        """In kg/s, to within 4 %."""
        low, high = 0.02, 5.0
        while high > 1.04 * low:
            trial, leak = self.copy(), (low * high) ** 0.5
            low, high = (low, leak) if any(trial.step(minute, leak) for minute in log) else (leak, high)
        return high

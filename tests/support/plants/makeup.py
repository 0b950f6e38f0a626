"""Make-up equipment as sites have it, between the water that a network needs and a `makeup-balance`."""

import copy
import json
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from heatloop.controllers.blocks.leaks.makeup import MakeupBalance
from heatloop.simulators.heat_network.makeup import Makeup, MakeupEquipment

from .. import make_plant
from .heat_network import PICTURE, minute_plant


@dataclass(frozen=True)
class Kind:
    equipment: dict  # of the simulator
    keys: dict  # of `makeup-balance`
    frozen: str = "frozen_after: 4min"  # of the make-up meter
    tight: float = 0.0  # the share of the network's seepage that is taken away, so that warming makes it spill
    level: bool = False  # the vessel's content is measured


KINDS = {
    "continuous, two-way": Kind({}, {}),
    "on/off pump, 1 t a run": Kind({"batch": 1000}, {"batch": 1600.0}, "frozen_after: 2h"),
    "pulse meter, 100 kg": Kind({"pulse": 100}, {"batch": 100.0}, "frozen_after: 2h"),
    "one-way meter with spill": Kind(
        {"one_way": True}, {"spills": True}, "frozen_after: 8min, may_rest: makeup.flow == 0", tight=0.9
    ),
    "tank with a level, 5 t a run": Kind({"batch": 5000}, {"batch": 100.0}, "frozen_after: 4h", level=True),
    "unannounced fills of 1.2 t": Kind({"fills": 1200}, {"threshold": 4000.0}),
}


def plant_with(kind):
    """The bundled plant on the unkind simulator, changed as the manual says for that equipment."""
    keys = "".join(f", {key}: {json.dumps(value)}" for key, value in kind.keys.items())
    simulated = f"    makeup: {json.dumps(kind.equipment)}\n    background_loss: {3 * (1 - kind.tight):g}\n"
    changes = {
        "  parameters:\n": f"  parameters:\n{simulated}",
        "frozen_after: 4min": kind.frozen,
        "most_background: 4.5": f"most_background: 4.5{keys}",
        "type: burst-watch": f"type: burst-watch, batch: {kind.keys.get('batch', 0)}",
    }
    if kind.level:
        gauge = "tank.content: {unit: kg, input: {device: works, table: input, address: 8, type: float32}}"
        changes["  test.pressure:\n"] = f"  {gauge}\n  test.pressure:\n"
        changes["only(makeup.flow,"] = "only(makeup.flow - (tank.content - previous(tank.content)) / dt,"
    text = minute_plant(unkind=True).text
    for old, new in changes.items():
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return make_plant(text, PICTURE)


def log_minute(log, run):
    """The water that was needed, the seepage in it, and what the balance is told of the network."""
    told = (run["water.stored"], run["water.seepage"], run["water.doubt"])
    log.append((run["makeup.flow"], run["sim.network.water_loss"], *told))


class Watched:
    """A logged demand for water, passed through the equipment into the balance alone, which is far quicker."""

    def __init__(self, kind, seed):
        self._kind, self._chance = kind, np.random.default_rng(seed)
        self._makeup = Makeup(MakeupEquipment(**kind.equipment), self._chance)
        self.block = MakeupBalance(makeup=0.0, **kind.keys)

    def copy(self):
        return copy.deepcopy(self)

    def step(self, minute, leak=0.0):
        needed, seeping, stored, self.block.seepage, self.block.doubt = minute
        self.block.makeup = self._makeup.metered(60.0, needed - self._kind.tight * seeping + leak, self.block.ready)
        self.block.makeup *= self._chance.normal(1, 0.01) if self._kind.equipment.get("batch") else 1
        self.block.stored = stored + (self._makeup.content + self._chance.normal(0, 10) if self._kind.level else 0)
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

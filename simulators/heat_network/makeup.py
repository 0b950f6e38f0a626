"""Make-up equipment as sites have it, between the water that a network needs and the make-up meter."""

import numpy as np
from pydantic import Field

from ...core.settings import Settings

_FILL_TIME, _DAY = 1200.0, 86400.0  # s


class MakeupEquipment(Settings):
    """With no keys, it is a continuous feed through a meter that reads spill backwards."""

    batch: float = Field(default=0.0, ge=0, le=1e6)
    """With an on/off pump: the kg in the vessel from its start to its stop. The vessel's gauge is `tank.content`."""
    pump: float = Field(default=10.0, gt=0, le=1000)
    """What that pump brings while it runs, in kg/s."""
    pulse: float = Field(default=0.0, ge=0, le=1e5)
    """With a pulse meter: the kg of one pulse. It counts no spill."""
    one_way: bool = False
    """Whether spill goes unmetered."""
    fills: float = Field(default=0.0, ge=0, le=1e5)
    """The kg that someone takes at the works, unannounced, over 20 minutes and about once a day."""


class Makeup:
    def __init__(self, equipment: MakeupEquipment, random: np.random.Generator) -> None:
        self._equipment, self._random = equipment, random
        #: kg in the vessel, above the level at which the pump starts.
        self.content = equipment.batch
        self._pumping = False
        self._uncounted = self._to_fill = 0.0  # kg

    def metered(self, dt: float, needed: float, may_fill: bool) -> float:
        """The meter's mean flow in kg/s, over a step in which the network needs this much."""
        equipment = self._equipment
        if equipment.fills and may_fill and not self._to_fill and self._random.random() < dt / _DAY:
            self._to_fill = equipment.fills
        filled = min(self._to_fill, equipment.fills * dt / _FILL_TIME)
        self._to_fill -= filled
        fed = needed + filled / dt
        if equipment.batch:
            self._pumping = self.content < (equipment.batch if self._pumping else 0.0)
            self.content += (equipment.pump * self._pumping - fed) * dt
            fed = equipment.pump * self._pumping
        if equipment.pulse:
            pulses, self._uncounted = divmod(self._uncounted + max(fed, 0.0) * dt, equipment.pulse)
            return pulses * equipment.pulse / dt
        return max(fed, 0.0) if equipment.one_way else fed

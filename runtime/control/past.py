"""A demo's past: simulated at full speed and stored under its own dates, until it has caught up with the clock."""

import math
import time
from typing import Any

from ...config import Plant
from ..field.simulated import SimulatedField
from .backlog import MOST_VALUES

LONGEST_PAST = 31 * 86400.0  # s
PATIENCE = 600.0  # s of wall time, after which what is left of the past is skipped
_SCANS_A_FRAME, _SHORTEST_FRAME = 20, 1.5  # scans, s; the history takes 30 scans or 2 s without a frame for a gap
_OUTDOOR_TEMP = "sim.outdoor_temp"
_SWING, _WARMEST = 3.0, 15.0  # K either way, and the hour at the site


class Past:
    def __init__(self, plant: Plant, field: SimulatedField, length: float) -> None:
        self.length, self._field, self._site = length, field, plant.settings.site
        self.scans_a_frame = max(_SCANS_A_FRAME, int(_SHORTEST_FRAME / plant.period))
        #: More frames than this waiting for the station would soon be dropped.
        self.most_waiting = min(max(MOST_VALUES // len(plant.tags) // 2, 50), 1000)
        self._begun = self._reached = 0.0
        self._outdoor = field.simulator.disturbances.get(_OUTDOOR_TEMP)
        self._usual = self._given = self._outdoor.value if self._outdoor else 0.0

    def begin(self) -> float:
        """The moment at which it starts."""
        self._begun = time.time()
        self._reached = self._begun - self.length
        return self._reached

    def goes_on_to(self, moment: float) -> bool:
        """Whether the next frame, at this moment, is still in the past."""
        now = time.time()
        going = moment < now < self._begun + PATIENCE
        self._reached = moment
        # The weather gets a day and a night, and ends as it began, unless someone has set it meanwhile.
        if self._outdoor and self._outdoor.value == self._given:
            self._given = round(self._usual + going * (self._swing(moment) - self._swing(self._begun)), 2)
            self._field.set(_OUTDOOR_TEMP, self._given)
        return going

    def _swing(self, moment: float) -> float:
        shown = self._site.local(moment)
        return _SWING * math.cos(math.tau * (shown.hour + shown.minute / 60 - _WARMEST) / 24)

    def health(self) -> dict[str, Any]:
        return {"length": self.length, "share": min(max(1 - (time.time() - self._reached) / self.length, 0.0), 1.0)}

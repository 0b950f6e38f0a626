"""What the branched and the ringed network have in common."""

import numpy as np

from ...core.settings import Settings
from ...core.tags import Value
from .. import Simulator
from .makeup import Makeup, MakeupEquipment

REPORT_PERIOD = 60.0  # s
WARM_UP_HOUR = 18.0


class NetworkParameters(Settings):
    makeup: MakeupEquipment = MakeupEquipment()
    """How lost water is replaced, and how that is metered."""


class ReportingNetwork(Simulator):
    """Its instruments report once a minute, and nothing is worked out in between. Time zero is midnight."""

    longest_step = REPORT_PERIOD
    _since_report = 0.0  # s
    _report: tuple[Value | None, ...] = ()
    _hour: float | None = None  # only at the first step is it known whether a warm-up comes before midnight

    def build_makeup(self, random: np.random.Generator) -> None:
        equipment: MakeupEquipment = self.parameters.makeup
        self._makeup = Makeup(equipment, random)
        self._tank = self.sensor("tank.content", "kg", noise=10.0) if equipment.batch else None

    def make_up(self, dt: float, needed: float) -> float:
        """kg/s through the make-up meter."""
        metered = self._makeup.metered(min(dt, REPORT_PERIOD), needed, may_fill=not self.warming_up)
        if self._tank:
            self._tank.true = self._makeup.content
        return metered

    def end_warm_up(self) -> None:
        self._hour = 0.0

    def advance(self, dt: float) -> list[Value | None]:
        self._since_report += dt
        if self._since_report >= REPORT_PERIOD - 1e-6 or not self._report:
            elapsed, self._since_report = max(self._since_report, REPORT_PERIOD), 0.0
            self._report = tuple(self.reported(elapsed, super().advance(elapsed)))
        return list(self._report)

    def reported(self, dt: float, readings: list[Value | None]) -> list[Value | None]:
        """What reaches the control room, of what the sensors read."""
        raise NotImplementedError

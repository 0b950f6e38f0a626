"""The pattern of a loss in time, which tells how the water is being lost."""

import math
from typing import Literal

from ....core.units import Period
from ... import Block, Input, Output, Parameter, State

_FAR_LARGER = 1.7  # times the last spell


class LossPattern(Block):
    """Tells what kind of loss it is. A leak never pauses; water that is drawn off comes and goes; and a loss that
    only the make-up meter sees is that meter's drift. A first spell of drawing off cannot be told from a leak. A loss
    that is far larger than the spells, or in another section, is a leak at once, and so is any burst."""

    type_name = "loss-pattern"

    excess: float | None = Input("The unexplained loss, from `makeup-balance`", unit="kg/s")
    detected: bool = Input("From `makeup-balance`")
    unseen: float | None = Input(
        "The chance that the metering points see no loss, from `leak-locator`", unit="%", default=0.0
    )
    section: float | None = Input("Where the loss surely is, or else 0", default=0.0)
    burst: bool | None = Input("From `burst-watch`", default=False)
    relearn: bool | None = Input("While true, it forgets every spell", default=False)
    cause: Literal["none", "leak", "draw-off", "meter"] = Output("The likeliest cause", default="none", lasting=True)
    spells: float = Output(
        "Spells of loss that have ended, since it was last quiet or steady", default=0.0, lasting=True
    )
    smoothing: Period = Parameter("Of the loss", unit="s", default=300.0)
    steady: Period = Parameter("A loss that lasts this long is not drawing off", unit="s", default=4 * 3600.0)
    memory: Period = Parameter("Spells are forgotten after this long without one", unit="s", default=86400.0)
    smoothed: float = State(0.0)
    peak: float = State(0.0)  # kg/s in the present spell, or 0 between spells
    last_peak: float = State(0.0, lasting=True)
    last_section: float = State(0.0, lasting=True)  # of the earlier spells
    present_section: float = State(0.0)
    lasted: float = State(0.0, lasting=True)  # s of the present spell or pause

    def step(self, dt: float) -> None:
        if self.relearn:
            self.smoothed = self.peak = self.last_peak = self.spells = self.lasted = 0.0
        if self.excess is not None:
            self._count_spells(dt, self.excess)
        if self.burst:
            self.cause = "leak"
        elif self.spells + bool(self.peak) >= 2:
            self.cause = "draw-off"
        elif not self.detected:
            self.cause = "none"
        else:
            self.cause = "meter" if (self.unseen or 0.0) > (30 if self.cause == "meter" else 70) else "leak"

    def _count_spells(self, dt: float, excess: float) -> None:
        self.smoothed += (excess - self.smoothed) * -math.expm1(-dt / self.smoothing)
        self.lasted += dt
        if self.peak:
            self.peak, self.present_section = max(self.peak, self.smoothed), self.section or self.present_section
            elsewhere = self.last_section and self.section and self.section != self.last_section
            if elsewhere or self.smoothed > _FAR_LARGER * self.last_peak:
                self.spells = 0.0
            if self.smoothed < 0.15 * self.peak:
                self.spells += self.lasted < self.steady
                self.last_peak, self.peak, self.lasted = self.peak, 0.0, 0.0
                self.last_section, self.present_section = self.present_section, 0.0
        elif self.detected and self.smoothed > max(0.4 * self.last_peak, 0.0):
            self.peak, self.lasted = self.smoothed, 0.0
        if self.lasted > (self.steady if self.peak else self.memory) or (self.detected and self.lasted > self.steady):
            self.spells = self.last_peak = 0.0

    def step_bad(self, dt: float) -> None:
        """It keeps its finding."""

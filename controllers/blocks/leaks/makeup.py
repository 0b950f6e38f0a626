"""The make-up balance, which tells that water is being lost."""

import math
from statistics import median

from ....core.units import Period
from ... import Alarm, Block, Input, Output, Parameter, State

_DAY = 86400.0
_SUSPECT, _MOST_AT_ONCE, _FULL = 0.1, 0.4, 1.1  # of the threshold
_SPREAD = 600.0  # s over which a batch is let through
_LONGEST_GAP = 900.0  # s across which a change in the stored water still counts


class MakeupBalance(Block):
    """Make-up, less what the pipes take up and less the learnt background loss, under a sequential test (CUSUM).

    It adds up whatever exceeds half of `smallest`, and detects a leak when that reaches `threshold`. Once learnt,
    the background may rise only by `creep`, so a slow leak is not learnt away. While an input is bad or it is not
    enabled, it keeps its finding, and `ready` is false.
    """

    type_name = "makeup-balance"

    makeup: float = Input("Water fed to the network, less any that is let out and metered", unit="kg/s")
    stored: float = Input("Water in the network, from `network-water` or `mains-water`", unit="kg", default=0.0)
    seepage: float = Input("Anything that the background loss is proportional to", default=1.0)
    doubt: float = Input("A further allowance, while `stored` is unsure", unit="kg/s", default=0.0)
    enable: bool = Input("False while the network is filled, drained or shut off", default=True)
    relearn: bool | None = Input("While true, it forgets the background and any leak", default=False)
    ready: bool = Output("It has learnt the background, and is watching", default=False)
    detected: bool = Output("There is a leak. It clears when the loss has stopped", default=False, lasting=True)
    suspected: bool = Output("Evidence is gathering, so nothing should be learnt", default=False)
    flow: float | None = Output("The leak's size; 0 until one is detected", unit="kg/s", default=0.0, lasting=True)
    excess: float | None = Output("The unexplained loss in this scan", unit="kg/s")
    background: float | None = Output("The loss that is taken as normal", unit="kg/s")
    evidence: float = Output("The sum, as a share of `threshold`", unit="%", default=0.0, lasting=True)
    high_background: str = Alarm(
        "has learnt a high background loss", guidance="A leak may have been there first. Find it, and then relearn."
    )
    smallest: float = Parameter("The smallest leak to find promptly", unit="kg/s", default=0.25, gt=0)
    threshold: float = Parameter("Unexplained water that proves a leak", unit="kg", default=300.0, gt=0)
    learning: Period = Parameter("Sound running that it needs first", unit="s", default=5 * 3600.0)
    averaging: Period = Parameter("Time over which the size is averaged", unit="s", default=1800.0)
    creep: float = Parameter("The most that the background may rise in a day", unit="kg/s", default=0.002, ge=0)
    most_background: float | None = Parameter(
        "A learnt background above this raises an alarm", unit="kg/s", default=None, gt=0
    )
    batch: float = Parameter("What one pulse, or one run of a pump or valve, brings", unit="kg", default=0.0, ge=0)
    spills: bool = Parameter("Water is let out unmetered while none is made up", default=False)
    learnt_for: float = State(0.0, lasting=True)
    learnt_loss: float = State(0.0, lasting=True)  # kg
    learnt_seepage: float = State(0.0, lasting=True)
    level: float = State(0.0, lasting=True)  # the background for each unit of seepage
    recent_level: float = State(0.0, lasting=True)
    mean_excess: float = State(0.0, lasting=True)  # since the sum left zero
    mean_for: float = State(0.0, lasting=True)
    last_stored: float | None = State(None)
    gap: float = State(0.0)
    in_vessel: float = State(0.0)  # kg
    passing: float = State(0.0)  # kg
    lately: list[float] = State([])  # the last losses, while it learns

    def step(self, dt: float) -> None:
        if self.relearn:
            self.learnt_for = self.learnt_loss = self.learnt_seepage = self.evidence = self.flow = 0.0
            self.detected = self.suspected = False
            self.in_vessel, self.passing, self.lately = 0.0, 0.0, []
        last, self.last_stored, gap, self.gap = self.last_stored, self.stored, self.gap, 0.0
        if not self.enable or last is None or gap > _LONGEST_GAP:
            self.ready, self.excess = False, None
            self.last_stored = self.stored if self.enable else None
            return
        loss = self.makeup - (self.stored - last) / (dt + gap)
        # A batch is also the error of the water that it learns from.
        self.ready = self.learnt_for >= max(self.learning, 4 * self.batch / self.smallest)
        usual = self.level * self.seepage
        too_high = self.ready and usual > (self.most_background or math.inf)
        self.high_background = f"over {self.most_background:g} kg/s" if too_high else ""
        spilling = self.spills and self.makeup < self.smallest / 10 and loss > usual
        if spilling:  # what the pipes give up may go to the drain, so it tells nothing
            loss = usual + self.smallest / 2 * self.detected
        if self.ready:
            self.background = usual
            self.excess = self._steadied(dt, loss - usual) if self.batch else loss - usual
            self._test(dt, self.excess)
            self._follow(dt, self.excess)
        else:
            self.excess = self.background = None
            if self.batch or not spilling:
                self._learn(dt, self._unless_spike(dt, loss))

    def step_bad(self, dt: float) -> None:
        self.ready, self.excess, self.gap = False, None, self.gap + dt

    def rewired(self) -> None:
        self.last_stored = None  # an edited pipe moves `stored`, and no water with it

    def _steadied(self, dt: float, excess: float) -> float:
        """Up to a batch may be water that waits in the vessel. What goes beyond that is let through gradually."""
        total, play = self.in_vessel + excess * dt, 0.55 * self.batch
        self.in_vessel = min(max(total, -play), play)
        self.passing += total - self.in_vessel
        passed = self.passing * -math.expm1(-dt / _SPREAD)
        self.passing -= passed
        return passed / dt

    def _unless_spike(self, dt: float, loss: float) -> float | None:
        """None for the first two, which have nothing to be compared with."""
        self.lately = [*self.lately[-4:], loss]
        if len(self.lately) < 3:
            return loss if self.learning < 10 * dt else None
        usual = median(self.lately)
        return usual if abs(loss - usual) * dt > _MOST_AT_ONCE * self.threshold + 1.5 * self.batch else loss

    def _learn(self, dt: float, loss: float | None) -> None:
        if self.doubt < self.smallest:
            self.learnt_for += dt
        if self.doubt < self.smallest and loss is not None:
            self.learnt_loss += loss * dt
            self.learnt_seepage += self.seepage * dt
            self.level = self.recent_level = self.learnt_loss / self.learnt_seepage if self.learnt_seepage > 0 else 0.0

    def _test(self, dt: float, excess: float) -> None:
        gained = (excess - self.smallest / 2 - self.doubt) * dt / self.threshold
        if self.detected and excess > self.smallest / 2:
            gained = max(gained, 0.0)  # doubt is no sign that a leak has stopped
        # No one reading proves a leak, or its end: it may be a spike.
        total = min(max(self.evidence / 100 + min(max(gained, -_MOST_AT_ONCE), _MOST_AT_ONCE), 0.0), _FULL)
        self.mean_for = min(self.mean_for + dt, max(self.averaging, dt)) if total else 0.0
        self.mean_excess += (excess - self.mean_excess) * (dt / self.mean_for if total else 1.0)
        if total >= 1 and not self.detected:
            self.detected = True
            self.announce(f"leak of about {self.mean_excess:.2g} kg/s")
        elif not total and self.detected:
            self.detected = False
            self.announce("the loss has stopped")
        self.evidence, self.suspected = 100 * total, self.detected or total > _SUSPECT
        self.flow = max(self.mean_excess, 0.0) if self.detected else 0.0

    def _follow(self, dt: float, excess: float) -> None:
        if self.suspected or self.seepage <= 0 or self.doubt > self.smallest:
            return
        seen = self.level + min(max(excess, -self.smallest), self.smallest) / self.seepage
        self.recent_level += (seen - self.recent_level) * -math.expm1(-dt / _DAY)
        self.level = min(self.recent_level, self.level + self.creep / self.seepage * dt / _DAY)

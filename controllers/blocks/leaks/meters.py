"""The balance between two flow meters on one pipe."""

from statistics import median

from ....core.units import Period
from ... import Block, Input, Output, Parameter, State

_MAD_TO_DEVIATION = 1.4826
_MOST_KEPT = 2000  # readings in a window, and windows learnt from


class MeterBalance(Block):
    """Finds a loss between two meters that disagree, wander and spike.

    It takes the median difference over each `window`, which removes spikes. During `learning` it finds the usual
    difference and how far that wanders; from then on it learns nothing. Whatever exceeds the wander is added up
    (CUSUM). While an input is bad or the flow is too low, it keeps its finding, and `ready` is false.
    """

    type_name = "meter-balance"

    inlet: float = Input("The upstream meter", unit="[flow]")
    outlet: float = Input("The downstream meter", unit="[flow]")
    relearn: bool | None = Input("While true, it forgets what it has learnt", default=False)
    ready: bool = Output("It has learnt, and is watching", default=False)
    detected: bool = Output("There is a loss. It clears when that has stopped", default=False, lasting=True)
    loss: float | None = Output("Beyond the usual difference, in the last window", unit="Δ[flow]")
    allowance: float | None = Output("The share of the flow that is put down to the meters", unit="%", lasting=True)
    evidence: float = Output("The sum, as a share of what proves a loss", unit="%", default=0.0, lasting=True)
    learning: Period = Parameter("Sound running that it needs first", unit="s", default=3600.0)
    window: Period = Parameter("More than twice as long as a spike", unit="s", default=5.0)
    deviations: float = Parameter("The allowance, in standard deviations of the wander", default=3.0, gt=0)
    least_allowance: float = Parameter("However steady the meters were", unit="%", default=0.5, gt=0)
    windows: float = Parameter("A loss of twice the allowance is proved in this many windows", default=6.0, ge=2)
    least_flow: float = Parameter("Below this the meters are not trusted", unit="[flow]", default=0.0, ge=0)
    readings: list[tuple[float, float]] = State([])
    elapsed: float = State(0.0)
    lessons: list[float] = State([], lasting=True)
    learnt_for: float = State(0.0, lasting=True)
    usual: float = State(0.0, lasting=True)  # share of the inlet's flow

    def step(self, dt: float) -> None:
        if self.relearn:
            self.lessons, self.learnt_for, self.evidence = [], 0.0, 0.0
            self.allowance, self.loss, self.detected = None, None, False
        if self.inlet <= self.least_flow:
            self.step_bad(dt)
            return
        self.readings.append((self.inlet, 1 - self.outlet / self.inlet))
        self.elapsed += dt
        if self.elapsed >= self.window - 1e-6 or len(self.readings) >= _MOST_KEPT:
            flow, difference = (median(column) for column in zip(*self.readings, strict=True))
            if self.allowance is None:
                self._learn(difference)
            else:
                self._test(flow, difference - self.usual, self.allowance / 100)
            self.readings, self.elapsed = [], 0.0
        self.ready = self.allowance is not None

    def step_bad(self, dt: float) -> None:
        self.ready, self.loss = False, None

    def _learn(self, difference: float) -> None:
        self.learnt_for += self.elapsed
        if len(self.lessons) <= _MOST_KEPT * self.learnt_for / self.learning:
            self.lessons.append(difference)
        if self.learnt_for >= self.learning - 1e-6:
            self.usual = median(self.lessons)
            wander = _MAD_TO_DEVIATION * median(abs(lesson - self.usual) for lesson in self.lessons)
            self.allowance, self.lessons = max(100 * self.deviations * wander, self.least_allowance), []

    def _test(self, flow: float, share: float, allowance: float) -> None:
        gained = min(max((share / allowance - 1) / self.windows, -0.5), 0.5)  # no one window decides
        self.loss, self.evidence = share * flow, min(max(self.evidence + 100 * gained, 0.0), 100.0)
        self.detected = self.evidence >= 100 or (self.detected and self.evidence > 0)

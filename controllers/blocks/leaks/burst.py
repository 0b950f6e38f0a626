"""A plain watch for bursts, which outlasts the failure of any one instrument."""

import numpy as np

from ....core.errors import InputError
from ....core.physics.network import READINGS, Network
from ....core.units import Duration
from ... import Alarm, Block, Input, Output, Parameter, State
from .arrays import EMPTY, Array, Baselines
from .readings import FLOWS, Readings

_MAKEUP, _SOURCE = 0, 1  # among the witnesses; the other metering points follow
_HIGH, _ASTRAY, _QUIET = 0.5, 0.3, 0.15  # of `smallest`
_SCANS = 5  # over which the median is taken
_LEAST_SAMPLES = 30
_METER_NOISE = 0.007  # of the flow, for a pair
_WANDER = 0.02  # of `smallest` in a day, by which a usual loss may change
_FREEZE_SHOWS_WITHIN = 600.0  # s
_MOST_NAMED = 5


class BurstWatch(Block):
    """Finds a large loss from two witnesses: the make-up meter, and the source's supply less its return flow.

    Each is compared with what it usually shows. A burst moves both; one that moves alone is blamed, and until they
    agree again the other decides, as it does when one is lost. It needs half an hour of running first.

    Give it the source's two flows, or a `network` with metering points. Then either witness and a metering point beyond
    the source also prove a burst together, and any of their readings that is frozen or lost raises an alarm.
    """

    type_name = "burst-watch"

    makeup: float | None = Input("Water fed to the network, less any that is let out; bad if frozen", unit="kg/s")
    supply_flow: float | None = Input("Sent from the source; bad if frozen", unit="kg/s", default=0.0)
    return_flow: float | None = Input("Back at the source; bad if frozen", unit="kg/s", default=0.0)
    stored: float | None = Input("Water in the network, from `network-water` or `mains-water`", unit="kg", default=0.0)
    enable: bool = Input("False while the network is filled, drained or shut off", default=True)
    relearn: bool | None = Input("While true, it forgets the usual losses", default=False)
    ready: bool = Output("It has a witness that it believes", default=False)
    burst: bool = Output("More than half of `smallest` is being lost", default=False, lasting=True)
    flow: float = Output("The burst's size, or else 0", unit="kg/s", default=0.0, lasting=True)
    suspect: str = Output("The witness that is not believed: `makeup`, `source` or `none`", default="none")
    instrument: str = Alarm(
        "does without",
        priority="low",
        guidance="Check that transmitter and its cable. Meanwhile a leak near it is placed less surely.",
    )
    network: Network | None = Parameter("The pipes, consumers and metering points", default=None)
    smallest: float = Parameter("The smallest burst that must be found", unit="kg/s", default=5.0, gt=0)
    batch: float = Parameter("What one pulse, or one run of a pump or valve, brings", unit="kg", default=0.0, ge=0)
    patience: Duration = Parameter("How long a reading may fail before its alarm", unit="s", default=600.0)
    learnt: Array = State(EMPTY, lasting=True)  # each witness's baseline
    habits: Array = State(EMPTY)
    recent: Array = State(EMPTY)  # the last losses, and whether each was there
    smoothed: Array = State(EMPTY)  # each witness's loss and flow, and the time over which they are the mean
    failed_for: Array = State(EMPTY)
    blamed_for: float = State(0.0)
    last_stored: float | None = State(None)

    def prepare(self) -> None:
        network, flows_wired = self.network, [port in self.wired for port in ("supply_flow", "return_flow")]
        if self.wired and (any(flows_wired) if network else not all(flows_wired)):
            raise InputError("give either `supply_flow` and `return_flow`, or a `network`")
        stations = network.stations if network else {}
        self._readings = Readings(stations)
        self._at_source = np.array([each.node == network.source for each in stations.values()] if network else [True])
        self._names = [f"{station}.{reading}" for reading in READINGS for station in stations]
        count = 2 + int((~self._at_source).sum())
        if self.learnt.shape != (Baselines.ROWS, count):
            self.learnt = Baselines.untaught(count, 0.01, 2 * self.smallest)
        if self.recent.shape != (2, _SCANS, count):
            self.recent, self.smoothed = np.zeros((2, _SCANS, count)), np.zeros((3, count))
        if self.failed_for.shape != self._readings.fitted.shape:
            self.failed_for = np.zeros(self._readings.fitted.shape)
        self.habits = self._readings.habits(self.habits)

    def rewired(self) -> None:
        self.last_stored = None

    def step(self, dt: float) -> None:
        if self.relearn:
            self.learnt = self.recent = EMPTY
            self.burst, self.flow, self.suspect = False, 0.0, "none"
            self.prepare()
        readings = self._readings.read(self.habits)
        self._name_failures(dt, readings)
        flows = readings[FLOWS] if self.network else np.array([[self.supply_flow], [self.return_flow]], dtype=float)
        lost, flow = self._losses(dt, *flows)
        if not self.enable:
            self.ready, self.recent[1], self.smoothed[:] = False, 0.0, 0.0
            return
        if self.batch:
            lost, flow = self._without_batches(dt, lost, flow)
        baselines = Baselines(self.learnt, flow, np.ones_like(flow))
        steady, taught = self._steadied(lost) - baselines.expected, baselines.samples >= _LEAST_SAMPLES
        seen = np.where(taught, steady, np.nan) / self.smallest
        residual = np.where(taught, lost - baselines.expected, steady)  # a young baseline would follow a spike
        self._blame(dt, seen[_MAKEUP], seen[_SOURCE])
        believed = [
            float(seen[witness])
            for witness, name in ((_MAKEUP, "makeup"), (_SOURCE, "source"))
            if name != self.suspect and np.isfinite(seen[witness])
        ]
        self._judge(seen, believed)
        # A loss that has fallen is learnt, so that a repair hides no later burst; one that has risen never is.
        calm = ~taught | (np.abs(seen) < _ASTRAY) | (len(believed) == 2 and max(believed) < 0)
        if not self.burst and min(believed, default=0.0) < _QUIET:
            variance = (_METER_NOISE * flow) ** 2 + (0.02 * self.smallest) ** 2
            baselines.learn(np.where(calm, residual, np.nan), variance, (_WANDER * self.smallest) ** 2 * dt / 86400)

    def _losses(self, dt: float, supply: np.ndarray, back: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What each witness sees being lost, and the flow that its meters' errors go with."""
        last, self.last_stored, here = self.last_stored, self.stored, self._at_source
        packing = 0.0 if last is None or self.stored is None else (self.stored - last) / dt
        packing = min(max(packing, -_ASTRAY * self.smallest), _ASTRAY * self.smallest)
        lost = supply - back
        made_up = np.nan if self.makeup is None else self.makeup
        losses = np.concatenate(([made_up - packing, lost[here].sum() - packing], lost[~here]))
        return losses, np.nan_to_num(np.concatenate(([0.0, back[here].sum()], back[~here])))

    def _without_batches(self, dt: float, lost: np.ndarray, flow: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """All witnesses are smoothed alike, so that they still move together. Each is NaN until it has settled."""
        span, there = max(self.batch / (_HIGH * self.smallest), dt), np.isfinite(lost)
        means, age = self.smoothed[:2], self.smoothed[2]
        age[:] = np.minimum(age + dt * there, span)
        means += np.where(there, np.array([lost, flow]) - means, 0.0) * dt / np.maximum(age, dt)
        return np.where(there & (age >= span), means[0], np.nan), means[1].copy()

    def _steadied(self, lost: np.ndarray) -> np.ndarray:
        """The median of the last few, which no spike moves; NaN unless most of them, and the newest, are there."""
        self.recent[:, 1:] = self.recent[:, :-1].copy()
        self.recent[:, 0] = np.nan_to_num(lost), np.isfinite(lost)
        values, there = self.recent
        count = there.sum(axis=0).astype(int)
        middle = np.sort(np.where(there, values, np.inf), axis=0)[(count - 1) // 2, np.arange(len(count))]
        return np.where((count > _SCANS // 2) & (there[0] > 0), middle, np.nan)

    def _blame(self, dt: float, makeup: float, source: float) -> None:
        self.blamed_for += dt
        if self.suspect == "none":
            if abs(makeup) < _QUIET < _ASTRAY < abs(source) or abs(source) < _QUIET < _ASTRAY < abs(makeup):
                self.suspect, self.blamed_for = "makeup" if abs(makeup) > abs(source) else "source", 0.0
        elif abs(makeup - source) < _QUIET + 0.05 * abs(makeup):
            self.suspect = "none"
        elif np.isnan(source if self.suspect == "makeup" else makeup) and self.blamed_for < _FREEZE_SHOWS_WITHIN:
            self.suspect = "none"  # its accuser stood still only because it had frozen

    def _judge(self, seen: np.ndarray, believed: list[float]) -> None:
        self.ready = bool(believed)
        limit = _ASTRAY if self.burst else _HIGH
        confirmed = [size for size in seen[:2].tolist() if size > limit and (np.abs(seen[2:] / size - 1) < 0.3).any()]
        if confirmed:
            self.burst, size = True, confirmed[0]
        elif believed:
            self.burst, size = min(believed) > limit, believed[0]
        else:
            return  # it keeps its finding
        self.flow = size * self.smallest * self.burst

    def _name_failures(self, dt: float, readings: np.ndarray) -> None:
        """A metering point that is silent altogether has lost its link, which is another matter."""
        missing = np.isnan(readings) & self._readings.fitted
        reporting = (~np.isnan(readings) | self._readings.frozen).any(axis=0)
        self.failed_for = np.where(missing, self.failed_for + dt * reporting, 0.0)
        failed = np.flatnonzero(self.failed_for > self.patience).tolist()
        frozen = self._readings.frozen.ravel()
        named = [f"{self._names[place]} ({'frozen' if frozen[place] else 'lost'})" for place in failed[:_MOST_NAMED]]
        self.instrument = ", ".join(named) + ", and more" * (len(failed) > _MOST_NAMED)

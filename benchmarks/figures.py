"""What a benchmark reports. Each module in the folders here has a `measure()` that yields figures."""

import time
from dataclasses import dataclass

from simple_pid import PID


@dataclass(frozen=True)
class Figure:
    name: str
    value: float | str
    unit: str = ""
    baseline: float | None = None  # in the same unit, from the same run
    baseline_name: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def missed(self):
        low = self.at_least is not None and self.value < self.at_least
        return low or (self.at_most is not None and self.value > self.at_most)

    def __str__(self):
        value = self.value if isinstance(self.value, str) else f"{self.value:.5g}"
        line = f"{self.name}: {value} {self.unit}".rstrip()
        if self.baseline:
            line += f"; {self.baseline_name}: {self.baseline:.4g}; ratio {self.value / self.baseline:.3g}"
        for words, target in (("at least", self.at_least), ("at most", self.at_most)):
            if target is not None:
                line += f" [{words} {target:g}]"
        return line + " MISSED" * bool(self.missed)


def cpu_seconds(work, repeats=1):
    """The least processor time of several tries, which a busy machine disturbs far less than the wall clock."""
    times = []
    for _ in range(repeats):
        begun = time.process_time()
        work()
        times.append(time.process_time() - begun)
    return min(times)


def bare_loop_seconds(loops=1000, scans=200):
    """The yardstick for this machine: one step of a simple-pid object closed round a lag, in a bare script."""
    controllers = [PID(2, 2 / 30, 0, setpoint=60, sample_time=None, output_limits=(0, 100)) for _ in range(loops)]
    temperatures = [20.0] * loops

    def run():
        for _ in range(scans):
            for place, controller in enumerate(controllers):
                temperatures[place] += (controller(temperatures[place], 0.1) - temperatures[place]) * 0.1 / 10

    return cpu_seconds(run, 3) / loops / scans

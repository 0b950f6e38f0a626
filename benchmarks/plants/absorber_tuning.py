"""Tunes the absorber's strength loops: `python benchmarks/plants/absorber_tuning.py classic` (or `model`).

It looks for the gain and integral time with the least integrated error over the very trial on which the strategies
are compared, with the same noise. No robustness or economy of travel is asked of the loop.
"""

import sys
from functools import cache
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests"))

from support.plants.absorber import trial

#: The gain, and the integral time in seconds, by the SIMC rule from the column's step response.
STARTS = {"classic": (0.65, 1500.0), "model": (0.6, 1500.0)}


def search(strategy, report=print):
    """A compass search, by factors of 2, then √2, then 2^¼. One move changes the gain alone, one the integral alone."""
    first_gain, first_time = STARTS[strategy]

    def tuning(point):
        return first_gain * 2 ** point[0], first_time * 2 ** (point[0] - point[1])

    @cache
    def error(point):
        gain, integral_time = tuning(point)
        settings = {f"{strategy}.trim.gain": gain, f"{strategy}.trim.integral_time": integral_time}
        found = trial(strategy, settings)["whole"].error
        report(f"gain {gain:.3g}, integral time {integral_time / 60:.1f} min: {found:.4f} %·h")
        return found

    best = (0, 0)
    for step in (1, 0.5, 0.25):
        while True:
            moves = ((best[0] + a, best[1] + b) for a, b in ((step, 0), (0, step), (-step, 0), (0, -step)))
            if (better := next((move for move in moves if error(move) < error(best)), None)) is None:
                break
            best = better
    return tuning(best)


if __name__ == "__main__":
    gain, integral_time = search(sys.argv[1], lambda line: print(line, flush=True))
    print(f"best: gain {gain:.3g}, integral time {integral_time / 60:.1f} min")

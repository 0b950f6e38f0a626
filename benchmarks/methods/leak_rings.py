"""Placing a leak in the ringed network from 2, 4 and 8 loggers, and a day of a network of 200 sections."""

import time

import numpy as np

from figures import Figure
from heatloop.runtime.simulation import Simulation
from support.plants.ringed_network import LOGGERS, grid_plant, trial, with_locators

TRIALS, FIRST_SEED = 100, 1000  # the locator was tuned on seeds below these


def measure():
    plant = with_locators((2, 4, 8))
    results = [trial(plant, seed) for seed in range(FIRST_SEED, FIRST_SEED + TRIALS)]
    yield Figure("5 kg/s: detected within, at worst", max(each["minutes"] for each in results), "min", at_most=15)
    yield Figure("False alarms before the leaks", sum(each["false"] for each in results), at_most=0)
    for count in (2, 4, 8):
        held, widths, exact = np.array([each[count] for each in results]).T * [[100], [1], [100]]
        name = f"{count} loggers, at {', '.join(LOGGERS[:count])}"
        yield Figure(f"{name}: the stretch holds the leak", held.mean(), "%", at_least=90)
        yield Figure(
            f"{name}: its mean width", widths.mean(), "% of the length", at_most=100 / 3 if count == 4 else None
        )
        yield Figure(f"{name}: its width in nine trials of ten", np.percentile(widths, 90), "% or less")
        yield Figure(f"{name}: the likeliest section is the one", exact.mean(), "%")

    begun = time.process_time()
    run = Simulation(grid_plant(200))
    run.advance("12h")
    run.set("sim.leak.section", 150)
    run.set("sim.leak.flow", 5)
    run.advance("12h")
    yield Figure("A day of 200 sections, half of it with a leak", time.process_time() - begun, "s", at_most=30)
    yield Figure("The width of its stretch, with 8 loggers", run["place.width"], "% of the length")

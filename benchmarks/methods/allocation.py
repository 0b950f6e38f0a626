"""The `allocate` block: the time for a decision among eight units, and what it saves on unequal boilers."""

import math

from figures import Figure, bare_loop_seconds, cpu_seconds
from heatloop.runtime.simulation import Simulation
from support import make_plant

# kW of gas at a load of x kW, as a + b x + c x²; the least and the most load. These are the manual's boilers.
BOILERS = {
    "condensing": (4, 1.0, 0.00025, 60, 400),
    "modern": (14, 1.07, 0.00006, 150, 600),
    "old": (45, 1.15, 0.00004, 300, 900),
}


def plant(units, keys=""):
    tags = "tags: {heat: {initial: 500, write: operator}, price: {initial: 1, write: operator}}"
    return make_plant(
        f"tasks: {{main: 60s}}\n{tags}\nblocks: {{split: {{type: allocate, demand: heat, units: {units}, {keys}}}}}"
    )


def staged(heat):
    """The baseline: the best boiler first, the next when it is needed, and all at the same share of their output."""
    running = []
    for boiler in BOILERS.values():
        if sum(each[4] for each in running) < heat:
            running.append(boiler)
    share = heat / sum(each[4] for each in running)
    return sum(a + b * share * most + c * (share * most) ** 2 for a, b, c, _, most in running)


def measure():
    eight = {
        f"u{n}": {
            "cost": [50 + 9 * n, f"price * {7 + n / 9}", 0.002 + n / 4000, 1e-6],
            "least": 20 + n,
            "most": 150 + 9 * n,
        }
        for n in range(8)
    }
    run = Simulation(plant(eight))

    def decide():
        for place in range(200):  # a new price each time, so that every curve is worked out afresh
            run.set("price", 1 + place / 1000)
            run.set("heat", 100 + 6 * place)
            run.advance(60)

    each = cpu_seconds(decide, 3) / 200 * 1000
    yield Figure("a decision among eight units", each, "ms", bare_loop_seconds() * 1000, "a bare PID loop", at_most=2)

    units = {
        name: {
            "cost": [a, b, c],
            "least": least,
            "most": most,
            "start_cost": 10,
            "least_on": "20min",
            "least_off": "20min",
        }
        for name, (a, b, c, least, most) in BOILERS.items()
    }
    run, gas, baseline = Simulation(plant(units, "horizon: 2h")), 0.0, 0.0
    for minute in range(1440):
        run.set("heat", heat := 850 - 700 * math.cos(minute / 1440 * math.tau))
        run.advance(60)
        gas, baseline = gas + run["split.cost"] / 60, baseline + staged(heat) / 60
    yield Figure("a day of 150 to 1,550 kW on three unequal boilers", gas, "kWh of gas", baseline, "staged in order")

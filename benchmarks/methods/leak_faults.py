"""Every instrument of both networks fails in every way, and then a pipe bursts. It takes minutes.

It asks more than a campaign does: the fault alone must raise no leak alarm, and the burst must raise that very alarm.
"""

import random

from figures import Figure
from heatloop.runtime.simulation import Simulation
from support.plants.heat_network import LEAK_ALARMS, after, district, failed, leak
from support.plants.ringed_network import edited

SEED = 8000  # the detectors were tuned on seeds below it
SIZES = {"flow": 5, "pressure": 50, "temp": 10}  # of an offset, and of a drift in an hour
FAULTS = [("stuck", 1), ("dropout", 1), ("offset", 1), ("offset", -1), ("drift", 1), ("drift", -1)]
WAITS = (0, 60)  # minutes from the fault to the burst


def faults(plant):
    for tag in plant.tags:
        size = SIZES.get(tag.name.replace("_", ".").rpartition(".")[2])
        if tag.source == "simulator" and tag.name.endswith(".offline"):
            yield tag.name, "true", {tag.name: True}
        elif tag.source == "input" and size and not tag.name.startswith("test."):
            for fault, sign in FAULTS:
                yield tag.name, fault, failed(tag.name, fault, sign * size)


def tried(name, warm, sections, load_change):
    chance, false, missed, cancelled, slowest, count = random.Random(SEED), [], [], [], 0, 0
    for instrument, fault, change in faults(warm.plant):
        count += 1
        for wait in WAITS:
            run = warm.copy()
            if after(run, wait, **change, **load_change) & LEAK_ALARMS:
                false.append(f"{instrument} {fault}")
                continue
            after(run, 0, **leak(chance.choice(sections), 5))
            minutes = next((minute for minute in range(1, 16) if "network.leak" in after(run, 1)), None)
            if minutes and run["leak.detected"]:
                slowest = max(slowest, minutes)
            elif fault == "offset" and not wait:
                cancelled.append(instrument)
            else:
                missed.append(f"{instrument} {fault} {wait} min before")
    yield Figure(f"{name}: faults", count)
    yield Figure(f"{name}: those that alone raise a leak alarm", len(false), ", ".join(false), at_most=0)
    yield Figure(f"{name}: bursts of 5 kg/s missed", len(missed), ", ".join(missed), at_most=0)
    yield Figure(f"{name}: hidden by an equal error in the same minute", len(cancelled), ", ".join(cancelled))
    yield Figure(f"{name}: the slowest alarm", slowest, "min", at_most=15)


def measure():
    ringed = Simulation(edited(("fast: 10s", "fast: 60s")), seed=SEED)
    yield from tried("ringed-network", ringed, range(1, 41), {"sim.outdoor_temp": 0})
    yield from tried("heat-network", district(seed=SEED, unkind=True), range(1, 13), {"network.supply_offset": -10})

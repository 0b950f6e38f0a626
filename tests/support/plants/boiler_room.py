"""The boiler room through real weather."""

import math
import random
from collections import Counter
from dataclasses import replace

from heatloop.runtime.simulation import Simulation

from .. import bundled

WINGS = ("north", "south")
LOOK = 300.0  # s


def room(parameters=None, **keys):
    plant = bundled("boiler-room")
    changed = plant.simulator.parameters.model_copy(update=parameters or {})
    return Simulation(replace(plant, simulator=replace(plant.simulator, parameters=changed)), **keys)


def in_use(run, seed):
    """Sets the next look's gains, airing and hot-water draw: pupils by the timetable, and a sun that varies by day."""
    now = run.clock
    hour, day, minute = (
        now.hour + now.minute / 60,
        random.Random(f"{seed} {now.date()}"),
        random.Random(f"{seed} {now}"),
    )
    pupils = run["occupied.out"] and 8 <= hour < day.uniform(13, 16)
    sun = day.random() ** 2 * max(math.sin(math.pi * (hour - 8) / 8), 0) * (8 < hour < 16)
    for wing, glass in zip(WINGS, (3, 15), strict=True):
        run.set(f"sim.{wing}.gains", 1 + 9 * pupils + glass * sun)
        run.set(f"sim.{wing}.windows", minute.uniform(0, 30) * pupils)
    run.set("sim.hot_water.draw", minute.expovariate(1 / 100) if pupils else 0)


def followed(run, seconds, seed=None):
    """Comfort by the true room temperatures, with all else that the run did. A `seed` puts people in the building."""
    found, alarms, burning = Counter(), Counter(), {}
    run.on_event = lambda _, event: alarms.update([event.subject] * (event.action == "raised"))
    for _ in range(round(seconds / LOOK)):
        if seed is not None:
            in_use(run, seed)
        run.advance(LOOK)
        for wing in WINGS if run["occupied.out"] else ():
            error = run[f"sim.{wing}.room_temp"] - run[f"{wing}.comfort"]
            found.update(occupied=1, cold=error < -1, warm=error > 1)
        for boiler in ("boiler1", "boiler2"):
            found["starts"] += run[f"sim.{boiler}.flame"] and not burning.get(boiler)
            burning[boiler] = run[f"sim.{boiler}.flame"]
    found["gas"] = run["sim.gas.burnt"]
    return found, alarms

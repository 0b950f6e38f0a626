"""Measurements on the simulated boiler house."""

from collections import Counter
from itertools import pairwise

from heatloop.config.weather import read_weather
from heatloop.runtime.simulation import Simulation

from .. import WEATHER, bundled, outside_data

BOILERS = ("boiler1", "boiler2", "boiler3")


def house(start=None, **keys):
    return Simulation(bundled("boiler-house"), start=start, **keys)


def weather_from(date):
    return read_weather(outside_data(WEATHER)).starting(date)


def means(run, names, seconds=300):
    totals = Counter()
    for _ in range(seconds):
        run.advance(1)
        for name in names:
            totals[name] += run[name] / seconds
    return totals


def control_quality(run, seconds):
    """Looks at every scan."""
    slots, scans = run.plant.slots, round(seconds / run.plant.period)
    supply, setpoint = slots["sim.network.supply_temp"], slots["network.supply_setpoint"]
    burners = [[slots[f"sim.{boiler}.{name}"] for name in ("flame", "draught", "excess_air")] for boiler in BOILERS]
    within, least_draught, most_draught, least_air, alarms = 0, 999, -999, 9, Counter()
    for _ in range(scans):
        frame = run.advance(run.plant.period)
        values = frame.values
        within += abs(values[supply] - values[setpoint]) <= 2
        for flame, draught, air in burners:
            if values[flame]:
                least_draught, most_draught = min(least_draught, values[draught]), max(most_draught, values[draught])
                least_air = min(least_air, values[air])
        alarms.update(event.subject for event in frame.events if event.action == "raised")
    return {
        "within": within / scans,
        "draught": (least_draught, most_draught),
        "least_excess_air": least_air,
        "alarms": dict(alarms),
    }


def shortest_spell(events, whole_run):
    """The fewest seconds for which any burner fired or rested, from pairs of time and event."""
    switched = [(time, event.subject) for time, event in events if event.text.endswith(("→ ignition", "→ post-purge"))]
    each = [[time for time, burner in switched if burner == f"{boiler}.burner"] for boiler in BOILERS]
    return min((later - earlier for times in each for earlier, later in pairwise(times)), default=whole_run)


def throttling(fixed_speed):
    """Consumer 1 halves its flow. Returns the others' greatest change of flow, and the boilers' share of its saving."""
    names = ["sim.consumer1.heat", "sim.consumer2.flow", "sim.consumer3.flow", "sim.house.boiler_output"]
    run = house({"sim.outdoor_temp": -15})
    run.advance("10min")
    before = means(run, names)
    if fixed_speed:
        run.set("network.pressure_loop.mode", "manual")
    run.set("sim.consumer1.valve", 0.5)
    run.advance("70min")
    change = {name: value - before[name] for name, value in means(run, names).items()}
    return max(abs(change[name] / before[name]) for name in names[1:3]), change[names[3]] / change[names[0]]


def balance_errors(run, seconds):
    """What is unaccounted for, as shares of the fuel's heat and of the make-up water."""
    losses = [
        "house.stack_loss",
        "house.casing_loss",
        "house.water_loss",
        "network.delivered_heat",
        "network.exchanger_loss",
    ]
    stores = ["house.stored_heat", "network.ground_loss", "network.water_mass"]
    first, totals, dt = {name: run[f"sim.{name}"] for name in stores}, Counter(), run.plant.period
    for _ in range(round(seconds / dt)):
        run.advance(dt)
        for name in (*losses, "house.fuel_heat", "makeup.flow", "network.water_loss"):
            totals[name] += run[f"sim.{name}"] * dt
    totals.update({name: run[f"sim.{name}"] - first[name] for name in stores})
    heat = sum(totals[name] for name in (*losses, *stores[:2])) / totals["house.fuel_heat"]
    return heat - 1, (totals["network.water_loss"] + totals["network.water_mass"]) / totals["makeup.flow"] - 1
